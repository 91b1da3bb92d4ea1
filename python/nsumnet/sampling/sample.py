"""A survey as bare arrays: what `Survey` and the simulators both produce, and every estimator reads."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from nsumnet.arrays import Array
from nsumnet.sampling.replicates import Replicates
from nsumnet.sampling.variance import Sampling

__all__ = ["Ranges", "Sample"]


def _starts(*labels: Array) -> Array:
    """Where each run of equal labels begins."""
    changed = np.logical_or.reduce([label[1:] != label[:-1] for label in labels])
    return np.flatnonzero(np.concatenate([[True], changed]))


@dataclass(frozen=True, eq=False)
class Ranges:
    """The least and the most that each count can be, with the known groups first.

    They are equal for an exact answer, 0 and infinity for a gap in a known group, and NaN for one in a hidden group.
    """

    lower: Array  # (L + K, n)
    upper: Array  # (L + K, n)
    caps: Array  # (L + K,) top codes, or infinity: a count drawn from a range is then lowered to its group's

    def of_groups(self, groups: Array) -> "Ranges":
        return Ranges(self.lower[groups], self.upper[groups], self.caps[groups])

    def take(self, columns: Array) -> "Ranges":
        return Ranges(self.lower.take(columns, axis=1), self.upper.take(columns, axis=1), self.caps)


@dataclass(frozen=True, eq=False)
class Sample:
    """Counts, one row per group and one column per respondent.

    With `ranges`, some counts are only stand-ins for a band or a gap, and no estimate may rest on them.
    """

    known: Array  # (L, n), never missing
    hidden: Array  # (K, n), NaN where a respondent gave no answer
    prevalence: Array  # (L,) of the known groups
    sampling: Sampling
    rows: Array | None = None  # (n,) each column's position in the user's frame
    ranges: Ranges | None = None  # None when every answer is exact
    looks_coded: bool = False  # the counts may be the codes of undeclared bands, which no network would mend
    stated: bool = False  # there are no known groups: `known` is one row of stated degrees, of prevalence 1

    @classmethod
    def arrange(
        cls,
        known: Array,
        hidden: Array,
        prevalence: Array,
        weights: Array,
        cluster: Array | None,
        stratum: Array | None,
        replicates: Replicates | None = None,
    ) -> "Sample":
        """Sort respondents by their integer stratum and cluster codes. Clusters are nested in strata."""
        stratum = np.zeros(len(weights), int) if stratum is None else stratum
        cluster = np.arange(len(weights)) if cluster is None else cluster
        order = np.lexsort((cluster, stratum))
        clusters = _starts(stratum[order], cluster[order])
        strata = _starts(stratum[order][clusters])
        sampling = Sampling(weights[order], clusters, strata, replicates and replicates.take(order))
        return cls(known.take(order, axis=1), hidden.take(order, axis=1), prevalence, sampling, order)

    @cached_property
    def total(self) -> Array:
        """(n,) each respondent's ties to all known groups."""
        return self.known.sum(axis=0)

    def take(self, columns: Array) -> "Sample":
        """Some respondents, at ascending positions, as a survey of their own. For a domain, use `within`."""
        cluster, stratum = (labels[columns] for labels in self.sampling.labels())
        clusters, replicates = _starts(cluster), self.sampling.replicates
        weights, strata = self.sampling.weights[columns], _starts(stratum[clusters])
        return replace(
            self,
            known=self.known.take(columns, axis=1),
            hidden=self.hidden.take(columns, axis=1),
            sampling=Sampling(weights, clusters, strata, replicates and replicates.take(columns)),
            rows=None if self.rows is None else self.rows[columns],
            ranges=self.ranges and self.ranges.take(columns),
        )

    def within(self, mask: Array) -> "Sample":
        """A domain: the same respondents, with no weight outside the mask."""
        return replace(self, sampling=self.sampling.within(mask))

    def _ranges_with(self, hidden: Array) -> Ranges | None:
        """Those of the known groups, and of the hidden groups at some positions."""
        known = len(self.known)
        return self.ranges and self.ranges.of_groups(np.concatenate([np.arange(known), known + hidden]))

    def with_hidden(self, chosen: Array) -> "Sample":
        """Only the hidden groups that a mask chooses."""
        if chosen.all():
            return self
        return replace(self, hidden=self.hidden[chosen], ranges=self._ranges_with(np.flatnonzero(chosen)))

    def answered(self, group: int) -> "Sample":
        """One hidden group alone, with zero weight for those who gave no answer for it."""
        counts, ranges = self.hidden[group : group + 1], self._ranges_with(np.array([group]))
        missing = np.isnan(counts[0])
        if ranges:
            ranges.lower[-1, missing] = ranges.upper[-1, missing] = 0
        return replace(self, hidden=np.nan_to_num(counts), sampling=self.sampling.within(~missing), ranges=ranges)

    def hiding(self, group: int) -> "Sample":
        """The sample in which one known group is the only hidden one. Its gaps become missing answers."""
        known, prevalence = np.delete(self.known, group, axis=0), np.delete(self.prevalence, group)
        hidden, order = self.known[group : group + 1], np.append(np.delete(np.arange(len(self.known)), group), group)
        ranges = self.ranges and self.ranges.of_groups(order)
        if ranges:
            gaps = (ranges.lower[-1] == 0) & np.isinf(ranges.upper[-1])
            ranges.lower[-1, gaps] = ranges.upper[-1, gaps] = np.nan
            hidden = np.where(gaps, np.nan, hidden)
        return replace(self, known=known, hidden=hidden, prevalence=prevalence, ranges=ranges)
