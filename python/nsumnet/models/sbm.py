"""The stochastic block model: people mix mostly within their block, and hidden groups gather in some blocks.

    pi ~ Dirichlet(2),    omega_.k ~ Dirichlet(1/2),    b_i ~ Categorical(pi)
    M_bc = pi_c w_bc / sum_c pi_c w_bc,    w_bc = rho if b = c, else 1
    phi_bk = min(p_k omega_bk / pi_b, 1),    y_ik ~ Binomial(d_i, (M phi)_{b_i k})

Known groups follow the standard model. `homophily` is rho.
"""

import numpy as np

from nsumnet.arrays import Array
from nsumnet.models.design import DrawnDesign
from nsumnet.models.model import Model, Ties, binomial
from nsumnet.models.priors import SHARED_PRIOR, Parameters, Uniform

BLOCKS = 5


def blocks(rng: np.random.Generator, parameters: Parameters, design: DrawnDesign) -> Array:
    p = parameters["prevalence"]
    pi = rng.dirichlet(np.full(BLOCKS, 2.0))
    omega = rng.dirichlet(np.full(BLOCKS, 0.5), design.hidden).T
    mixing = pi * (1 + (parameters["homophily"] - 1) * np.eye(BLOCKS))
    mixing /= mixing.sum(axis=1, keepdims=True)
    phi_over_p = np.minimum(omega / pi[:, None], 1 / np.maximum(p, 1e-300))
    return design.for_hidden((mixing @ phi_over_p)[rng.choice(BLOCKS, design.respondents, p=pi)])


MODEL = Model("sbm", Ties(binomial, (blocks,)), {**SHARED_PRIOR, "homophily": Uniform(1, 20)})
