"""The Rao-Wu rescaled bootstrap.

Each replicate draws C_h - 1 of the C_h clusters of stratum h with replacement, and multiplies their weights by
C_h / (C_h - 1). A stratum with one cluster keeps its weight.

A survey's own replicates cannot serve as draws: a jackknife's lie far closer together than the error that they
measure. Totals are then drawn from the log-normal distribution whose covariance those replicates give.
"""

import numpy as np

from nsumnet.arrays import Array
from nsumnet.sampling.replicates import Replicates
from nsumnet.sampling.sample import Sample
from nsumnet.sampling.variance import Sampling

__all__ = ["MOST_UNITS", "ratio_draws", "replicate_totals"]

MOST_UNITS = 5000
CELLS = 2_000_000  # draws held in memory at once
_EVEN_LEVELS = np.linspace(0, 1, 4001).clip(1e-5, 1 - 1e-5)


def _canonical_order(sample: Sample) -> tuple[Array, Array]:
    """Clusters in an order set by their contents, so that labels and the order of rows do not change the draws."""
    sampling = sample.sampling
    keys = sampling.cluster_totals(np.array([sampling.shares, sampling.shares * sample.total]))
    by_stratum = np.add.reduceat(keys, sampling.stratum_starts, axis=1)
    # Single precision hides the last digits, which depend on the order of addition.
    strata = np.lexsort(by_stratum.astype(np.float32))
    rank = np.repeat(np.argsort(strata), sampling.clusters_per_stratum)
    return np.lexsort((*keys.astype(np.float32), rank)), sampling.clusters_per_stratum[strata]


def _merged(rng: np.random.Generator, totals: Array, count: Array) -> tuple[Array, Array]:
    """Clusters merged at random within strata into about MOST_UNITS, which leaves the expected variance as it is."""
    units = np.minimum(count, np.maximum(count * MOST_UNITS // count.sum(), 2))
    stratum = np.repeat(np.arange(len(count)), count)
    shuffled = np.argsort(stratum + rng.random(len(stratum)))
    unit = np.repeat(np.cumsum(units) - units, count) + shuffled % units[stratum]
    # Units differ in size by a cluster. Each gets the same share of its stratum's mean, or that would add variance.
    size = np.bincount(unit)
    sums = np.array([np.bincount(unit, row) for row in totals])
    means = np.add.reduceat(totals, np.cumsum(count) - count, axis=1) / count
    return sums + np.repeat(means, units, axis=1) * (np.repeat(count / units, units) - size), units


def _lognormal_totals(rng: np.random.Generator, own: Replicates, weighted: Array, replicates: int) -> Array:
    totals = weighted.sum(axis=1)
    relative = own.shifts(weighted) * np.sqrt(own.scale) / np.where(totals == 0, np.inf, totals)[:, None]
    # The same normal draws whatever the values, so that totals from separate calls with one seed vary together.
    step = max(CELLS // len(own.scale), 1)
    sizes = [min(step, replicates - done) for done in range(0, replicates, step)]
    logs = np.concatenate([rng.standard_normal((size, len(own.scale))) @ relative.T for size in sizes])
    return totals * np.exp(logs.clip(-50, 50))


def replicate_totals(rng: np.random.Generator, sample: Sample, values: Array, replicates: int) -> Array:
    """Weighted totals of (V, n) values in each replicate, (replicates, V)."""
    if (own := sample.sampling.replicates) is not None:
        return _lognormal_totals(rng, own, values * sample.sampling.shares, replicates)
    order, count = _canonical_order(sample)
    totals = sample.sampling.cluster_totals(values * sample.sampling.shares)[:, order]
    if count.sum() > MOST_UNITS:
        totals, count = _merged(rng, totals, count)
    draws = np.maximum(count - 1, 1)
    totals = (totals * np.repeat(count / draws, count)).T
    first, size, units = np.repeat(np.cumsum(count) - count, draws), np.repeat(count, draws), len(totals)
    step, blocks = max(CELLS // units, 1), []
    for done in range(0, replicates, step):
        rows = min(step, replicates - done)
        chosen = (rng.random((rows, len(size))) * size).astype(np.intp) + first + units * np.arange(rows)[:, None]
        blocks.append(np.bincount(chosen.ravel(), minlength=rows * units).reshape(rows, units).astype(float) @ totals)
    return np.maximum(np.concatenate(blocks), 0)


def ratio_draws(sampling: Sampling, above: Array, below: Array, freedom: int) -> Array:
    """Evenly spaced quantiles of a ratio of totals, to stand in for its bootstrap under replicate weights.

    They are estimate * exp(t * error / estimate), with Student's t: skewed upward, and never below zero.
    """
    from scipy.special import stdtrit

    numerator, denominator = above @ sampling.shares, below @ sampling.shares
    if not (numerator > 0 and denominator > 0):
        return np.zeros(0)
    estimate = numerator / denominator
    relative_error = np.sqrt(sampling.ratio_variance(above, below)) / estimate
    return estimate * np.exp((stdtrit(max(freedom, 1), _EVEN_LEVELS) * relative_error).clip(-50, 50))
