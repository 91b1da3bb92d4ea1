"""The population and the sizes of the known groups."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from nsumnet.arrays import Array
from nsumnet.errors import InputError
from nsumnet.output.wording import listing, option, quote
from nsumnet.tables import limits
from nsumnet.tables.names import Names, fold
from nsumnet.tables.numbers import is_blank, is_number, readings

_SIZE_HEADERS = {"size", "sizes", "n", "total", "count", "number", "known size", "group size", "population size"}
_NAME_HEADERS = {"group", "name", "id", "index", "variable", "column", "population", "category", "type"}
_YEAR_HEADERS = {"year", "date", "id", "no", "no.", "#", ""}


def looks_like_a_share(size: float) -> bool:
    return size < 100 and not math.isclose(size, round(size))


def people(cell: Any, what: str, decimal: str | None = None) -> float:
    """A number of people, as an int where it is whole."""
    point, comma = readings(cell)
    if not is_number(cell):
        raise InputError(f"{what} is {quote(cell)}, which is not a number. Give it as a number of people.")
    if math.isnan(point) or math.isnan(comma):
        value = comma if math.isnan(point) else point
    elif decimal is None and point < comma:
        raise InputError(
            f"{what} is {quote(cell)}, in which the point may be a decimal mark or a thousands separator. "
            f"Write {comma:.0f} if that is meant, or read the file with {option('decimal')} set to ','."
        )
    else:
        value = comma if decimal == "," else point
    if not math.isfinite(value) or value <= 0:
        raise InputError(f"{what} is {quote(cell)}. Give a number of people above zero.")
    if looks_like_a_share(value):
        raise InputError(
            f"{what} is {quote(cell)}, which looks like a share, a percentage or a figure in thousands. "
            "Give it as a number of people."
        )
    return int(value) if value.is_integer() else value


def read_population(population: Any) -> float:
    size = people(population, f"The {option('population')}")
    if size > limits.MAX_POPULATION:
        raise InputError(f"The {option('population')} is above the limit of {limits.MAX_POPULATION:,}. Check it.")
    return size


def _numbers(cells: pd.Series) -> Array:
    """A column's numbers, NaN for other cells. "12,700" is read as thousands."""
    return np.array([np.fmax(*readings(cell)) for cell in cells])


def _is_constant(numbers: Array) -> bool:
    return bool(np.count_nonzero(~np.isnan(numbers)) > 1 and np.nanmin(numbers) == np.nanmax(numbers))


def _is_population(numbers: Array, others: list[Array], population: float) -> bool:
    """Whether a column holds the whole that the groups are part of: the population, or that of their sex or year."""
    if np.nanmin(numbers) == np.nanmax(numbers) == population:
        return True
    dwarfs_another = any(not (other * 2 > numbers).any() for other in others)
    return dwarfs_another and (_is_constant(numbers) or np.nanmedian(numbers) > population / 3)


def _numbers_rows(numbers: Array) -> bool:
    return len(numbers) > 1 and numbers[0] <= 1 and np.array_equal(numbers, numbers[0] + np.arange(len(numbers)))


def _are_shares(numbers: Array) -> bool:
    return all(map(looks_like_a_share, numbers[np.isfinite(numbers)]))


def _size_column(table: pd.DataFrame, names_at: int, population: float) -> tuple[int, list[str]]:
    """The column of sizes, and a note if there was a choice."""
    others = [at for at in range(table.shape[1]) if at != names_at]
    numeric = {at: _numbers(table.iloc[:, at]) for at in others if any(map(is_number, table.iloc[:, at]))}
    if len(others) == 1 or len(numeric) == 1:
        return next(iter(numeric or others)), []
    headers = [fold(header).replace("_", " ").replace(".", " ") for header in table.columns]
    figures = [at for at in numeric if fold(table.columns[at]) not in _YEAR_HEADERS and not _numbers_rows(numeric[at])]

    def is_population(at: int) -> bool:
        # A column headed "size" is doubted only if it is about as large as the population.
        if headers[at] == "size" and np.nanmedian(numeric[at]) < population / 2:
            return False
        return _is_population(numeric[at], [numeric[other] for other in figures if other != at], population)

    parts = [at for at in figures if not is_population(at)]
    for candidates in (
        [at for at in parts if headers[at] == "size"],
        [at for at in parts if headers[at] in _SIZE_HEADERS],
        [at for at in parts if not _are_shares(numeric[at]) and not _is_constant(numeric[at])],
        parts,
    ):
        if len(candidates) == 1:
            rest = listing(quote(table.columns[at]) for at in numeric if at != candidates[0])
            chosen = quote(table.columns[candidates[0]])
            return candidates[0], [f"The known groups' sizes are read from column {chosen}, and not from {rest}."]
    raise InputError(
        f"Cannot tell which column of the table in {option('known')} holds the sizes: it has "
        f"{listing(map(quote, table.columns), 10)}. Give it a column of names and one column headed 'size'."
    )


def _is_entry(name: Any, size: Any, columns: Names) -> bool:
    """Whether a table was saved without a header, so that its first group, however spelt, has been taken for one."""
    if not isinstance(name, str) or not fold(name) or fold(name) in _NAME_HEADERS or fold(size) in _SIZE_HEADERS:
        return False
    # A year heads a column of sizes, and pandas heads an unnamed one with 0.
    return name in columns or (is_number(size) and readings(size)[0] not in (0, *range(1900, 2101)))


def _table_entries(table: pd.DataFrame, columns: Names, population: float) -> tuple[list[tuple[Any, Any]], list[str]]:
    if len(table) == 1 and all(is_number(cell) or is_blank(cell) for cell in table.iloc[0]):
        return [(name, size) for name, size in zip(table.columns, table.iloc[0], strict=True) if fold(name)], []
    if table.empty:
        return [], []
    if any(isinstance(label, str) and label in columns for label in table.index):
        table = table.reset_index(allow_duplicates=True)
    if table.shape[1] == 1:
        raise InputError(f"The table in {option('known')} has one column. Give it one of names and one of sizes.")
    names_at = max(
        range(table.shape[1]),
        key=lambda at: (
            sum(cell in columns for cell in table.iloc[:, at]),
            not any(map(is_number, table.iloc[:, at])),
        ),
    )
    sizes_at, notes = _size_column(table, names_at, population)
    entries = list(zip(table.iloc[:, names_at], table.iloc[:, sizes_at], strict=True))
    name, size = table.columns[names_at], table.columns[sizes_at]
    if _is_entry(name, size, columns):
        entries.insert(0, (name, size))
    entries = [(name, size) for name, size in entries if name in columns or not (is_blank(name) and is_blank(size))]
    return entries, notes


def read_sizes(
    known: Any, columns: Names, hidden: tuple[str, ...], population: float, decimal: str | None = None
) -> tuple[dict[str, float], list[str]]:
    """Each known group's size from a mapping, a Series or a table, and notes on what was left out."""
    if not isinstance(known, Mapping | pd.Series | pd.DataFrame):
        raise InputError(
            f"{option('known')} must give each known group's size, as a mapping from column name to number of "
            f"people or as a table of names and sizes, not as {type(known).__name__}."
        )
    if len(known) > limits.MAX_GROUPS:
        raise InputError(f"{option('known')} lists more than {limits.MAX_GROUPS:,} groups, which is the limit.")
    is_table = isinstance(known, pd.DataFrame)
    asked = Names(hidden)
    sizes: dict[str, float] = {}
    unsized = []
    entries, notes = _table_entries(known, columns, population) if is_table else (list(known.items()), [])
    for name, size in entries:
        if not fold(name):
            raise InputError(f"{option('known')} has a size, {quote(size)}, without a name. Name its column.")
        if is_blank(size) and name in asked:
            continue
        if is_blank(size) and is_table:
            unsized.append(quote(name))
        elif str(name) in sizes:
            raise InputError(f"{option('known')} lists {quote(name)} twice. Keep one of its sizes.")
        else:
            sizes[str(name)] = people(size, f"The size of known group {quote(name)}", decimal)
    if not sizes:
        raise InputError(f"{option('known')} gives no group of known size. List at least one, with its size.")
    if unsized:
        notes.append(f"Warning: left out of the known groups, for lack of a size: {listing(unsized)}.")
    if is_table and len(sizes) > 1 and len(set(sizes.values())) == 1 and 0.8 < max(sizes.values()) / population <= 1:
        raise InputError(
            f"Every size in {option('known')} is about the whole population. Give each group's own number of people."
        )
    return sizes, notes


def check_sizes(sizes: Mapping[str, float], population: float) -> list[str]:
    for name, size in sizes.items():
        if size > population:
            raise InputError(
                f"The size of known group {quote(name)}, {size:,.12g}, is above the population of {population:,.12g}. "
                f"Correct {option('known')} or {option('population')}: both are numbers of people."
            )
    odd = [f"{quote(name)} ({size:g})" for name, size in sizes.items() if size < 1000 and round(size, 6) % 1]
    if not odd:
        return []
    return [f"Warning: sizes that are not whole are used as numbers of people, not of thousands: {listing(odd)}."]
