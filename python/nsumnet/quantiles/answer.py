"""What every method, network or baseline, is asked and what it gives back."""

from dataclasses import dataclass, field
from typing import Any

from nsumnet.arrays import Array

__all__ = ["Answer", "Request"]


@dataclass(frozen=True, eq=False)
class Request:
    groups: tuple[str, ...]  # the hidden groups' names, for notes
    level: float
    replicates: int
    seed: int
    cache: dict[Any, Any] = field(default_factory=dict)  # work that methods share, for one sample


@dataclass(frozen=True, eq=False)
class Answer:
    """Quantiles, with NaN where there is no number. The middle one is the estimate."""

    probabilities: tuple[float, ...]
    prevalence: Array  # (K, Q)
    parameters: dict[str, Array]  # (Q,) each
    status: list[str]  # (K,) "ok", "at_bound" or "out_of_range"
    notes: list[str]  # "{model}" stands for the method's name, so that several can share a note
    widened: frozenset[str] = frozenset()  # the groups whose quantiles were widened to the track record
