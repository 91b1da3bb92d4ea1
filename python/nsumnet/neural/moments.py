"""What pooling hides: sample sizes, design effects, and the classical estimates with their standard errors.

With weights w that add up to one and S a respondent's ties to all known groups, a group's ratio is
r = sum w y / sum w S. The variance of log r comes in three forms: from Poisson noise alone, from the residuals
w (y - r S) taken as independent, and from the same residuals under the design. Half a tie is added to every total,
so that a group that nobody reported has them too.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from nsumnet.arrays import Array
from nsumnet.neural.lognormal import match_moments
from nsumnet.sampling.sample import Sample

__all__ = ["Features", "Ratios", "Totals", "hidden_features"]

Features = dict[str, Any]  # numbers or arrays by name, which a network reads in this order


def _student(freedom: int) -> float:
    """Student's 97.5% quantile over the normal's, by Fisher's expansion."""
    return 1 + 1.2104 / freedom + 1.44 / freedom**2


class Totals:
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
        freedom = max(min(sampling.design_freedom, most), 1)
        skew = float(w @ (squared * centred)) / (variance + 1e-3) ** 1.5
        kurtosis = float(w @ (squared * squared)) / (variance + 1e-3) ** 2
        log_effects = np.log(effects).tolist()
        # Their order is the file format.
        self.features: Features = {
            "log_respondents": math.log(n),  # the effective sample size
            "log_known_prevalence": math.log(prevalence),  # how much of a network the known groups show
            "typical_known_prevalence": float(sample.prevalence @ sample.prevalence)
            / prevalence,  # Binomial or Poisson
            "variance_error": freedom**-0.5,  # how poorly the design's variances are known
            "log_freedom_share": math.log(freedom / min(sampling.respondents, most)),  # how large clusters are
            "log_weighting_effect": math.log(sampling.respondents / sampling.effective_respondents),  # Kish's
            "is_complex": float(not sampling.is_simple),  # any weights, clusters or strata
            "is_clustered": float(sampling.clustered),
            "log_mean_total": math.log(mean_total),  # ties to known groups per respondent
            "log_sigma": math.log(sigma),  # the spread of log degree, by moments
            "log_total_variation": math.log(independent[2] * n + 0.01),  # the total's squared coefficient of variation
            "share_of_zeros": float(w @ (total == 0)),  # who know nobody in any known group
            "total_skew": math.asinh(skew),  # the shape of log(1 + total)
            "log_total_kurtosis": math.log(kurtosis + 1),
            "tail_gap": math.asinh(
                (a + sigma**2 / 2 - math.log(mean_total)) / mean_scale
            ),  # a log-normal's mean less ours
            "log_effect_on_mu": log_effects[0],  # design effects
            "log_effect_on_sigma": log_effects[1],
            "log_effect_on_mean": log_effects[2],
        }

    def variances(self, residuals: Array) -> tuple[Array, Array]:
        """Of each row's sum: with respondents taken as independent, and under the design."""
        sampling = self.sample.sampling
        independent = np.einsum("gn,gn->g", residuals, residuals) / (1 - 1 / max(sampling.respondents, 2))
        design = independent if sampling.is_simple else sampling.variance(residuals)
        if sampling.design_freedom > sampling.degrees_of_freedom:
            # The networks allow for few clusters, but were never shown the noise of few replicates.
            design = design * (_student(sampling.degrees_of_freedom) / _student(sampling.design_freedom)) ** 2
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
    def of(cls, counts: Array, totals: Totals) -> "Ratios":
        w, total, n = totals.sample.sampling.shares, totals.sample.total, totals.n
        ties = counts @ w * n + 0.5
        ratio = (ties - 0.5) / (n * totals.mean_total)
        expected = np.multiply.outer(ratio, total)
        independent, design = totals.variances((counts - expected) * w)
        poisson = (counts @ totals.squared_weights + ratio**2 * (total @ totals.squared_weights)) * totals.inflation
        reporters = (counts > 0) @ w * n + 0.5
        poisson, independent, design = (np.array([poisson, independent, design]) * n**2 + 0.5) / ties**2
        unevenness = np.log((np.maximum(1 - np.exp(-expected) @ w, 0) * n + 0.5) / reporters)
        return cls(np.log(ties / (n * totals.mean_total)), ties, poisson, independent, design, reporters, unevenness)

    @property
    def variance(self) -> Array:
        return np.maximum(self.design, self.poisson)


def hidden_features(counts: Array, ratios: Ratios, totals: Totals) -> Features:
    """(K,) each: how many ties a group has, and how unevenly they fall. Their order is the file format."""
    sampling, n = totals.sample.sampling, totals.n
    w = sampling.shares
    excess = np.log1p(counts) - np.log1p(np.multiply.outer(np.exp(ratios.log_ratio), totals.sample.total))
    mean = excess @ w
    excess -= mean[:, None]
    squared = excess * excess
    variance, third = squared @ w, (squared * excess) @ w
    by_cluster = sampling.cluster_totals(counts * w)
    concentration = (np.einsum("kc,kc->k", by_cluster, by_cluster) * n**2 * totals.inflation + 0.25) / ratios.ties**2
    return {
        "log_ties": np.log(ratios.ties),  # the evidence, in effective ties
        "log_ties_each": np.log(ratios.ties / n),  # the mean answer
        "log_poisson_variance": np.log(ratios.poisson),  # the least that the log ratio's can be
        "log_dispersion": np.log(ratios.independent / ratios.poisson),  # what uneven respondents add to it
        "log_design_effect": np.log(ratios.design / ratios.independent),  # what clusters and strata add
        "log_inflation": np.log(ratios.variance / ratios.poisson),  # both together
        "log_reporters": np.log(ratios.reporters),  # how many know anyone
        "log_concentration": np.log(concentration),  # whether a few clusters hold the ties
        "log_excess_variance": np.log(variance + 1e-3),  # of log counts, about what degree predicts
        "count_error": ratios.ties**-0.5,  # large only where ties are few
        "unevenness": ratios.unevenness,  # too few respondents know anyone
        "mean_excess": np.arcsinh(mean * 10),  # negative where large answers carry the total
        "excess_skew": np.arcsinh(third / (variance + 1e-3) ** 1.5),  # a long tail of answers
    }
