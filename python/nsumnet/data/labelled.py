"""Stata's and SPSS's files, whose values may carry labels or be declared missing."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from nsumnet.data.table import Request, Table, reading
from nsumnet.errors import InputError
from nsumnet.intake import limits
from nsumnet.intake.messages import listing, option, quote


def _read(request: Request, function: str, kind: str) -> Table:
    import pyreadstat

    read = getattr(pyreadstat, function)
    with reading(request.path, kind):
        _, about = read(str(request.path), metadataonly=True)
        limits.check_shape(about.number_rows or 0, about.number_columns, str(request.path))
        # A file need not state its length. One row too many is enough to refuse it.
        rows = min(limits.MAX_ROWS, limits.MAX_CELLS // max(about.number_columns, 1)) + 1
        # An impossible date in a column that is not in use must not stop the reading.
        frame, about = read(str(request.path), row_limit=rows, user_missing=False, disable_datetime_conversion=True)
    return Table(frame, labels=about.variable_value_labels)


def read_stata(request: Request) -> Table:
    return _read(request, "read_dta", "a Stata file")


def read_spss(request: Request) -> Table:
    return _read(request, "read_sav", "an SPSS file")


def check_labels(counts: pd.Series, labels: Mapping[Any, str], codes: tuple[float | str, ...]) -> list[str]:
    """A count is the stored value, so a label that says something else means that the value is a code."""
    present = set(counts.dropna().unique()) - set(codes)
    wrong, worded = [], []
    for value, label in labels.items():
        if value not in present or isinstance(value, str):
            continue
        numbers = [float(number) for number in re.findall(r"\d+(?:\.\d+)?", label)]
        shown = f"{value:g} is labelled {quote(label)}"
        # "More than 30" may be stored as 31.
        above = len(numbers) == 1 and value > numbers[0] and not label.strip().isdigit()
        if numbers and not above and not np.min(numbers) <= abs(value) <= np.max(numbers):
            wrong.append(shown)
        elif not numbers and value != 0:
            worded.append(shown)
    if wrong:
        raise InputError(
            f"Column {quote(counts.name)} holds codes for its answers, not counts: {listing(wrong)}. "
            "Recode it to numbers of people."
        )
    if not worded:
        return []
    return [
        f"Warning: labelled values in {quote(counts.name)} are used as counts: {listing(worded)}. "
        f"If they stand for no answer, declare them in {option('missing_codes')}."
    ]
