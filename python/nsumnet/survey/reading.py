"""A survey from a file, in whichever form it was saved."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from nsumnet.answers.declared_missing import told_from_blanks
from nsumnet.errors import InputError
from nsumnet.formats.any_file import read_table
from nsumnet.output.paths import expand
from nsumnet.output.wording import option, quote
from nsumnet.sampling.weights import replicate_names
from nsumnet.survey.declaration import Survey, labelled_survey, with_origin
from nsumnet.survey.keywords import keywords_among, position_of
from nsumnet.survey.known_groups import read_population, read_sizes
from nsumnet.tables import limits
from nsumnet.tables.frames import as_pandas
from nsumnet.tables.names import Names, one_or_many, possible_names, split_lists
from nsumnet.tables.numbers import distinct, is_blank, read_numbers
from nsumnet.tables.table import Request, Table

__all__ = ["read_survey"]

# No leading zeros, and no more digits than a float holds: those are identifiers.
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,14})(\.[0-9]+)?")


def _check_options(path: Any, encoding: str | None, decimal: str | None) -> None:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"read_survey takes a file's path, not {type(path).__name__}. For a data frame, use Survey.")
    if decimal not in (None, ".", ","):
        raise InputError(f"{option('decimal')} must be '.' or ',', not {quote(decimal)}.")
    try:
        "a".encode("utf-8" if encoding is None else encoding)
    except (LookupError, TypeError, ValueError) as error:
        raise InputError(f"{option('encoding')} is {quote(encoding)}. Name one such as cp1252 or cp1251.") from error


def _words(known: Any) -> list[Any]:
    """Whatever in the sizes may be a column's name, before it is known how they are laid out."""
    if isinstance(known, Request):
        with suppress(InputError):
            return _words(read_table(known).frame)
    if isinstance(known, pd.DataFrame):
        known = known.iloc[: limits.MAX_GROUPS, :20]
        cells = [*known.columns, *known.to_numpy(object).ravel()]
        return [cell for cell in cells if isinstance(cell, str) and any(map(str.isalpha, cell)) and not is_blank(cell)]
    return list(known.keys()) if isinstance(known, Mapping | pd.Series) else []


def _as_numbers(column: pd.Series, decimal: str | None, usual: str | None) -> Any:
    """Words stay as they are, for `Survey` to judge."""
    values, unread = read_numbers(column, decimal, usual)
    if not unread.any():
        return values
    # A column of bands has a few distinct cells. Rows share them, and as text they are quick to tell apart again.
    codes, cells = distinct(column)
    numbers = np.empty(len(cells))
    numbers[codes] = values
    mixed = np.empty(len(cells), object)
    for at, (cell, number) in enumerate(zip(cells, numbers, strict=True)):
        if np.isnan(number):
            mixed[at] = None if is_blank(cell) else cell
        else:
            mixed[at] = str(int(number)) if number.is_integer() else float(number)
    return pd.Series(mixed[codes], index=column.index, dtype=object)


def _as_found(column: pd.Series) -> Any:
    """A column that is not in use becomes numbers only where nothing is lost by it."""
    codes, cells = distinct(column)
    if all(isinstance(cell, float) or cell == "" or _PLAIN_NUMBER.fullmatch(str(cell)) for cell in cells):
        return pd.to_numeric(np.array([np.nan if cell == "" else cell for cell in cells], object))[codes]
    return column.to_numpy(copy=True)


def _typed(table: Table, numeric: set[int], labels: set[int], decimal: str | None) -> pd.DataFrame:
    frame = table.frame
    columns = {}
    for position in range(frame.shape[1]):
        column = frame.iloc[:, position]
        if position in numeric:
            columns[position] = _as_numbers(column, decimal, table.decimal)
        elif position in labels or column.dtype != object:
            columns[position] = column.array.copy()
        else:
            columns[position] = _as_found(column)
    typed = pd.DataFrame(columns, index=frame.index, copy=False)
    typed.columns = frame.columns
    return typed


def read_survey(
    path: str | os.PathLike[str],
    *,
    known: str | os.PathLike[str] | Mapping[str, float] | pd.Series | pd.DataFrame,
    hidden: str | Iterable[str],
    population: float,
    weights: str | None = None,
    cluster: str | None = None,
    strata: str | None = None,
    top_code: float | Mapping[str, float] | None = None,
    missing_codes: float | str | Iterable[float | str] = (),
    sheet: str | None = None,
    known_sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    alike: bool | str | Iterable[str] = False,
    bands: str | Mapping[Any, Any] | None = None,
    blank_is_zero: bool = False,
    incomplete: str = "drop",
    replicate_weights: str | Iterable[str] | None = None,
    replicate_scale: float | Iterable[float] | None = None,
    labels: Mapping[str, str] | None = None,
    denominators: Mapping[str, float | tuple[float, str | None]] | None = None,
) -> Survey:
    """Read a CSV, TSV, xlsx, xls, ods, Stata, SPSS, SAS or R file: plain, gzipped or alone in a zip.

    The keywords are those of `Survey`, and:

    Args:
        known: may also be a file of names and sizes in any of these forms, even the survey's own.
        sheet, known_sheet: the sheet of a workbook, or the data frame of an rda file, where several could be meant.
        encoding: that of text which is not Unicode, such as "cp1251".
        decimal: "." or ",", for numbers such as 12.700 whose column does not show which is meant.
    """
    given = keywords_among(locals())
    _check_options(path, encoding, decimal)
    sizes_from: Any = as_pandas(known)
    if isinstance(known, str | os.PathLike):
        sizes_from = Request(expand(known), sheet=known_sheet, encoding=encoding, of_sizes=True)
    elif known_sheet is not None:
        raise InputError(f"{option('known')} is not a file. Leave out {option('known_sheet')}.")
    hidden, population = one_or_many(hidden), read_population(population)
    if isinstance(replicate_weights, Iterator):
        replicate_weights = list(replicate_weights)
    design = {"weights": weights, "cluster": cluster, "strata": strata}
    named = [name for name in (*design.values(), *one_or_many(replicate_weights)) if isinstance(name, str)]
    expected = [*possible_names(hidden), *possible_names(named), *_words(sizes_from)]
    table = read_table(Request(expand(path), Names(expected), sheet, encoding, mark_missing=blank_is_zero))
    columns = Names(table.frame.columns, owner=str(path))
    hidden = split_lists(hidden, columns)
    notes = list(table.notes)
    if isinstance(sizes_from, Request):
        found = read_table(replace(sizes_from, expected=columns))
        sizes_from = found.frame
        notes += found.notes
    sizes, on_sizes = read_sizes(sizes_from, columns, hidden, population, decimal)
    replicates = replicate_names(replicate_weights, columns, [*sizes, *hidden, weights])

    lists = {"known": sizes, "hidden": hidden, "replicate_weights": replicates or ()}
    numeric = {position_of(name, columns, part) for part, names in lists.items() for name in names}
    counts = {position_of(name, columns, part) for part in ("known", "hidden") for name in lists[part]}
    at = {part: position_of(name, columns, part) for part, name in design.items() if name is not None}
    numeric |= {at["weights"]} if "weights" in at else set()
    frame, value_labels = _typed(table, numeric, set(at.values()), decimal), table.labels
    if blank_is_zero:
        marked = {position: cells for position, cells in table.declared_missing.items() if position in counts}
        frame, given["missing_codes"] = told_from_blanks(frame, marked, missing_codes)
    del table
    given |= {"known": sizes, "hidden": hidden, "population": population, "replicate_weights": replicates}
    survey = labelled_survey(frame, value_labels, **given)
    return with_origin(survey, *notes, *on_sizes)
