"""Who knows more people: a log-linear model of the mean of t, a respondent's total of ties or their stated degree.

    log E(t_i) = z_i' b,      solved by      sum_i w_i z_i (t_i - exp(z_i' b)) = 0

This is the weighted quasi-Poisson regression of R's `survey::svyglm`. The mean of t is proportional to mean degree, so
exp(b) are ratios of mean degree, whatever the distribution of degrees, and the scale that they share cancels.
"""

from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np
import pandas as pd

from nsumnet.arrays import Array
from nsumnet.degree.covariates import ModelMatrix
from nsumnet.degree.expected_ties import ExpectedTies
from nsumnet.errors import NotApplicableError
from nsumnet.output.wording import listing, quote
from nsumnet.sampling.variance import Sampling

__all__ = ["NO_EFFECTS", "effects"]

NO_EFFECTS = {"term": np.empty(0, object), "ratio": [], "lower": [], "upper": []}
MOST_STEPS, MOST_ROUNDS = 22, 60
TOLERANCE, UNSETTLED = 1e-5, 1e-2  # of a step in the coefficient of a standardised column
COLLINEAR = 1e-7  # the share of a column's length that the earlier ones leave
LEAST_FREEDOM, FEW = 0.9, 5  # degrees of freedom


def _independent(columns: Array) -> Array:
    """(P,) whether each column adds anything to the intercept and the columns before it."""
    basis, kept = np.full((len(columns), 1), len(columns) ** -0.5), []
    for column in columns.T:
        left = column - basis @ (column @ basis)
        left -= basis @ (left @ basis)
        kept.append(np.linalg.norm(left) > COLLINEAR * np.linalg.norm(column))
        if kept[-1]:
            basis = np.column_stack([basis, left / np.linalg.norm(left)])
    return np.array(kept)


def _poisson(z: Array, ties: Array, weights: Array) -> tuple[Array, Array]:
    """b by reweighted least squares, and its last step. That stays large where a level has no ties at all."""
    log_means, b = np.log((ties + np.average(ties, weights=weights)) / 2), np.full(z.shape[1], np.inf)
    for _ in range(MOST_STEPS):
        means = np.exp(log_means)
        weighted = z.T * (weights * means)
        last, b = b, np.linalg.solve(weighted @ z, weighted @ (log_means + ties / means - 1))
        log_means = (z @ b).clip(-30, 30)
        if np.abs(b - last).max() < TOLERANCE:
            break
    return b, b - last


def _few_clusters(z: Array, information: Array, rows: Array, sampling: Sampling) -> tuple[Array, Array]:
    """(P,) the share of each coefficient's variance that residuals still show, and the clusters that it rests on.

    A sandwich falls short, and is itself unsteady, where a few clusters decide a coefficient: a rare level, say.
    """
    basis = np.zeros((z.shape[1], len(rows)))
    orthonormal, triangle = np.linalg.qr(z * np.sqrt(information)[:, None])
    basis[:, rows] = orthonormal.T
    shown, clusters = [], []
    for pull in np.linalg.solve(triangle, basis):
        shown.append(1 - np.square(sampling.cluster_totals(basis * pull)).sum() / (pull @ pull))
        parts = sampling.cluster_totals(pull * pull * sampling.shares)
        clusters.append(parts.sum() ** 2 / (parts @ parts))
    return np.array(shown), np.array(clusters)


def _least_variance(
    sandwich: Array, pull: Array, residuals: Array, means: Array, leaning: Array, weights: Array
) -> Array:
    """(P,) A few respondents who miss the tail look too tidy, so their variance leans towards the whole survey's.

    It does so the more, the heavier the tail. And counts vary at least as Poisson counts do.
    """
    poisson = (means - leaning).clip(0)
    overdispersion = max(weights @ (residuals**2 - poisson), 0) / (weights @ means**2)
    usual = poisson + overdispersion * means**2
    squares = residuals**2 / (means + overdispersion * means**2)
    kurtosis = weights @ squares**2 / max(weights @ squares, 1e-100) ** 2
    parts = pull**2 * usual
    pooled = parts.sum(axis=1)
    respondents = pooled**2 / np.square(parts).sum(axis=1)
    return np.maximum((kurtosis * pooled + respondents * sandwich) / (kurtosis + respondents), pull**2 @ poisson)


def _reach(
    z: Array, ties: Array, means: Array, leaning: Array, rows: Array, sampling: Sampling, level: float
) -> tuple[Array, Array]:
    """(P,) from each coefficient to its limits, and the degrees of freedom. An expected total leans on the fit."""
    from scipy.special import stdtrit

    weights = sampling.shares[rows]
    pull = np.linalg.solve((z.T * (weights * (means - leaning))) @ z, z.T * weights)
    influence = np.zeros((len(pull), len(rows)))
    influence[:, rows] = pull * (ties - means)
    shown, clusters = _few_clusters(z, weights * means, rows, sampling)
    sandwich = sampling.variance(influence) / np.maximum(shown, 1e-9)
    variance = np.maximum(sandwich, _least_variance(sandwich, pull, ties - means, means, leaning, weights))
    freedom = np.minimum(sampling.degrees_of_freedom, clusters * shown)
    freedom[freedom < LEAST_FREEDOM] = np.nan
    return stdtrit(freedom, (1 + level) / 2) * np.sqrt(variance), freedom


def _cautions(names: Sequence[str], independent: Array, unsettled: Array, freedom: Array) -> Iterator[str]:
    fitted = list(compress(names, independent))
    if terms := listing(map(quote, compress(names, ~independent))):
        yield (
            f"Warning: no effect for {terms}: each is constant, or follows from the terms before it, whose effects "
            "then include its own."
        )
    if terms := listing(map(quote, compress(fitted, unsettled))):
        yield f"Warning: no effect for {terms}: one side of the comparison reported no ties. Merge it with another."
    if terms := listing(map(quote, compress(fitted, ~unsettled & np.isnan(freedom)))):
        yield f"No interval for {terms}: one or two clusters or respondents decide it. Look for rare or wild values."
    if terms := listing(map(quote, compress(fitted, ~unsettled & (freedom < FEW)))):
        yield f"Only a few clusters or respondents decide the effect of {terms}, and the interval is wider for that."


def effects(
    matrix: ModelMatrix, ties: Array, expected: ExpectedTies | None, sampling: Sampling, level: float
) -> tuple[pd.DataFrame, list[str]]:
    """`ties` and `expected` are of the matrix's rows. With `expected`, the ties are only where the fit starts."""
    least = ties if expected is None else expected.likelihood.lower.sum(axis=0, dtype=float)
    if not least.any():
        raise NotApplicableError("No respondent with every covariate reported a tie, so there are no effects to fit.")
    sampling = sampling.within(matrix.rows)
    weights, independent = sampling.shares[matrix.rows], _independent(matrix.columns)
    columns = matrix.columns[:, independent]
    scales = np.array([1, *columns.std(axis=0)])
    z = np.column_stack([np.ones(len(ties)), columns - columns.mean(axis=0)]) / scales

    (b, step), leaning, shift = _poisson(z, ties, weights), np.zeros(len(ties)), np.zeros(len(scales))
    if expected is not None:
        for _ in range(MOST_ROUNDS):
            ties, leaning, guessed = expected.given((z @ b).clip(-30, 30))
            last, b = b, _poisson(z, ties, weights)[0]
            if np.abs(b - last).max() < 10 * TOLERANCE:
                break
        shift = _poisson(z, guessed, weights)[0] - b
        # An expected total is never 0, so the certain ties must tell which levels have none.
        step = np.abs(b - last) + np.abs(_poisson(z, least, weights)[1])

    reach, freedom = _reach(z, ties, np.exp((z @ b).clip(-30, 30)), leaning, matrix.rows, sampling, level)
    # The limits hold both tails of an open band: the model's, and that of guesses.
    logs = np.column_stack([b, b - reach + np.minimum(shift, 0), b + reach + np.maximum(shift, 0)]) / scales[:, None]
    unsettled, ratios = np.abs(step[1:]) > UNSETTLED, np.full((len(independent), 3), np.nan)
    with np.errstate(over="ignore"):
        ratios[independent] = np.where(unsettled[:, None], np.nan, np.exp(logs[1:]))
    table = pd.DataFrame(dict(zip(NO_EFFECTS, [matrix.names, *ratios.T], strict=True)))
    return table, [*matrix.notes, *_cautions(matrix.names, independent, unsettled, freedom[1:])]
