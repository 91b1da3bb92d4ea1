"""Correcting for ties whose membership the respondent does not know: true prevalence = reported / visibility.

An uncertain visibility is logit-normal and independent of the survey. Its median is the stated value, and each side
has the spread that puts the stated limit at 2.5% or 97.5%.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from nsumnet.arrays import Array
from nsumnet.errors import InputError
from nsumnet.quantiles.curve import normal_scores, positive_through, through
from nsumnet.tables.names import Names

__all__ = ["Visibility", "read_visibility"]

POINTS = 300


@dataclass(frozen=True)
class Visibility:
    value: float
    limits: tuple[float, float] | None = None

    def __str__(self) -> str:
        return f"{self.value:g}" + (" (95% interval {:g} to {:g})".format(*self.limits) if self.limits else "")

    @property
    def stated(self) -> float | tuple[float, float, float]:
        """As a user gives it."""
        return (self.value, *self.limits) if self.limits else self.value

    def correct(self, quantiles: Array, probabilities: Sequence[float]) -> Array:
        """(Q,) quantiles of reported prevalence -> of true prevalence."""
        if self.limits is None or np.isnan(quantiles).any():
            return quantiles / self.value
        scores = normal_scores((np.arange(POINTS) + 0.5) / POINTS)
        stated = np.array([self.limits[0], self.value, self.limits[1]])
        logits = through(scores, normal_scores([0.025, 0.5, 0.975]), np.log(stated / (1 - stated)))
        reported = positive_through(scores, normal_scores(probabilities), quantiles)
        corrected = np.quantile(np.outer(reported, 1 + np.exp(-logits.clip(-300))), probabilities)
        # The estimate is the same with or without the interval.
        middle = len(quantiles) // 2
        corrected[middle] = estimate = quantiles[middle] / self.value
        return np.concatenate([np.minimum(corrected[:middle], estimate), np.maximum(corrected[middle:], estimate)])


def _read(group: str, given: Any) -> Visibility:
    try:
        value, *limits = np.atleast_1d(np.asarray(given, dtype=float)).tolist()
        if not limits and 0 < value <= 1:
            return Visibility(value)
        lower, upper = limits
        if 0 < lower <= value <= upper < 1:
            return Visibility(value, (lower, upper))
    except (TypeError, ValueError):
        pass
    raise InputError(
        f"The visibility of '{group}' is {given!r}. Give a share above 0 and at most 1, or (value, lower, upper) with "
        "0 < lower <= value <= upper < 1."
    )


def read_visibility(given: Any, hidden: Sequence[str]) -> dict[int, Visibility]:
    """A user's `visibility`, by the position of the hidden group."""
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise InputError(f"visibility is {given!r}. Give it by hidden group, such as {{'{hidden[0]}': 0.5}}.")
    names, result = Names(hidden, "hidden group"), {}
    for group, value in given.items():
        position = names.find(group, "visibility (--visibility)")
        if position in result:
            raise InputError(f"visibility names '{hidden[position]}' twice. Keep one.")
        result[position] = _read(group, value)
    return result
