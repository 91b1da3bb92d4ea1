"""What one area's answers say of the rate that its respondents report, m, as a multiple of the usual one.

Weighted totals are counted in effective respondents. An area's ties are then

    ties / phi ~ NegativeBinomial(mean m * expected / phi, shape 1 / kappa)
    kappa = alpha / respondents + beta / clusters

phi and alpha say how unevenly respondents answer, and beta how much clusters differ. A small area cannot tell its own
variance, so all three come from all areas together. Where an area's own jackknife variance is larger, as it is when one
answer holds most of the ties, the excess is kept as a further error.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from nsumnet.areas.domains import AreaSums, totals_by_area
from nsumnet.areas.influence import influences
from nsumnet.arrays import Array
from nsumnet.sampling.sample import Sample

__all__ = ["Dispersion", "Evidence", "Tally"]

# The sd of log prevalence between the clusters of an area, where areas have too few clusters to show it.
CLUSTER_SD = 0.3
# With this many degrees of freedom, a variance between clusters counts for half.
HALF_TRUSTED = 3
# The usual rate only centres the grid. For it, no answer counts for more than this many times the median report.
WILD = 30


def _over(above: Array | float, below: Array | float) -> Array:
    """Zero where there is nothing to divide by."""
    return np.where(np.greater(below, 0), above, 0) / np.where(np.greater(below, 0), below, 1)


class Dispersion(NamedTuple):
    phi: float
    alpha: float
    beta: float
    assumed_beta: float  # the part that rests on CLUSTER_SD, and not on the answers


class Tally:
    """Each area's totals for one group, in an exact sample whose respondents all answered for it. Arrays are (A,)."""

    def __init__(self, sample: Sample, codes: Array, areas: int) -> None:
        self.sample, self.codes, self.areas = sample, np.maximum(codes, 0), areas
        w = sample.sampling.shares
        self.weight, squares = self._sums(w), self._sums(w * w)
        self.unit = _over(squares, self.weight)  # the weight of an effective respondent
        self.respondents = _over(self.weight, self.unit)
        self.ties = _over(self._sums(w * sample.hidden[0]), self.unit)
        reports = sample.hidden[0, (sample.hidden[0] > 0) & (w > 0)]
        tame = np.minimum(sample.hidden[0], WILD * np.median(reports) if len(reports) else 0)
        self.tame_ties = _over(self._sums(w * tame), self.unit)
        self.known = _over(self._sums(w * sample.total), self.unit)
        # One usual network joins each area's, since a few respondents may know nobody in the known groups.
        self.exposure = (self.known + w @ sample.total) * self.respondents / (self.respondents + 1)

    def _sums(self, values: Array) -> Array:
        return totals_by_area(values[None], self.codes, self.areas)[:, 0]

    def usual(self, chosen: Array) -> float:
        """Ties for each known tie, averaged over some areas by their weights. Half a tie keeps it above zero."""
        weight, exposure = self.weight[chosen], self.exposure[chosen]
        if not exposure.sum():
            return self.usual(self.exposure > 0)
        return float(np.average(_over(self.tame_ties[chosen], exposure), weights=weight) + 0.5 / exposure.sum())

    @cached_property
    def clusters(self) -> Array:
        """Kish's effective number."""
        sampling = self.sample.sampling
        cells, cell = np.unique(sampling.labels()[0] * self.areas + self.codes, return_inverse=True)
        squares = np.bincount(cells % self.areas, np.bincount(cell, sampling.shares) ** 2, self.areas)
        return _over(self.weight**2, squares)

    def _variances(self, residuals: Array) -> tuple[Array, Array]:
        """Of each area's sum: with respondents taken as independent, and under the design."""
        return self._sums(residuals**2), AreaSums(self.sample.sampling, self.codes, self.areas).variance(residuals)

    def dispersion(self) -> Dispersion:
        """By the method of moments. Each area counts relative to its own ties, so no wild answer rules the sums."""
        sample, ties, n, c = self.sample, self.ties, self.respondents, self.clusters
        ratio = _over(ties, self.known)
        residuals = (sample.hidden[0] - ratio[self.codes] * sample.total) * _over(
            sample.sampling.shares, self.unit[self.codes]
        )
        independent, by_design = self._variances(residuals)
        scale = _over(self.known > 0, (ties + self.exposure * self.usual(n > 0)) ** 2)

        # Residuals about an area's own ratio have lost one respondent's variance, or one cluster's.
        beyond_poisson = independent * n - ties * (1 + ratio) * (n - 1)
        excess = max(scale @ beyond_poisson, 0)
        # The answers seldom tell whether the excess grows with the mean or with its square, so each gets half.
        phi = 1 + _over(excess / 2, scale @ (ties * (n - 1)))
        alpha = _over(excess / 2, scale @ _over(ties**2 * (n - 1), n))

        between_clusters = by_design * c - _over(independent * n, n - 1) * (c - 1)
        beta = _over(max((scale * c) @ between_clusters, 0), scale @ (ties**2 * (c - 1)))
        freedom = np.maximum(c - 1, 0).sum()
        trust = freedom / (freedom + HALF_TRUSTED)
        return Dispersion(float(phi), float(alpha), float(trust * beta), (1 - trust) * CLUSTER_SD**2)

    def own_variance(self) -> Array:
        """Of each area's log ratio, by the jackknife."""
        independent, by_design = self._variances(influences(self.sample, self.codes, self.areas))
        return np.maximum(independent, by_design * self.clusters / (self.clusters - 1 + HALF_TRUSTED))


@dataclass(frozen=True, eq=False)
class Evidence:
    """Of A areas, on a grid of G values of log m."""

    likelihood: Array  # (A, G), flat for an area without an answer
    excess: Array  # (A,) the variance of log m that the area shows beyond the likelihood's
    assumed: Array  # (A,) a further variance, which the answers do not show

    @classmethod
    def of(cls, tally: Tally, dispersion: Dispersion, usual: Array, grid: Array) -> "Evidence":
        phi, alpha, beta, assumed_beta = dispersion
        kappa = _over(alpha, tally.respondents) + _over(beta, tally.clusters) + _over(1, tally.exposure)
        # A likelihood narrower than the grid's step could fall between its points.
        shape = 1 / np.maximum(kappa, (grid[1] - grid[0]) ** 2 / 2)[:, None]
        mean = np.outer(tally.exposure * usual / phi, np.exp(grid)) + 1e-300
        logs = -tally.ties[:, None] / phi * np.log1p(shape / mean) - shape * np.log1p(mean / shape)
        likelihood = np.exp(np.maximum(logs - logs.max(axis=1, keepdims=True), -100))
        excess = np.maximum(tally.own_variance() - phi / (tally.ties + 0.5) - kappa, 0)
        return cls(likelihood, excess, _over(assumed_beta, tally.clusters))

    @classmethod
    def averaged(cls, parts: list["Evidence"]) -> "Evidence":
        """Over the completions of a survey."""
        return cls(*(np.mean(values, axis=0) for values in zip(*(vars(part).values() for part in parts), strict=True)))

    def of_areas(self, areas: Array) -> "Evidence":
        return Evidence(self.likelihood[areas], self.excess[areas], self.assumed[areas])
