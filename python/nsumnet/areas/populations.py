"""The people in each area, as a user gives them."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from nsumnet.errors import InputError
from nsumnet.output.wording import listing, option, quote
from nsumnet.sampling.units import label_of, plain_label
from nsumnet.side_tables import Key, read_keyed
from nsumnet.survey.declaration import Survey, reading_of
from nsumnet.survey.subgroups import Areas, areas_of
from nsumnet.tables.names import Names, fold
from nsumnet.tables.numbers import people

__all__ = ["Populations", "read_populations"]

_OPTION = option("populations")


class Populations(NamedTuple):
    people: list[float]  # in the survey's areas, and then in those that it did not reach
    unsurveyed: list[str]
    regions: list[str]  # of all of them, as the table has it; "" where it has none
    notes: list[str]


def _key(areas: Areas) -> Key:
    """An area is named by its name, or else by its stored value. The key finds the survey's name for it."""
    names = Names(areas.names)
    stored = {plain_label(value): name for value, name in zip(areas.stored, areas.names, strict=True)}

    def find(cell: Any) -> str | None:
        label = label_of(cell)
        return areas.names[names.find(label, _OPTION)] if label in names else stored.get(plain_label(label))

    return Key(areas.column, [*areas.names, *areas.stored], find)


def _keys(given: Any, areas: Areas, survey: Survey) -> list[Key]:
    """One for each column of `by`, unless a mapping joins their names as the result does."""
    is_joined = isinstance(given, Mapping | pd.Series) and not any(isinstance(name, tuple) for name in dict(given))
    if is_joined or len(areas.parts) == 1:
        return [_key(areas)]
    return [_key(areas_of(survey, column)) for column in areas.parts]


def read_populations(given: Any, areas: Areas, survey: Survey, sheet: Any = None, within: Any = None) -> Populations:
    """A file is read with the survey's own encoding and decimal mark. `within` heads its column of regions, if any."""
    keys, population = _keys(given, areas, survey), survey.population
    how: dict[str, Any] = {"sheet": sheet, **reading_of(survey)}
    entries, decimal, notes = read_keyed(given, "populations", keys, "population", **how)
    others: dict[str, float] = {}
    regions: dict[str, str] = {}
    for cells, number, row in entries:
        name = ", ".join(label_of(key.find(cell) or cell) for key, cell in zip(keys, cells, strict=True))
        if name in others:
            raise InputError(
                f"{_OPTION} lists {quote(', '.join(map(label_of, cells)))} twice. Keep one of its numbers."
            )
        others[name] = people(number, f"In {_OPTION}, the population of {quote(name)}", decimal)
        regions[name] = label_of(row.get(fold(within)))
    surveyed = {name: others.pop(name) for name in areas.names if name in others}
    if lacking := [quote(name) for name in areas.names if name not in surveyed]:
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
            f"{population:,.0f}. Each whole group is shared among them. List every area once; compare waves by ratios."
        )
    every = surveyed | others
    return Populations(list(every.values()), list(others), [regions[name] for name in every], notes)
