"""The total that is shared among the areas: a group's size as `estimate` reports it, or an outside estimate."""

from collections.abc import Mapping

import numpy as np

from nsumnet.areas.totals import Total
from nsumnet.arrays import Array
from nsumnet.quantiles.curve import correlated_scores, normal_scores, positive_through
from nsumnet.quantiles.levels import LEVELS
from nsumnet.sizes.scale_up import FIELD_NOTE, estimate
from nsumnet.sizes.visibility import Visibility
from nsumnet.survey.declaration import Survey

__all__ = ["national_totals", "total_draws"]


def total_draws(total: Total, seed: int, count: int) -> Array:
    scores = correlated_scores(np.random.default_rng([seed, 0, 2]), np.eye(1), count)[0]
    return np.maximum(positive_through(scores, normal_scores(total.probabilities), total.quantiles), total.floor)


def national_totals(
    survey: Survey, outside: Mapping[int, Total], visible: Mapping[int, Visibility], level: float, seed: int
) -> tuple[list[Total], list[str]]:
    """One for each hidden group, and what `estimate` says of those that are its own."""
    totals, notes = dict(outside), []
    if len(outside) < len(survey.hidden):
        visibility = {survey.hidden[k]: one.stated for k, one in visible.items() if k not in outside}
        fit = estimate(survey, models="field", level=level, visibility=visibility, seed=seed)
        quantiles = fit.quantiles["size"].to_numpy().reshape(len(survey.hidden), -1)
        totals = {k: Total(LEVELS, one, "field") for k, one in enumerate(quantiles)} | totals
        notes = [note for note in fit.notes if note not in (*survey.notes, FIELD_NOTE.format(model="field"))]
    return [totals[k] for k in range(len(survey.hidden))], notes
