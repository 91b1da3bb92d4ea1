"""The negative binomial between two limits. With mean m and shape a, its variance is m + m^2 / a."""

import numpy as np

from nsumnet.arrays import Array

__all__ = ["Laws", "chance_between", "log_coefficient", "mean_between"]

LARGEST = 1e9  # of a drawn count
REMEMBERED = 64  # tails are kept for the counts below this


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


def mean_between(lower: Array, upper: Array, mean: Array, shape: Array) -> Array:
    """E(y | lower <= y <= upper): y P(y) is the mean times the chance of y - 1 under a shape that is larger by one."""
    part = mean * chance_between(lower - 1, upper - 1, mean * (shape + 1) / shape, shape + 1)
    return (part / (chance_between(lower, upper, mean, shape) + 1e-300)).clip(np.maximum(lower, 1e-9), upper)


class Laws:
    """Several negative binomials. Many answers share one, so each of its tails is worked out once."""

    def __init__(self, mean: Array, shape: Array) -> None:
        self.mean, self.shape = mean, shape
        # By law and side: the counts from -1 up, and last infinity.
        self._tails = np.full((len(mean), 2, REMEMBERED + 2), np.nan)
        self._tails[:, :, -1] = 1, 0

    def _tail(self, count: Array, law: Array, above: Array) -> Array:
        place = (2 * law + above) * (REMEMBERED + 2) + np.minimum(count, REMEMBERED).astype(int) + 1
        tail, large = self._tails.take(place), (count >= REMEMBERED) & (count < np.inf)
        new = np.flatnonzero(np.isnan(tail) | large)
        tail[new] = _tail(count[new], self.mean[law[new]], self.shape[law[new]], above[new])
        small = new[~large[new]]
        self._tails.put(place[small], tail[small])
        return tail

    def draw_between(self, rng: np.random.Generator, lower: Array, upper: Array, law: Array) -> Array:
        """A count between each pair of limits, from the law at each position. All are (N,)."""
        mean, shape = self.mean[law], self.shape[law]
        counts = rng.poisson(np.minimum(mean * rng.standard_gamma(shape) / shape, LARGEST)).astype(float)
        # A free draw that falls inside its limits stands. For the others, bisection inverts the distribution function.
        again = np.flatnonzero((counts < lower) | (counts > upper))
        lower, upper, law = lower[again].astype(float), upper[again].astype(float), law[again]
        above, uniform = upper > mean[again], rng.random(len(again))
        target = uniform * self._tail(lower - 1, law, above) + (1 - uniform) * self._tail(upper, law, above)
        upper = np.minimum(upper, np.maximum(lower, LARGEST))
        while len(again):
            middle = np.floor(np.minimum((lower + upper) / 2, 2 * lower + 1))
            tail = self._tail(middle, law, above)
            reached = np.where(above, tail <= target, tail >= target) | (lower == upper)
            lower, upper = np.where(reached, lower, middle + 1), np.where(reached, middle, upper)
            counts[again], still = lower, np.flatnonzero(lower < upper)
            again, lower, upper = again[still], lower[still], upper[still]
            law, above, target = law[still], above[still], target[still]
        return counts
