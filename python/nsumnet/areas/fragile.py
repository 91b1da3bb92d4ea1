"""Findings that rest on one respondent.

A finding is a ratio whose interval excludes 1. Two respondents are tried for each: the one of its own area, and the one
of what it is compared with, without whom the ratio of ties moves furthest towards 1. Only that respondent's area is
estimated again, with the same random numbers.
"""

import numpy as np
import pandas as pd

from nsumnet.areas.apportioning import Whole, divided, limits
from nsumnet.areas.influence import influences
from nsumnet.areas.layout import Reference
from nsumnet.areas.rates import Rates
from nsumnet.arrays import Array

__all__ = ["fragile"]


def _extremes(influence: Array, codes: Array, in_use: Array, areas: int) -> Array:
    """(2, A) the respondents who most lower, and most raise, each area's rate; -1 where it has none."""
    by_area = pd.Series(influence)[in_use].groupby(codes[in_use])
    return np.array([one.reindex(range(areas), fill_value=-1) for one in (by_area.idxmin(), by_area.idxmax())])


def _suspects(rates: Rates, codes: Array, whole: Whole, against: Array | None, found: Array, is_high: Array) -> Array:
    """(2, F) for each finding, a respondent of its area and one of the comparison; or -1."""
    influence = influences(rates.sample, codes, len(rates.estimate))
    extremes = _extremes(influence, codes, rates.sample.sampling.weights > 0, len(rates.estimate))
    own, opposite = extremes[is_high.astype(int), found], extremes[(~is_high).astype(int)]
    if against is not None:
        return np.array([own, opposite[np.arange(len(found)), against[found]]])
    moves_the_whole = whole.weights * rates.estimate * abs(np.expm1(-influence[opposite])) * (opposite >= 0)
    moves_the_whole[np.arange(len(found)), found] = -1
    return np.array([own, opposite[np.arange(len(found)), moves_the_whole.argmax(axis=1)]])


def _draws_without(rates: Rates, codes: Array, respondents: Array) -> dict[int, Array]:
    """In turns, so that no area loses two respondents at once."""
    turns = pd.Series(respondents).groupby(pd.Series(respondents).groupby(codes[respondents]).cumcount())
    return {one: draws for _, turn in turns for one, draws in zip(turn, rates.without(turn.to_numpy()), strict=True)}


def fragile(
    rows: pd.DataFrame, rates: Rates, codes: Array, whole: Whole, reference: Reference | None, level: float
) -> Array:
    """(A,) whether each of the rows of `ratios` is such a finding."""
    result = np.zeros(len(rows), bool)
    if not len(found := np.flatnonzero((rows["ratio_lower"] > 1) | (rows["ratio_upper"] < 1))):
        return result
    is_high, against = rows["ratio_lower"].to_numpy()[found] > 1, reference.rows if reference else None
    suspects = _suspects(rates, codes, whole, against, found, is_high)
    without, mean = _draws_without(rates, codes, np.unique(suspects[suspects >= 0])), whole.mean(rates.draws)

    def holds_without(area: int, high: bool, respondent: int) -> bool:
        changed, draws = codes[respondent], without[respondent]
        above = draws if changed == area else rates.draws[area]
        if against is None:
            below = mean + whole.draws[changed] * (draws - rates.draws[changed])
        else:
            below = draws if changed == against[area] else rates.draws[against[area]]
        lower, upper = limits(divided(above, below)[None], level, np.inf)[:, 0]
        return lower > 1 if high else upper < 1

    for area, high, pair in zip(found.tolist(), is_high, suspects.T, strict=True):
        result[area] = not all(holds_without(area, high, respondent) for respondent in pair[pair >= 0])
    return result
