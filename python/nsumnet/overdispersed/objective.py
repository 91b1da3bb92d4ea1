"""What the fit climbs: the weighted log likelihood, with weak priors that keep a thin group's parameters finite.

Its derivatives come from those of the table, by Fisher's and Louis's identities. Over a respondent's posterior on the
nodes, the score is the mean of the scores at the nodes, and the Hessian is the mean of theirs plus their variance.
"""

import numpy as np

from nsumnet.arrays import Array
from nsumnet.overdispersed.likelihood import Likelihood, Nodes, Parameters, normalised
from nsumnet.overdispersed.negative_binomial import log_coefficient

__all__ = ["LOG_EXCESS", "LOG_RATE", "LOG_SIGMA", "Objective"]

# The mean and standard deviation of each normal prior.
LOG_RATE, LOG_EXCESS, LOG_SIGMA = (0.0, 5.0), (0.0, 2.5), (-0.2, 1.0)
H = 1e-3  # the step of finite differences
NEGLIGIBLE = 1e-8  # posterior mass at a node


class Objective:
    def __init__(self, likelihood: Likelihood, weights: Array) -> None:
        self.likelihood, self.weights, groups = likelihood, weights, likelihood.groups
        self.prior_mean, prior_sd = np.repeat([LOG_RATE, LOG_EXCESS, LOG_SIGMA], [groups, groups, 1], axis=0).T
        self.prior_precision = prior_sd**-2
        counts = np.where(likelihood.exact, likelihood.lower, 0).astype(float)
        self._counts = [np.unique(row, return_inverse=True) for row in counts]
        self._membership = np.eye(groups)[likelihood.term_group]  # (F, G)

    def _coefficients(self, parameters: Parameters) -> Array:
        """(G, n) the part of each log likelihood that is the same at every node. It is 0 for an inexact answer."""
        groups = zip(self._counts, parameters.shape, strict=True)
        return np.array([log_coefficient(distinct, shape)[position] for (distinct, position), shape in groups])

    def value(self, parameters: Parameters, nodes: Nodes) -> float:
        prior, each = nodes.log_prior(parameters.sigma), self._coefficients(parameters).sum(axis=0)
        for rows, logs in self.likelihood.at_nodes(parameters, nodes):
            each[rows] += normalised(logs + prior)[1]
        return float(self.weights @ each - self.prior_precision @ (parameters.vector - self.prior_mean) ** 2 / 2)

    def gradient(self, parameters: Parameters, scores: Array) -> Array:
        return self.weights @ scores - self.prior_precision * (parameters.vector - self.prior_mean)

    def _table_derivatives(self, parameters: Parameters, nodes: Nodes) -> tuple[Array, Array, Array]:
        """The table (F, Q), with its first (2, F, Q) and second (2, 2, F, Q) derivatives by a group's parameters.

        A term depends on its own group alone, so all groups can move at once.
        """

        def at(rate: int, excess: int) -> Array:
            return self.likelihood.table(parameters.moved(rate * H, excess * H), nodes)

        table, up, down = at(0, 0), np.array([at(1, 0), at(0, 1)]), np.array([at(-1, 0), at(0, -1)])
        pure = up - 2 * table + down
        mixed = (at(1, 1) - 2 * table + at(-1, -1) - pure.sum(axis=0)) / 2
        return table, (up - down) / (2 * H), np.array([[pure[0], mixed], [mixed, pure[1]]]) / H**2

    def derivatives(self, parameters: Parameters, nodes: Nodes) -> tuple[Array, Array]:
        """Each respondent's scores (n, P), and the information (P, P), which is minus the Hessian."""
        likelihood, weights, membership = self.likelihood, self.weights, self._membership
        table, first, second = self._table_derivatives(parameters, nodes)
        prior, squares = nodes.log_prior(parameters.sigma), (nodes.x / parameters.sigma) ** 2
        size, groups = len(parameters.vector), likelihood.groups
        scores, hessian, mass = np.zeros((len(weights), size)), np.zeros((size, size)), np.zeros(table.shape)

        def of_block(rows: slice) -> tuple[Array, Array, Array]:
            features = np.ascontiguousarray(likelihood.features(rows))
            posterior = normalised(features @ table + prior)[0]
            weighted, own_hessian = posterior * weights[rows, None], np.zeros((size, size))
            by_group = [(features * (posterior @ slope.T)) @ membership for slope in first]
            mean = np.column_stack([*by_group, posterior @ squares - 1])
            own_hessian[-1, -1] = -2 * weighted.sum(axis=0) @ squares
            matters = posterior > NEGLIGIBLE
            for q in np.flatnonzero(matters.any(axis=0)):
                near = np.flatnonzero(matters[:, q])
                slopes = np.hstack([slope[:, q, None] * membership for slope in first])
                at_node = np.column_stack([features[near] @ slopes, np.full(len(near), squares[q] - 1)])
                deviation = (at_node - mean[near]) * np.sqrt(weighted[near, q, None])
                own_hessian += deviation.T @ deviation
            return mean, own_hessian, features.T @ weighted

        for rows, (mean, own_hessian, own_mass) in likelihood.by_block(of_block, nodes):
            scores[rows], hessian, mass = mean, hessian + own_hessian, mass + own_mass

        curvature = (second * mass).sum(axis=-1) @ membership
        hessian[:-1, :-1] += np.block([[np.diag(one) for one in row] for row in curvature])

        below, middle, above = (self._coefficients(parameters.moved(0, step)) for step in (-H, 0, H))
        excess = np.arange(groups, 2 * groups)
        scores[:, excess] += (above - below).T / (2 * H)
        hessian[excess, excess] += (above - 2 * middle + below) @ weights / H**2
        return scores, np.diag(self.prior_precision) - hessian
