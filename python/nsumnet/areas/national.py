"""The total that is shared among the areas: a group's size as `estimate` reports it, or an outside estimate."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from nsumnet.areas.totals import Total
from nsumnet.arrays import Array
from nsumnet.quantiles.curve import correlated_scores, normal_scores, positive_through
from nsumnet.quantiles.levels import LEVELS, PAPER_LEVELS
from nsumnet.sizes.scale_up import FIELD_NOTE, estimate
from nsumnet.sizes.visibility import Visibility
from nsumnet.survey.declaration import Survey

__all__ = ["National", "national_totals"]


@dataclass(frozen=True, eq=False)
class National:
    """In people, as quantiles with the estimate in the middle. They are NaN if `field` gives no number."""

    probabilities: tuple[float, ...]
    quantiles: Array
    from_survey: bool
    seed: int

    @property
    def estimate(self) -> float:
        return float(self.quantiles[len(self.quantiles) // 2])

    def draws(self, count: int) -> Array:
        scores = correlated_scores(np.random.default_rng([self.seed, 0, 2]), np.eye(1), count)[0]
        return positive_through(scores, normal_scores(self.probabilities), self.quantiles)


def national_totals(
    survey: Survey, outside: Mapping[int, Total], visible: Mapping[int, Visibility], level: float, seed: int
) -> tuple[list[National], list[str]]:
    """One for each hidden group, and what `estimate` says of those that are its own."""
    totals = {k: National(PAPER_LEVELS, np.sort(total), False, seed) for k, total in outside.items()}
    notes = []
    if len(outside) < len(survey.hidden):
        visibility = {survey.hidden[k]: one.stated for k, one in visible.items() if k not in outside}
        fit = estimate(survey, models="field", level=level, visibility=visibility, seed=seed)
        quantiles = fit.quantiles["size"].to_numpy().reshape(len(survey.hidden), -1)
        totals = {k: National(LEVELS, one, True, seed) for k, one in enumerate(quantiles)} | totals
        notes = [note for note in fit.notes if note not in (*survey.notes, FIELD_NOTE.format(model="field"))]
    return [totals[k] for k in range(len(survey.hidden))], notes
