"""The figures of a plan for one number of respondents, from many samples of that size.

Where one wild answer dominates a group, a sample that has it differs from one that has not, and resampling even
repeats it. Intervals then miss the true change too often, and their false alarms would pass for power. So power is
counted after widening all intervals by the least margin, usually none, at which they hold their level.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from nsumnet.arrays import Array
from nsumnet.planning.resampling import Source
from nsumnet.planning.trials import Reasons, ratio_limits, size_limits

__all__ = ["PAIRS", "SINGLES", "Forecast", "comparisons", "forecast", "median_factor", "power_of"]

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
    misses: Array  # the share of comparisons that miss the true change
    refusals: Reasons  # of comparisons


def median_factor(limits: Array) -> Array:
    """(S, K, 2) log limits -> (K,) the median of sqrt(upper / lower). It is NaN if most samples give no number."""
    widths = limits[..., 1] - limits[..., 0]
    refused = np.isnan(widths)
    return np.where(refused.mean(axis=0) >= 0.5, np.nan, np.exp(np.median(np.where(refused, np.inf, widths), 0) / 2))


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
    cells = 2 * respondents * (len(source.completed[0].known) + len(source.survey.hidden))
    step, batches, reasons = min(max(MOST_CELLS // cells, 1), BATCH), [], Reasons()
    for done in range(0, count, step):
        pairs = [source.draw(rng, respondents, [1, change]) for _ in range(min(step, count - done))]
        limits, refusals = ratio_limits(rng, pairs, source.unseen_variance(respondents), level)
        batches.append(limits)
        reasons |= refusals
        advance(len(pairs))
    return np.concatenate(batches), reasons


def _outside(limits: Array, value: float) -> Array:
    """(S, K) how far a value lies outside each interval. It is negative inside one, or where there is none."""
    distance = np.maximum(limits[..., 0] - value, value - limits[..., 1])
    return np.where(np.isnan(distance), -np.inf, distance)


def power_of(limits: Array, change: float, level: float) -> Array:
    """(S, K, 2) limits of a log ratio -> (K,) the share that exclude a ratio of 1, beyond the margin."""
    margin = np.quantile(_outside(limits, math.log(change)), level, axis=0, method="inverted_cdf")
    return (_outside(limits, 0) > np.maximum(margin, 0)).mean(axis=0)


def _textbook_factor(source: Source, respondents: int, level: float) -> Array:
    """Of a size, if ties were binomial: the variance of its log would be (1 - p) over the expected ties."""
    ties = np.where(source.mean_ties > 0, source.mean_ties * respondents, math.nan)
    error = np.sqrt(np.maximum(1 - source.prevalence, 0) / ties)
    return np.exp(NormalDist().inv_cdf((1 + level) / 2) * np.minimum(error, 100))


def forecast(
    source: Source, respondents: int, change: float, level: float, seed: int, advance: Callable[[int], None]
) -> Forecast:
    """Its random numbers do not depend on which other sizes are tried."""
    for_sizes, for_ratios = np.random.default_rng([seed, respondents]).spawn(2)
    samples = (source.draw(for_sizes, respondents, [1])[0] for _ in range(SINGLES))
    sizes = np.array([size_limits(one, source.survey, source.unseen_variance(respondents), level) for one in samples])
    ratios, refusals = comparisons(for_ratios, source, respondents, change, level, PAIRS, advance)
    return Forecast(
        size_factor=median_factor(sizes),
        ratio_factor=median_factor(ratios),
        power=power_of(ratios, change, level),
        textbook_factor=_textbook_factor(source, respondents, level),
        misses=(_outside(ratios, math.log(change)) > 0).mean(axis=0),
        refusals=refusals,
    )
