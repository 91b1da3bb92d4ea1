"""Areas as domains of one survey, at a cost that does not grow with the number of areas.

`Sample.within` keeps every row, and gives those outside no weight. Here an area holds only its own rows, and the
clusters that it does not reach count as the zeros that they are.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from nsumnet.arrays import Array
from nsumnet.sampling.sample import Sample
from nsumnet.sampling.variance import Sampling

__all__ = ["AreaSums", "domain", "rows_by_area", "totals_by_area"]

# A variance below this share of its sum of squares is what rounding left of zero.
ROUNDING = 1e-12
CELLS_PER_ROW = 30


def totals_by_area(values: Array, codes: Array, areas: int) -> Array:
    """(V, n) already weighted values -> (A, V). A row in no area has no weight."""
    return np.array([np.bincount(np.maximum(codes, 0), row, areas) for row in values]).T


def rows_by_area(codes: Array, areas: int) -> list[Array]:
    order = np.argsort(codes, kind="stable")
    return np.split(order, np.searchsorted(codes[order], np.arange(areas)))[1:]


def _factors(clusters: Array) -> Array:
    """C / (C - 1) for each stratum; one with a single cluster adds no variance."""
    return (clusters > 1) * clusters / np.maximum(clusters - 1, 1)


@dataclass(frozen=True, eq=False, kw_only=True)
class _Domain(Sampling):
    whole: Sampling = field(repr=False)
    design_clusters: Array  # (H,) in the whole survey, for each stratum that the domain reaches

    @property
    def clustered(self) -> bool:
        return self.whole.clustered

    @property
    def is_simple(self) -> bool:
        return len(self.whole.stratum_starts) == 1 and super().is_simple

    def variance(self, values: Array) -> Array:
        if self.replicates is not None:
            return self.replicates.variance(values)
        totals = self.cluster_totals(values)
        sums = np.add.reduceat(totals, self.stratum_starts, axis=-1)
        squares = np.add.reduceat(totals * totals, self.stratum_starts, axis=-1)
        return np.maximum(squares - sums * sums / self.design_clusters, 0) @ _factors(self.design_clusters)


def domain(sample: Sample, rows: Array) -> Sample:
    """Some respondents, at ascending positions. A network answers for them as it would for `sample.within`."""
    whole = sample.sampling
    cluster = np.searchsorted(whole.cluster_starts, rows, side="right") - 1
    clusters, cluster_starts = np.unique(cluster, return_index=True)
    stratum = np.searchsorted(whole.stratum_starts, clusters, side="right") - 1
    strata, stratum_starts = np.unique(stratum, return_index=True)
    sampling = _Domain(
        whole.weights[rows],
        cluster_starts,
        stratum_starts,
        whole.replicates and whole.replicates.take(rows),
        whole=whole,
        design_clusters=whole.clusters_per_stratum[strata],
    )
    return replace(
        sample,
        known=sample.known.take(rows, axis=1),
        hidden=sample.hidden.take(rows, axis=1),
        sampling=sampling,
        rows=None if sample.rows is None else sample.rows[rows],
        ranges=sample.ranges and sample.ranges.take(rows),
    )


class AreaSums:
    """The design's variances of each area's sum of (n,) already weighted values.

    Their covariance is P P' - M M', with a row for each area. P has a column for each cluster and M for each stratum,
    as in the formula of `Sampling`; or P has one for each replicate, and M none.
    """

    def __init__(self, sampling: Sampling, codes: Array, areas: int) -> None:
        self.replicates, self.codes, self.areas = sampling.replicates, np.maximum(codes, 0), areas
        self.cluster, self.stratum = sampling.labels()
        clusters = sampling.clusters_per_stratum[self.stratum]
        self.in_cluster, self.in_stratum = np.sqrt(_factors(clusters)), np.sqrt(_factors(clusters) / clusters)

    def _summed(self, values: Array, columns: Array) -> Array:
        """By area and ascending column: an array, or a sparse one if most cells would be empty."""
        shape = self.areas, columns[-1] + 1
        if shape[0] * shape[1] <= CELLS_PER_ROW * len(values):
            return np.bincount(self.codes * shape[1] + columns, values, shape[0] * shape[1]).reshape(shape)
        from scipy.sparse import csr_array

        return csr_array((values, (self.codes, columns)), shape=shape)

    def _roots(self, values: Array) -> tuple[Array, Array]:
        if self.replicates is None:
            return self._summed(values * self.in_cluster, self.cluster), self._summed(
                values * self.in_stratum, self.stratum
            )
        shifts = np.column_stack([np.bincount(self.codes, values * one, self.areas) for one in self.replicates.changes])
        return shifts * np.sqrt(self.replicates.scale), np.zeros((self.areas, 1))

    def variance(self, values: Array) -> Array:
        """(A,)."""
        plus, minus = ((root * root).sum(axis=1) for root in self._roots(values))
        return np.where(plus - minus > ROUNDING * plus, plus - minus, 0)

    def variance_against_whole(self, values: Array, parts: Array) -> Array:
        """(A,) of each area's sum, less its part of the whole survey's."""
        plus, minus = (
            (root * root).sum(axis=1) - 2 * parts * (root @ whole) + parts**2 * (whole @ whole)
            for root in self._roots(values)
            for whole in [root.sum(axis=0)]
        )
        return np.maximum(plus - minus, 0)

    def covariance(self, values: Array) -> Array:
        """(A, A)."""
        plus, minus = (root @ root.T for root in self._roots(values))
        plus, minus = (one if isinstance(one, np.ndarray) else one.toarray() for one in (plus, minus))
        varies = np.diag(plus - minus) > ROUNDING * np.diag(plus)
        return (plus - minus) * np.outer(varies, varies)
