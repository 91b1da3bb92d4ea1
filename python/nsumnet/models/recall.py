"""The recall model: each respondent counts within the fraction of their network that comes to mind.

    q_i ~ Beta(m kappa, (1 - m) kappa),    y_ik ~ Poisson(d_i p_k q_i)

for known and hidden groups alike. `recall` is m and `recall_concentration` is kappa.
"""

import numpy as np

from nsumnet.arrays import Array
from nsumnet.models.design import DrawnDesign
from nsumnet.models.model import Model, Ties, poisson
from nsumnet.models.priors import SHARED_PRIOR, Parameters, Prior, Uniform

PRIOR: Prior = {**SHARED_PRIOR, "recall": Uniform(0.3, 0.9), "recall_concentration": Uniform(2, 50)}


def forgetting(rng: np.random.Generator, parameters: Parameters, design: DrawnDesign) -> Array:
    m, kappa = parameters["recall"], parameters["recall_concentration"]
    return rng.beta(m * kappa, (1 - m) * kappa, (design.respondents, 1))


MODEL = Model("recall", Ties(poisson, (forgetting,)), PRIOR, totals_suffice=True)
