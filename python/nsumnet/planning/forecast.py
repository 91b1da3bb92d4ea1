"""The figures of a plan for one number of respondents, from many samples of that size."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from nsumnet.arrays import Array
from nsumnet.planning.resampling import Source
from nsumnet.planning.trials import Reasons, ratio_limits, size_limits

__all__ = ["PAIRS", "SINGLES", "Forecast", "comparisons", "forecast", "median_factor"]

# A share of 200 has a standard error of at most 0.035. A median width needs far fewer.
PAIRS, SINGLES = 200, 25
BATCH = 25
MOST_CELLS = 5_000_000  # counts in the samples of one batch


@dataclass(frozen=True, eq=False)
class Forecast:
    """(K,) each."""

    size_factor: Array
    ratio_factor: Array
    power: Array
    textbook_factor: Array
    size_refusals: Reasons  # of the groups that most samples give no number for
    ratio_refusals: Reasons


def _batches(source: Source, respondents: int, total: int) -> Iterator[int]:
    cells = 2 * respondents * (len(source.completed[0].known) + len(source.groups))
    step = min(max(MOST_CELLS // cells, 1), BATCH)
    return (min(step, total - done) for done in range(0, total, step))


def median_factor(limits: Array) -> Array:
    """(S, K, 2) log limits -> (K,) the median of sqrt(upper / lower). It is NaN if most samples give no number."""
    widths = limits[..., 1] - limits[..., 0]
    refused = np.isnan(widths)
    return np.where(refused.mean(axis=0) >= 0.5, np.nan, np.exp(np.median(np.where(refused, np.inf, widths), 0) / 2))


def _joined(batches: list[tuple[Array, Reasons]]) -> tuple[Array, Reasons]:
    limits = np.concatenate([found for found, _ in batches])
    usually = np.isnan(median_factor(limits))
    return limits, {k: reason for _, reasons in batches for k, reason in reasons.items() if usually[k]}


def comparisons(
    rng: np.random.Generator,
    source: Source,
    respondents: int,
    change: float,
    level: float,
    count: int,
    advance: Callable[[int], None] = lambda steps: None,
) -> tuple[Array, Reasons]:
    """(count, K, 2) limits of the log ratio between two samples, the second of which has the changed prevalences."""
    batches = []
    for size in _batches(source, respondents, count):
        pairs = [source.draw(rng, respondents, [1, change]) for _ in range(size)]
        batches.append(ratio_limits(rng, pairs, source.unseen_variance(respondents), level))
        advance(size)
    return _joined(batches)


def _sizes(rng: np.random.Generator, source: Source, respondents: int, level: float) -> tuple[Array, Reasons]:
    batches = []
    for size in _batches(source, respondents, SINGLES):
        samples = [source.draw(rng, respondents, [1])[0] for _ in range(size)]
        batches.append(size_limits(samples, source.alike, source.unseen_variance(respondents), level))
    return _joined(batches)


def _textbook_factor(source: Source, respondents: int, level: float) -> Array:
    """Of a size, if ties were binomial: the variance of its log would be (1 - p) over the expected ties."""
    ties = np.where(source.mean_ties > 0, source.mean_ties * respondents, math.nan)
    error = np.sqrt(np.maximum(1 - source.prevalence, 0) / ties)
    return np.exp(NormalDist().inv_cdf((1 + level) / 2) * error)


def forecast(
    source: Source, respondents: int, change: float, level: float, seed: int, advance: Callable[[int], None]
) -> Forecast:
    """Its random numbers do not depend on which other sizes are tried."""
    for_sizes, for_ratios = np.random.default_rng([seed, respondents]).spawn(2)
    sizes, size_refusals = _sizes(for_sizes, source, respondents, level)
    ratios, ratio_refusals = comparisons(for_ratios, source, respondents, change, level, PAIRS, advance)
    power = ((ratios[..., 0] > 0) | (ratios[..., 1] < 0)).mean(axis=0)
    textbook = _textbook_factor(source, respondents, level)
    return Forecast(median_factor(sizes), median_factor(ratios), power, textbook, size_refusals, ratio_refusals)
