"""Our own analysis of drawn samples: `field`'s size of one, and `break_down`'s comparison of each of many pairs.

The comparison takes a shortcut. Two separate samples share no cluster, so the correlation of their errors is known in
advance, and all pairs can use the same normal scores.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from nsumnet.areas.rates import SHARED_TAIL, prepared, with_one_tie
from nsumnet.arrays import Array
from nsumnet.neural.estimator import shipped, trained_part
from nsumnet.quantiles.answer import Request
from nsumnet.quantiles.curve import correlated_scores, normal_scores, through
from nsumnet.quantiles.levels import LEVELS, interval_levels
from nsumnet.sampling.sample import Sample
from nsumnet.sizes.methods import Network
from nsumnet.sizes.widening import vouched_for
from nsumnet.survey.declaration import Survey

__all__ = ["Reasons", "ratio_limits", "size_limits"]

Reasons = dict[int, str]  # why a hidden group, by its position, got no number from some sample

DRAWS = 2000


def size_limits(sample: Sample, survey: Survey, unseen: Array, level: float) -> Array:
    """(K, 2) the limits of each log prevalence, as `estimate` reports `field`'s for a sample declared like the survey.

    unseen: (K,) the variance that bands and gaps would add.
    """
    answer = Network(shipped("field"))(sample, Request(survey.hidden, level, replicates=0, seed=0))
    estimate, scores = answer.prevalence[:, [len(LEVELS) // 2]], normal_scores(LEVELS)
    reach = np.sqrt(np.log(answer.prevalence / estimate) ** 2 + np.outer(unseen, scores**2))
    answer = replace(answer, prevalence=np.minimum(estimate * np.exp(np.sign(scores) * reach), 1))
    return np.log(vouched_for(answer, survey, widens=True).prevalence[:, interval_levels(LEVELS)[level]])


def _posteriors(samples: Sequence[Sample]) -> tuple[Array, Reasons]:
    """(S, K, Q) `uneven`'s quantiles of log prevalence, from one forward pass. They are NaN where it gives none."""
    posteriors = trained_part(shipped("uneven")).posteriors(samples)
    reasons: Reasons = {}
    for one in posteriors:
        reasons |= dict.fromkeys(range(len(one.log_prevalence)), one.refusal) if one.refusal else one.group_refusals
    return np.array([one.log_prevalence for one in posteriors]), reasons


def _limits(draws: Array, level: float) -> Array:
    """(..., N) log ratios -> (..., 2). Where neither sample has a tie, a draw is NaN: it could be anything."""
    rank = round((1 - level) / 2 * (draws.shape[-1] - 1))
    lowest = [np.partition(np.where(np.isnan(side), -np.inf, side), rank)[..., rank] for side in (draws, -draws)]
    return np.stack([lowest[0], -lowest[1]], axis=-1)


def ratio_limits(
    rng: np.random.Generator, pairs: Sequence[tuple[Sample, Array]], unseen: Array, level: float
) -> tuple[Array, Reasons]:
    """(P, K, 2) the limits of the log ratio of each pair's second sample to its first, as `break_down` gives them.

    pairs: each is two samples side by side, and (n,) which of them each row is in.
    unseen: (K,) the variance that bands and gaps would add to each sample's log prevalence.
    """
    centres, _, halves = zip(*(prepared(sample, which, 2) for sample, which in pairs), strict=True)
    logs, reasons = _posteriors([with_one_tie(half) for both in halves for half in both])

    # A draw is linear in the quantiles, so the curve through each unit vector gives its weights.
    scores = correlated_scores(rng, SHARED_TAIL + (1 - SHARED_TAIL) * np.eye(2), DRAWS)
    curves = np.array([[through(own, normal_scores(LEVELS), unit) for unit in np.eye(len(LEVELS))] for own in scores])
    imputation, coins = np.outer(np.sqrt(unseen), rng.standard_normal(DRAWS)), rng.random((2, 1, DRAWS)) < 0.5

    limits = []
    for both, centre, quantiles in zip(halves, centres, np.split(logs, len(pairs)), strict=True):
        draws = quantiles @ curves + centre.errors(rng, DRAWS)[:, None]
        # Without ties, half of the draws are zero and half are those of one tie.
        empty = np.array([~(half.hidden > 0).any(axis=1) for half in both])
        first, second = np.where(empty[..., None] & coins, -np.inf, draws)
        with np.errstate(invalid="ignore"):
            found = _limits(second - first + np.sqrt(2) * imputation, level)
        limits.append(np.where(np.isnan(quantiles[..., :1]).any(axis=0), np.nan, found))
    return np.array(limits), reasons
