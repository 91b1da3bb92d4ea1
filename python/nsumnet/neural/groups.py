"""The `groups` summary: `pairs`, and the known groups as a set, each by how far it strays from its size."""

import math

import numpy as np

from nsumnet.arrays import Array
from nsumnet.neural.grid import histogram
from nsumnet.neural.moments import Features, Ratios, Totals
from nsumnet.neural.pairs import Bias, Pairs

__all__ = ["Groups", "Scatter"]


class Scatter:
    """How far the known groups stray from their sizes.

    Each one's log ratio of reported to expected ties is taken as Normal(centre, s^2 + its sampling variance), with
    flat priors on the centre and on log s.
    """

    SPREADS = np.geomspace(0.025, 1.8, 20)

    def __init__(self, totals: Totals) -> None:
        self.totals = totals
        self.ratios = ratios = Ratios.of(totals.sample.known, totals)
        stray = ratios.log_ratio + np.log(totals.prevalence / totals.sample.prevalence)
        precision = 1 / (self.SPREADS[:, None] ** 2 + ratios.variance)
        information = precision.sum(axis=1)
        centres = precision @ stray / information
        misfit = (precision * (stray - centres[:, None]) ** 2 - np.log(precision)).sum(axis=1) + np.log(information)
        posterior = np.exp((misfit.min() - misfit) / 2)
        posterior /= posterior.sum()

        self.log_spread = posterior @ np.log(self.SPREADS)
        self.log_spread_sd = math.sqrt(posterior @ (np.log(self.SPREADS) - self.log_spread) ** 2)
        self.centre, self.spread = float(posterior @ centres), math.exp(self.log_spread)
        self.centre_variance = float(posterior @ (1 / information))
        self.scores = (stray - self.centre) / np.sqrt(self.spread**2 + ratios.variance)

    def histogram(self) -> Array:
        """The known groups as a set: how far each strays, and how much of that may be sampling noise."""
        groups, noise = len(self.scores), np.log(self.ratios.variance / self.spread**2)
        return histogram("groups", np.full(groups, 1 / groups), self.scores[None] * 1.5 + 6, noise / 2 + 3)

    def features(self) -> Features:
        """Their order is the file format."""
        sample, ratios, groups = self.totals.sample, self.ratios, len(self.scores)
        w, half_tie = sample.sampling.shares, 0.5 / self.totals.n
        logs = np.log1p(sample.known)
        logs -= (logs @ w)[:, None]
        own = np.einsum("ln,ln,n->l", logs, logs, w)
        correlation = (logs.sum(axis=0) ** 2 @ w - own.sum()) / (np.sqrt(own).sum() ** 2 - own.sum() + 1e-6)
        means = sample.known @ w
        cross_products = sample.total**2 @ w - np.einsum("ln,ln,n->", sample.known, sample.known, w)
        if_independent = means.sum() ** 2 - means @ means
        share = ratios.ties / ratios.ties.sum()
        dispersion = np.log(ratios.independent / ratios.poisson)
        return {
            "log_known_groups": math.log(groups),  # how many tell of the spread
            "log_effective_groups": -math.log(share @ share),  # fewer, if some hold most of the ties
            "centre": self.centre,  # the typical group's bias
            "centre_score": math.asinh(self.centre / math.sqrt(self.centre_variance)),  # whether it differs from none
            "log_spread": self.log_spread,  # how much biases vary
            "log_spread_sd": self.log_spread_sd,  # how well that is known
            "log_centre_variance": math.log(self.centre_variance),  # how well the scale of degree is known
            "log_misfit": math.log(self.scores @ self.scores / groups + 0.1),  # whether the spread explains the strays
            "known_correlation": correlation,  # of log counts between groups, which degree alone brings about
            "log_cross_moment": math.log((max(cross_products, 0) + half_tie) / (if_independent + half_tie)),  # sigma^2
            "known_dispersion": dispersion.mean(),  # variance over Poisson's
            "known_dispersion_by_ties": share @ dispersion,  # the same, with large groups counting more
            "known_unevenness": ratios.unevenness.mean(),  # too few respondents know anyone
            "known_unevenness_by_ties": share @ ratios.unevenness,
            "mean_log_known_ties": np.log(ratios.ties).mean(),  # how much evidence a typical group has
        }


class Groups(Pairs):
    kind = "groups"
    least_known = 3

    def bias(self, totals: Totals) -> Bias:
        scatter = Scatter(totals)
        sets = {"groups": scatter.histogram()}
        return Bias(scatter.centre, scatter.centre_variance, scatter.spread, scatter.features(), sets)
