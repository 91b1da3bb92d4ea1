"""Each respondent's total of ties, where bands or gaps hide it: its expectation under the degree model.

The prior of a respondent's degree is centred on what the regression gives for their covariates. One centre for everyone
would draw the totals together, and every ratio towards 1.
"""

import math

import numpy as np

from nsumnet.arrays import Array
from nsumnet.overdispersed.likelihood import Likelihood, Parameters, normalised
from nsumnet.overdispersed.negative_binomial import chance_between, mean_between
from nsumnet.overdispersed.open_bands import LEAST_GUESS, REACH

__all__ = ["ExpectedTies"]

STEP = 0.5  # of the grid, which must also serve a prior with half the spread


class ExpectedTies:
    def __init__(self, likelihood: Likelihood, parameters: Parameters, weights: Array) -> None:
        self.likelihood, self.parameters, self.weights = likelihood, parameters, weights
        self.nodes = likelihood.nodes(parameters, STEP)
        self._logs = likelihood.table(parameters, self.nodes)
        # (G, Q) a gap's count at each node, and (B, Q) a band's.
        self._gaps = np.exp((parameters.log_rate[:, None] + self.nodes.x).clip(-200, 200))
        lower, upper = likelihood.band_lower, likelihood.band_upper
        model = self._gaps[likelihood.band_group], parameters.shape[likelihood.band_group, None]
        self._bands = mean_between(lower, upper, *model)

        # What an open band gains if its large counts are guesses, with the mean of `open_bands`' power law.
        least = np.maximum(lower, LEAST_GUESS)
        guess, endless = (least - 0.5) * math.log(REACH) / (1 - 1 / REACH), np.full(least.shape, np.inf)
        large = chance_between(least, endless, *model) / (chance_between(lower, endless, *model) + 1e-300)
        self._guessed = np.isposinf(upper) * large * np.maximum(guess - mean_between(least, endless, *model), 0)

    def given(self, log_means: Array) -> tuple[Array, Array, Array]:
        """For (n,) fitted log totals: the expected totals, their derivatives by those, and the totals with guesses."""
        likelihood, x, overall = self.likelihood, self.nodes.x, self.parameters.sigma**2
        explained = np.average((log_means - np.average(log_means, weights=self.weights)) ** 2, weights=self.weights)
        variance = max(overall - explained, overall / 4)
        centres = log_means - np.logaddexp.reduce(self.parameters.log_rate) - variance / 2

        totals, leaning, guessed = np.empty((3, likelihood.respondents))
        for rows in likelihood.blocks(self.nodes):
            features = likelihood.features(rows)
            prior = self.nodes.log_prior(math.sqrt(variance), centres[rows, None])
            posterior = normalised(features @ self._logs + prior)[0]
            counts, _, in_band = np.split(features, [likelihood.groups, 2 * likelihood.groups], axis=1)
            unseen = posterior * (in_band @ self._bands + (~likelihood.answered[:, rows]).T @ self._gaps)
            totals[rows] = counts.sum(axis=1) + unseen.sum(axis=1)
            leaning[rows] = (unseen @ x - unseen.sum(axis=1) * (posterior @ x)) / variance
            guessed[rows] = totals[rows] + (posterior * (in_band @ self._guessed)).sum(axis=1)
        return totals, leaning, guessed
