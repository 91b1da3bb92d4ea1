"""Formulas that no spreadsheet program has calculated. Programs that write workbooks save them as 0, or as nothing."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from nsumnet.output.wording import listing, quote, refuse
from nsumnet.tables.table import Request

# What stands in such a cell, so that it can pass neither for 0 nor for no answer.
UNCALCULATED = "<uncalculated formula>"
_REMEDY = "Open the workbook in Excel or LibreOffice, recalculate it (Ctrl+Shift+F9 in LibreOffice), and save it."


def _is_uncalculated(cell: Any) -> bool:
    return isinstance(cell, str) and cell == UNCALCULATED


def doubt_formulas(frame: pd.DataFrame, positions: Iterable[int], sign: str, request: Request) -> list[str]:
    """For the columns whose formulas show a `sign` that calculated ones may show too."""
    names = [frame.columns[at] for at in sorted(positions) if at < frame.shape[1]]
    used = listing(quote(name) for name in names if request.keyed or name in request.expected)
    doubt = f"Warning: formulas in {used} of {request.path} {sign}. They may never have been calculated. {_REMEDY}"
    return [doubt] if used else []


def check_formulas(frame: pd.DataFrame, request: Request) -> list[str]:
    """Refuse them in the columns in use, and name any others."""
    others = []
    for name, column in frame.items():
        found = np.fromiter(map(_is_uncalculated, column), bool, len(column))
        if name in request.expected:
            refuse(column, found, "formulas that were never calculated", _REMEDY)
        others += [quote(name)] if found.any() or _is_uncalculated(name) else []
    if not others:
        return []
    # Which column of a table of sizes is in use is not yet known.
    start = "Warning: formulas" if request.keyed else "Formulas"
    return [f"{start} in {request.path} that were never calculated have no value, in {listing(others)}. {_REMEDY}"]
