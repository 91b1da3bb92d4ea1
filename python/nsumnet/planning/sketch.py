"""A rough plan, for the report: the power to see a halving, from a few pairs of samples in place of hundreds.

A few pairs are enough for the width w of a comparison's interval, on the log scale, though not for how often it
excludes 1. So that comes from the survey's own design variance, scaled to n respondents:

    power = Phi((log 2 - w_n / 2) / s_n),    s_n^2 = (2 design variance + Poisson variance) * its respondents / n

The Poisson term is for the ties that a halving removes at random.
"""

import math
from statistics import NormalDist

import numpy as np

from nsumnet.arrays import Array
from nsumnet.planning.forecast import comparisons, median_factor
from nsumnet.planning.resampling import Source, residuals
from nsumnet.sampling.sample import Sample

__all__ = ["SIZES", "rough_power"]

SIZES = (500, 1000, 2000, 4000, 8000)
PAIRS = {500: 11, 2000: 7, 8000: 3}  # the sizes between are interpolated


def _variance(sample: Sample) -> Array:
    """(K,) of the log ratio between two samples of this one's size."""
    weights = sample.sampling.shares
    poisson = np.nan_to_num(sample.hidden) @ weights**2 / np.maximum(np.nan_to_num(sample.hidden) @ weights, 1e-99) ** 2
    return 2 * sample.sampling.variance(residuals(sample)) + poisson


def rough_power(source: Source, seed: int) -> Array:
    """(K, sizes) at 95%. It is 0 where most comparisons have no limit or no number."""
    rng = np.random.default_rng(seed)
    factors = np.array([median_factor(comparisons(rng, source, n, 0.5, 0.95, count)[0]) for n, count in PAIRS.items()])
    log_reach = np.log(np.log(np.nan_to_num(factors, nan=1e300)))
    reach = np.exp([np.interp(np.log(SIZES), np.log(list(PAIRS)), one) for one in log_reach.T])
    variance = np.mean([_variance(one) for one in source.completed], axis=0)
    error = np.sqrt(np.outer(variance, len(source.sampling.weights) / np.array(SIZES)))
    return np.vectorize(NormalDist().cdf)((math.log(2) - reach) / np.maximum(error, 1e-9))
