"""Priors as plain values: a dict from a parameter's name to a distribution, a number, or a tuple of those."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from numbers import Real
from typing import Any

import numpy as np

from nsumnet.errors import InputError

__all__ = ["Beta", "LogUniform", "Normal", "Uniform"]


def _insist(distribution: "Distribution", holds: bool, rule: str) -> None:
    if not holds or not all(map(math.isfinite, asdict(distribution).values())):
        raise InputError(f"{distribution} is not a distribution: give finite numbers with {rule}.")


@dataclass(frozen=True)
class Uniform:
    """Uniform between two limits."""

    lower: float
    upper: float

    def __post_init__(self) -> None:
        _insist(self, self.lower < self.upper, "lower < upper")

    def draw(self, rng: np.random.Generator) -> float:
        return rng.uniform(self.lower, self.upper)


@dataclass(frozen=True)
class LogUniform:
    """Uniform in the logarithm, between two limits."""

    lower: float
    upper: float

    def __post_init__(self) -> None:
        _insist(self, 0 < self.lower < self.upper, "0 < lower < upper")

    def draw(self, rng: np.random.Generator) -> float:
        return math.exp(rng.uniform(math.log(self.lower), math.log(self.upper)))


@dataclass(frozen=True)
class Beta:
    """Beta, with mean a / (a + b)."""

    a: float
    b: float

    def __post_init__(self) -> None:
        _insist(self, min(self.a, self.b) > 0, "a > 0 and b > 0")

    def draw(self, rng: np.random.Generator) -> float:
        return rng.beta(self.a, self.b)


@dataclass(frozen=True)
class Normal:
    """Normal, by mean and standard deviation."""

    mean: float
    sd: float

    def __post_init__(self) -> None:
        _insist(self, self.sd > 0, "sd > 0")

    def draw(self, rng: np.random.Generator) -> float:
        return rng.normal(self.mean, self.sd)


Distribution = Uniform | LogUniform | Beta | Normal
Entry = Distribution | float | tuple[Distribution | float, ...]
Prior = Mapping[str, Entry]
Parameters = dict[str, Any]

DISTRIBUTIONS: dict[str, type[Distribution]] = {kind.__name__: kind for kind in (Uniform, LogUniform, Beta, Normal)}

SHARED_PRIOR: Prior = {"prevalence": LogUniform(1e-6, 0.9), "mu": Uniform(2, 7.5), "sigma": Uniform(0.2, 2.5)}


def checked(prior: Mapping[str, Any]) -> dict[str, Entry]:
    """A user's prior with lists as tuples, or an error."""

    def one(name: str, value: Any) -> Distribution | float:
        if isinstance(value, Distribution):
            return value
        if isinstance(value, Real) and math.isfinite(value):
            return float(value)
        raise InputError(
            f"The prior of '{name}' is {value!r}. Give a number, or nsumnet's Uniform, LogUniform, Beta or Normal."
        )

    result: dict[str, Entry] = {}
    for name, value in prior.items():
        several = isinstance(value, list | tuple | np.ndarray)
        result[name] = tuple(one(name, part) for part in value) if several else one(name, value)
    for name, (least, most) in {"prevalence": (0, 1), "sigma": (0, math.inf)}.items():
        if name in result and not least <= support(result[name])[0] <= support(result[name])[1] <= most:
            raise InputError(f"The prior of '{name}' reaches outside {least} to {most}. Give one that stays inside.")
    return result


def draw(rng: np.random.Generator, prior: Prior, hidden: int) -> Parameters:
    """One value of every parameter. `prevalence` has one per hidden group, and a tuple gives a vector."""

    def one(entry: Entry) -> Any:
        if isinstance(entry, tuple):
            return np.array([one(part) for part in entry])
        return entry.draw(rng) if isinstance(entry, Distribution) else entry

    # Sorted, so that the order in which a prior is written does not change what a seed gives.
    return {
        name: one((entry,) * hidden if name == "prevalence" and not isinstance(entry, tuple) else entry)
        for name, entry in sorted(prior.items())
    }


def support(entry: Entry) -> tuple[float, float]:
    """The least and greatest value that an entry can give."""
    if isinstance(entry, tuple):
        return min(support(part)[0] for part in entry), max(support(part)[1] for part in entry)
    if isinstance(entry, Uniform | LogUniform):
        return entry.lower, entry.upper
    if isinstance(entry, Beta):
        return 0.0, 1.0
    return (-math.inf, math.inf) if isinstance(entry, Normal) else (entry, entry)


def to_plain(entry: Entry) -> Any:
    """An entry as JSON values."""
    if isinstance(entry, tuple):
        return [to_plain(part) for part in entry]
    return {"distribution": type(entry).__name__, **asdict(entry)} if isinstance(entry, Distribution) else entry


def from_plain(plain: Any) -> Any:
    """The inverse of `to_plain`."""
    if isinstance(plain, list):
        return tuple(from_plain(part) for part in plain)
    if isinstance(plain, dict):
        return DISTRIBUTIONS[plain["distribution"]](**{key: plain[key] for key in plain if key != "distribution"})
    return plain
