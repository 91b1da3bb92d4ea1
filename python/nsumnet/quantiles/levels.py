"""Quantile levels, and the central intervals that they hold."""

from functools import cache

from nsumnet.arrays import Array

__all__ = ["LEVELS", "PAPER_LEVELS", "bounds_reached", "estimate_and_limits", "interval_levels", "probabilities_for"]

LEVELS = (0.025, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.975)
PAPER_LEVELS = (0.025, 0.5, 0.975)


def probabilities_for(level: float) -> tuple[float, ...]:
    """The usual quantile levels, and those of one more interval."""
    return tuple(sorted({*LEVELS, round((1 - level) / 2, 12), round((1 + level) / 2, 12)}))


@cache
def interval_levels(probabilities: tuple[float, ...]) -> dict[float, tuple[int, int]]:
    """{level: (index of the lower quantile, index of the upper)}, narrowest first."""
    inner_first = reversed(range(len(probabilities) // 2))
    return {round(float(1 - 2 * probabilities[i]), 9): (i, len(probabilities) - 1 - i) for i in inner_first}


def bounds_reached(quantiles: Array, lower: float, upper: float) -> Array:
    """Whether each (..., Q) posterior is cut by a bound: its widest interval ends within a tenth of its width."""
    margin = (quantiles[..., -1] - quantiles[..., 0]) / 10
    return (quantiles[..., 0] - margin <= lower) | (quantiles[..., -1] + margin >= upper)


def estimate_and_limits(quantiles: Array, probabilities: tuple[float, ...], level: float) -> Array:
    """(..., Q) -> (..., 3): the median, then the lower and upper limits."""
    return quantiles[..., [len(probabilities) // 2, *interval_levels(probabilities)[level]]]
