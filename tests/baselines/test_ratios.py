"""The classical baselines. The ESPHS values are from R's networkreporting, networkscaleup and survey."""

import numpy as np
import pandas as pd
import pytest

import nsumnet
from nsumnet.baselines.ratios import _interval
from nsumnet.quantiles.levels import LEVELS
from nsumnet.sampling.bootstrap import MOST_UNITS, replicate_totals
from nsumnet.sampling.sample import Sample


def unweighted(survey):
    return nsumnet.Survey(survey.data, known=survey.known, hidden=survey.hidden, population=survey.population)


def test_weighted_killworth_equals_r(esphs):
    fit = nsumnet.estimate(esphs, models="killworth", replicates=20_000)
    assert fit.sizes["estimate"].tolist() == pytest.approx([32219.07479, 2038.699806, 573.8294505, 33156.52729])
    assert fit.degree["estimate"].tolist() == pytest.approx([114.5153918])
    assert fit.sizes["ties"].tolist() == [969, 60, 26, 1164]
    # R's limits are one bootstrap run, good to about a fifth of a standard error.
    errors = np.array([3204, 991, 252, 3861])
    assert (abs(fit.sizes["lower"] - [26_600, 535, 163, 25_900]) / errors).max() < 0.2
    assert (abs(fit.sizes["upper"] - [38_900, 4075, 1110, 41_200]) / errors).max() < 0.2


def test_unweighted_baselines_equal_r(esphs):
    fit = nsumnet.estimate(unweighted(esphs), models=["killworth", "pimle"], replicates=10)
    killworth, pimle = (
        [36785.26257, 2277.725237, 987.0142693, 44187.86959],
        [49488.452109, 1834.312316, 1422.700742, 50746.977241],
    )
    assert fit.sizes["estimate"].tolist() == pytest.approx(killworth + pimle)
    assert fit.degree["estimate"].tolist() == pytest.approx([117.3988668] * 2)


@pytest.mark.parametrize(("respondents", "cluster_size"), [(600, 20), (4 * MOST_UNITS + 7, 1)])
def test_the_bootstrap_variance_is_the_design_variance(respondents, cluster_size):
    rng, cluster = np.random.default_rng(1), np.arange(respondents) // cluster_size
    stratum = cluster % 3
    values = rng.poisson(2 + 300 * stratum + cluster % 5, (1, respondents)).astype(float)
    sample = Sample.arrange(values, values, np.array([0.1]), 1.0 + stratum, cluster, stratum)
    totals = replicate_totals(rng, sample, sample.hidden, 4000)
    weighted = sample.hidden * sample.sampling.shares
    assert totals.mean() == pytest.approx(weighted.sum(), rel=1e-3)
    assert totals.var() == pytest.approx(sample.sampling.variance(weighted)[0], rel=0.1)


def test_the_bootstrap_is_seeded_and_ignores_row_order_and_other_groups(answers, declaration):
    def limits(frame=answers, seed=0, **changes):
        fit = nsumnet.estimate(nsumnet.Survey(frame, **declaration | changes), models="killworth", seed=seed)
        return fit.sizes.loc[0, ["lower", "upper"]].tolist()

    assert limits() == pytest.approx(limits(answers.sample(frac=1, random_state=0)))
    assert limits() == pytest.approx(limits(hidden=["homeless"]))
    assert limits() != pytest.approx(limits(seed=1))


def test_no_ties_give_zero_and_empty_limits(answers, declaration):
    fit = nsumnet.estimate(nsumnet.Survey(answers.assign(homeless=0), **declaration), models=["killworth", "pimle"])
    rows = fit.sizes[fit.sizes["group"] == "homeless"]
    assert rows[["estimate", "status"]].values.tolist() == [[0, "no_ties"]] * 2
    assert rows[["lower", "upper"]].isna().all(axis=None)


def test_no_degrees_of_freedom_give_no_interval(answers, declaration):
    fit = nsumnet.estimate(nsumnet.Survey(answers, **declaration | {"strata": "village"}))
    assert fit.sizes[["lower", "upper"]].isna().all(axis=None)
    assert fit.sizes.query("model == 'killworth'")["estimate"].gt(0).all()
    assert any("no degrees of freedom" in note for note in fit.notes)


def test_one_interval_can_have_several_notes():
    _, notes = _interval(1.0, np.array([np.nan, 0.5, 1.5]), freedom=3, probabilities=LEVELS, level=0.95)
    assert ["leaves out" in notes[0], "too narrow" in notes[1]] == [True, True]


def test_no_size_exceeds_the_population():
    frame = pd.DataFrame({"a": [1, 2, 1, 3] * 10, "x": [30, 41, 25, 36] * 10})
    fit = nsumnet.estimate(nsumnet.Survey(frame, known={"a": 500}, hidden="x", population=1000), models="killworth")
    assert fit.sizes.loc[0, ["upper", "status"]].tolist() == [1000, "at_bound"]
    assert any("capped" in note for note in fit.notes)


def test_a_baseline_takes_any_level(example):
    wide, narrow = (nsumnet.estimate(example, models="killworth", level=level).sizes for level in (0.99, 0.68))
    assert (wide["lower"] < narrow["lower"]).all()
    assert (narrow["upper"] < wide["upper"]).all()
