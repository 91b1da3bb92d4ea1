"""How a sample was drawn, and the variance that follows.

Rows are sorted by stratum and cluster. The variance of a total is the with-replacement formula

    var = sum_h C_h / (C_h - 1) * sum_c (t_hc - mean_h t)^2

over the totals t_hc of the C_h clusters of stratum h. A stratum with one cluster adds nothing.

With replicate weights, they alone give the variance. The clusters are then the rows that they move together.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from nsumnet.arrays import Array
from nsumnet.sampling.replicates import Replicates

__all__ = ["Sampling"]


@dataclass(frozen=True, eq=False)
class Sampling:
    """Who stands for whom. A dropped respondent keeps a row, with weight zero."""

    weights: Array  # (n,)
    cluster_starts: Array  # (C,) first row of each cluster; without clusters, every row
    stratum_starts: Array  # (H,) first cluster of each stratum
    replicates: Replicates | None = None

    @classmethod
    def simple(cls, respondents: int) -> "Sampling":
        return cls(np.ones(respondents), np.arange(respondents), np.zeros(1, int))

    def within(self, mask: Array) -> "Sampling":
        """A domain: no weight outside the mask, while every cluster of the design still counts towards variance."""
        return replace(self, weights=np.where(mask, self.weights, 0.0))

    @property
    def clustered(self) -> bool:
        return len(self.cluster_starts) < len(self.weights)

    @cached_property
    def clusters_per_stratum(self) -> Array:
        return np.diff(self.stratum_starts, append=len(self.cluster_starts))

    @cached_property
    def rows_per_cluster(self) -> Array:
        return np.diff(self.cluster_starts, append=len(self.weights))

    @cached_property
    def respondents(self) -> int:
        """How many rows carry weight."""
        return int(np.count_nonzero(self.weights))

    @cached_property
    def shares(self) -> Array:
        """The weights, scaled to add up to one."""
        scaled = self.weights / self.weights.max()
        return scaled / scaled.sum()

    @cached_property
    def effective_respondents(self) -> float:
        """Kish's effective sample size."""
        return float(1 / (self.shares @ self.shares))

    @cached_property
    def degrees_of_freedom(self) -> int:
        """Clusters less strata, of those that carry weight, as in R's `survey::degf`; or the replicates' rank."""
        active = self.cluster_totals(self.weights) > 0
        freedom = int(active.sum() - np.logical_or.reduceat(active, self.stratum_starts).sum())
        if self.replicates is None:
            return freedom
        rows = np.flatnonzero(self.weights)
        one_of_each = rows[np.searchsorted(rows, self.cluster_starts[active])]
        return min(freedom, self.replicates.rank(one_of_each))

    @cached_property
    def design_freedom(self) -> int:
        """The design's own degrees of freedom, of which a few dozen bootstrap replicates keep only a part.

        The strata are unknown, but with over two clusters to a replicate it is not they that limit the rank.
        """
        freedom = self.degrees_of_freedom
        if self.replicates is None:
            return freedom
        replicates, clusters = len(self.replicates.scale), int(np.count_nonzero(self.cluster_totals(self.weights)))
        return clusters - 1 if clusters > 2 * replicates + 1 and freedom > max(replicates / 2, 20) else freedom

    @cached_property
    def is_simple(self) -> bool:
        """No clusters, no strata, no replicate weights, and equal weights."""
        equal = self.effective_respondents > self.respondents * (1 - 1e-9)
        return equal and not self.clustered and len(self.stratum_starts) == 1 and self.replicates is None

    def labels(self) -> tuple[Array, Array]:
        """Each row's cluster and stratum, counted from zero."""
        cluster = np.repeat(np.arange(len(self.cluster_starts)), self.rows_per_cluster)
        return cluster, np.repeat(np.arange(len(self.stratum_starts)), self.clusters_per_stratum)[cluster]

    def cluster_totals(self, values: Array) -> Array:
        """(..., n) -> (..., C)."""
        return np.add.reduceat(values, self.cluster_starts, axis=-1) if self.clustered else values

    def variance(self, values: Array) -> Array:
        """Design variance of the sum of already weighted values: (..., n) -> (...)."""
        if self.replicates is not None:
            return self.replicates.variance(values)
        totals, count = self.cluster_totals(values), self.clusters_per_stratum
        sums = np.add.reduceat(totals, self.stratum_starts, axis=-1)
        squares = np.add.reduceat(totals * totals, self.stratum_starts, axis=-1)
        return np.maximum(squares - sums * sums / count, 0) @ ((count > 1) * count / np.maximum(count - 1, 1))

    def covariance(self, values: Array) -> Array:
        """Design covariance of the sums of already weighted values: (V, n) -> (V, V)."""
        if self.replicates is not None:
            deviations = self.replicates.shifts(values) * np.sqrt(self.replicates.scale)
            return deviations @ deviations.T
        totals, count = self.cluster_totals(values), self.clusters_per_stratum
        means = np.add.reduceat(totals, self.stratum_starts, axis=-1) / count
        deviations = totals - np.repeat(means, count, axis=-1)
        deviations *= np.repeat(np.sqrt(count / np.maximum(count - 1, 1)), count)
        return deviations @ deviations.T

    def ratio_variance(self, above: Array, below: Array) -> Array:
        """Variance of the ratio of two weighted totals, as in R's `survey::svyratio`: (..., n) each -> (...).

        It is linearised, or with replicate weights taken over each replicate's own ratio, about the estimate. A
        replicate that leaves no denominator has no ratio, and counts as linearised.
        """
        above, below = np.broadcast_arrays(above * self.shares, below * self.shares)
        total = below.sum(axis=-1, keepdims=True)
        residuals = above - above.sum(axis=-1, keepdims=True) / total * below
        if self.replicates is None:
            return self.variance(residuals / total)
        replicated = total + self.replicates.shifts(below)
        errors = self.replicates.shifts(residuals) / np.where(replicated > 1e-6 * total, replicated, total)
        return errors**2 @ self.replicates.scale
