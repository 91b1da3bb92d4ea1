"""Correcting for what contacts do not know or report: true prevalence = reported / visibility.

A visibility is a product of factors, independent of each other and of the survey. An uncertain factor has the stated
value as its median, and on each side the spread that puts the stated limit at 2.5% or 97.5%. It is logit-normal if its
upper limit is below 1, as a share's is, and otherwise log-normal.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from nsumnet.arrays import Array
from nsumnet.quantiles.curve import normal_scores, positive_through, through

__all__ = ["Factor", "Visibility"]

POINTS = 300
EVEN = (np.arange(POINTS) + 0.5) / POINTS
TAILS = (0.025, 0.975)


@dataclass(frozen=True)
class Factor:
    value: float
    limits: tuple[float, float] | None = None  # of a 95% interval

    def __str__(self) -> str:
        return f"{self.value:.3g}" + (" (95% interval {:.3g} to {:.3g})".format(*self.limits) if self.limits else "")

    @property
    def stated(self) -> float | tuple[float, float, float]:
        return (self.value, *self.limits) if self.limits else self.value

    def at(self, probabilities: Any, level: float = 0.95) -> Array:
        """Its quantiles, if its limits are those of an interval of this level."""
        lower, upper = self.limits or (self.value, self.value)
        stated, scores = np.array([lower, self.value, upper]), normal_scores(probabilities)
        known = normal_scores([(1 - level) / 2, 0.5, (1 + level) / 2])
        if upper >= 1:
            return positive_through(scores, known, stated)
        return 1 / (1 + np.exp(-through(scores, known, np.log(stated / (1 - stated))).clip(-300)))


@dataclass(frozen=True)
class Visibility:
    factors: Mapping[str, Factor]  # a lone one may have "" for a name
    notes: Sequence[str] = ()

    @property
    def value(self) -> float:
        return math.prod(factor.value for factor in self.factors.values())

    @property
    def stated(self) -> Any:
        """In plain numbers, as a user could give it."""
        named = {name: factor.stated for name, factor in self.factors.items()}
        return named.get("", named)

    def _points(self) -> Array:
        """(POINTS,) evenly spaced quantiles of the product."""
        points, *others = (factor.at(EVEN) for factor in self.factors.values())
        for other in others:
            points = np.quantile(np.outer(points, other), EVEN)
        return points

    @property
    def product(self) -> Factor:
        """Its limits are those of the one uncertain factor, scaled; or else of the product's distribution."""
        uncertain = [(one.value, one.limits) for one in self.factors.values() if one.limits]
        if not uncertain:
            return Factor(self.value)
        (value, limits), *others = uncertain
        lower, upper = np.interp(TAILS, EVEN, self._points()) if others else np.multiply(limits, self.value / value)
        return Factor(self.value, (min(float(lower), self.value), max(float(upper), self.value)))

    def __str__(self) -> str:
        parts = " times ".join(f"{name} {factor}" for name, factor in self.factors.items() if name)
        return f"{self.product}: {parts}" if parts else str(self.product)

    def correct(self, quantiles: Array, probabilities: Sequence[float]) -> Array:
        """(Q,) quantiles of reported prevalence -> of true prevalence."""
        if not any(factor.limits for factor in self.factors.values()) or np.isnan(quantiles).any():
            return quantiles / self.value
        reported = positive_through(normal_scores(EVEN), normal_scores(probabilities), quantiles)
        corrected = np.quantile(np.outer(reported, 1 / self._points()), probabilities)
        # The estimate is the same with or without the interval.
        middle = len(quantiles) // 2
        corrected[middle] = estimate = quantiles[middle] / self.value
        return np.concatenate([np.minimum(corrected[:middle], estimate), np.maximum(corrected[middle:], estimate)])
