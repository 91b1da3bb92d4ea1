"""Samples like those of a future survey, drawn from the clusters of one that exists.

Clusters are drawn with replacement within strata, and keep their weights. A cluster that is drawn twice counts as two.
For a prevalence c times as large, each count y with an unknown rate becomes

    Binomial(y, c) if c < 1,    y + Poisson((c - 1) rate) if c > 1,    rate | y ~ Gamma(a + y, scale 1 - m / v)

where m and v are the mean and variance of the group's counts, and a = m^2 / (v - m) is their negative binomial shape.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from nsumnet.arrays import Array
from nsumnet.errors import InputError
from nsumnet.output.wording import option
from nsumnet.overdispersed.completion import completions_and_notes
from nsumnet.sampling.sample import Sample
from nsumnet.sampling.variance import Sampling
from nsumnet.sizes.shared_errors import shares_of_total
from nsumnet.survey.declaration import Survey, sample_of

__all__ = ["Source", "changed", "residuals", "source_of"]

# Draws from a stratum of C clusters have only (C - 1) / C of its variance, so smaller strata join their neighbours.
FEWEST_CLUSTERS = 10


def _joined(clusters: Array, fewest: float) -> Array:
    """The sizes of strata, with neighbours joined until each has the fewest clusters, or all are one."""
    sizes = [0]
    for count in clusters.tolist():
        if sizes[-1] >= fewest:
            sizes.append(0)
        sizes[-1] += count
    if len(sizes) > 1 and sizes[-1] < fewest:
        sizes[-2:] = [sizes[-2] + sizes[-1]]
    return np.array(sizes)


def _starts(sizes: Array) -> Array:
    return np.cumsum(sizes) - sizes


def changed(rng: np.random.Generator, counts: Array, change: float) -> Array:
    """(K, n) counts, as they would be if each group were `change` times as common. Gaps stay gaps."""
    answered, ties = np.isfinite(counts), np.nan_to_num(counts)
    if change < 1:
        some = ties > 0
        whole, fraction = np.divmod(ties[some], 1)
        ties[some] = rng.binomial(whole.astype(int), change) + fraction * change
    elif change > 1:
        answers = np.maximum(answered.sum(axis=1, keepdims=True), 1)
        mean = ties.sum(axis=1, keepdims=True) / answers
        variance = (ties * ties).sum(axis=1, keepdims=True) / answers - mean**2
        scale = np.maximum(1 - mean / np.maximum(variance, 1e-300), 0.01)
        ties += rng.poisson((change - 1) * rng.gamma(mean * (1 - scale) / scale + ties, scale))
    return np.where(answered, ties, np.nan)


def residuals(sample: Sample) -> Array:
    """(K, n) what each respondent adds to the error of a group's log prevalence."""
    weights = sample.sampling.shares
    return shares_of_total(np.nan_to_num(sample.hidden), weights) - shares_of_total(sample.total[None], weights)


@dataclass(frozen=True, eq=False)
class Source:
    """A survey to draw from: its completions, or itself if it is exact. Every row has a weight."""

    completed: Sequence[Sample]
    survey: Survey  # its declaration is that of every sample

    @cached_property
    def sampling(self) -> Sampling:
        return self.completed[0].sampling

    @cached_property
    def mean_ties(self) -> Array:
        """(K,) for each respondent, of whom some give no answer."""
        return np.mean([np.nan_to_num(one.hidden).mean(axis=1) for one in self.completed], axis=0)

    @cached_property
    def reporters(self) -> Array:
        """(K,) how many respondents have a tie, in every completion."""
        return np.all([one.hidden > 0 for one in self.completed], axis=0).sum(axis=1)

    @cached_property
    def prevalence(self) -> Array:
        """(K,) as reported: the ratio of a group's ties to the respondents' degrees."""
        degree = np.mean([one.total.mean() for one in self.completed]) / self.completed[0].prevalence.sum()
        return self.mean_ties / degree

    @cached_property
    def _unseen_variance(self) -> Array:
        by_respondent = np.var([residuals(one) for one in self.completed], axis=0)
        return by_respondent.sum(axis=1) * len(self.sampling.weights)

    def unseen_variance(self, respondents: int) -> Array:
        """(K,) what bands and gaps add to the variance of a log prevalence: that between completions."""
        return self._unseen_variance / respondents

    def _allocation(self, respondents: int) -> tuple[Array, Array]:
        """(H,) each: the clusters that each stratum has, and those to draw from it, which are at least two."""
        share = respondents / len(self.sampling.weights)
        held = _joined(self.sampling.clusters_per_stratum, max(FEWEST_CLUSTERS, 2 / share))
        return held, np.maximum(np.diff(np.rint(np.cumsum(held) * share), prepend=0), 2).astype(int)

    def draw(self, rng: np.random.Generator, respondents: int, changes: Sequence[float]) -> tuple[Sample, Array]:
        """A sample for each change, side by side in strata of their own; and (n,) which of them each row is in."""
        held, drawn = self._allocation(respondents)
        first, held, drawn = (np.tile(values, len(changes)) for values in (_starts(held), held, drawn))
        clusters = np.repeat(first, drawn) + rng.integers(np.repeat(held, drawn))
        sizes = self.sampling.rows_per_cluster[clusters]
        rows = np.repeat(self.sampling.cluster_starts[clusters] - _starts(sizes), sizes) + np.arange(sizes.sum())
        # Each stratum keeps its share of the weight, however its number of clusters was rounded.
        weights = self.sampling.weights[rows] * np.repeat(np.repeat(held / drawn, drawn), sizes)
        which = np.repeat(np.arange(len(changes)).repeat(len(clusters) // len(changes)), sizes)

        whole = self.completed[int(rng.integers(len(self.completed)))]
        parts = [changed(rng, whole.hidden[:, rows[which == at]], change) for at, change in enumerate(changes)]
        sample = replace(
            whole,
            known=whole.known.take(rows, axis=1),
            hidden=np.hstack(parts),
            sampling=Sampling(weights, _starts(sizes), _starts(drawn)),
            rows=None,
        )
        return sample, which


def source_of(survey: Survey, seed: int) -> tuple[Source, list[str]]:
    """The source, and the notes of its completion."""
    sample = sample_of(survey)
    if not survey.hidden:
        raise InputError(f"The survey has no hidden group to plan for. Name at least one column in {option('hidden')}.")
    in_use = sample.take(np.flatnonzero(sample.sampling.weights))
    completed, notes = completions_and_notes(in_use, seed)
    # Replicate weights belong to the pilot's own sample. Their clusters serve in their place.
    sampling = replace(in_use.sampling, replicates=None)
    return Source([replace(one, sampling=sampling) for one in completed], survey), notes
