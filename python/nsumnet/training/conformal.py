"""Conformal adjustment: stretch each interval about its median until it covers held-out simulations.

    score = (theta - median) / (limit - median),    with the limit on theta's side

The factor for a level is that quantile of the scores. Every survey's interval is stretched by the same factor, so
precise surveys keep narrow intervals and vague ones wide.
"""

import math
from dataclasses import replace

import numpy as np

from nsumnet.arguments import checked_seed, whole_number
from nsumnet.arrays import Array
from nsumnet.errors import InputError
from nsumnet.models.design import Design
from nsumnet.models.priors import Prior
from nsumnet.models.scenario import ASSESSMENT, CONFORMAL, ModelLike
from nsumnet.neural.estimator import Estimator, adjusted, as_estimator
from nsumnet.quantiles.levels import interval_levels
from nsumnet.training.evaluation import evaluate, measured_coverage, quantile_matrix, scenario_for
from nsumnet.training.workers import Workers, mapper

__all__ = ["conformalize"]


def _factors(truth: Array, quantiles: Array, probabilities: tuple[float, ...]) -> Array:
    factors, median = np.ones(len(probabilities)), quantiles[:, len(probabilities) // 2]
    for level, (lower, upper) in interval_levels(probabilities).items():
        limit = np.where(truth < median, quantiles[:, lower], quantiles[:, upper])
        # Empty rows are NaN, which sort last: they count as misses.
        scores = np.sort(np.abs(truth - median) / np.maximum(np.abs(limit - median), 1e-12))
        factors[[lower, upper]] = scores[min(math.ceil((len(scores) + 1) * level), len(scores)) - 1]
    return factors


def conformalize(
    estimator: Estimator | str,
    *,
    model: ModelLike | None = None,
    prior: Prior | None = None,
    design: Design | None = None,
    surveys: int = 5000,
    seed: int = 0,
    workers: Workers = 1,
) -> Estimator:
    """A copy of the estimator whose intervals have nominal coverage on `surveys` held-out simulations.

    They come from its own model, prior and design, except for those given. Needs the `train` extra.
    """
    estimator = as_estimator(estimator)
    scenario = scenario_for(estimator, model, prior, design)
    surveys, seed = whole_number("surveys", surveys, 100, 10_000_000), checked_seed(seed)
    with mapper(workers) as starmap:
        table = evaluate(adjusted(estimator, stretch={}, clipped=False), scenario, surveys, seed, CONFORMAL, starmap)
        stretch = {
            str(target): _factors(*quantile_matrix(rows), estimator.quantile_levels)
            for target, rows in table.groupby("target")
        }
        if not all(np.isfinite(factors).all() for factors in stretch.values()):
            raise InputError(
                "The estimator gives no number for too many of these surveys, and no stretch can cover those. "
                "Train one for this prior and design."
            )
        stretched = adjusted(estimator, stretch=stretch)
        table = evaluate(stretched, scenario, min(surveys, 2000), seed, ASSESSMENT, starmap)
    return replace(stretched, coverage=measured_coverage(table))
