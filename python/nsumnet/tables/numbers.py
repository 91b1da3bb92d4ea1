"""Numbers as people write them: with either decimal mark, thousands separators, or a word for no answer.

"1,443" and "12.700" each have two readings. The other cells of the column settle which is meant, or else the caller.
"""

import math
import re
from collections.abc import Iterable
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from nsumnet.arrays import Array
from nsumnet.errors import InputError
from nsumnet.output.wording import option, quote, refuse

# "None" and "-" are left out, since people write them for zero.
_NO_ANSWER = re.compile(r"|\.[a-z]?|n/?a|nan|null|<na>|#n/a|#null!|##n/a##|\\n", re.IGNORECASE)
_PLAIN = re.compile(r"([0-9]+(\.[0-9]+)?)?")
_SPACES = " \u00a0\u202f\u2009'\u2019"
# The typographic minus, and the full-width and Arabic marks. Python reads every script's digits itself.
_SIGNS = str.maketrans("\u2212\uff0d\uff0e\uff0c\u066b\u066c", "--.,. ")


def _spelling(decimal: str, thousands: str) -> tuple[re.Pattern[str], dict[int, str | None]]:
    gap = f"[{thousands}{_SPACES}]"
    # Groups of two digits are the South Asian style: 12,34,567.
    grouped = rf"(?!0)\d{{1,3}}(?:{gap}\d{{3}})+|(?!0)\d{{1,2}}(?:,\d\d)+{gap}\d{{3}}"
    plain = rf"(?:\d+(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?"
    pattern = rf"[+-]?(?:{plain}|(?:{grouped})(?:[{decimal}]\d*)?)"
    return re.compile(pattern), {**dict.fromkeys(map(ord, thousands + _SPACES)), ord(decimal): "."}


_SPELLINGS = (_spelling(".", ","), _spelling(",", "."))


def is_blank(cell: Any) -> bool:
    """Whether a cell is empty or holds a usual mark for no answer."""
    if isinstance(cell, str):
        return bool(_NO_ANSWER.fullmatch(cell.strip()))
    return types.is_scalar(cell) and bool(pd.isna(cell))


def readings(cell: Any) -> tuple[float, float]:
    """A cell's value with a decimal point and with a decimal comma; NaN where it has none."""
    if isinstance(cell, str):
        text = cell.strip().removeprefix("'").translate(_SIGNS)
        point, comma = (
            float(text.translate(table)) if pattern.fullmatch(text) else math.nan for pattern, table in _SPELLINGS
        )
        return point, comma
    if isinstance(cell, bool | np.timedelta64) or not isinstance(cell, Real | Decimal):
        return math.nan, math.nan
    try:
        return float(cell), float(cell)
    except OverflowError:
        return math.inf, math.inf


def is_number(cell: Any) -> bool:
    return not all(map(math.isnan, readings(cell)))


def shown_mark(cells: Iterable[Any]) -> str | None:
    """The comma, where a cell such as 1.420.000 can be read in no other way and none needs a decimal point."""
    unreadable = {tuple(map(math.isnan, readings(cell))) for cell in cells}
    return "," if (True, False) in unreadable and (False, True) not in unreadable else None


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


def distinct(column: pd.Series) -> tuple[Array, list[Any]]:
    """Each row's position in a list of the column's distinct cells, which is far shorter than the column."""
    values = column.to_numpy(dtype=object) if not types.is_numeric_dtype(column) else column
    # True equals 1 and lists cannot be hashed, so a column of mixed kinds is keyed by how its cells print.
    if values.dtype == object and types.infer_dtype(values).startswith("mixed"):
        codes = pd.factorize(np.array([repr(cell) for cell in values], object))[0]
        return codes, list(values[np.unique(codes, return_index=True)[1]])
    codes, uniques = pd.factorize(values, use_na_sentinel=False)
    return codes, list(uniques)


def read_numbers(column: pd.Series, decimal: str | None = None, usual: str | None = None) -> tuple[Array, Array]:
    """A new array of the column's values, NaN where it has none, and a mask of the cells that are not numbers.

    `decimal` is the mark that the user declared. `usual` is the one to assume when nothing in the column tells.
    """
    if types.is_integer_dtype(column) or types.is_float_dtype(column):
        values = column.to_numpy(dtype=float, na_value=np.nan, copy=True)
        # R's NA is a signalling NaN, on which NumPy's arithmetic warns.
        values[np.isnan(values)] = np.nan
        return values, np.zeros(len(column), bool)
    codes, cells = distinct(column)
    if (decimal or usual) == "." and all(isinstance(cell, str) and _PLAIN.fullmatch(cell) for cell in cells):
        return np.array([float(cell or "nan") for cell in cells])[codes], np.zeros(len(column), bool)
    point, comma = np.array([readings(cell) for cell in cells], float).reshape(-1, 2).T
    by_point, by_comma = ~np.isnan(point), ~np.isnan(comma)
    only = {".": by_point & ~by_comma, ",": by_comma & ~by_point}
    if decimal:
        refuse(
            column,
            only["," if decimal == "." else "."][codes],
            f"numbers that are not written with the decimal mark '{decimal}'",
            f"Correct them, or change {option('decimal')}.",
        )
    shown = [mark for mark, cells_with in only.items() if cells_with.any()]
    mark = decimal or (shown[0] if len(shown) == 1 else None if shown else usual)
    if mark is None:
        refuse(
            column,
            (by_point & by_comma & (point != comma))[codes],
            "numbers whose mark may be a decimal mark or a thousands separator",
            f"Write them without thousands separators, or read the file with {option('decimal')} set to '.' or ','.",
        )
    values = np.where(by_comma, comma, point) if mark == "," else np.where(by_point, point, comma)
    unread = np.isnan(values)
    unread[unread] = [not is_blank(cells[at]) for at in np.flatnonzero(unread)]
    return values[codes], unread[codes]
