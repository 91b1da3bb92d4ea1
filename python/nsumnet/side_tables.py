"""The tables that go with a survey. Each may be a frame or a file of any format.

`read_keyed` gives a number of people for each key, as known sizes and populations do. `read_columns` gives columns by
name.
"""

import math
import os
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from nsumnet.errors import InputError
from nsumnet.formats.any_file import read_table
from nsumnet.output.paths import expand
from nsumnet.output.wording import FILE_ROW, counted, listing, option, quote
from nsumnet.tables import limits
from nsumnet.tables.columns import typed
from nsumnet.tables.frames import as_pandas
from nsumnet.tables.names import Names, fold, possible_names
from nsumnet.tables.numbers import is_blank, is_number, looks_like_a_share, readings, shown_mark
from nsumnet.tables.table import Request, Table, check_options

__all__ = ["Entry", "Key", "Keyed", "read_columns", "read_keyed"]

_KEY_HEADERS = {"", "group", "name", "id", "index", "variable", "column", "population", "category", "type"}
_NUMBER_HEADERS = {"size", "sizes", "n", "total", "count", "number", "known size", "group size", "population size"}
_POPULATION_HEADERS = {"population", "populations", "pop", "people", "residents"}
_NOT_PEOPLE_HEADERS = {"year", "date", "id", "no", "#", ""}


class Key(NamedTuple):
    """What the rows of a table are for."""

    header: str  # of its column, if the table uses the survey's word for it
    spellings: Sequence[str]
    find: Callable[[Any], str | None]  # which of the things a cell names, if any


class Entry(NamedTuple):
    keys: tuple[Any, ...]
    number: Any  # the cell as it is, for `people` to judge
    row: Mapping[str, Any]  # every cell, by its folded header


class Keyed(NamedTuple):
    entries: list[Entry]
    decimal: str | None  # as declared, or else as the numbers show
    notes: list[str]


def _table(
    given: Any, keyword: str, expected: Iterable[Any], sheet: str | None, encoding: str | None, keyed: bool
) -> Table:
    sheet_keyword = f"{keyword}_sheet" if keyed else "sheet"
    if isinstance(given, str | os.PathLike):
        return read_table(Request(expand(given), Names(expected), sheet, encoding, sheet_keyword, keyed))
    if sheet is not None:
        raise InputError(f"{option(keyword)} is not a file. Leave out {option(sheet_keyword)}.")
    if not isinstance(frame := as_pandas(given), pd.DataFrame):
        forms = "a mapping, a table or a file" if keyed else "a table or a file"
        raise InputError(f"{option(keyword)} must be given as {forms}, not as {type(given).__name__}.")
    return Table(frame)


def read_columns(
    given: Any,
    keyword: str,
    names: Iterable[Any],
    numeric: Iterable[Any] = (),
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Table:
    """A table that is found by the names of its columns, which need not all be there.

    In a file, the cells under `names` stay as written, and those under `numeric` become numbers where they are.
    """
    check_options(encoding, decimal)
    names, numeric = list(possible_names(names)), list(possible_names(numeric))
    table = _table(given, keyword, [*names, *numeric], sheet, encoding, keyed=False)
    if not isinstance(given, str | os.PathLike):
        return table
    columns = Names(table.frame.columns)
    notes = [*table.notes, *([] if table.weighted_by in Names(numeric) else table.unused_weights())]
    return replace(table, frame=typed(table, columns.among(numeric), columns.among(names), decimal), notes=notes)


def _key_column(frame: pd.DataFrame, key: Key, taken: Collection[int], keyword: str) -> int:
    """The column that names the most. Names come before codes that disagree with them."""
    found = {at: list(map(key.find, frame.iloc[:, at])) for at in range(frame.shape[1]) if at not in taken}
    is_words = {at: not any(map(is_number, frame.iloc[:, at])) for at in found}
    headed = Names(frame.columns).among([key.header])
    merit = {at: (len(set(found[at]) - {None}), is_words[at], at in headed) for at in found}
    best = max(found, key=merit.__getitem__)
    for at in found:
        disagrees = any(None not in pair and pair[0] != pair[1] for pair in zip(found[at], found[best], strict=True))
        if disagrees and is_words[at] and not is_words[best]:
            return at
        if disagrees and merit[at] == merit[best]:
            raise InputError(
                f"Columns {quote(frame.columns[best])} and {quote(frame.columns[at])} of {option(keyword)} could each "
                f"say which row is which, and they disagree. Head the right one {quote(key.header)}."
            )
    return best


def _number_column(
    frame: pd.DataFrame, taken: Collection[int], keyword: str, header: str, whole: float
) -> tuple[int, list[str]]:
    """The column of people, and a note if there was a choice."""
    others = [at for at in range(frame.shape[1]) if at not in taken]
    read = {at: np.array([np.fmax(*readings(cell)) for cell in frame.iloc[:, at]]) for at in others}
    numeric = {at: numbers[~np.isnan(numbers)] for at, numbers in read.items() if not np.isnan(numbers).all()}
    if len(others) == 1 or len(numeric) == 1:
        return next(iter(numeric or others)), []
    headers = [fold(name).replace("_", " ").replace(".", " ").strip() for name in frame.columns]
    usual = _NUMBER_HEADERS | (_POPULATION_HEADERS if header in _POPULATION_HEADERS else set())
    steps = {at: set(np.diff(numbers)) for at, numbers in numeric.items()}  # 1 for row numbers, 0 for a constant
    figures = [at for at in numeric if headers[at] not in _NOT_PEOPLE_HEADERS and steps[at] != {1}]
    parts = [at for at in figures if steps[at] != {0} and np.median(numeric[at]) <= whole / 3]
    for candidates in (
        [at for at in figures if headers[at] == header and np.median(numeric[at]) < whole / 2],
        [at for at in parts if headers[at] in usual],
        [at for at in parts if not all(map(looks_like_a_share, numeric[at]))],
        parts or figures,
    ):
        if len(candidates) == 1:
            rest = listing(quote(frame.columns[at]) for at in numeric if at != candidates[0])
            chosen = quote(frame.columns[candidates[0]])
            return candidates[0], [f"The numbers in {option(keyword)} are read from column {chosen}, not from {rest}."]
    raise InputError(
        f"Cannot tell which column of the table in {option(keyword)} holds the numbers of people: it has "
        f"{listing(map(quote, frame.columns), 10)}. Head the right one {quote(header)}."
    )


def _is_entry(name: Any, number: Any, key: Key) -> bool:
    """Whether a table was saved without a header, so that its first row, however spelt, has been taken for one."""
    if not isinstance(name, str) or fold(name) in _KEY_HEADERS or fold(number) in _NUMBER_HEADERS:
        return False
    # A year heads a column of numbers, and pandas heads an unnamed one with 0.
    return key.find(name) is not None or (is_number(number) and readings(number)[0] not in (0, *range(1900, 2101)))


def _entries(
    table: Table, keys: Sequence[Key], keyword: str, header: str, whole: float
) -> tuple[list[Entry], list[str]]:
    def is_key(cell: Any) -> bool:
        return any(key.find(cell) is not None for key in keys)

    frame = table.frame
    if frame.empty:
        return [], []
    is_across = len(frame) == len(keys) == 1 and all(is_number(cell) or is_blank(cell) for cell in frame.iloc[0])
    if is_across and not any(map(is_key, frame.iloc[0])) and any(map(is_key, frame.columns)):
        return [Entry((name,), number, {}) for name, number in frame.iloc[0].items() if fold(name)], []
    only_counts = pd.api.types.is_numeric_dtype(frame.index) and frame.index.name is None and frame.shape[1] > 1
    if frame.index.name != FILE_ROW and not only_counts and any(map(is_key, frame.index.get_level_values(0))):
        frame = frame.reset_index(allow_duplicates=True)
    if frame.shape[1] <= len(keys):
        needed = listing(map(quote, [*(key.header for key in keys), header]))
        raise InputError(f"The table in {option(keyword)} has {counted(frame.shape[1], 'column')}. It needs {needed}.")
    keys_at: list[int] = []
    for key in keys:
        keys_at.append(_key_column(frame, key, keys_at, keyword))
    numbers_at, notes = _number_column(frame, keys_at, keyword, header, whole)
    table.check_unmerged(frame.columns[numbers_at])
    rows = list(frame.itertuples(index=False, name=None))
    if _is_entry(frame.columns[keys_at[0]], frame.columns[numbers_at], keys[0]):
        rows.insert(0, tuple(frame.columns))
    headers = [fold(name) for name in frame.columns]
    return [
        Entry(tuple(row[at] for at in keys_at), row[numbers_at], dict(zip(headers, row, strict=True)))
        for row in rows
        if not is_blank(row[numbers_at]) or any(is_key(row[at]) or not is_blank(row[at]) for at in keys_at)
    ], notes


def read_keyed(
    given: Any,
    keyword: str,
    keys: Sequence[Key],
    header: str,
    whole: float = math.inf,
    /,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Keyed:
    """The entries of a mapping, a Series, a table or a file, in their order.

    `header` is what the column of numbers is best called. One of numbers near `whole` is not taken for it.
    """
    notes: list[str] = []
    if isinstance(given, Mapping | pd.Series) and sheet is None:
        entries = [Entry(name if isinstance(name, tuple) else (name,), number, {}) for name, number in given.items()]
        if any(len(entry.keys) != len(keys) for entry in entries):
            raise InputError(f"Give each number in {option(keyword)} by {' and '.join(key.header for key in keys)}.")
    else:
        spellings = [spelling for key in keys for spelling in key.spellings]
        table = _table(given, keyword, spellings, sheet, encoding, keyed=True)
        limits.check_side_table(table.frame.size, option(keyword))
        entries, on_columns = _entries(table, keys, keyword, header, whole)
        notes = [*table.notes, *on_columns]
    return Keyed(entries, decimal or shown_mark(entry.number for entry in entries), notes)
