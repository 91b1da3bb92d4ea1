"""The model of a group's sources. Each errs by what its own limits admit, and by its method:

    y_j ~ Normal(x, s_j^2 + e^2),      x >= log floor,      log e ~ Normal(log median, log_sd^2)

y_j is a source's log estimate, and x the log size, with a flat prior. Each group has its own method error e. Given e, x
is normal about the sources' precision-weighted mean, so the posterior is a mixture of normals, cut off at the floor.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from nsumnet.arrays import Array

__all__ = ["RECORD", "ErrorPrior", "Evidence", "Posterior", "log_sd_of"]

Z = 1.959963984540054  # standard deviations to a 95% limit
SCORES = np.arange(-5, 6.1, 0.25)  # the grid of log e, in its prior's standard deviations
SIZES = 600  # points on the grid of x
REACH = 7  # of that grid, in standard deviations


class ErrorPrior(NamedTuple):
    median: float
    log_sd: float


# data-raw/outside_estimates.py fits this to published estimates of the same groups by different methods.
RECORD = ErrorPrior(median=0.70, log_sd=0.44)


def log_sd_of(estimate: Array, lower: Array, upper: Array) -> Array:
    """s, from 95% limits: from both, or the one that is above zero, or else 0."""
    below, above = np.log(estimate / np.where(lower > 0, lower, np.nan)), np.log(upper / estimate)
    sides = np.isfinite(below).astype(int) + np.isfinite(above)
    return np.nansum([below, above], axis=0) / np.maximum(sides, 1) / Z


def _normal_below(scores: Array) -> Array:
    """SciPy has this too, but takes longer to import than a hundred groups take to combine."""
    return np.vectorize(math.erfc, otypes=[float])(-scores / math.sqrt(2)) / 2


def _shares(logs: Array) -> Array:
    masses = np.exp(np.maximum(logs - logs.max(), -200))
    return masses / masses.sum()


@dataclass(frozen=True, eq=False)
class Evidence:
    """One group's J sources."""

    y: Array
    s: Array
    stated_error: Array  # which replaces e, unless it is NaN
    floor: float = math.nan  # in people

    def without(self, source: int) -> "Evidence":
        others = np.arange(len(self.y)) != source
        return Evidence(self.y[others], self.s[others], self.stated_error[others], self.floor)


class Posterior:
    def __init__(self, evidence: Evidence, prior: ErrorPrior = RECORD) -> None:
        self.evidence, self.prior = evidence, prior
        self.log_floor = math.log(evidence.floor) if evidence.floor > 0 else -math.inf
        e = prior.median * np.exp(prior.log_sd * SCORES[:, None])
        # (E, J) at each value of e.
        self.variances = evidence.s**2 + np.where(np.isnan(evidence.stated_error), e, evidence.stated_error) ** 2
        precision = (1 / self.variances).sum(axis=1)
        # (E,) the normal of x at each value of e, and the log of its mass before the floor cuts it.
        self.mean, self.sd = (evidence.y / self.variances).sum(axis=1) / precision, precision**-0.5
        misfit = ((evidence.y - self.mean[:, None]) ** 2 / self.variances + np.log(self.variances)).sum(axis=1)
        self.log_mass = np.log(self.sd) - misfit / 2 - SCORES**2 / 2

    @cached_property
    def _edges(self) -> Array:
        """Of the cells of x. They are narrow about the mode, and widen with the distance from it."""
        likeliest = self.log_mass.argmax()
        centre = max(self.mean[likeliest], self.log_floor)
        # Against a floor far above the mean, the density falls away faster than the normal's own spread would say.
        scale = self.sd[likeliest] / (1 + (centre - self.mean[likeliest]) / self.sd[likeliest])
        least = max((self.mean - REACH * self.sd).min(), self.log_floor)
        most = (np.maximum(self.mean, centre) + REACH * self.sd).max()
        first, last = np.arcsinh((np.array([least, most]) - centre) / scale)
        return centre + scale * np.sinh(np.linspace(first, last, SIZES + 1))

    @cached_property
    def _joint(self) -> Array:
        """(E, X) the probability of each cell."""
        x = (self._edges[1:] + self._edges[:-1]) / 2
        scores = (x - self.mean[:, None]) / self.sd[:, None]
        return _shares((self.log_mass - np.log(self.sd))[:, None] - scores**2 / 2 + np.log(np.diff(self._edges)))

    def quantiles(self, probabilities: Sequence[float]) -> Array:
        """Of the size, in people."""
        below = np.concatenate([[0], self._joint.sum(axis=0).cumsum()])
        return np.fmax(np.exp(np.interp(probabilities, below, self._edges)), self.evidence.floor)

    def weights(self) -> Array:
        """(J,) each source's share of the precision, averaged over e."""
        return self._joint.sum(axis=1) @ (self.sd[:, None] ** 2 / self.variances)

    def surprises(self) -> Array:
        """(J,) the two-sided chance that each source would lie so far from the others, or so far below the floor."""
        y, chances = self.evidence.y, []
        for j, variance in enumerate(self.variances.T):
            if len(y) > 1:
                rest = Posterior(self.evidence.without(j), self.prior)
                shares = _shares(rest.log_mass)
                below = float(shares @ _normal_below((y[j] - rest.mean) / np.sqrt(variance + rest.sd**2)))
            else:
                shares, below = _shares(self.log_mass), 0.5
            under_floor = float(shares @ _normal_below((y[j] - self.log_floor) / np.sqrt(variance)))
            chances.append(2 * min(below, 1 - below, under_floor))
        return np.array(chances)
