"""The negative binomial between two limits. With mean m and shape a, its variance is m + m^2 / a."""

import numpy as np

from nsumnet.arrays import Array

__all__ = ["chance_between", "draw_between", "log_coefficient"]

LARGEST = 1e9  # of a drawn count


def log_coefficient(count: Array, shape: float) -> Array:
    """The part of log P(y = count) that the mean does not change."""
    from scipy.special import betaln

    return -np.log(count + shape) - betaln(count + 1, shape)


def _tail(count: Array, mean: Array, shape: Array, above: Array) -> Array:
    """P(y > count) where `above`, and P(y <= count) elsewhere. Each keeps its digits when it is tiny."""
    from scipy.special import betainc

    count, mean, shape, above = np.broadcast_arrays(count, mean, shape, above)
    tail = np.where(above, count < 0, count >= 0).astype(float)
    inside = (count >= 0) & np.isfinite(count)
    beyond, mean, shape, above = count[inside] + 1, mean[inside], shape[inside], above[inside]
    first, second = np.where(above, beyond, shape), np.where(above, shape, beyond)
    tail[inside] = betainc(first, second, np.where(above, mean, shape) / (mean + shape))
    return tail


def chance_between(lower: Array, upper: Array, mean: Array, shape: Array) -> Array:
    """P(lower <= y <= upper). The upper limit may be infinite."""
    above = upper > mean
    return np.abs(_tail(upper, mean, shape, above) - _tail(lower - 1, mean, shape, above))


def draw_between(rng: np.random.Generator, lower: Array, upper: Array, mean: Array, shape: Array) -> Array:
    """A count between each pair of limits. All are (N,)."""
    counts = rng.poisson(np.minimum(mean * rng.standard_gamma(shape) / shape, LARGEST)).astype(float)
    # A free draw that falls inside its limits stands. For the others, bisection inverts the distribution function.
    again = np.flatnonzero((counts < lower) | (counts > upper))
    lower, upper, mean, shape = lower[again].astype(float), upper[again].astype(float), mean[again], shape[again]
    above, uniform = upper > mean, rng.random(len(again))
    target = uniform * _tail(lower - 1, mean, shape, above) + (1 - uniform) * _tail(upper, mean, shape, above)
    upper = np.minimum(upper, np.maximum(lower, LARGEST))
    while len(at := np.flatnonzero(lower < upper)):
        middle = np.floor(np.minimum((lower[at] + upper[at]) / 2, 2 * lower[at] + 1))
        tail = _tail(middle, mean[at], shape[at], above[at])
        reached = np.where(above[at], tail <= target[at], tail >= target[at])
        lower[at], upper[at] = np.where(reached, lower[at], middle + 1), np.where(reached, middle, upper[at])
    counts[again] = lower
    return counts
