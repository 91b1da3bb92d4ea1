"""From the cells of a file to columns of numbers or of text."""

import re
from collections.abc import Collection, Iterable
from typing import Any

import numpy as np
import pandas as pd

from nsumnet.errors import InputError
from nsumnet.output.wording import quote
from nsumnet.tables.names import fold
from nsumnet.tables.numbers import distinct, is_blank, read_numbers
from nsumnet.tables.table import Table

# No leading zeros, and no more digits than a float holds: those are identifiers.
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,14})(\.[0-9]+)?")


def _as_numbers(column: pd.Series, decimal: str | None, usual: str | None, verbatim: bool) -> Any:
    """Words stay as they are, for `Survey` to judge."""
    values, unread = read_numbers(column, decimal, usual)
    if not unread.any() and (not verbatim or pd.api.types.is_numeric_dtype(column)):
        return values
    # A column of bands has a few distinct cells. Rows share them, and as text they are quick to tell apart again.
    codes, cells = distinct(column)
    numbers = np.empty(len(cells))
    numbers[codes] = values
    mixed, has_words = np.empty(len(cells), object), bool(unread.any())
    for at, (cell, number) in enumerate(zip(cells, numbers, strict=True)):
        text = cell.strip() if verbatim and isinstance(cell, str) else ""
        if text and (np.isnan(number) or text.startswith("+")):
            mixed[at], has_words = cell, True
        elif np.isnan(number):
            mixed[at] = None if is_blank(cell) else cell
        else:
            mixed[at] = str(int(number)) if number.is_integer() else float(number)
    return pd.Series(mixed[codes], index=column.index, dtype=object) if has_words else values


def _are_codes(written: list[str]) -> bool:
    """Whether a last 0 tells 1.10 from 1.1. A program gives all its numbers as many decimals, or none a last 0."""
    decimals = [text.partition(".")[2] for text in written if "." in text]
    return len(set(map(len, decimals))) > 1 and any(part.endswith("0") and int(part) for part in decimals)


def _as_found(column: pd.Series) -> Any:
    """A column that is not in use becomes numbers only where nothing is lost by it."""
    codes, cells = distinct(column)
    are_plain = all(isinstance(cell, float) or cell == "" or _PLAIN_NUMBER.fullmatch(str(cell)) for cell in cells)
    if are_plain and not _are_codes(list(map(str, cells))):
        return pd.to_numeric(np.array([np.nan if cell == "" else cell for cell in cells], object))[codes]
    return column.to_numpy(copy=True)


def refuse_long_form(frame: pd.DataFrame, names: Iterable[Any]) -> None:
    """Raise if names that head no column are instead among the cells."""
    lacking = set(map(fold, names)) - set(map(fold, frame.columns))
    found = lacking and lacking & set(map(fold, frame.iloc[:1000, :50].to_numpy().ravel()))
    if len(found) > max(1, len(lacking) / 2):
        raise InputError(
            f"The groups' names, such as {quote(min(found))}, are among the survey's cells, as in long form. "
            "Reshape it to wide form, with one row per respondent and one column per group."
        )


def typed(
    table: Table, numeric: Collection[int], labels: Collection[int], decimal: str | None, verbatim: Collection[int] = ()
) -> pd.DataFrame:
    """By position: `labels` stay as written, and `verbatim` are numeric but for marks such as N/A and +10."""
    frame = table.frame
    columns = {}
    for position, (name, column) in enumerate(frame.items()):
        if position in numeric:
            table.check_unmerged(name)
            columns[position] = _as_numbers(column, decimal, table.decimal, position in verbatim)
        elif position in labels or column.dtype != object:
            columns[position] = column.array.copy()
        else:
            columns[position] = _as_found(column)
    result = pd.DataFrame(columns, index=frame.index, copy=False)
    result.columns = frame.columns
    return result
