"""Other estimates of a group's total, which a user brings from outside the survey."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from nsumnet.errors import InputError
from nsumnet.output.wording import option, quote
from nsumnet.tables.names import Names

__all__ = ["Total", "read_totals"]

Total = tuple[float, float, float]  # an estimate, and its 95% limits


def _total(group: str, given: Any, population: float) -> Total:
    try:
        estimate, lower, upper = np.asarray(given, dtype=float).ravel().tolist()
        if 1 <= lower <= estimate <= upper <= population:
            return estimate, lower, upper
    except (TypeError, ValueError):
        pass
    raise InputError(
        f"In {option('totals')}, the total of {quote(group)} is {given!r}. Give an estimate and its 95% limits, in "
        f"people: (estimate, lower, upper), with 1 <= lower <= estimate <= upper <= {population:,.0f}."
    )


def read_totals(given: Any, hidden: Sequence[str], population: float) -> dict[int, Total]:
    """A user's `totals`, by the position of the hidden group."""
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise InputError(f"totals is {given!r}. Give it by hidden group, such as {{'{hidden[0]}': (900, 700, 1200)}}.")
    names = Names(hidden, "hidden group")
    positions = [names.find(group, option("totals")) for group in given]
    if repeated := [hidden[at] for at in positions if positions.count(at) > 1]:
        raise InputError(f"{option('totals')} names {quote(repeated[0])} twice. Keep one.")
    return {at: _total(hidden[at], value, population) for at, value in zip(positions, given.values(), strict=True)}
