"""From one group's rates r_a in the areas to its ratios, shares and sizes.

    ratio_a = r_a / sum_b W_b r_b,  or  r_a / r_reference        W_b: the area's share of the survey's weight
    share_a = N_a r_a / sum_b N_b r_b                            N_b: its people
    size_a = share_a * the group's total

Estimates come from the rates' estimates, so that they add up. Limits come from their draws.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from nsumnet.areas.by_area import RATIOS, SHARES, SIZES
from nsumnet.areas.domains import AreaSums, totals_by_area
from nsumnet.areas.layout import Reference
from nsumnet.areas.national import total_draws
from nsumnet.areas.rates import Rates
from nsumnet.areas.totals import Total
from nsumnet.arrays import Array
from nsumnet.quantiles.curve import correlated_scores, correlation_of
from nsumnet.sampling.sample import Sample

__all__ = ["Whole", "divided", "limits", "ratios", "with_sizes"]


@dataclass(frozen=True, eq=False)
class Whole:
    """W, which has a sampling error of its own unless the areas are strata."""

    weights: Array  # (A,)
    draws: Array  # (A, N)

    @classmethod
    def of(cls, sample: Sample, codes: Array, areas: int, seed: int, count: int) -> "Whole":
        sampling, surveyed = sample.sampling, codes.max() + 1
        weights = totals_by_area(sampling.shares[None], codes, surveyed)[:, 0]
        covariance = AreaSums(sampling, codes, surveyed).covariance(sampling.shares)
        # An area's share moves by its own total, less its part of the whole's.
        covariance -= np.outer(weights, covariance.sum(axis=0))
        covariance -= np.outer(covariance.sum(axis=1), weights)
        relative_error = np.sqrt(np.diag(covariance).clip(0)) / np.maximum(weights, 1e-300)
        scores = correlated_scores(np.random.default_rng([seed, 0, 3]), correlation_of(covariance), count)
        draws = weights[:, None] * np.exp(relative_error[:, None] * scores)
        unsurveyed = 0, areas - surveyed
        return cls(np.pad(weights, unsurveyed), np.pad(draws / draws.sum(axis=0), [unsurveyed, (0, 0)]))

    def mean(self, draws: Array) -> Array:
        """(N,) from the areas' (A, N)."""
        return np.einsum("an,an->n", self.draws, draws)


def divided(above: Array | float, below: Array | float) -> Array:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.divide(above, below)


def limits(draws: Array, level: float, most: Array | float) -> Array:
    """(2, A). Where nobody reported a tie, a draw is 0 / 0: it could be anything from zero to `most`."""
    tails = np.rint(np.array([1 - level, 1 + level]) / 2 * (draws.shape[1] - 1)).astype(int)
    found = np.sort(draws)[:, tails].T
    unknown = np.isnan(draws)
    rows, most = unknown.any(axis=1), np.broadcast_to(most, len(draws))[:, None]
    found[0, rows] = np.sort(np.where(unknown[rows], 0, draws[rows]))[:, tails[0]]
    found[1, rows] = np.sort(np.where(unknown[rows], most[rows], draws[rows]))[:, tails[1]]
    return found


def _with_limits(rates: Rates, estimate: Array, draws: Array, level: float, most: Array | float) -> Array:
    """(A, 3)."""
    lower, upper = limits(draws, level, most)
    estimate = np.where(np.isfinite(estimate), estimate, np.nan)
    numbers = np.column_stack([estimate, np.fmin(lower, estimate), np.fmax(upper, estimate)])
    numbers[list(rates.refusals)] = np.nan
    return numbers


def ratios(rates: Rates, whole: Whole, reference: Reference | None, level: float) -> pd.DataFrame:
    """A row for each area, with its ratio and status."""
    status = rates.status.copy()
    if reference is None:
        estimate = divided(rates.estimate, whole.weights @ rates.estimate)
        draws = divided(rates.draws, whole.mean(rates.draws))
        numbers = _with_limits(rates, estimate, draws, level, divided(1, whole.weights))
    else:
        against = reference.rows
        estimate, draws = (divided(values, values[against]) for values in (rates.estimate, rates.draws))
        numbers = _with_limits(rates, estimate, draws, level, np.inf)
        numbers[against == np.arange(len(against))] = 1
        lacking = np.isin(against, [-1, *rates.refusals])
        numbers[lacking] = np.nan
        status[lacking | (rates.estimate[against] == 0)] = "no_reference"
    status[rates.estimate == 0] = "no_ties"
    status[list(rates.refusals)] = "out_of_range"
    return pd.DataFrame(numbers, columns=RATIOS).assign(status=status)


def _lean(rates: Rates, people: Array, known_ties: Array) -> float:
    """The survey's own total counts each area by its ties, not its people. This is how much that raises it."""
    if not rates.estimate @ known_ties > 0:
        return 1.0
    return float(np.average(rates.estimate, weights=known_ties) / np.average(rates.estimate, weights=people))


def with_sizes(
    rows: pd.DataFrame, rates: Rates, people: Array, total: Total, known_ties: Array, level: float, seed: int
) -> pd.DataFrame:
    """The rows of `ratios`, with shares and sizes. A size's limits hold with and without the total's lean."""
    members, drawn = people * rates.estimate, people[:, None] * rates.draws
    estimate, draws = divided(members, members.sum()), divided(drawn, drawn.sum(axis=0))
    rows = rows.join(pd.DataFrame(_with_limits(rates, estimate, draws, level, 1), columns=SHARES))
    if np.isnan(total.estimate):
        return rows
    totals = total_draws(total, seed, draws.shape[1])
    lean = _lean(rates, people, known_ties) if total.origin == "field" else 1
    sizes = _with_limits(rates, estimate * total.estimate, draws * totals, level, np.quantile(totals, (1 + level) / 2))
    sizes *= [1, min(1 / lean, 1), max(1 / lean, 1)]
    rows.loc[(sizes[:, 2] > people) & (rows["status"] == "ok"), "status"] = "at_bound"
    return rows.join(pd.DataFrame(np.minimum(sizes, people[:, None]), columns=SIZES))
