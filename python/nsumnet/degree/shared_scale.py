"""The scale that turns the model's x into people: log degree = x + the centre of log(rate_k / prevalence_k).

As in `field`, the centre weighs each known group by 1 / (s^2 + its sampling variance), where s is the spread of the
groups' reporting biases.
"""

import math
from dataclasses import dataclass

import numpy as np

from nsumnet.arrays import Array
from nsumnet.neural.groups import Scatter
from nsumnet.neural.moments import Totals
from nsumnet.overdispersed.completion import drawn_counts
from nsumnet.overdispersed.likelihood import Likelihood
from nsumnet.overdispersed.maximum import MOST_RESPONDENTS, Maximum, fitted_part
from nsumnet.sampling.sample import Sample

__all__ = ["Scale", "scale_of"]

LEAST_KNOWN = 3  # groups, whose scatter can tell s


@dataclass(frozen=True)
class Scale:
    log_scale: float
    variance: float  # of log_scale
    noise: float  # what sampling, bands and gaps add through it to the variance of a log mean degree
    known_groups: int

    def note(self, level: float) -> str:
        from scipy.special import stdtrit

        if self.known_groups < LEAST_KNOWN:
            return (
                f"Warning: fewer than {LEAST_KNOWN} known groups cannot show how far they are misreported. All degrees "
                "may well be out by a shared factor of two or more, which the intervals leave out."
            )
        factor = math.exp(stdtrit(self.known_groups - 1, (1 + level) / 2) * math.sqrt(self.variance))
        return (
            f"All degrees share one scale, which the known groups set to within a factor of {factor:.2f} each way (at "
            f"{level * 100:g}%). The intervals leave that out: it cancels when respondents or areas are compared."
        )


def _completed_means(sample: Sample, likelihood: Likelihood, maximum: Maximum, caps: Array) -> tuple[Array, Array]:
    """(M, L) log mean counts in each completion: as the model has them, and with real surveys' tails and top codes."""
    weights = sample.sampling.shares[sample.sampling.weights > 0]
    means = np.array(
        [
            (plain @ weights, np.minimum(guessed, caps[:, None]) @ weights)
            for plain, guessed in drawn_counts(sample, likelihood, maximum, seed=0)
        ]
    )
    logs = np.log(means + 0.5 / sample.sampling.effective_respondents)
    return logs[:, 0], logs[:, 1]


def scale_of(sample: Sample, likelihood: Likelihood, maximum: Maximum) -> Scale:
    """All three are of the known groups alone. The scale rests on the respondents whom the fit read."""
    if likelihood.respondents > MOST_RESPONDENTS:
        sample = sample.take(np.flatnonzero(sample.sampling.weights)[fitted_part(likelihood.respondents)])
        likelihood = Likelihood.of(sample)
    scatter = Scatter(Totals(sample, math.inf))
    precision = 1 / (scatter.spread**2 + scatter.ratios.variance)
    shares, parameters = precision / precision.sum(), maximum.parameters
    # A group that nobody reported counts as half a tie.
    half_tie = math.log(0.5 / sample.sampling.effective_respondents) - parameters.sigma**2 / 2
    log_rate, lost = np.maximum(parameters.log_rate, half_tie), 0.0
    if sample.ranges is not None:
        plain, guessed = _completed_means(sample, likelihood, maximum, sample.ranges.caps)
        log_rate, lost = log_rate + (guessed - plain).mean(axis=0), float((guessed @ shares).var(ddof=1))
    log_scale = float(shares @ (log_rate - np.log(sample.prevalence)))
    # Weighing groups for their biases, and not for their sampling variances alone, adds this much noise.
    variances = scatter.ratios.variance
    sampled = (shares - 1 / variances / (1 / variances).sum()) ** 2 @ variances
    return Scale(log_scale, scatter.centre_variance + lost, float(sampled + lost), len(shares))
