"""How the errors of two hidden groups' sizes go together. With Y a group's weighted total of ties,

    error of log p_k  =  error of log Y_k  -  sum_l omega_l (error of log Y_l + b_l)  +  b_k

The same respondents report every Y, and the same known groups l set the scale of every size. Only `field` has the
reporting biases b ~ Normal(0, s^2), and it weighs known groups by their precision; the others weigh them by their ties.
What widening and visibility add to a group's interval is taken as that group's own.
"""

from collections.abc import Collection, Mapping

import numpy as np

from nsumnet.arrays import Array
from nsumnet.neural.groups import Scatter
from nsumnet.neural.moments import Totals
from nsumnet.overdispersed.completion import completions
from nsumnet.quantiles.answer import Answer
from nsumnet.quantiles.curve import correlation_of
from nsumnet.sampling.sample import Sample

__all__ = ["correlations", "poisson_variance", "shares_of_total"]

# With this many design degrees of freedom, a correlation seen in the answers counts for half.
HALF_TRUSTED = 15
NO_TIES = 2  # the variance of the log of half a tie


def shares_of_total(counts: Array, weights: Array) -> Array:
    """(G, n) each respondent's share of each group's weighted total. A group without ties has zeros."""
    weighted = counts * weights
    return weighted / np.maximum(weighted.sum(axis=1, keepdims=True), 1e-300)


def poisson_variance(counts: Array, weights: Array) -> Array:
    """(G,) of the log of each weighted total."""
    totals = counts @ weights
    return np.divide(counts @ weights**2, totals**2, out=np.full(len(counts), NO_TIES, float), where=totals > 0)


def _beyond(observed: Array, poisson: Array, freedom: int) -> Array:
    """The part of a covariance that Poisson noise does not explain, with correlations shrunk if clusters are few."""
    scale = np.sqrt(np.outer(np.diag(poisson), np.diag(poisson)))
    variances, directions = np.linalg.eigh((observed - poisson) / scale)
    excess = directions * np.maximum(variances, 0) @ directions.T * scale
    return np.where(np.eye(len(excess)), excess, excess * freedom / (freedom + HALF_TRUSTED))


def _covariance(sample: Sample, biased: bool) -> Array:
    """(K, K) of the errors of the log sizes, for an exact sample."""
    sampling, weights, hidden = sample.sampling, sample.sampling.shares, np.nan_to_num(sample.hidden)
    omega, spread = sample.known @ weights, 0.0
    if biased:
        scatter = Scatter(Totals(sample, np.inf))
        omega, spread = (omega > 0) / (scatter.spread**2 + scatter.ratios.variance), scatter.spread
    omega = omega / omega.sum()

    # A group's scale comes from those who answered for it.
    scale = shares_of_total(np.isfinite(sample.hidden), omega @ shares_of_total(sample.known, weights))
    observed = sampling.covariance(shares_of_total(hidden, weights) - scale)
    poisson = np.diag(poisson_variance(hidden, weights)) + omega**2 @ poisson_variance(sample.known, weights)
    reporting = spread**2 * (np.eye(len(hidden)) + omega @ omega)
    return poisson + _beyond(observed, poisson, sampling.degrees_of_freedom) + reporting


def _kept(before: Answer, after: Answer) -> Array:
    """(K,) the share of each interval's width on the log scale that was there before widening and visibility."""
    with np.errstate(divide="ignore", invalid="ignore"):
        narrow, wide = (np.log(one.prevalence[:, -1] / one.prevalence[:, 0]) for one in (before, after))
        return np.nan_to_num(narrow / wide, nan=1).clip(0, 1)


def correlations(
    sample: Sample, before: Mapping[str, Answer], after: Mapping[str, Answer], biased: Collection[str], seed: int
) -> dict[str, Array]:
    """Each model's (K, K), from its answers before and after widening and visibility. `biased` names `field`'s kind."""
    if len(sample.hidden) == 1:
        return dict.fromkeys(after, np.eye(1))
    completed = completions(sample, seed)
    by_kind = {
        kind: correlation_of(np.mean([_covariance(one, kind) for one in completed], axis=0))
        for kind in {model in biased for model in after}
    }
    result = {}
    for model in after:
        kept = _kept(before[model], after[model])
        result[model] = by_kind[model in biased] * np.outer(kept, kept) + np.diag(1 - kept**2)
    return result
