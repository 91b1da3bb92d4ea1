"""A whole distribution from a few of its quantiles: piecewise linear in the standard normal's scores."""

from collections.abc import Iterable
from statistics import NormalDist

import numpy as np

from nsumnet.arrays import Array

__all__ = ["normal_scores", "through"]


def normal_scores(probabilities: Iterable[float]) -> Array:
    return np.array([NormalDist().inv_cdf(probability) for probability in probabilities])


def through(scores: Array, known_scores: Array, values: Array) -> Array:
    """The line through the known points, carried on straight beyond both ends."""
    slopes = np.diff(values) / np.diff(known_scores)
    beyond = slopes[0] * np.minimum(scores - known_scores[0], 0) + slopes[-1] * np.maximum(scores - known_scores[-1], 0)
    return np.interp(scores, known_scores, values) + beyond
