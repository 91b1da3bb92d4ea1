import numpy as np
import pytest
from scipy import stats

from nsumnet.quantiles.answer import Answer
from nsumnet.quantiles.levels import LEVELS
from nsumnet.quantiles.pooling import pool, pool_quantiles

SCORES = stats.norm.ppf(LEVELS)


def test_completions_that_agree_change_nothing():
    skewed = np.array([0, 0.1, 0.5, 0.8, 1, 2, 5, 9, 20])
    assert pool_quantiles(np.tile(skewed, (6, 1)), LEVELS, positive=True) == pytest.approx(skewed)


def test_normal_answers_pool_to_rubins_total_variance():
    estimates = np.random.default_rng(0).normal(3, 0.4, 500)
    pooled = pool_quantiles(np.exp(estimates[:, None] + 0.3 * SCORES), LEVELS, positive=True)
    total = 0.3**2 + (1 + 1 / 500) * estimates.var(ddof=1)
    assert np.log(pooled) == pytest.approx(estimates.mean() + np.sqrt(total) * SCORES, abs=0.003)


def test_few_completions_of_exact_answers_give_students_prediction_interval():
    estimates = np.array([-1.0, 0.5, 2, 3])
    pooled = pool_quantiles(np.tile(estimates[:, None], 9), LEVELS, positive=False)
    assert pooled == pytest.approx(stats.t.ppf(LEVELS, 3, estimates.mean(), estimates.std(ddof=1) * np.sqrt(1.25)))


def test_an_estimate_of_zero_without_limits_stays_so():
    bare = np.where(np.arange(9) == 4, 0, np.nan)
    assert pool_quantiles(np.tile(bare, (4, 1)), LEVELS, positive=True) == pytest.approx(bare, nan_ok=True)


def answer(centre):
    status, notes = ("out_of_range", ["Warning: refused"]) if np.isnan(centre) else ("ok", [])
    return Answer(LEVELS, centre * np.exp(0.1 * SCORES)[None], {}, [status], notes)


def test_refusals_and_caps_are_told():
    mostly = pool([answer(np.nan), answer(np.nan), answer(0.1)], ["g"])
    assert (mostly.status, mostly.notes) == (["out_of_range"], ["Warning: refused"])
    assert np.isnan(mostly.prevalence).all()
    seldom = pool([answer(np.nan), answer(0.1), answer(0.1)], ["g"])
    assert seldom.status == ["ok"]
    assert len(seldom.notes) == 1
    assert "1 of 3 completions" in seldom.notes[0]
    capped = pool([answer(0.2), answer(0.8), answer(0.5)], ["g"])
    assert (capped.status, capped.prevalence.max()) == (["at_bound"], 1)
