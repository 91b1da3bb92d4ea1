"""A survey as bare arrays: what `Survey` and the simulators both produce, and every estimator reads."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from nsumnet.arrays import Array
from nsumnet.survey.variance import Sampling

__all__ = ["Sample"]


def _starts(*labels: Array) -> Array:
    """Where each run of equal labels begins."""
    changed = np.logical_or.reduce([label[1:] != label[:-1] for label in labels])
    return np.flatnonzero(np.concatenate([[True], changed]))


@dataclass(frozen=True, eq=False)
class Sample:
    """Counts, one row per group and one column per respondent."""

    known: Array  # (L, n), never missing
    hidden: Array  # (K, n), NaN where a respondent gave no answer
    prevalence: Array  # (L,) of the known groups
    sampling: Sampling

    @classmethod
    def arrange(
        cls,
        known: Array,
        hidden: Array,
        prevalence: Array,
        weights: Array,
        cluster: Array | None,
        stratum: Array | None,
    ) -> "Sample":
        """Sort respondents by their integer stratum and cluster codes. Clusters are nested in strata."""
        stratum = np.zeros(len(weights), int) if stratum is None else stratum
        cluster = np.arange(len(weights)) if cluster is None else cluster
        order = np.lexsort((cluster, stratum))
        clusters = _starts(stratum[order], cluster[order])
        sampling = Sampling(weights[order], clusters, _starts(stratum[order][clusters]))
        return cls(known.take(order, axis=1), hidden.take(order, axis=1), prevalence, sampling)

    @cached_property
    def total(self) -> Array:
        """(n,) each respondent's ties to all known groups."""
        return self.known.sum(axis=0)

    def with_hidden(self, chosen: Array) -> "Sample":
        """Only the hidden groups that a mask chooses."""
        return self if chosen.all() else replace(self, hidden=self.hidden[chosen])

    def answered(self, group: int) -> "Sample":
        """One hidden group alone, with zero weight for those who gave no answer for it."""
        counts = self.hidden[group : group + 1]
        missing = np.isnan(counts[0])
        sampling = replace(self.sampling, weights=np.where(missing, 0.0, self.sampling.weights))
        return replace(self, hidden=np.nan_to_num(counts), sampling=sampling)

    def hiding(self, group: int) -> "Sample":
        """The sample in which one known group is the only hidden one."""
        known, prevalence = np.delete(self.known, group, axis=0), np.delete(self.prevalence, group)
        return Sample(known, self.known[group : group + 1], prevalence, self.sampling)
