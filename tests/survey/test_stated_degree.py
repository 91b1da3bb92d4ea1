import subprocess

import numpy as np
import pandas as pd
import pytest

import nsumnet
from nsumnet.errors import InputError
from nsumnet.survey.declaration import known_names, redeclared, sample_of
from nsumnet.survey.stated_degree import stated_degrees, summarised

R = """
x <- read.csv("survey.csv"); x$degree[x$degree == 999] <- NA
design <- subset(survey::svydesign(~village, strata = ~region, weights = ~weight, data = x), !is.na(degree))
ratio <- survey::svyratio(~homeless, ~degree, design); mean <- survey::svymean(~degree, design)
cat(format(c(coef(ratio), survey::SE(ratio)^2, coef(mean), survey::SE(mean), survey::degf(design)), digits = 15))
"""


def stated_degree(survey):
    stated = stated_degrees(survey)
    return None if stated is None else summarised(stated, sample_of(survey).sampling, 0.95)


@pytest.fixture
def frame(answers):
    rng = np.random.default_rng(1)
    parts = {name: (rng.lognormal(mu, 0.7, 60) / 5).round() * 5 for name, mu in (("kin", 3), ("friends", 4))}
    return answers.assign(**parts, degree=parts["kin"] + parts["friends"])


def test_killworth_and_the_mean_are_those_of_r_survey(declare, frame, rscript, tmp_path):
    from scipy import stats

    frame.loc[:3, "degree"] = [0, 999, 1, 5000]
    frame.to_csv(tmp_path / "survey.csv", index=False)
    printed = subprocess.run([rscript, "-e", R], cwd=tmp_path, check=True, capture_output=True, text=True).stdout
    ratio, variance, mean, error, freedom = map(float, printed.split())
    survey = declare(frame, known=None, degree="degree", missing_codes=999)
    sample, stated = sample_of(survey), stated_degree(survey)
    assert nsumnet.estimate(survey, models="killworth").sizes["estimate"][0] == pytest.approx(ratio * 2e6, rel=1e-12)
    assert sample.sampling.ratio_variance(sample.hidden[0], sample.total) == pytest.approx(variance, rel=1e-10)
    assert (stated.respondents, stated.mean) == (59, pytest.approx(mean))
    assert np.log(stated.upper / mean) == pytest.approx(stats.t.ppf(0.975, freedom) * error / mean)


def test_parts_are_added_and_only_a_top_code_under_their_name_lowers_them(declare, frame):
    survey = declare(frame, known=None, degree=["kin", "friends"], top_code=3)
    sample = sample_of(survey)
    assert (survey.known, known_names(survey), sample.stated) == ({}, ["kin + friends"], True)
    np.testing.assert_array_equal(sample.known, [frame["degree"]])
    assert (sample.prevalence.tolist(), sample.hidden.max()) == ([1], 3)
    capped = sample_of(redeclared(survey, top_code={"friends": 50}))
    np.testing.assert_array_equal(capped.known[0], frame["kin"] + frame["friends"].clip(upper=50))


def test_a_blank_part_is_a_gap_or_else_zero_beside_a_filled_one(declare, frame):
    frame.loc[0, "kin"], frame.loc[1, ["kin", "friends"]] = np.nan, np.nan
    survey = declare(frame, known=None, degree=["kin", "friends"])
    assert survey.notes[0].startswith("2 of 60 respondents")
    sample = sample_of(redeclared(survey, blank_is_zero=True))
    assert (sample.known[0, 0], sample.sampling.weights[1]) == (frame["friends"][0], 0)


def test_low_degrees_are_kept_and_counted(declare, frame):
    frame.loc[:2, ["degree", "homeless"]] = [[0, 0], [0, 2], [3, 4]]
    survey = declare(frame, known=None, degree="degree")
    assert sample_of(survey).sampling.respondents == 60
    assert survey.notes[1].startswith("2 stated a degree of 0 and 1 stated a degree below their ties")


def test_a_huge_degree_is_named(declare, frame):
    frame.loc[0, "degree"] = 4000
    assert "One stated degree, of 4,000" in declare(frame, known=None, degree="degree", top_code=30).notes[1]


def test_the_limits_of_banded_parts_add_up(declare, frame):
    frame["kin"] = np.where(frame["kin"] > 20, "21-80", "0-20")
    ranges = sample_of(declare(frame, known=None, degree=["kin", "friends"], bands="labels")).ranges
    np.testing.assert_array_equal(ranges.upper[0] - frame["friends"], frame["kin"].str[-2:].astype(int))


def test_with_known_groups_the_stated_degrees_change_no_number(declare, frame):
    frame.loc[:9, "degree"] = np.nan
    both = declare(frame, degree="degree")
    pd.testing.assert_frame_equal(nsumnet.estimate(both).sizes, nsumnet.estimate(declare()).sizes)
    assert stated_degree(both).mean == pytest.approx(np.average(frame["degree"][10:], weights=frame["weight"][10:]))
    assert stated_degree(declare()) is None


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({}, r"--known.*--degree"),
        ({"degree": []}, r"--known.*--degree"),
        ({"degree": 300}, "must name a column"),
        ({"degree": "homeless"}, "both hidden"),
        ({"degree": ["kin", "kin"]}, "twice"),
        ({"degree": "freinds"}, "Did you mean"),
        ({"degree": "nobody"}, "states a degree above 0"),
    ],
)
def test_bad_declarations_are_refused(declare, frame, changes, message):
    with pytest.raises(InputError, match=message):
        declare(frame.assign(nobody=0), known=None, **changes)
