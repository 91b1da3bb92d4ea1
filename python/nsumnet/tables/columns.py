"""From the cells of a file to columns of numbers or of text."""

import re
from typing import Any

import numpy as np
import pandas as pd

from nsumnet.tables.numbers import distinct, is_blank, read_numbers
from nsumnet.tables.table import Table

# No leading zeros, and no more digits than a float holds: those are identifiers.
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,14})(\.[0-9]+)?")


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


def typed(table: Table, numeric: set[int], labels: set[int], decimal: str | None) -> pd.DataFrame:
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
    result = pd.DataFrame(columns, index=frame.index, copy=False)
    result.columns = frame.columns
    return result
