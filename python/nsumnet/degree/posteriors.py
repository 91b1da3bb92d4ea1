"""Each respondent's posterior of x, their log degree less the survey's mean, given the model's parameters.

A posterior leans towards its prior's centre, and one centre for everyone would pull the areas' means together. So each
area has its own: x_i ~ Normal(centre of i's area, sigma^2).
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from nsumnet.arrays import Array
from nsumnet.overdispersed.likelihood import Likelihood, Nodes, Parameters, normalised
from nsumnet.overdispersed.maximum import Maximum

__all__ = ["Centres", "Posteriors", "area_centres", "posteriors"]

FINE = 1 / 3  # the grid's step for quantiles, which then err by under 1% of an interval's width
WELL_KNOWN = 0.03  # a standard error of log sigma too small to matter
MOST_STEPS, TOLERANCE = 30, 1e-3


@dataclass(frozen=True, eq=False)
class Centres:
    centre: Array  # (n,) of each respondent's area
    sigma: float  # within areas


@dataclass(frozen=True, eq=False)
class Posteriors:
    """Each is (n,), but for the (n, 3) quantiles of x: the median, then the lower and upper limits."""

    quantiles: Array
    mean: Array  # of exp(x)
    pull: Array  # the mean of x, less the centre
    reliability: Array  # 1 - var(x) / sigma^2: the share of the prior's variance that the answers remove
    leaning: Array  # the derivative of `mean` by the centre


def area_centres(likelihood: Likelihood, parameters: Parameters, area: Array, weights: Array) -> Centres:
    """By Newton's method, for (n,) areas counted from zero. The survey's centre counts as one respondent in each."""
    overall = sigma = parameters.sigma
    totals = np.bincount(area, weights)
    centres, nodes = np.zeros(len(totals)), likelihood.nodes(parameters)
    if len(totals) == 1:
        return Centres(centres[area], sigma)
    # Within each area, the weights add up to its effective sample size.
    own = weights * totals[area] / np.bincount(area, weights * weights)[area]
    shares, moments = totals / totals.sum(), np.empty((len(area), 2))
    for _ in range(MOST_STEPS):
        for rows, logs in likelihood.at_nodes(parameters, nodes):
            posterior = normalised(logs + nodes.log_prior(sigma, centres[area[rows], None]))[0]
            moments[rows] = posterior @ np.column_stack([nodes.x, nodes.x**2])
        mean, variance = moments[:, 0], moments[:, 1] - moments[:, 0] ** 2
        score = np.bincount(area, own * (mean - centres[area])) / sigma**2 - centres / overall**2
        information = np.bincount(area, own * np.maximum(1 - variance / sigma**2, 0)) / sigma**2 + 1 / overall**2
        step = (score / information).clip(-1, 1)
        centres += step
        between = shares @ ((centres - shares @ centres) ** 2 - (1 - shares) / information)
        sigma = float(np.sqrt(overall**2 - np.clip(between, 0, overall**2 / 2)))
        if np.abs(step).max() < TOLERANCE:
            break
    return Centres(centres[area], sigma)


def _quantiles(posterior: Array, nodes: Nodes, probabilities: tuple[float, ...]) -> Array:
    """Between the cells' edges, x is taken as linear in the normal score of the mass below it."""
    from scipy.special import ndtri

    edges, below = (nodes.x[1:] + nodes.x[:-1]) / 2, posterior.cumsum(axis=1)[:, :-1]
    columns, rows = [], np.arange(len(below))
    for probability in probabilities:
        after = (below < probability).sum(axis=1).clip(1, len(edges) - 1)
        left, right = (ndtri(below[rows, at].clip(1e-300, 1 - 1e-16)) for at in (after - 1, after))
        fraction = ((ndtri(probability) - left) / np.maximum(right - left, 1e-12)).clip(0, 1)
        columns.append(edges[after - 1] + fraction * (edges[after] - edges[after - 1]))
    return np.column_stack(columns)


def _at_other_sigma(
    likelihood: Likelihood, maximum: Maximum, centres: Centres, nodes: Nodes, score: float
) -> Iterator[Array]:
    """Each block's posteriors, with log sigma moved by `score` standard errors and the other parameters following."""
    fitted, moved = maximum.parameters, maximum.moved(score * maximum.root[-1] / maximum.errors[-1])
    # What all the rates gain goes to the degrees instead, so that x keeps its scale.
    gain, sigma = float((moved.log_rate - fitted.log_rate).mean()), centres.sigma * moved.sigma / fitted.sigma
    for rows, logs in likelihood.at_nodes(moved.moved(-gain, 0), nodes):
        yield normalised(logs + nodes.log_prior(sigma, centres.centre[rows, None] + gain))[0]


def posteriors(likelihood: Likelihood, maximum: Maximum, centres: Centres, level: float) -> Posteriors:
    """Where sigma is poorly known, the quantiles are those of a mixture over it, by Gauss and Hermite's rule."""
    nodes, variance = likelihood.nodes(maximum.parameters, FINE), centres.sigma**2
    x, degree = nodes.x, np.exp(np.minimum(nodes.x, 200))
    scores = (-np.sqrt(3), np.sqrt(3)) if maximum.errors[-1] > WELL_KNOWN else ()
    others = [_at_other_sigma(likelihood, maximum, centres, nodes, score) for score in scores]
    quantiles, moments = np.empty((likelihood.respondents, 3)), np.empty((likelihood.respondents, 4))
    for rows, logs in likelihood.at_nodes(maximum.parameters, nodes):
        posterior = normalised(logs + nodes.log_prior(centres.sigma, centres.centre[rows, None]))[0]
        moments[rows] = posterior @ np.column_stack([x, x * x, degree, degree * x])
        if others:
            posterior = (4 * posterior + sum(map(next, others))) / 6
        quantiles[rows] = _quantiles(posterior, nodes, (0.5, (1 - level) / 2, (1 + level) / 2))
    mean_x, square, mean, product = moments.T
    return Posteriors(
        quantiles=quantiles,
        mean=mean,
        pull=mean_x - centres.centre,
        reliability=np.maximum(1 - (square - mean_x**2) / variance, 1e-6),
        leaning=(product - mean * mean_x) / variance,
    )
