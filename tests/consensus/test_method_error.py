"""The posterior, against closed forms and numerical integration."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import outside_estimates
from nsumnet.consensus.method_error import RECORD, Evidence, Posterior
from runs import ROOT, Run

P = (0.001, 0.025, 0.25, 0.5, 0.75, 0.975, 0.999)


@pytest.mark.parametrize("floor", [np.nan, 100, 1100, 5000, 1e6])
def test_stated_errors_give_a_truncated_normal(floor):
    y, s, e = np.log([900, 1500]), np.array([0.1, 0.3]), np.array([0.2, 0.0])
    precision = 1 / (s**2 + e**2)
    mean, sd = precision @ y / precision.sum(), precision.sum() ** -0.5
    exact = stats.truncnorm(np.nan_to_num((np.log(floor) - mean) / sd, nan=-np.inf), np.inf, mean, sd)
    posterior = Posterior(Evidence(y, s, e, floor))
    assert np.log(posterior.quantiles(P)) == pytest.approx(exact.ppf(P), abs=0.01 * exact.std())
    assert posterior.weights() == pytest.approx(precision / precision.sum())


@pytest.mark.parametrize(("sizes", "floor"), [([900], 1), ([900, 1000, 60_000], 1), ([900, 1200], 8000)])
def test_the_grid_agrees_with_direct_integration(sizes, floor):
    y, s = np.log(sizes), np.linspace(0, 0.4, len(sizes))
    x, log_e = np.linspace(np.log(floor), 25, 5000), np.linspace(-4, 3, 150)
    likelihood = stats.norm.pdf(y, x[:, None, None], np.hypot(s, np.exp(log_e)[:, None])).prod(axis=2)
    below = integrate.cumulative_trapezoid(likelihood @ stats.norm.pdf(log_e, np.log(RECORD.median), RECORD.log_sd))
    quantiles = Posterior(Evidence(y, s, np.full(len(y), np.nan), floor)).quantiles(P)
    assert np.interp(np.log(quantiles), x[1:], below / below[-1], left=0) == pytest.approx(P, abs=0.002)


def test_the_prior_is_the_one_that_the_record_gives():
    published = pd.read_csv(ROOT / "data-raw/results/consensus-prior.csv").iloc[0]
    assert pytest.approx(tuple(published), abs=0.005) == RECORD
    scores = outside_estimates.scored(outside_estimates.read_record(), RECORD)
    assert scores["agree_95"].mean() >= 0.93
    assert scores["score"].mean() <= 6.5


def test_the_study_runs_at_a_toy_size(tmp_path):
    for part in (outside_estimates.record, outside_estimates.calibration):
        part(Run(tmp_path, 1, tiny=True, bfloat16=False))
    tables = list(tmp_path.glob("data-raw/results/*.csv"))
    assert len(tables) == 4
    for path in tables:
        assert list(pd.read_csv(path)) == list(pd.read_csv(ROOT / "data-raw/results" / path.name))
