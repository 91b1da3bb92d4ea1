"""The people in each area, as a user gives them."""

import math
import os
from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from nsumnet.errors import InputError
from nsumnet.formats.any_file import read_table
from nsumnet.output.paths import expand
from nsumnet.output.wording import listing, option, quote
from nsumnet.sampling.units import label_of
from nsumnet.survey.known_groups import people
from nsumnet.survey.subgroups import Areas
from nsumnet.tables.frames import as_pandas
from nsumnet.tables.names import Names, fold
from nsumnet.tables.numbers import is_blank, is_number
from nsumnet.tables.table import Request

__all__ = ["Populations", "read_populations"]

_PEOPLE_HEADERS = {"population", "populations", "pop", "people", "size", "total", "n", "count", "residents"}
_OPTION = option("populations")


class Populations(NamedTuple):
    people: list[float]  # in the survey's areas, and then in those that it did not reach
    unsurveyed: list[str]
    notes: list[str]


def _position(areas: Areas, name: Any) -> int | None:
    try:
        return areas.find(name, "populations")
    except InputError:
        return None


def _people_column(table: pd.DataFrame, names_at: int) -> int:
    numeric = [at for at in range(table.shape[1]) if at != names_at and any(map(is_number, table.iloc[:, at]))]
    for candidates in (numeric, [at for at in numeric if fold(table.columns[at]) in _PEOPLE_HEADERS]):
        if len(candidates) == 1:
            return candidates[0]
    raise InputError(
        f"Cannot tell which column of the table in {_OPTION} holds the numbers of people: it has "
        f"{listing(map(quote, table.columns), 10)}. Give it a column of areas and one column headed 'population'."
    )


def _table_entries(table: pd.DataFrame, areas: Areas) -> list[tuple[Any, Any]]:
    """From a column of areas beside one of people, with or without a header; or from one row under the areas' names."""
    known = Names([*areas.names, *areas.stored])
    if len(table) == 1 and all(map(is_number, table.iloc[0])) and label_of(table.columns[-1]) in known:
        return list(table.iloc[0].items())
    if table.shape[1] == 1 or not pd.api.types.is_numeric_dtype(table.index):
        table = table.reset_index(allow_duplicates=True)
    found = [{fold(label_of(cell)) for cell in column if label_of(cell) in known} for _, column in table.items()]
    names_at = max(range(len(found)), key=lambda at: len(found[at]))
    people_at = _people_column(table, names_at)
    entries = list(zip(table.iloc[:, names_at], table.iloc[:, people_at], strict=True))
    name, size = table.columns[names_at], table.columns[people_at]
    if isinstance(size, str) and is_number(size) and label_of(name) in known:
        entries.insert(0, (name, size))
    return [(name, size) for name, size in entries if label_of(name) or not is_blank(size)]


def _entries(given: Any, areas: Areas) -> tuple[list[tuple[Any, Any]], list[str], str | None]:
    """Each name with its number, the notes from reading them, and their decimal mark."""
    if isinstance(given, str | os.PathLike):
        table = read_table(Request(expand(given), Names([*areas.names, *areas.stored]), of_sizes=True))
        return _table_entries(table.frame, areas), list(table.notes), table.decimal
    if isinstance(given, Mapping | pd.Series):
        return list(given.items()), [], None
    if isinstance(frame := as_pandas(given), pd.DataFrame) and frame.shape[1]:
        return _table_entries(frame, areas), [], None
    raise InputError(
        f"{_OPTION} must give the number of people in each area, as a mapping, a table or a file, not as "
        f"{type(given).__name__}."
    )


def read_populations(given: Any, areas: Areas, population: float) -> Populations:
    entries, notes, decimal = _entries(given, areas)
    surveyed: dict[int, float] = {}
    others: dict[str, float] = {}
    for name, cell in entries:
        position, label = _position(areas, name), label_of(name)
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
