import numpy as np
import pytest

from nsumnet.neural.lognormal import match_moments
from nsumnet.sampling.sample import Sample
from nsumnet.survey.declaration import sample_of


def test_the_linearised_error_of_killworth_is_that_of_r_survey(esphs):
    sample = sample_of(esphs)
    w, degree = sample.sampling.shares, sample.total / sample.prevalence.sum()
    ratio = sample.hidden @ w / (degree @ w)
    variance = sample.sampling.variance((sample.hidden - ratio[:, None] * degree) * w) / (degree @ w) ** 2
    assert np.sqrt(variance) * esphs.population == pytest.approx([3204.283374, 991.126001, 252.407972, 3861.020055])


def test_degrees_of_freedom_count_only_clusters_that_carry_weight():
    counts, weights = np.ones((1, 6)), np.array([1.0, 1, 0, 1, 1, 1])
    sample = Sample.arrange(
        counts, counts, np.array([0.1]), weights, np.array([0, 1, 2, 0, 0, 1]), np.repeat([0, 1], 3)
    )
    assert sample.sampling.clusters_per_stratum.tolist() == [3, 2]
    assert sample.sampling.degrees_of_freedom == 2


@pytest.mark.parametrize(("a", "sigma"), [(-3, 1.5), (-1, 0.6), (0, 2.5), (2, 0.3), (7, 1)])
def test_moments_recover_a_poisson_lognormal(a, sigma):
    rng = np.random.default_rng(0)
    logs = np.log1p(rng.poisson(rng.lognormal(a, sigma, 300_000)))
    assert match_moments(logs.mean(), logs.var()) == pytest.approx((a, sigma), abs=0.04)
