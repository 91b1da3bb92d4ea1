"""How errors and notes quote a user's names, values and rows."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from nsumnet.arrays import Array
from nsumnet.errors import InputError

# A frame whose index has this name is numbered as a spreadsheet would show the file that it came from.
FILE_ROW = "file_row"


def quote(value: Any) -> str:
    """A name or a cell on one line, free of control characters."""
    if isinstance(value, float | np.floating):
        return "nothing" if np.isnan(value) else f"{value:.12g}"
    if value is None or value is pd.NA or value is pd.NaT:
        return "nothing"
    text = "".join(c if c.isprintable() else " " for c in str(value)[:201])
    text = text if len(text) <= 200 else text[:197] + "..."
    return text if isinstance(value, int | np.integer) else f"'{text}'"


def listing(items: Iterable[str], most: int = 5) -> str:
    items = list(items)
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def percent(share: float) -> str:
    return f"{share:.1%}" if share >= 0.001 or share == 0 else "under 0.1%"


def option(keyword: str) -> str:
    return f"{keyword} (--{keyword.replace('_', '-')})"


def row(index: pd.Index, position: int) -> str:
    return f"row {index[position]} of the file" if index.name == FILE_ROW else f"row {position + 1}"


def cells(column: pd.Series, where: Array) -> str:
    """The first few marked cells, with their rows."""
    positions = np.flatnonzero(where)
    shown = ", ".join(f"{quote(column.iloc[at])} in {row(column.index, at)}" for at in positions[:4])
    return shown + (f" and {len(positions) - 4:,} more" if len(positions) > 4 else "")


def refuse(column: pd.Series, where: Array, problem: str, remedy: str) -> None:
    """Raise if any cell is marked."""
    if where.any():
        raise InputError(f"Column {quote(column.name)} has {problem}: {cells(column, where)}. {remedy}")
