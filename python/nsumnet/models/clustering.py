"""Stratified cluster samples with informative weights, and the effects that make them matter.

A respondent has three standard scores: the stratum's u_h, the cluster's u_c and their own x. Selection favours
clusters by exp(g_c u_c) and people by exp(g_x x), and the weights undo it. All three scores move degree and rates:

    log d = mu + sigma * (l_h u_h + l_c u_c + l_x x + l_e e),        l_h^2 + l_c^2 + l_x^2 + l_e^2 = 1
    log m_k = a_hk + b_k (r_k u_c + sqrt(1 - r_k^2) v_ck) + c_k x - constant_k

In the population, log d has mean mu and standard deviation sigma, and the constant gives m_k mean one over ties.
So the parameters keep their meaning whatever the design.
"""

from dataclasses import dataclass

import numpy as np

from nsumnet.arrays import Array
from nsumnet.models.priors import LogUniform
from nsumnet.sampling.variance import Sampling

__all__ = ["Heterogeneity", "draw_complex_sample", "heterogeneity_of"]

MOST_STRATA, MOST_CLUSTERS = 40, 2000


@dataclass(frozen=True, eq=False)
class Heterogeneity:
    """The scores of one sample, and how strongly degree loads on them."""

    sampling: Sampling
    stratum_share: Array  # (H,) of the population
    stratum_score: Array  # (H,)
    cluster_score: Array  # (C,)
    person_score: Array  # (n,)
    loading: Array  # l_h, l_c, l_x, l_e

    def _spread(self, by_stratum: Array, by_cluster: Array) -> Array:
        by_cluster = by_cluster + np.repeat(by_stratum, self.sampling.clusters_per_stratum, axis=0)
        return np.repeat(by_cluster, self.sampling.rows_per_cluster, axis=0)

    def degree_scores(self, rng: np.random.Generator) -> Array:
        """(n,) standardised log degrees."""
        stratum, cluster, person, rest = self.loading
        shared = self._spread(stratum * self.stratum_score, cluster * self.cluster_score)
        return shared + person * self.person_score + rest * rng.standard_normal(len(shared))

    def log_mean_degree(self, mu: float, sigma: float) -> float:
        return mu + sigma**2 * (1 - self.loading[0] ** 2) / 2 + float(np.log(self._stratum_ties(sigma).sum()))

    def _stratum_ties(self, sigma: float) -> Array:
        return self.stratum_share * np.exp(sigma * self.loading[0] * self.stratum_score)

    def multipliers(self, rng: np.random.Generator, sigma: float, prevalence: Array, known: int) -> Array:
        """(n, G) factors on the rates of the `known` known groups and of the hidden ones after them."""
        groups = len(prevalence)
        # A common group cannot vary much between places: its share of a network stops at one.
        strength = 1 - np.sqrt(prevalence)
        strength[:known] *= max(rng.uniform(-0.6, 0.6), 0)
        a = rng.standard_normal((len(self.stratum_share), groups)) * rng.uniform(0, 1) * strength
        b = 1.5 * rng.uniform(size=groups) ** 1.5 * strength * (self.loading[1] > 0)
        c = rng.normal(0, 0.4, groups) * rng.uniform() * strength * (self.loading[2] > 0)
        r = rng.uniform(-0.9, 0.9, groups)

        ties = self._stratum_ties(sigma)
        constant = (b**2 + c**2) / 2 + sigma * (b * r * self.loading[1] + c * self.loading[2])
        constant += np.log(ties @ np.exp(a) / ties.sum())
        by_cluster = np.outer(self.cluster_score, b * r)
        if self.sampling.clustered:
            by_cluster += b * np.sqrt(1 - r**2) * rng.standard_normal(by_cluster.shape)
        return np.exp(self._spread(a - constant, by_cluster) + np.outer(self.person_score, c))


def _heterogeneity(
    rng: np.random.Generator,
    sampling: Sampling,
    share: Array,
    cluster_score: Array,
    person_score: Array,
    weighted: bool,
) -> Heterogeneity:
    score = rng.standard_normal(len(share))
    score -= share @ score
    stratified = share @ score**2 > 1e-12
    score = score / np.sqrt(share @ score**2) if stratified else score * 0
    variance = rng.gamma([0.5, 0.8, 0.5, 3]) * [stratified, sampling.clustered, weighted, True]
    return Heterogeneity(sampling, share, score, cluster_score, person_score, np.sqrt(variance / variance.sum()))


def heterogeneity_of(rng: np.random.Generator, sampling: Sampling) -> Heterogeneity:
    """Effects drawn from the prior, for the strata, clusters and weights of an actual survey."""
    share = np.add.reduceat(sampling.cluster_totals(sampling.shares), sampling.stratum_starts)
    weighted = sampling.effective_respondents < sampling.respondents * (1 - 1e-9)
    scores = rng.standard_normal(len(sampling.cluster_starts)), rng.standard_normal(len(sampling.weights))
    return _heterogeneity(rng, sampling, share, *scores, weighted)


def draw_complex_sample(rng: np.random.Generator, respondents: int, degrees_of_freedom: int) -> Heterogeneity:
    """A sample with some of strata, clusters and unequal weights, and at least the given degrees of freedom."""
    most = min(respondents // 2, MOST_CLUSTERS)
    clustered = rng.uniform() < 0.75 and most > degrees_of_freedom + 1
    clusters = int(LogUniform(degrees_of_freedom + 1, most + 1).draw(rng)) if clustered else respondents
    most = min(clusters // 2, clusters - degrees_of_freedom, MOST_STRATA)
    strata = int(LogUniform(2, most + 1).draw(rng)) if rng.uniform() < 0.7 and most >= 2 else 1

    share = rng.dirichlet(np.full(strata, 3.0))
    allocation = share * rng.lognormal(0, rng.uniform(0, 0.9), strata)
    per_stratum = 2 + rng.multinomial(clusters - 2 * strata, allocation / allocation.sum())
    size = rng.gamma(LogUniform(1, 100).draw(rng), size=clusters)
    per_cluster = 1 + rng.multinomial(respondents - clusters, size / size.sum())

    weighted = rng.uniform() < 0.85
    cluster_tilt, person_tilt = rng.normal(0, 0.45, 2) * weighted * [clustered, True]
    cluster_score, person_score = rng.normal(cluster_tilt, 1, clusters), rng.normal(person_tilt, 1, respondents)
    weights = np.exp(-np.repeat(cluster_tilt * cluster_score, per_cluster) - person_tilt * person_score)
    cluster_starts, stratum_starts = np.cumsum(per_cluster) - per_cluster, np.cumsum(per_stratum) - per_stratum
    rows = np.add.reduceat(per_cluster, stratum_starts)
    if weighted:
        weights *= np.repeat(share / rows, rows)
    else:
        share = rows / respondents
    return _heterogeneity(
        rng, Sampling(weights, cluster_starts, stratum_starts), share, cluster_score, person_score, weighted
    )
