"""The latent-space model: people know more of the hidden groups that lie near them in a social plane.

    z_i ~ Normal(0, I),    c_k ~ Normal(0, spread^2 I),    K_ik = exp(-|z_i - c_k|^2 / (2 tau^2))
    y_ik ~ Poisson(d_i p_k K_ik / mean K_.k)

Known groups are diffuse. `bandwidth` is tau. The paper takes the mean of K over the sample, which removes the luck
of who was interviewed; that form is `latent_paper`. `latent` takes it over the population:

    mean K_.k = tau^2 / (1 + tau^2) * exp(-|c_k|^2 / (2 (1 + tau^2)))
"""

import numpy as np

from nsumnet.models.design import DrawnDesign
from nsumnet.models.model import Model, Ties, poisson
from nsumnet.models.priors import SHARED_PRIOR, Parameters, Prior, Uniform
from nsumnet.sample import Array

PRIOR: Prior = {**SHARED_PRIOR, "bandwidth": Uniform(0.3, 2), "spread": Uniform(0.5, 2)}


def _log_kernel(rng: np.random.Generator, parameters: Parameters, design: DrawnDesign) -> tuple[Array, Array]:
    """log K (n, K), which would underflow off the log scale, and |c_k|^2."""
    z = rng.standard_normal((design.respondents, 2))
    centres = rng.normal(0, parameters["spread"], (2, design.hidden))
    distance = (z[:, :1] - centres[0]) ** 2 + (z[:, 1:] - centres[1]) ** 2
    return -distance / (2 * parameters["bandwidth"] ** 2), (centres**2).sum(axis=0)


def nearness(rng: np.random.Generator, parameters: Parameters, design: DrawnDesign) -> Array:
    log_kernel, remoteness = _log_kernel(rng, parameters, design)
    tau2 = parameters["bandwidth"] ** 2
    return design.for_hidden(np.exp(log_kernel - np.log(tau2 / (1 + tau2)) + remoteness / (2 * (1 + tau2))))


def nearness_within_sample(rng: np.random.Generator, parameters: Parameters, design: DrawnDesign) -> Array:
    log_kernel, _ = _log_kernel(rng, parameters, design)
    kernel = np.exp(log_kernel - log_kernel.max(axis=0))
    return design.for_hidden(kernel / kernel.mean(axis=0))


MODEL = Model("latent", Ties(poisson, (nearness,)), PRIOR)
PAPER_FORM = Model("latent_paper", Ties(poisson, (nearness_within_sample,)), PRIOR)
