"""The kinds of survey that an estimator is trained for, and one survey's design drawn from them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from nsumnet.arrays import Array
from nsumnet.errors import InputError
from nsumnet.models.clustering import Heterogeneity, draw_complex_sample
from nsumnet.models.priors import LogUniform, Parameters
from nsumnet.sampling.variance import Sampling

__all__ = ["Design", "DrawnDesign"]


@dataclass(frozen=True, eq=False)
class DrawnDesign:
    """What a simulator is told about the survey that it is to fill in."""

    respondents: int
    known: Array  # (L,) prevalences of the known groups
    hidden: int  # K
    heterogeneity: Heterogeneity | None = None
    effects: Array | None = None  # factors on the rates, from mechanisms wrapped around the simulator
    watchers: tuple[list[None], ...] = ()  # each gains an item when `ties` is called

    @property
    def sampling(self) -> Sampling:
        return self.heterogeneity.sampling if self.heterogeneity else Sampling.simple(self.respondents)

    def ties(self, rng: np.random.Generator, parameters: Parameters) -> tuple[Array, Array]:
        """Each respondent's degree (n,), and the expected share of their ties in each group (n, L + K).

        Degree is log-normal with `mu` and `sigma`. Both results include the effects of strata and clusters.
        """
        for calls in self.watchers:
            calls.append(None)
        prevalence = np.concatenate([self.known, parameters["prevalence"]])
        rates = prevalence if self.effects is None else prevalence * self.effects
        if self.heterogeneity is None:
            scores = rng.standard_normal(self.respondents)
        else:
            scores = self.heterogeneity.degree_scores(rng)
            rates = rates * self.heterogeneity.multipliers(rng, parameters["sigma"], prevalence, len(self.known))
        degree = np.exp(parameters["mu"] + parameters["sigma"] * scores)
        return degree, np.broadcast_to(rates, (self.respondents, len(prevalence)))

    def mean_degree(self, mu: float, sigma: float) -> float:
        """The population mean of the degrees that `ties` draws."""
        return math.exp(self.heterogeneity.log_mean_degree(mu, sigma) if self.heterogeneity else mu + sigma**2 / 2)

    def scaled(self, effects: Array) -> "DrawnDesign":
        """This design, with further factors on the rates that `ties` gives."""
        return replace(self, effects=effects if self.effects is None else self.effects * effects)

    def for_hidden(self, effects: Array) -> Array:
        """(n, K) factors for the hidden groups -> (n, L + K), with ones for the known groups."""
        return np.concatenate([np.ones((self.respondents, len(self.known))), effects], axis=1)


def _span(name: str, value: Any, least: float, most: float) -> tuple[Any, Any]:
    try:
        lower, upper = (value, value) if np.ndim(value) == 0 else value
        if least <= lower <= upper <= most:
            return np.asarray(lower).item(), np.asarray(upper).item()
    except (TypeError, ValueError):
        pass
    raise InputError(f"The design's {name} is {value!r}. Give a number or (least, most), within {least:,} to {most:,}.")


def _log_uniform(rng: np.random.Generator, lower: float, upper: float) -> float:
    return LogUniform(lower, upper).draw(rng) if lower < upper else lower


@dataclass(frozen=True, init=False)
class Design:
    """A range of surveys. The default is the range of the shipped networks.

    respondents: a number, or (least, most) effective respondents, drawn log-uniformly.
    known: the known groups' prevalences, if they are fixed. Otherwise each survey draws how many there are from
        `known_groups` and their total prevalence from `known_prevalence`.
    hidden: hidden groups per simulated survey.
    complex_share: the share of surveys with strata, clusters or weights; by default half, or none if
        `respondents` is one number.
    degrees_of_freedom: the fewest design degrees of freedom (clusters less strata).
    """

    respondents: tuple[int, int]
    known: tuple[float, ...] | None
    known_groups: tuple[int, int]
    known_prevalence: tuple[float, float]
    hidden: int
    complex_share: float
    degrees_of_freedom: int

    def __init__(
        self,
        *,
        respondents: int | tuple[int, int] = (30, 20_000),
        known: Sequence[float] | None = None,
        known_groups: int | tuple[int, int] = (1, 60),
        known_prevalence: float | tuple[float, float] = (0.002, 2.0),
        hidden: int = 4,
        complex_share: float | None = None,
        degrees_of_freedom: int = 5,
    ) -> None:
        if known is not None:
            known = tuple(float(_span("known prevalence", share, 1e-12, 1)[0]) for share in known)
            known_groups, known_prevalence = len(known), math.fsum(known)
        sizes = tuple(map(int, _span("respondents", respondents, 2, 1_000_000)))
        complex_share = 0.5 * (sizes[0] < sizes[1]) if complex_share is None else complex_share
        values = {
            "respondents": sizes,
            "known": known,
            "known_groups": tuple(map(int, _span("known_groups", known_groups, 1, 1000))),
            "known_prevalence": _span("known_prevalence", known_prevalence, 1e-12, 1000),
            "hidden": int(_span("hidden", hidden, 1, 1000)[0]),
            "complex_share": float(_span("complex_share", complex_share, 0, 1)[0]),
            "degrees_of_freedom": min(int(_span("degrees_of_freedom", degrees_of_freedom, 1, 1000)[0]), sizes[0] - 1),
        }
        for name, value in values.items():
            object.__setattr__(self, name, value)
        if self.known is None and self.known_prevalence[1] > 0.8 * self.known_groups[1] > 0.8:
            raise InputError("The design has too few known_groups to hold its known_prevalence. Allow more groups.")
        if self.known is None and self.known_prevalence[1] >= self.known_groups[1]:
            raise InputError("One known group cannot have a prevalence of 1 or more. Lower known_prevalence.")

    @property
    def effective_respondents(self) -> tuple[float, float]:
        """The effective sample sizes that the design serves. A fixed size allows for weights or a few gaps."""
        least, most = self.respondents
        return (least if least < most else least * (0.25 if self.complex_share else 0.9)), most

    def draw(self, rng: np.random.Generator) -> DrawnDesign:
        known = np.array(self.known) if self.known else self._draw_known(rng)
        is_complex = rng.uniform() < self.complex_share
        while True:
            respondents = round(_log_uniform(rng, *self.respondents))
            if not is_complex:
                return DrawnDesign(respondents, known, self.hidden)
            heterogeneity = draw_complex_sample(rng, respondents, self.degrees_of_freedom)
            if heterogeneity.sampling.effective_respondents >= self.effective_respondents[0]:
                return DrawnDesign(respondents, known, self.hidden, heterogeneity)

    def _draw_known(self, rng: np.random.Generator) -> Array:
        total = _log_uniform(rng, *self.known_prevalence)
        while True:
            groups = int(_log_uniform(rng, self.known_groups[0], self.known_groups[1] + 1))
            sizes = rng.lognormal(0, rng.uniform(0, 2), groups)
            if total * sizes.max() < sizes.sum():
                return total * sizes / sizes.sum()
