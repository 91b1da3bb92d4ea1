import subprocess

import numpy as np
import pyreadstat
import pytest

import nsumnet
from nsumnet.errors import InputError
from nsumnet.survey.declaration import sample_of

GROUPS = ["teachers", "nurses", "named_zoé", "homeless", "inject_drugs"]


def test_blanks_are_zeros_unless_all_are_blank_or_a_code_says_otherwise(declare, answers):
    answers.loc[0, GROUPS], answers.loc[1, "homeless"] = np.nan, 99
    blanked = answers.assign(**answers[GROUPS].replace(0, np.nan))
    survey = declare(blanked, blank_is_zero=True, missing_codes=99)
    sample, expected = sample_of(survey), sample_of(declare(missing_codes=99))
    np.testing.assert_array_equal(sample.known, expected.known)
    np.testing.assert_array_equal(sample.hidden, expected.hidden)
    assert sample.sampling.respondents == 59
    assert f"Read as 0: {(answers[GROUPS] == 0).sum().sum()} blank answers" in " ".join(survey.notes)
    warning = declare(blanked).notes[0]
    assert warning.startswith("Warning")
    assert "--blank-is-zero" in warning


@pytest.mark.parametrize("form", ["sav", "dta", "spss.rds", "tagged.rds"])
def test_an_answer_that_the_file_declares_missing_is_no_blank(answers, declaration, tmp_path, request, form):
    path = tmp_path / f"survey.{form}"
    frame = answers.rename(columns={"named_zoé": "zoe"})
    frame.loc[:1, "homeless"] = [np.nan, 99]
    if form == "sav":
        pyreadstat.write_sav(frame, str(path), missing_ranges={"homeless": [99]})
    elif form == "dta":
        frame["homeless"] = frame["homeless"].astype(object).replace(99, "a")
        pyreadstat.write_dta(frame, str(path), missing_user_values={"homeless": ["a"]})
    else:
        frame.to_csv(tmp_path / "plain.csv", index=False)
        declare = {
            "spss.rds": "x$homeless <- haven::labelled_spss(x$homeless, na_values = 99)",
            "tagged.rds": "x$homeless[2] <- haven::tagged_na('a')",
        }
        program = f"x <- read.csv('plain.csv'); {declare[form]}; saveRDS(x, '{path.name}')"
        subprocess.run([request.getfixturevalue("rscript"), "-e", program], cwd=tmp_path, check=True)
    survey = nsumnet.read_survey(path, **declaration | {"known": {"teachers": 18_400}}, blank_is_zero=True)
    sample = sample_of(survey)
    np.testing.assert_array_equal(sample.hidden[0, np.argsort(sample.rows)], [0, np.nan, *answers["homeless"][2:]])
    assert any("'declared missing' are read as no answer: in 'homeless' (1)" in note for note in survey.notes)


def test_those_who_answered_half_are_kept_with_open_ranges(declare, answers, declaration):
    answers.loc[0, GROUPS[:2]], answers.loc[1, GROUPS[:3]], answers.loc[2, "inject_drugs"] = np.nan, np.nan, np.nan
    known = declaration["known"] | {"homeless": 4000}
    sample = sample_of(declare(answers, known=known, hidden="inject_drugs", incomplete="keep"))
    assert (sample.sampling.weights[:3] > 0).tolist() == [True, False, True]
    assert (sample.ranges.lower[0, 0], sample.ranges.upper[0, 0]) == (0, np.inf)
    assert np.count_nonzero(sample.ranges.upper > sample.ranges.lower) == 2
    assert np.isfinite(sample.known).all()
    # A group's gaps are missing answers once it is the hidden one.
    assert np.isnan(sample.hiding(0).hidden[0]).nonzero()[0].tolist() == [0]
    assert sample.hiding(0).answered(0).sampling.respondents == 58
    assert not np.isnan(sample.answered(0).ranges.lower).any()
    assert np.isnan(sample.ranges.lower[-1, 2])


def test_the_options_change_nothing_without_gaps(declare):
    survey = declare(incomplete="keep", blank_is_zero=True)
    assert (sample_of(survey).ranges, survey.notes) == (None, ())


def test_rows_map_back_to_the_frame(declare, answers):
    frame = answers.sample(frac=1, random_state=0)
    sample = sample_of(declare(frame))
    np.testing.assert_array_equal(sample.known[0], frame["teachers"].to_numpy()[sample.rows])


def test_a_blank_row_without_weight_is_not_mentioned(declare, answers):
    answers.loc[0, GROUPS], answers.loc[0, "weight"] = np.nan, 0
    assert declare(answers).notes == ()


def test_bad_options_are_refused(declare, answers):
    with pytest.raises(InputError, match="'drop' or 'keep'"):
        declare(incomplete="impute")
    with pytest.raises(InputError, match="True or False"):
        declare(blank_is_zero="no")
    with pytest.raises(InputError, match="answered about 'nurses'"):
        declare(answers.assign(nurses=np.nan), incomplete="keep")
