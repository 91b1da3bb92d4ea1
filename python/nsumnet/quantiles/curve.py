"""A whole distribution from a few of its quantiles: piecewise linear in the standard normal's scores.

Correlated scores, taken through several such curves, are joint draws with those margins: a Gaussian copula.
"""

from collections.abc import Iterable
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from nsumnet.arrays import Array

__all__ = ["correlated_scores", "correlation_of", "normal_scores", "positive_through", "through"]


def normal_scores(probabilities: Iterable[float]) -> Array:
    return np.array([NormalDist().inv_cdf(probability) for probability in probabilities])


def through(scores: Array, known_scores: Array, values: Array) -> Array:
    """The line through the known points, carried on straight beyond both ends."""
    slopes = np.diff(values) / np.diff(known_scores)
    beyond = slopes[0] * np.minimum(scores - known_scores[0], 0) + slopes[-1] * np.maximum(scores - known_scores[-1], 0)
    return np.interp(scores, known_scores, values) + beyond


def positive_through(scores: Array, known_scores: Array, values: Array) -> Array:
    """The same for an amount that cannot be negative: on the log scale, unless its lowest quantile is zero."""
    if values[0] > 0:
        return np.exp(through(scores, known_scores, np.log(values)))
    return np.maximum(through(scores, known_scores, values), 0)


@lru_cache(maxsize=4)
def _even_scores(count: int) -> Array:
    return normal_scores((np.arange(count) + 0.5) / count)


def correlated_scores(rng: np.random.Generator, correlation: Array, count: int) -> Array:
    """(V, count) standard normal scores. Each row is an even grid of probabilities, so only their pairing is random."""
    variances, directions = np.linalg.eigh(correlation)
    root = directions * np.sqrt(np.maximum(variances, 0)) @ directions.T
    order = np.argsort(root @ rng.standard_normal((len(root), count)))
    scores = np.empty(order.shape)
    np.put_along_axis(scores, order, _even_scores(count), axis=1)
    return scores


def correlation_of(covariance: Array) -> Array:
    """What does not vary is correlated with nothing else."""
    sd = np.sqrt(np.maximum(np.diag(covariance), 1e-300))
    correlation = (covariance / np.outer(sd, sd)).clip(-1, 1)
    np.fill_diagonal(correlation, 1)
    return correlation
