"""The model's parameters, by weighted maximum likelihood, with standard errors under the sampling design.

The loop of Newton's method is our own because the grid follows the parameters, and is laid anew at each step.
"""

from dataclasses import dataclass

import numpy as np

from nsumnet.arrays import Array
from nsumnet.overdispersed.likelihood import Likelihood, Parameters
from nsumnet.overdispersed.objective import Objective
from nsumnet.sampling.variance import Sampling

__all__ = ["MOST_RESPONDENTS", "Maximum", "fitted_part", "maximise"]

MOST_RESPONDENTS = 50_000
MOST_STEPS, LONGEST_STEP = 100, 1.5
TOLERANCE = 1e-3  # of the squared distance from the maximum, in standard errors


@dataclass(frozen=True, eq=False)
class Maximum:
    parameters: Parameters
    errors: Array  # (P,) the larger of the design's sandwich and the model's own
    root: Array  # (P, P), whose product with its transpose has those errors, and the model's correlations
    notes: list[str]

    def moved(self, scores: Array) -> Parameters:
        """(P,) standard normal scores -> a draw of the parameters."""
        return Parameters(self.parameters.vector + self.root @ scores)


def _start(likelihood: Likelihood, weights: Array) -> Parameters:
    """From crude degrees: each respondent's total, over what the groups that they answered usually get."""
    lower, upper, answered = likelihood.lower, likelihood.upper, likelihood.answered
    counts = np.nan_to_num(np.where(np.isfinite(upper), (lower + upper) / 2, 1.5 * lower))
    respondents = answered @ weights + 1
    usual = (counts @ weights + 0.5) / respondents
    x = np.log((counts.sum(axis=0) + 1) / (usual @ answered + 1))
    x -= np.average(x, weights=weights)
    log_rate = np.log((counts / np.exp(x) @ weights + 0.5) / respondents)
    log_sigma = np.log(np.average(x * x, weights=weights) + 0.05) / 2
    return Parameters(np.concatenate([log_rate, np.full(likelihood.groups, -0.5), [log_sigma]]))


def _climb(objective: Objective, parameters: Parameters) -> tuple[Parameters, Array, Array, bool]:
    """The maximum, the scores there, a root of the inverse information, and whether it was reached."""
    for _ in range(MOST_STEPS):
        nodes = objective.likelihood.nodes(parameters)
        scores, information = objective.derivatives(parameters, nodes)
        gradient = objective.gradient(parameters, scores)
        # Far from the maximum the surface may curve upward, and a step must still climb.
        values, vectors = np.linalg.eigh(information)
        values = np.maximum(np.abs(values), objective.prior_precision.min())
        step = vectors @ (gradient @ vectors / values).clip(-2 * LONGEST_STEP, 2 * LONGEST_STEP)
        if gradient @ step < TOLERANCE:
            break
        step *= min(LONGEST_STEP / np.abs(step).max(), 1)
        height = objective.value(parameters, nodes)
        trials = (Parameters(parameters.vector + step / 3**k) for k in range(8))
        higher = next((trial for trial in trials if objective.value(trial, nodes) > height), None)
        if higher is None:
            break
        parameters = higher
    return parameters, scores, vectors / np.sqrt(values), bool(gradient @ step < 1)


def fitted_part(respondents: int) -> Array:
    """The positions of those whom the fit reads, among more than MOST_RESPONDENTS."""
    return np.sort(np.random.default_rng(0).choice(respondents, MOST_RESPONDENTS, replace=False))


def maximise(likelihood: Likelihood, sampling: Sampling) -> Maximum:
    """The likelihood is that of the respondents who carry weight."""
    rows, notes = np.flatnonzero(sampling.weights), []
    if len(rows) > MOST_RESPONDENTS:
        chosen = fitted_part(len(rows))
        rows, likelihood = rows[chosen], Likelihood(likelihood.lower[:, chosen], likelihood.upper[:, chosen])
        notes.append(f"The degree model's parameters come from {MOST_RESPONDENTS:,} respondents, drawn at random.")
    # Weights that add up to the effective sample size give the priors their due.
    shares = sampling.shares[rows]
    objective = Objective(likelihood, shares * shares.sum() / (shares @ shares))
    parameters, scores, root, reached = _climb(objective, _start(likelihood, objective.weights))
    if not reached:
        notes.append("Warning: the degree model did not converge. Look for codes or wild answers among the counts.")

    covariance, spread = root @ root.T, np.zeros(len(sampling.weights))
    sandwich = covariance**2 @ objective.prior_precision
    for at, influence in enumerate(covariance @ scores.T):
        spread[rows] = (influence - np.average(influence, weights=shares)) * objective.weights
        sandwich[at] += sampling.variance(spread)
    errors = np.sqrt(np.maximum(sandwich, covariance.diagonal()))
    return Maximum(parameters, errors, root * (errors / np.sqrt(covariance.diagonal()))[:, None], notes)
