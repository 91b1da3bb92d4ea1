"""Ways in which real answers depart from a model. Each takes a model and returns one, so they nest:

    nsumnet.train(heaping(transmission(barrier("recall"))))

A mechanism's parameter joins the prior under the mechanism's name, where `prior=` can replace it.
"""

import numpy as np

from nsumnet.arguments import whole_number
from nsumnet.arrays import Array
from nsumnet.errors import InputError
from nsumnet.models.design import DrawnDesign
from nsumnet.models.model import Model, Simulator
from nsumnet.models.priors import LogUniform, Parameters, Prior, Uniform
from nsumnet.models.scenario import ModelLike, as_model, run_watching

__all__ = ["barrier", "heaping", "top_coding", "transmission"]


def _extended(inner: Model, name: str, simulator: Simulator, prior: Prior) -> Model:
    return Model(f"{inner.name}+{name}", simulator, {**prior, **inner.prior}, inner.least_known)


def barrier(model: ModelLike) -> Model:
    """Barrier effects: people differ in how much of their network lies in each group, known or hidden.

    rate_ik ~ Beta(p_k (1 / rho - 1), (1 - p_k) (1 / rho - 1)),    with mean p_k and `barrier` for rho
    """
    inner = as_model(model)

    def simulator(rng: np.random.Generator, parameters: Parameters, design: DrawnDesign) -> Array:
        p = np.concatenate([design.known, parameters["prevalence"]]).clip(1e-300, 1 - 1e-12)
        size = 1 / parameters["barrier"] - 1
        effects = rng.beta(p * size, (1 - p) * size, (design.respondents, len(p))) / p
        counts, used = run_watching(inner.simulator, rng, parameters, design.scaled(effects))
        if not used:
            raise InputError(f"Barrier effects act on rates. Have '{inner.name}' take its rates from design.ties.")
        return counts

    return _extended(inner, "barrier", simulator, {"barrier": LogUniform(1e-4, 0.1)})


def transmission(model: ModelLike) -> Model:
    """Transmission bias: each tie to a hidden group is reported with probability `transmission`."""
    inner = as_model(model)

    def simulator(rng: np.random.Generator, parameters: Parameters, design: DrawnDesign) -> Array:
        counts, known = np.array(inner.simulator(rng, parameters, design)), len(design.known)
        counts[:, known:] = rng.binomial(np.rint(counts[:, known:]).astype(np.int64), parameters["transmission"])
        return counts

    return _extended(inner, "transmission", simulator, {"transmission": Uniform(0.3, 1)})


def heaping(model: ModelLike, *, above: int = 10, nearest: int = 5) -> Model:
    """Heaping: answers over `above` are rounded to a multiple of `nearest`."""
    inner = as_model(model)
    above, nearest = whole_number("above", above, 0, 10**9), whole_number("nearest", nearest, 1, 10**9)

    def simulator(rng: np.random.Generator, parameters: Parameters, design: DrawnDesign) -> Array:
        counts = np.asarray(inner.simulator(rng, parameters, design))
        return np.where(counts > above, np.rint(counts / nearest) * nearest, counts)

    return _extended(inner, "heaping", simulator, {})


def top_coding(model: ModelLike, *, at: int = 30) -> Model:
    """Top-coding: answers over `at` are recorded as `at`."""
    inner, at = as_model(model), whole_number("at", at, 1, 10**9)

    def simulator(rng: np.random.Generator, parameters: Parameters, design: DrawnDesign) -> Array:
        return np.minimum(inner.simulator(rng, parameters, design), at)

    return _extended(inner, "top_coding", simulator, {})
