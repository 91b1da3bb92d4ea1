"""How counts spread over respondents, and go together between groups. The classifier and the fit check read these."""

import numpy as np

from nsumnet.arrays import Array
from nsumnet.sampling.sample import Sample

__all__ = ["correlations", "dispersions"]


def _expected(counts: Array, sample: Sample) -> tuple[Array, Array]:
    """Each group's ties per known tie (G, 1), and the counts (G, n) that this gives each respondent."""
    w = sample.sampling.shares
    ratio = (counts @ w / max(sample.total @ w, 1e-12))[:, None]
    return ratio, ratio * sample.total


def dispersions(counts: Array, sample: Sample) -> Array:
    """(G,) log Pearson dispersion of each group's counts, given the respondents' known totals."""
    ratio, expected = _expected(counts, sample)
    w, floor = sample.sampling.shares, 1 / sample.sampling.respondents
    return np.log((((counts - expected) ** 2 / (sample.total + 1)) @ w + floor / 10) / (ratio[:, 0] + floor / 10))


def correlations(counts: Array, sample: Sample, given_total: bool) -> Array:
    """The weighted correlation of each pair of groups, on the square-root scale; zero where a group does not vary."""
    w = sample.sampling.shares
    roots = np.sqrt(counts + 0.375)
    if given_total:
        roots -= np.sqrt(_expected(counts, sample)[1] + 0.375)
    roots -= (roots @ w)[:, None]
    covariance = (roots * w) @ roots.T
    sd = np.sqrt(covariance.diagonal() + 1e-12)
    return (covariance / np.outer(sd, sd))[np.triu_indices(len(counts), 1)]
