"""The field model: every group, known or hidden, is over- or under-reported as a whole, and unevenly known.

    b_k ~ Normal(0, s^2),    log a_k ~ Normal(m, 1),    g_ik ~ Gamma(shape a_k, mean 1)
    y_ik ~ Poisson(d_i p_k exp(b_k) g_ik)

`bias_sd` is s and `log_shape` is m. The scatter among the known groups tells s, so it takes three of them.
"""

import numpy as np

from nsumnet.arrays import Array
from nsumnet.models.design import DrawnDesign
from nsumnet.models.model import Model, Ties, poisson
from nsumnet.models.priors import SHARED_PRIOR, LogUniform, Parameters, Prior, Uniform

PRIOR: Prior = {**SHARED_PRIOR, "bias_sd": LogUniform(0.03, 1.5), "log_shape": Uniform(-2, 3)}


def misreporting(rng: np.random.Generator, parameters: Parameters, design: DrawnDesign) -> Array:
    return rng.lognormal(0, parameters["bias_sd"], len(design.known) + design.hidden)


def unevenness(rng: np.random.Generator, parameters: Parameters, design: DrawnDesign) -> Array:
    shape = rng.lognormal(parameters["log_shape"], 1, len(design.known) + design.hidden)
    return rng.standard_gamma(shape, (design.respondents, len(shape))) / shape


MODEL = Model("field", Ties(poisson, (misreporting, unevenness)), PRIOR, least_known=3)
