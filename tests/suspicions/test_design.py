import numpy as np
import pandas as pd
import pytest

from nsumnet.reporting.plain_words import in_words
from nsumnet.survey.declaration import sample_of
from nsumnet.survey.subgroups import areas_of


def doubts(declare, frame, part):
    if part == "by":
        return " ".join(areas_of(declare(frame), "place").notes)
    return " ".join(declare(frame, **{"cluster": None, "strata": None, part: "place"}).notes)


@pytest.mark.parametrize("part", ["cluster", "strata", "by"])
@pytest.mark.parametrize(
    ("places", "mention"),
    [
        (["North", "##N/A##"], "no value"),
        (["North", "#REF!"], "no value"),
        (["North", "Refused"], "no value"),
        ([4, -999999999], "no value"),
        (["Bogotá", "Bogota"], "kept apart"),
        (["Ile de France", "Île-de-France"], "kept apart"),
        (["Zone 1", "zone1"], "kept apart"),
        (["1.10203E+11", "1,10204E+11"], "lost digits"),
        ([1.10203e11, 1.102e11], "lost digits"),
    ],
)
def test_doubtful_labels_get_a_warning_in_any_part(declare, answers, part, places, mention):
    assert mention in doubts(declare, answers.assign(place=places * 30), part)


@pytest.mark.parametrize(
    "places", [["NC", "DK"], ["1-12", "11-2"], ["1.1", "11"], [110203000001, 110203000000], ["पुरी", "परी"]]
)
def test_sound_labels_pass_in_silence(declare, answers, places):
    assert doubts(declare, answers.assign(place=places * 30), "strata") == ""


@pytest.mark.parametrize(
    "spellings",
    [("12", "\u06f1\u06f2"), ("12", "\u0967\u0968"), ("\u06a9\u0631\u062c\u06cc", "\u0643\u0631\u062c\u064a\u200f")],
)
def test_keyboards_do_not_split_a_label(declare, answers, spellings):
    frame = answers.assign(place=[*spellings, "other"] * 20)
    assert len(sample_of(declare(frame, cluster="place", strata=None)).sampling.cluster_starts) == 2
    areas = areas_of(declare(frame), "place")
    assert len(areas.names) == 2
    assert "read as one label" in areas.notes[0]
    assert areas.find(spellings[1], "reference") == areas.names.index(spellings[0])


@pytest.mark.parametrize(
    ("factors", "codes"),
    [([1e6] * 20, ()), ([1e-3] * 20, ()), ([70] * 25, ()), ([100] * 3, ()), ([0] * 3, ()), ([0] * 3, [-1, 12])],
)
def test_weights_on_two_scales_or_with_a_code_are_blamed_and_the_answers_are_not(declare, answers, factors, codes):
    weights = answers["weight"] * np.append(factors, np.ones(60 - len(factors)))
    answers.loc[0, "homeless"] = 9
    frame = answers.assign(weight=weights.replace(0, max(codes, default=9999)))
    [note] = [note for note in declare(frame, missing_codes=codes).notes if note.startswith("Warning")]
    assert "weights in column 'weight'" in note


def test_uneven_weights_pass(declare, answers):
    assert declare(answers.assign(weight=np.append(np.geomspace(0.1, 10, 59), 1e-6))).notes == ()


def test_a_known_group_without_ties_gets_a_warning_if_its_size_calls_for_some(declare, answers, declaration):
    assert "nobody knows anyone in 'nurses'" in declare(answers.assign(nurses=0)).notes[0]
    assert declare(answers.assign(nurses=0), known=declaration["known"] | {"nurses": 200}).notes == ()


def test_no_text_of_a_cell_reaches_a_report(declare, answers):
    frame = answers.astype({"homeless": object})
    frame.loc[:2, "homeless"] = ["1 (Tavi O'Orlenko)", "Orlenko “Jr” (2-5)", "2-5"]
    frame.loc[59, "region"] = "ask Orlenko"
    notes = declare(pd.concat([frame] * 2), bands="labels").notes
    shown = " ".join(in_words(note, ["homeless"]) for note in notes)
    assert " ".join(notes).count("Orlenko") == 3
    assert "Orlenko" not in shown
    assert "'2-5' as 2 to 5" in shown
