"""Where there is no pilot, a large simulated survey takes its place. It is as uneven as real surveys typically are.

    y_ik ~ Poisson(d_i p_k g_ik h_ck),    log d_i ~ Normal(mu, DEGREE_SD^2),    g and h Gamma with mean 1

h is a cluster's factor. g makes the variance of a group whose mean answer is m exceed Poisson's by a factor of
1 + EXCESS m^EXCESS_POWER. The known groups are misreported as a whole, as in `field`. data-raw/typical_survey.py fits
every constant, to real surveys other than ESPHS.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from nsumnet.arrays import Array
from nsumnet.quantiles.curve import normal_scores
from nsumnet.survey.declaration import Survey

__all__ = ["KNOWN_GROUPS", "typical_survey"]

EXCESS, EXCESS_POWER = 3.4, 0.65
BETWEEN_CLUSTERS = 0.24  # the variance of h
DEGREE_SD = 0.82
WEIGHT_SD = 0.45  # of a cluster sample's log weights
# The known groups' prevalences are log-normal, and so are their biases.
KNOWN_GROUPS, KNOWN_MEDIAN, KNOWN_SD, BIAS_SD = 12, 0.003, 1.3, 0.63

RESPONDENTS, FEWEST_CLUSTERS, POPULATION = 50_000, 500, 1e9


def _known_groups() -> tuple[Array, Array]:
    """(L,) prevalences and biases: evenly spaced quantiles, paired so that neither rises with the other."""
    scores = normal_scores((np.arange(KNOWN_GROUPS) + 0.5) / KNOWN_GROUPS)
    scores /= scores.std(ddof=1)
    biases = np.concatenate([scores[::2], scores[1::2][::-1]])
    return KNOWN_MEDIAN * np.exp(KNOWN_SD * scores), np.exp(BIAS_SD * biases)


def _counts(rng: np.random.Generator, mean: float, degrees: Array, cluster: Array | None) -> Array:
    """(n,) of one group. Their total is the expected one, so that luck does not make a rare group commoner."""
    variance = EXCESS * mean ** (EXCESS_POWER - 1) / np.exp(DEGREE_SD**2)
    rates = degrees * rng.gamma(1 / variance, variance, len(degrees))
    if cluster is not None:
        rates *= rng.gamma(1 / BETWEEN_CLUSTERS, BETWEEN_CLUSTERS, cluster[-1] + 1)[cluster]
    return rng.multinomial(round(mean * len(degrees)), rates / rates.sum()).astype(float)


def typical_survey(rng: np.random.Generator, prevalence: Iterable[float], degree: float, cluster_size: float) -> Survey:
    """With hidden groups of these reported prevalences, and this mean degree. Only a cluster sample has weights."""
    respondents = max(RESPONDENTS, round(FEWEST_CLUSTERS * cluster_size))
    cluster = (np.arange(respondents) / cluster_size).astype(int) if cluster_size > 1 else None
    degrees, (shares, biases) = rng.lognormal(0, DEGREE_SD, respondents), _known_groups()
    known = {f"known_{k}": share * POPULATION for k, share in enumerate(shares)}
    hidden = {f"hidden_{k}": share for k, share in enumerate(prevalence)}
    reported = dict(zip(known, shares * biases, strict=True)) | hidden
    frame = pd.DataFrame({name: _counts(rng, degree * share, degrees, cluster) for name, share in reported.items()})
    design: dict[str, Any] = {}
    if cluster is not None:
        frame = frame.assign(cluster=cluster, weight=rng.lognormal(0, WEIGHT_SD, respondents))
        design = {"cluster": "cluster", "weights": "weight"}
    return Survey(frame, known=known, hidden=[*hidden], population=POPULATION, **design)
