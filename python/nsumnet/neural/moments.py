"""What pooling hides: sample sizes, design effects, and the classical estimates with their standard errors.

With weights w that add up to one and S a respondent's ties to all known groups, a group's ratio is
r = sum w y / sum w S. The variance of log r comes in three forms: from Poisson noise alone, from the residuals
w (y - r S) taken as independent, and from the same residuals under the design. Half a tie is added to every total,
so that a group that nobody reported has them too.
"""

import math
from dataclasses import dataclass

import numpy as np

from nsumnet.lognormal import match_moments
from nsumnet.sample import Array, Sample

__all__ = ["Degrees", "Ratios", "Scatter"]


class Degrees:
    """What the total over the known groups says. Beyond `most` effective respondents, variances stop falling."""

    def __init__(self, sample: Sample, most: float) -> None:
        sampling, total, prevalence = sample.sampling, sample.total, float(sample.prevalence.sum())
        w = sampling.shares
        self.sample, self.prevalence, self.squared_weights = sample, prevalence, w * w
        self.n = n = min(sampling.effective_respondents, most)
        self.inflation = sampling.effective_respondents / n
        self.log_total = np.log1p(total)
        self.mean_total = mean_total = max(float(w @ total), 1e-3 / n)
        mean_log = float(w @ self.log_total)
        centred = self.log_total - mean_log
        squared = centred * centred
        variance = float(w @ squared)
        a, sigma = match_moments(mean_log, variance)

        residuals = np.array([centred, squared - variance, total / mean_total - 1]) * w
        independent, design = self.variances(residuals)
        effects = (design + 1e-6 / n) / (independent + 1e-6 / n)
        noise = sigma**2 + 1 / mean_total
        error = noise * math.sqrt(2 * max(effects[1], 1) / n)
        sigma_scale = min(math.sqrt(sigma**2 + error) - sigma, 1)
        mu_scale = math.hypot(math.sqrt(noise * max(effects[0], 1) / n), min(error, 2) / (2 + 2 * math.exp(a)))
        mean_scale = math.sqrt(max(design[2], (noise + sigma**4 / 2) / n))

        # mu, sigma and log mean degree
        self.anchor = np.array([a - math.log(prevalence), sigma, math.log(mean_total / prevalence)])
        self.scale = np.array([mu_scale, sigma_scale, mean_scale])
        freedom = max(min(sampling.degrees_of_freedom, most), 1)
        self.moments = [
            math.log(n),
            math.log(prevalence),
            float(sample.prevalence @ sample.prevalence) / prevalence,
            freedom**-0.5,
            math.log(freedom / min(sampling.respondents, most)),
            math.log(sampling.respondents / sampling.effective_respondents),
            float(not sampling.is_simple),
            float(sampling.clustered),
            math.log(mean_total),
            math.log(sigma),
            math.log(independent[2] * n + 0.01),
            float(w @ (total == 0)),
            math.asinh(float(w @ (squared * centred)) / (variance + 1e-3) ** 1.5),
            math.log(float(w @ (squared * squared)) / (variance + 1e-3) ** 2 + 1),
            math.asinh((a + sigma**2 / 2 - math.log(mean_total)) / mean_scale),
            *np.log(effects).tolist(),
        ]

    def variances(self, residuals: Array) -> tuple[Array, Array]:
        """Of each row's sum: with respondents taken as independent, and under the design."""
        sampling = self.sample.sampling
        independent = np.einsum("gn,gn->g", residuals, residuals) / (1 - 1 / max(sampling.respondents, 2))
        design = independent if sampling.is_simple else sampling.variance(residuals)
        return independent * self.inflation, design + independent * (self.inflation - 1)


@dataclass(frozen=True, eq=False)
class Ratios:
    """Per group: log r, its three variances, and how the counts depart from Poisson. Each is (G,)."""

    log_ratio: Array
    ties: Array  # effective number
    poisson: Array
    independent: Array
    design: Array
    reporters: Array  # effective number of respondents who know anyone
    unevenness: Array  # log of reporters expected under Poisson over reporters seen

    @classmethod
    def of(cls, counts: Array, degrees: Degrees) -> "Ratios":
        w, total, n = degrees.sample.sampling.shares, degrees.sample.total, degrees.n
        ties = counts @ w * n + 0.5
        ratio = (ties - 0.5) / (n * degrees.mean_total)
        expected = np.multiply.outer(ratio, total)
        independent, design = degrees.variances((counts - expected) * w)
        poisson = (counts @ degrees.squared_weights + ratio**2 * (total @ degrees.squared_weights)) * degrees.inflation
        reporters = (counts > 0) @ w * n + 0.5
        poisson, independent, design = (np.array([poisson, independent, design]) * n**2 + 0.5) / ties**2
        unevenness = np.log((np.maximum(1 - np.exp(-expected) @ w, 0) * n + 0.5) / reporters)
        return cls(np.log(ties / (n * degrees.mean_total)), ties, poisson, independent, design, reporters, unevenness)

    @property
    def variance(self) -> Array:
        return np.maximum(self.design, self.poisson)


class Scatter:
    """How far the known groups stray from their sizes.

    Each one's log ratio of reported to expected ties is taken as Normal(centre, s^2 + its sampling variance), with
    flat priors on the centre and on log s.
    """

    SPREADS = np.geomspace(0.025, 1.8, 20)

    def __init__(self, degrees: Degrees) -> None:
        sample, w = degrees.sample, degrees.sample.sampling.shares
        self.ratios = ratios = Ratios.of(sample.known, degrees)
        stray = ratios.log_ratio + np.log(degrees.prevalence / sample.prevalence)
        precision = 1 / (self.SPREADS[:, None] ** 2 + ratios.variance)
        information = precision.sum(axis=1)
        centres = precision @ stray / information
        misfit = (precision * (stray - centres[:, None]) ** 2 - np.log(precision)).sum(axis=1) + np.log(information)
        posterior = np.exp((misfit.min() - misfit) / 2)
        posterior /= posterior.sum()
        log_spread = posterior @ np.log(self.SPREADS)

        self.centre, self.spread = float(posterior @ centres), math.exp(log_spread)
        self.centre_variance = float(posterior @ (1 / information))
        self.scores = (stray - self.centre) / np.sqrt(self.spread**2 + ratios.variance)
        self.noise = np.log(ratios.variance / self.spread**2)

        logs = np.log1p(sample.known)
        logs -= (logs @ w)[:, None]
        own = np.einsum("ln,ln,n->l", logs, logs, w)
        correlation = (logs.sum(axis=0) ** 2 @ w - own.sum()) / (np.sqrt(own).sum() ** 2 - own.sum() + 1e-6)
        means = sample.known @ w
        products = sample.total**2 @ w - np.einsum("ln,ln,n->", sample.known, sample.known, w)
        share = ratios.ties / ratios.ties.sum()
        dispersion = np.log(ratios.independent / ratios.poisson)
        self.moments = [
            math.log(len(stray)),
            -math.log(share @ share),
            self.centre,
            math.asinh(self.centre / math.sqrt(self.centre_variance)),
            log_spread,
            math.sqrt(posterior @ (np.log(self.SPREADS) - log_spread) ** 2),
            math.log(self.centre_variance),
            math.log(self.scores @ self.scores / len(stray) + 0.1),
            correlation,
            math.log((max(products, 0) + 0.5 / degrees.n) / (means.sum() ** 2 - means @ means + 0.5 / degrees.n)),
            dispersion.mean(),
            share @ dispersion,
            ratios.unevenness.mean(),
            share @ ratios.unevenness,
            np.log(ratios.ties).mean(),
        ]
