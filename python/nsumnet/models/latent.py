"""The latent-space model: people know more of the hidden groups that lie near them in a social plane.

    z_i ~ Normal(0, I),    c_k ~ Normal(0, spread^2 I),    K_ik = exp(-|z_i - c_k|^2 / (2 tau^2))
    y_ik ~ Poisson(d_i p_k K_ik / mean K_.k)

Known groups are diffuse. `bandwidth` is tau. The paper takes the mean of K over the sample, which removes the luck
of who was interviewed; that form is `latent_paper`. `latent` takes it over the population:

    mean K_.k = tau^2 / (1 + tau^2) * exp(-|c_k|^2 / (2 (1 + tau^2)))
"""

import numpy as np

from nsumnet.arrays import Array
from nsumnet.models.design import DrawnDesign
from nsumnet.models.model import Model, Ties, poisson
from nsumnet.models.priors import SHARED_PRIOR, Parameters, Prior, Uniform

PRIOR: Prior = {**SHARED_PRIOR, "bandwidth": Uniform(0.3, 2), "spread": Uniform(0.5, 2)}


def _positions(rng: np.random.Generator, parameters: Parameters, design: DrawnDesign) -> tuple[Array, Array]:
    """z (n, 2) and the centres (2, K)."""
    return rng.standard_normal((design.respondents, 2)), rng.normal(0, parameters["spread"], (2, design.hidden))


def log_kernel(z: Array, centres: Array, bandwidth: float) -> Array:
    """log K (n, K). Off the log scale it would underflow."""
    return -((z[:, :1] - centres[0]) ** 2 + (z[:, 1:] - centres[1]) ** 2) / (2 * bandwidth**2)


def sample_normalised(logs: Array) -> Array:
    kernel = np.exp(logs - logs.max(axis=0))
    return kernel / kernel.mean(axis=0)


def nearness(rng: np.random.Generator, parameters: Parameters, design: DrawnDesign) -> Array:
    z, centres = _positions(rng, parameters, design)
    logs, tau2 = log_kernel(z, centres, parameters["bandwidth"]), parameters["bandwidth"] ** 2
    return design.for_hidden(np.exp(logs - np.log(tau2 / (1 + tau2)) + (centres**2).sum(axis=0) / (2 * (1 + tau2))))


def nearness_within_sample(rng: np.random.Generator, parameters: Parameters, design: DrawnDesign) -> Array:
    logs = log_kernel(*_positions(rng, parameters, design), parameters["bandwidth"])
    return design.for_hidden(sample_normalised(logs))


MODEL = Model("latent", Ties(poisson, (nearness,)), PRIOR)
PAPER_FORM = Model("latent_paper", Ties(poisson, (nearness_within_sample,)), PRIOR)
