"""`estimate` where respondents state their degrees, and no group is of known size."""

import numpy as np
import pytest
from scipy import stats

import nsumnet
from nsumnet.sizes.widening import RECORD_FACTOR, RECORD_SD
from nsumnet.survey.declaration import redeclared

LIMITS = ["estimate", "lower", "upper"]


@pytest.fixture
def stated(answers, declare):
    frame = answers.assign(degree=50 * answers["teachers"] + 20, inject_drugs=0)
    return declare(frame, known=None, degree="degree", alike=True)


def test_field_is_killworths_ratio_with_the_designs_error_and_the_track_records(esphs):
    """With the known groups' degrees, R's survey::svyratio gives 32219.07479, with an error of 3204.283374."""
    degree = esphs.data[list(esphs.known)].sum(axis=1, skipna=False) * esphs.population / sum(esphs.known.values())
    design = {"weights": "indweight", "cluster": "cluster", "strata": "region", "population": esphs.population}
    survey = nsumnet.Survey(esphs.data.assign(degree=degree), degree="degree", hidden="sex.workers", **design)
    field, killworth = nsumnet.estimate(survey).sizes[LIMITS].to_numpy()
    sampling = stats.t.ppf(0.975, 125) * 3204.283374 / 32219.07479
    both = np.hypot(sampling, stats.norm.ppf(0.975) * RECORD_SD)
    assert killworth == pytest.approx(32219.07479 * np.exp([0, -sampling, sampling]))
    assert field == pytest.approx(32219.07479 * np.exp([0, -both, both]))


def test_field_is_widened_even_if_alike_and_limits_a_group_without_ties(stated):
    fit = nsumnet.estimate(stated, models="field", visibility={"homeless": 0.5})
    assert fit.sizes["widened"].all() and fit.sizes["status"].tolist() == ["ok", "no_ties"]
    assert (fit.sizes["upper"] > RECORD_FACTOR * fit.sizes["estimate"]).all()
    three_ties = 3 / stated.data["degree"].sum() * stated.population
    assert fit.sizes.loc[1, "upper"] > 5 * three_ties
    assert any("no known group vouches for the stated degrees" in note for note in fit.notes)
    assert fit.draws(20)["size"].notna().all()


def test_a_widened_interval_stops_at_the_population(stated):
    fit = nsumnet.estimate(redeclared(stated, degree="nurses"), models="field")
    assert fit.sizes.loc[0, ["upper", "status"]].tolist() == [stated.population, "at_bound"]
    assert any("'homeless' is capped" in note for note in fit.notes)


def test_models_that_need_known_groups_give_no_number_and_say_why(stated):
    assert nsumnet.estimate(stated).sizes["model"].unique().tolist() == ["field", "killworth"]
    fit = nsumnet.estimate(stated, models=["standard", "uneven", "nuts"])
    assert set(fit.sizes["status"]) == {"out_of_range"}
    assert any("standard, uneven, nuts, for want of known groups" in note for note in fit.notes)
