"""What Stata's, SPSS's and SAS's files say about their numbers: which are dates, and which are weights."""

import re
import struct
from collections.abc import Mapping
from typing import IO

import numpy as np
import pandas as pd

from nsumnet.arrays import Array

# Each is a pattern of display formats, the moment that 0 stands for, and the step.
_SPSS = [(r"[AEJS]?DATE|YMDHMS|MOYR|QYR|WKYR", "1582-10-14", "s")]
_STATA = [(r"%-?t?d", "1960", "D"), (r"%-?tc", "1960", "ms"), (r"%-?tm", "1960", "M"), (r"%-?tq", "1960", "3M")]
_SAS = [
    (r"DATETIME|DATEAMPM|DTDATE|[EB]8601D[TN]|IS8601DT", "1960", "s"),
    (r"(WEEK|WORD|NL)?DAT[EX]|DDMMYY|MMDDYY|YYMM|MMYY|MONYY|YYMON|YYQ|([EB]|IS)8601DA", "1960", "D"),
]
_CALENDARS = {"sav": _SPSS, "por": _SPSS, "dta": _STATA, "sas7bdat": _SAS, "xpt": _SAS}
_EARLIEST, _LATEST = np.datetime64("1700"), np.datetime64("2250")
_DICTIONARY_BYTES = 1 << 25


def as_dates(column: pd.Series, form: str, kind: str) -> Array | None:
    """The dates that a column's display format shows. One impossible date leaves them all as numbers."""
    for pattern, origin, step in _CALENDARS[kind]:
        if re.match(pattern, form, re.IGNORECASE) and pd.api.types.is_numeric_dtype(column):
            steps = np.floor(column.to_numpy(float).clip(-1e13, 1e13)).astype(f"timedelta64[{step}]")
            dates = np.datetime64(origin) + steps
            return None if ((dates < _EARLIEST) | (dates > _LATEST)).any() else dates.astype("datetime64[ns]")
    return None


def _spss_weight(start: bytes, numeric: list[str]) -> str | None:
    """The header gives the number of a record. A text takes several records, and a number one."""
    order = "<" if start[64] else ">"
    (records,), at, numbers = struct.unpack_from(order + "i", start, 76), 176, []
    for _ in range(records):
        _, width, has_label, missing = struct.unpack_from(order + "4i", start, at)
        label = 4 + (struct.unpack_from(order + "i", start, at + 32)[0] + 3) // 4 * 4 if has_label else 0
        at += 32 + label + 8 * abs(missing)
        numbers.append(width == 0)
    return numeric[sum(numbers) - 1] if numbers and numbers[-1] else None


def weight_column(kind: str, file: IO[bytes], types: Mapping[str, str]) -> str | None:
    """The column named in SPSS's WEIGHT BY or Stata's svyset, which the library does not tell."""
    start = file.read(_DICTIONARY_BYTES)
    if kind == "sav":
        return _spss_weight(start, [name for name, held in types.items() if held != "string"])
    if kind == "por":
        found = re.search(rb"4\w+/5\w+/6\w/([^/]+)7\w+/", re.sub(rb"[\r\n]", b"", start[:2000]))
    else:
        # A characteristic's name fills 129 bytes since Stata 14, and 33 before.
        padding = 119 if re.match(rb".{28}1(1[89]|2)", start) else 23
        found = re.search(rb"_svy_wvar\0.{%d}([^\0]+)" % padding, start, re.DOTALL) if kind == "dta" else None
    return found[1].decode("latin-1") if found else None
