"""`simulate`: one survey from a model, with the truth behind it."""

import math
from typing import Any

import numpy as np
import pandas as pd

from nsumnet.arguments import checked_seed
from nsumnet.models.design import Design
from nsumnet.models.priors import Prior
from nsumnet.models.scenario import SIMULATION, ModelLike, Scenario
from nsumnet.sampling.sample import Sample
from nsumnet.survey.declaration import Survey, with_origin
from nsumnet.tables.numbers import looks_like_a_share

__all__ = ["simulate"]


def _default_population(sample: Sample) -> int:
    population = 10 ** math.ceil(math.log10(max(sample.known.max() + 1, sample.hidden.max() + 1, 1e7)))
    while any(looks_like_a_share(share * population) for share in sample.prevalence):
        population *= 10
    return population


def simulate(
    model: ModelLike,
    *,
    prior: Prior | None = None,
    design: Design | None = None,
    population: float | None = None,
    seed: int = 0,
) -> tuple[Survey, dict[str, Any]]:
    """A simulated survey, and its true parameters with the hidden groups' `sizes`.

    `model`, `prior` and `design` are as in `train`; a number in the prior fixes that parameter. The population is ten
    million by default, or the next power of ten that holds the largest answer and the smallest known group. The survey
    declares `alike`.
    """
    scenario = Scenario.of(model, prior, design)
    sample, truth = scenario.draw(checked_seed(seed), 0, SIMULATION)
    known = {f"known_{k + 1}": counts for k, counts in enumerate(sample.known)}
    hidden = {f"hidden_{k + 1}": counts for k, counts in enumerate(sample.hidden)}
    if population is None:
        population = _default_population(sample)

    sampling, columns = sample.sampling, {}
    if not sampling.is_simple:
        cluster, stratum = sampling.labels()
        columns = {"weights": sampling.weights, "strata": stratum + 1}
        columns |= {"cluster": cluster + 1} if sampling.clustered else {}
    survey = Survey(
        pd.DataFrame(columns | known | hidden),
        known=dict(zip(known, np.multiply(sample.prevalence, population).tolist(), strict=True)),
        hidden=list(hidden),
        population=population,
        weights="weights" if columns else None,
        cluster="cluster" if sampling.clustered else None,
        strata="strata" if columns else None,
        alike=True,
    )
    note = f"This survey is simulated from the {scenario.model.name} model."
    return with_origin(survey, note), truth | {"sizes": truth["prevalence"] * population}
