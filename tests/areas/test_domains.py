"""Cheap domains and areas' variances, against the whole sample with no weight outside the area."""

import numpy as np
import pandas as pd
import pytest

from nsumnet.areas.domains import AreaSums, domain
from nsumnet.neural.estimator import shipped, trained_part
from nsumnet.survey.declaration import sample_of

DESIGNS = [
    {"cluster": None},
    {"cluster": None, "strata": "area"},
    {"strata": "area"},
    {"cluster": None, "replicate_weights": "rep", "replicate_scale": 29 / 30},
]


@pytest.fixture(params=DESIGNS, ids=str)
def sample(request, provinces, declare):
    provinces.loc[::11, "y"] = np.nan
    jackknife = pd.DataFrame({f"rep{c}": (provinces["village"] % 30 != c) * 30 / 29 for c in range(30)})
    return sample_of(declare(provinces.join(jackknife), **request.param))


def test_one_pass_over_domains_gives_what_each_would_get_alone(sample):
    network, rows = trained_part(shipped("uneven")), np.arange(900)
    masks = [rows < 300, rows < 10, rows % 7 == 0, (rows > 250) & (rows < 420)]
    together = network.posteriors(domain(sample, rows[mask]) for mask in masks)
    for mask, found in zip(masks, together, strict=True):
        alone = network.posterior(sample.within(mask))
        assert found.refusal == alone.refusal
        np.testing.assert_allclose(found.log_prevalence, alone.log_prevalence, rtol=1e-10)
    assert [one.refusal is None for one in together] == [True, False, True, True]


@pytest.mark.parametrize("areas", [4, 400])
def test_the_areas_covariance_is_the_designs(sample, areas):
    rng = np.random.default_rng(0)
    codes, values, parts = rng.integers(areas, size=900), rng.normal(1, 1, 900), rng.dirichlet(np.ones(areas))
    inside, sums = codes == np.arange(areas)[:, None], AreaSums(sample.sampling, codes, areas)
    expected = sample.sampling.covariance(inside * values)
    np.testing.assert_allclose(sums.covariance(values), expected, atol=1e-9)
    np.testing.assert_allclose(sums.variance(values), np.diag(expected), atol=1e-9)
    against = sample.sampling.variance((inside - parts[:, None]) * values)
    np.testing.assert_allclose(sums.variance_against_whole(values, parts), against, atol=1e-9)
