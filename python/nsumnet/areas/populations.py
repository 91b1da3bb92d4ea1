"""The people in each area, as a user gives them."""

import math
from typing import Any, NamedTuple

from nsumnet.errors import InputError
from nsumnet.output.wording import listing, option, quote
from nsumnet.sampling.units import label_of, plain_label
from nsumnet.side_tables import Key, read_keyed
from nsumnet.survey.subgroups import Areas
from nsumnet.tables.names import Names
from nsumnet.tables.numbers import people

__all__ = ["Populations", "read_populations"]

_OPTION = option("populations")


class Populations(NamedTuple):
    people: list[float]  # in the survey's areas, and then in those that it did not reach
    unsurveyed: list[str]
    notes: list[str]


def _key(areas: Areas) -> Key:
    """An area is named by its name, or else by its stored value."""
    names, stored = Names(areas.names), {plain_label(value): at for at, value in enumerate(areas.stored)}

    def find(cell: Any) -> int | None:
        label = label_of(cell)
        return names.find(label, _OPTION) if label in names else stored.get(plain_label(label))

    return Key(areas.column, [*areas.names, *areas.stored], find)


def read_populations(given: Any, areas: Areas, population: float, **how: str | None) -> Populations:
    """`how` is a file's sheet, encoding and decimal mark."""
    key = _key(areas)
    entries, decimal, notes = read_keyed(given, "populations", [key], "population", **how)
    surveyed: dict[int, float] = {}
    others: dict[str, float] = {}
    for (name,), cell, _ in entries:
        position, label = key.find(name), label_of(name)
        if position in surveyed or label in others:
            raise InputError(f"{_OPTION} lists {quote(name)} twice. Keep one of its numbers.")
        size = people(cell, f"In {_OPTION}, the population of {quote(name)}", decimal)
        if position is None:
            others[label] = size
        else:
            surveyed[position] = size
    if lacking := [quote(name) for at, name in enumerate(areas.names) if at not in surveyed]:
        unmatched = f" It lists {listing(map(quote, others))}, which the survey does not." if others else ""
        raise InputError(
            f"{_OPTION} has no number for {listing(lacking)}.{unmatched} "
            f"List every area, spelt as in column {quote(areas.column)}."
        )

    everyone = sum(surveyed.values()) + sum(others.values())
    for name, size in list(others.items()):
        if math.isclose(2 * size, everyone, rel_tol=0.002) and not math.isclose(everyone, population, rel_tol=0.05):
            notes.append(f"In {_OPTION}, {quote(name)} is the sum of the other rows, and is not taken for an area.")
            everyone -= others.pop(name)
    if "" in others:
        raise InputError(f"{_OPTION} has a number, {others['']:,.12g}, without an area. Name its area.")
    if not math.isclose(everyone, population, rel_tol=0.05):
        notes.append(
            f"Warning: the areas in {_OPTION} hold {everyone:,.0f} people, and the survey's population is "
            f"{population:,.0f}. Each group's whole size is shared among these areas. List every area, and count the "
            "same people in both. Waves are not parts of one population: compare them by their ratios alone."
        )
    return Populations([*(surveyed[at] for at in range(len(areas.names))), *others.values()], list(others), notes)
