"""A model is a simulator and a prior. The built-in simulators share one form:

    y_ik ~ counts(d_i, p_k * effect_ik)

and differ in the effect and in whether the counts are Binomial or Poisson.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from nsumnet.arrays import Array
from nsumnet.models.design import DrawnDesign
from nsumnet.models.priors import Parameters, Prior

__all__ = ["Model", "Simulator", "Ties", "binomial", "poisson"]

Simulator = Callable[[np.random.Generator, Parameters, DrawnDesign], Array]


@dataclass(frozen=True)
class Model:
    """A named simulator with its prior. The simulator returns counts (n, L + K), known groups first."""

    name: str
    simulator: Simulator
    prior: Prior
    least_known: int = 1
    totals_suffice: bool = False  # in a simple sample, who reported a hidden group's ties says nothing of its size


def binomial(rng: np.random.Generator, degree: Array, rates: Array) -> Array:
    """Binomial counts, with degree rounded to a whole number of at least one."""
    return rng.binomial(np.maximum(np.rint(degree), 1).astype(np.int64)[:, None], np.minimum(rates, 1))


def poisson(rng: np.random.Generator, degree: Array, rates: Array) -> Array:
    """Poisson counts."""
    return rng.poisson(degree[:, None] * rates)


@dataclass(frozen=True)
class Ties:
    """The simulator made of a distribution of counts and any number of effects on the rates."""

    counts: Callable[[np.random.Generator, Array, Array], Array]
    effects: tuple[Simulator, ...] = ()

    def affected(self, rng: np.random.Generator, parameters: Parameters, design: DrawnDesign) -> DrawnDesign:
        for effect in self.effects:
            design = design.scaled(effect(rng, parameters, design))
        return design

    def __call__(self, rng: np.random.Generator, parameters: Parameters, design: DrawnDesign) -> Array:
        return self.counts(rng, *self.affected(rng, parameters, design).ties(rng, parameters))
