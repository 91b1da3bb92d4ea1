"""Moment estimates for Poisson counts with log-normal rates.

    log lambda_i ~ Normal(a, sigma^2),    S_i ~ Poisson(lambda_i)

The mean and variance of log(1 + S) determine a and sigma. Unlike the moments of S, they are not ruled by a few huge
networks; unlike those of log S, they bear zeros. They have no closed form, so a table inverts them.
"""

import math
from functools import cache

import numpy as np

from nsumnet.arrays import Array

__all__ = ["match_moments"]

VARIANCES = np.linspace(0.05, 3.5, 24) ** 2
LOG_MEANS = np.linspace(-8, 2.8, 433)


@cache
def _table() -> tuple[Array, Array]:
    """a, and the variance of log(1 + S), by the log of its mean (rows) and by sigma^2 (columns)."""
    log_rate, counts = np.arange(-30, 40, 0.1), np.arange(200)
    small = log_rate < 4.5
    log_factorial = np.cumsum(np.log(np.maximum(counts, 1)))
    chance = np.exp(np.outer(log_rate[small], counts) - np.exp(log_rate[small, None]) - log_factorial)
    rate = np.exp(log_rate[~small])
    large = np.log1p(rate) - rate / (1 + rate) ** 2 / 2
    first = np.concatenate([chance @ np.log1p(counts), large])
    second = np.concatenate([chance @ np.log1p(counts) ** 2, large**2 + rate / (1 + rate) ** 2])

    rows = []
    for sigma2 in VARIANCES:
        kernel = np.exp(-((0.1 * np.arange(-170, 171)) ** 2) / (2 * sigma2))
        mean, square = (np.convolve(moment, kernel / kernel.sum(), "valid") for moment in (first, second))
        rows.append([np.interp(LOG_MEANS, np.log(mean), column) for column in (log_rate[170:-170], square - mean**2)])
    a, variance = np.transpose(rows, (1, 2, 0))
    return a, np.maximum.accumulate(variance, axis=1)


def match_moments(mean: float, variance: float) -> tuple[float, float]:
    """a and sigma, from the mean and variance of log(1 + S). sigma stays between 0.05 and 3.5."""
    position = (math.log(max(mean, 1e-300)) - LOG_MEANS[0]) / (LOG_MEANS[1] - LOG_MEANS[0])
    row, fraction = divmod(min(max(float(position), 0), len(LOG_MEANS) - 1.001), 1)
    a, variances = (table[int(row)] * (1 - fraction) + table[int(row) + 1] * fraction for table in _table())
    return float(np.interp(variance, variances, a)), math.sqrt(np.interp(variance, variances, VARIANCES))
