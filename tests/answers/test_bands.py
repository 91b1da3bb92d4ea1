from math import inf

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from click.testing import CliRunner

import nsumnet
from nsumnet.cli import main
from nsumnet.errors import InputError
from nsumnet.survey.declaration import labelled_survey, redeclared, sample_of
from nsumnet.survey.reading import read_survey
from nsumnet.survey.tallies import answer_tallies

GROUPS = ["teachers", "nurses", "named_zoé", "homeless", "inject_drugs"]
BANDS = {1: (0, 0), 2: (1, 1), 3: (2, 4), 4: (5, None)}
LABELS = {1: "0 people", 2: "1 person", 3: "3. 2\u20134", 4: "more than 4"}


@pytest.fixture
def coded(answers):
    return answers.assign(**{name: np.digitize(answers[name], [0, 1, 2, 5]).astype(float) for name in GROUPS})


def relabelled(frame, labels):
    return frame.assign(**{name: frame[name].map(labels) for name in GROUPS})


def assert_banded(survey, answers):
    counts, ranges = answers[GROUPS].to_numpy().T, sample_of(survey).ranges
    np.testing.assert_array_equal(ranges.lower, np.select([counts >= 5, counts >= 2], [5, 2], counts))
    np.testing.assert_array_equal(ranges.upper, np.select([counts >= 5, counts >= 2], [inf, 4], counts))


@pytest.mark.parametrize(
    "bands",
    [
        BANDS,
        "1=0,2=1,3=2-4,4=5+",
        {"1": 0, 2.0: "one", "03": [2, 4], 4: (5, inf)},
        dict.fromkeys(GROUPS, BANDS),
    ],
)
def test_codes_become_ranges(declare, coded, answers, bands):
    survey = declare(coded, bands=bands)
    assert_banded(survey, answers)
    assert len(survey.notes) == 1
    assert survey.notes[0].endswith("1 as 0, 2 as 1, 3 as 2 to 4, 4 as 5 or more.")


def test_text_categories_and_intervals_become_ranges(declare, coded, answers):
    text = relabelled(coded, LABELS)
    cut = answers.assign(**{name: pd.cut(answers[name], [-1, 0, 1, 4, inf]) for name in GROUPS})
    mixed = relabelled(coded, {1: 0, 2: 1.0, 3: "under 5", 4: "5+"}).replace("under 5", "2 to 4")
    for frame in (text, text.astype(dict.fromkeys(GROUPS, "category")), cut, mixed):
        assert_banded(declare(frame, bands="labels"), answers)
    words = relabelled(coded, {1: "None", 2: "One", 3: "A few", 4: "Many"})
    assert_banded(declare(words, bands={"none": 0, "one": 1, "a few": (2, 4), "MANY": (5, None)}), answers)


@pytest.mark.parametrize("as_text", [False, True])
def test_value_labels_are_read_and_outlast_a_change(tmp_path, coded, answers, declaration, as_text):
    codes = {code: str(code) if as_text else float(code) for code in LABELS}
    labels = {key: {codes[code]: label for code, label in LABELS.items()} for key in GROUPS}
    pyreadstat.write_sav(relabelled(coded, codes), path := tmp_path / "survey.sav", variable_value_labels=labels)
    survey = read_survey(path, **declaration, bands="labels")
    assert "4 ('more than 4') as 5 or more" in survey.notes[0]
    assert_banded(redeclared(survey, alike=True), answers)
    with pytest.raises(InputError, match=r"1 is labelled '0 people'.*--bands"):
        redeclared(survey, bands=None)


def test_labels_that_only_shift_the_counts_leave_an_exact_survey(answers, declaration, declare):
    labels = {"nurses": {k + 1: f"{k} people" for k in range(20)}, "teachers": {0: "None"}}
    frame = answers.assign(nurses=answers["nurses"] + 1)
    sample = sample_of(labelled_survey(frame, labels, **declaration, bands="labels"))
    assert sample.ranges is None
    np.testing.assert_array_equal(sample.known, sample_of(declare()).known)


def test_a_bare_number_is_a_count_only_below_the_codes_and_outside_the_bands(answers, declaration):
    frame = answers.assign(nurses=answers["nurses"].clip(upper=4))
    sample = sample_of(labelled_survey(frame, {"nurses": {3: "3-9", 4: "10+"}}, **declaration, bands="labels"))
    np.testing.assert_array_equal(sample.ranges.lower[1], frame["nurses"].replace(4, 10))
    for labels in ({2: "2-5", 3: "6+"}, {0: "none", 1: "1-2", 2: "3-3", 3: "5-9"}, {3: "3-9"}):
        with pytest.raises(InputError, match="4 in row"):
            labelled_survey(frame, {"nurses": labels}, **declaration, bands="labels")


def test_refusals_and_missing_codes_are_no_answer(coded, declaration):
    coded.loc[:2, "homeless"] = [9, 8, 7]
    labels = dict.fromkeys(GROUPS, LABELS | {9: "9. Refused", 8: "Left early"})
    survey = labelled_survey(coded, labels, **declaration, bands="labels", missing_codes=["left early", 7])
    assert np.isnan(sample_of(survey).ranges.lower[3]).nonzero()[0].tolist() == [0, 1, 2]
    assert "Read as no answer: 9 ('9. Refused'), in 'homeless'." in survey.notes
    with pytest.raises(InputError, match="8 is labelled 'Left early'"):
        redeclared(survey, missing_codes=7)
    with pytest.raises(InputError, match="7 in row 3"):
        redeclared(survey, missing_codes=8)


def test_a_top_code_caps_bands(declare, coded):
    sample = sample_of(declare(coded, bands=BANDS, top_code={"teachers": 3, "nurses": 30}))
    assert sample.ranges.caps.tolist() == [3, 30, inf, inf, inf]
    assert set(zip(sample.ranges.lower[0], sample.ranges.upper[0], strict=True)) <= {(0, 0), (1, 1), (2, 4), (3, 3)}
    assert sample.known[0].max() == 3


def test_a_band_that_is_open_below_starts_above_the_others(declare, coded):
    survey = declare(relabelled(coded, {1: "none", 2: "under 5", 3: "under 5", 4: "5+"}), bands="labels")
    assert "'under 5' as 1 to 4" in survey.notes[0]


def test_doubtful_bands_get_a_warning(declare, coded, declaration):
    overlapping = declare(relabelled(coded, {1: "0", 2: "1", 3: "2-5", 4: "5+"}), bands="labels")
    assert "2 to 5 and 5 or more overlap" in overlapping.notes[-1]
    against = labelled_survey(coded, {"nurses": LABELS}, **declaration, bands=BANDS | {3: (2, 3)})
    assert "against its label" in against.notes[-1]
    partly = labelled_survey(coded, dict.fromkeys(GROUPS[1:], LABELS), **declaration, bands="labels")
    assert "'teachers' have no labels" in partly.notes[-1]
    assert "look like codes" in " ".join(declare(coded, bands="labels").notes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"bands": {1: 0, 2: 1, 3: (2, 4)}}, r"'teachers'.*does not declare: 4 in row"),
        ({"bands": BANDS | {3: (4, 2)}}, "upside down"),
        ({"bands": BANDS | {3: (2, 5)}}, "overlap"),
        ({"bands": BANDS | {1: (-1, 0)}}, "from 0 up"),
        ({"bands": BANDS | {3: (2, 4.5)}}, "whole numbers"),
        ({"bands": BANDS | {3: (2, 3, 4)}}, "cannot be read"),
        ({"bands": BANDS | {9: None}}, "missing_codes"),
        ({"bands": BANDS | {"1": 0}}, "twice"),
        ({"bands": BANDS | {"nurses": BANDS}}, "mixes"),
        ({"bands": BANDS, "missing_codes": 4}, "in both"),
        ({"bands": BANDS | {4: (10**7, None)}}, "above the whole population"),
        ({"bands": {"nurse": BANDS}}, "Did you mean"),
        ({"bands": "label"}, "Give 'labels'"),
        ({"bands": True}, "Give 'labels'"),
        ({"bands": {}}, "codes"),
    ],
)
def test_bad_bands_are_refused(declare, coded, changes, message):
    with pytest.raises(InputError, match=message):
        declare(coded, **changes)


@pytest.mark.parametrize(("text", "message"), [("4-2", "upside down"), ("many", "'many'"), ("4-Feb", "into a date")])
def test_text_that_is_no_band_is_refused(declare, coded, text, message):
    with pytest.raises(InputError, match=message):
        declare(relabelled(coded, LABELS | {3: text}), bands="labels")


def test_yes_and_no_give_no_estimate(declare, coded):
    with pytest.raises(InputError, match="only whether"):
        nsumnet.estimate(declare(relabelled(coded, {1: "No", 2: "No", 3: "Yes", 4: "Yes"}), bands="labels"))


def test_the_flag_takes_codes_labels_and_columns(tmp_path, coded, declaration):
    pd.Series(declaration["known"]).to_csv(tmp_path / "known.csv")

    def run(frame, *bands):
        frame.to_csv(tmp_path / "survey.csv", index=False)
        files = [str(tmp_path / "survey.csv"), "--known", str(tmp_path / "known.csv")]
        options = [
            "--population",
            "2000000",
            "--hidden",
            "homeless",
            "--models",
            "killworth",
            "--replicates",
            "50",
            "--format",
            "csv",
        ]
        result = CliRunner().invoke(main, ["estimate", *files, *options, *(f"--bands={one}" for one in bands)])
        assert result.exit_code == 0, result.output
        return result.stdout

    text, codes = relabelled(coded, {1: "0", 2: "1", 3: "2-4", 4: "5+"}), "1=0,2=1,3=2-4,4=5+"
    by_column = [f"{name}:{codes}" for name in GROUPS[1:]]
    assert run(coded, codes) == run(text, "labels")
    assert run(coded.assign(teachers=text["teachers"]), "teachers:labels", *by_column) == run(text, "labels")


def test_tallies_count_answers_as_read_even_from_those_dropped(declare, coded):
    coded.loc[0, "teachers"], coded.loc[1, "weight"] = np.nan, 0
    tallies = answer_tallies(declare(coded, bands=BANDS))
    assert tallies["nurses"]["respondents"].tolist() == coded["nurses"].drop(1).value_counts().sort_index().tolist()
    assert tallies["nurses"]["upper"].tolist() == [0, 1, 4, inf]
    assert tallies["teachers"].iloc[-1].isna().tolist() == [True, True, False]


@pytest.mark.parametrize("top", ["+10", "+ de 10", "Más de diez", "plus de dix", "Elf oder mehr"])
def test_the_top_band_in_other_habits(declare, answers, top):
    choices = np.array(["Ninguno", "Uno", "de dos a cuatro", "5-10", top])
    frame = answers.assign(nurses=choices[answers.index % 5])
    ranges = sample_of(declare(frame, bands={"nurses": "labels"})).ranges
    assert (ranges.lower[1, :5].tolist(), ranges.upper[1, :5].tolist()) == ([0, 1, 2, 5, 11], [0, 1, 4, 10, np.inf])


@pytest.mark.parametrize(
    ("choices", "mention"), [([0, 1, "2-4", "5-10", 10], "10, overlaps"), ([0, 1, 45326, 45422, "11+"], "dates")]
)
def test_bands_that_a_spreadsheet_made_numbers_of_get_a_warning(declare, answers, choices, mention):
    notes = declare(answers.assign(nurses=choices * 12), bands="labels", top_code=30).notes
    assert any(note.startswith("Warning") and mention in note for note in notes)
