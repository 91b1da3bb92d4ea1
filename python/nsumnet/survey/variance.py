"""How a sample was drawn, and the variance that follows.

Rows are sorted by stratum and cluster. The variance of a total is the with-replacement formula

    var = sum_h C_h / (C_h - 1) * sum_c (t_hc - mean_h t)^2

over the totals t_hc of the C_h clusters of stratum h. A stratum with one cluster adds nothing.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nsumnet.arrays import Array

__all__ = ["Sampling"]


@dataclass(frozen=True, eq=False)
class Sampling:
    """Who stands for whom. A dropped respondent keeps a row, with weight zero."""

    weights: Array  # (n,)
    cluster_starts: Array  # (C,) first row of each cluster; without clusters, every row
    stratum_starts: Array  # (H,) first cluster of each stratum

    @classmethod
    def simple(cls, respondents: int) -> "Sampling":
        return cls(np.ones(respondents), np.arange(respondents), np.zeros(1, int))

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
        """Clusters less strata, of those that carry weight, as in R's `survey::degf`."""
        active = self.cluster_totals(self.weights) > 0
        return int(active.sum() - np.logical_or.reduceat(active, self.stratum_starts).sum())

    @cached_property
    def is_simple(self) -> bool:
        """No clusters, no strata and equal weights."""
        equal = self.effective_respondents > self.respondents * (1 - 1e-9)
        return equal and not self.clustered and len(self.stratum_starts) == 1

    def labels(self) -> tuple[Array, Array]:
        """Each row's cluster and stratum, counted from zero."""
        cluster = np.repeat(np.arange(len(self.cluster_starts)), self.rows_per_cluster)
        return cluster, np.repeat(np.arange(len(self.stratum_starts)), self.clusters_per_stratum)[cluster]

    def cluster_totals(self, values: Array) -> Array:
        """(..., n) -> (..., C)."""
        return np.add.reduceat(values, self.cluster_starts, axis=-1) if self.clustered else values

    def variance(self, values: Array) -> Array:
        """Design variance of the sum of already weighted values: (..., n) -> (...)."""
        totals, count = self.cluster_totals(values), self.clusters_per_stratum
        sums = np.add.reduceat(totals, self.stratum_starts, axis=-1)
        squares = np.add.reduceat(totals * totals, self.stratum_starts, axis=-1)
        return np.maximum(squares - sums * sums / count, 0) @ ((count > 1) * count / np.maximum(count - 1, 1))
