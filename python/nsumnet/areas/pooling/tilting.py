"""Counts behind bands, moved to their area's rate.

Completions draw them at the whole survey's rate, which draws the areas together. So each is scaled by its band's mean
under the area's rate, over that under the whole survey's. The rates then follow from the new counts, a few times.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from nsumnet.areas.domains import totals_by_area
from nsumnet.arrays import Array
from nsumnet.overdispersed.negative_binomial import mean_between
from nsumnet.sampling.sample import Sample

__all__ = ["tilted"]

ROUNDS = 3
# With this many respondents, an area's log rate counts for half: the rest is noise, which tilting would amplify.
HALF_TRUSTED = 8


def tilted(samples: Sequence[Sample], lower: Array, upper: Array, codes: Array, areas: int) -> list[Sample]:
    """Completions of one hidden group, whose answers have these (n,) limits. The counts need not stay whole."""
    weights = samples[0].sampling.shares
    if not len(banded := np.flatnonzero((lower < upper) & (weights > 0))):
        return list(samples)
    lower, upper = lower[banded].astype(float), upper[banded].astype(float)
    drawn, known = (np.mean(values, axis=0) for values in zip(*((s.hidden[0], s.total) for s in samples), strict=True))
    # Known ties are a noisy measure of degree, so they count for half.
    usual = (known / (weights @ known) + 1) / 2 * (weights @ drawn)

    respondents = totals_by_area((weights > 0)[None], codes, areas)[:, 0]
    trust = respondents / (respondents + HALF_TRUSTED)

    def by_area(counts: Array) -> Array:
        """(n,) mean answers. One usual respondent joins each area, so that none has a rate of zero."""
        padding = (weights @ weights) * (weights @ drawn)
        ties, expected = (totals_by_area(weights * np.array([counts, usual]), codes, areas) + padding).T
        return usual * ((ties / expected) ** trust)[codes]

    def shape(means: Array) -> Array:
        """By moments, with each respondent counting relative to their mean."""
        excess = weights @ (((samples[0].hidden[0] - means) ** 2 - means) / (means + 1) ** 2)
        return 1 / np.clip(excess / (weights @ (means / (means + 1)) ** 2), 0.1, 10)

    means = by_area(drawn)
    spread, counts = shape(means), drawn.copy()
    as_drawn = mean_between(lower, upper, usual[banded], spread)
    for _ in range(ROUNDS):
        factors = mean_between(lower, upper, means[banded], spread) / as_drawn
        counts[banded] = (drawn[banded] * factors).clip(lower, upper)
        means = by_area(counts)
    scaled = np.divide(counts, drawn, out=np.ones(len(drawn)), where=drawn > 0)
    return [replace(sample, hidden=sample.hidden * scaled) for sample in samples]
