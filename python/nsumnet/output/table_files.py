"""A table as CSV or JSON for programs, or as a workbook for people. Users' text stays text in each."""

import datetime
import io
import json
import math
import numbers
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from nsumnet.errors import InputError
from nsumnet.output.escaping import printable_json, printable_lines

__all__ = ["records", "to_csv", "to_json", "to_workbook"]

# Excel's own limits.
_MOST_ROWS, _MOST_COLUMNS, _MOST_CHARACTERS, _MOST_DIGITS, _FIRST_YEAR = 1_048_576, 16_384, 32_767, 15, 1900
_WIDEST = 60


def _as_text(cell: Any) -> Any:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    risky = isinstance(cell, str) and (cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r")))
    return "'" + cell if risky else cell


def to_csv(table: pd.DataFrame) -> str:
    safe = table.copy()
    for name in table.select_dtypes(exclude=["number", "bool"]):
        safe[name] = table[name].astype(object).map(_as_text)
    # The writer quotes a cell for a carriage return only if rows end with one.
    text = safe.rename(columns=_as_text).to_csv(index=False, lineterminator="\r\n")
    return re.sub(r'("[^"]*")|\r\n', lambda found: found[1] or "\n", text)


def _cells(column: pd.Series) -> list[Any]:
    """As Python's own values, with None for a gap. Moments that all fall at midnight are dates."""
    cells = [
        None if gap else cell.item() if isinstance(cell, np.number | np.bool_) else cell
        for cell, gap in zip(column.astype(object), column.isna(), strict=True)
    ]
    if all(cell.time() == datetime.time() for cell in cells if isinstance(cell, datetime.datetime)):
        return [cell.date() if isinstance(cell, datetime.datetime) else cell for cell in cells]
    return cells


def _rows(table: pd.DataFrame) -> list[tuple[Any, ...]]:
    return list(zip(*(_cells(column) for _, column in table.items()), strict=True))


def _json_value(cell: Any) -> Any:
    """JSON has no infinity, so that is null; and no date or time, so those are ISO 8601 text."""
    if isinstance(cell, float):
        return cell if math.isfinite(cell) else None
    if cell is None or isinstance(cell, int | str):
        return cell
    return cell.isoformat() if isinstance(cell, datetime.date | datetime.time) else str(cell)


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """One mapping for each row, of values that JSON can hold."""
    return [dict(zip(map(str, table.columns), map(_json_value, row), strict=True)) for row in _rows(table)]


def to_json(content: Any) -> str:
    return printable_json(json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False)) + "\n"


def _excel_holds(value: Any) -> bool:
    """Whether a cell of its own type keeps the value. Any other is written as text."""
    if isinstance(value, numbers.Integral):
        return abs(int(value)) < 10**_MOST_DIGITS
    if isinstance(value, datetime.date | datetime.time):
        return getattr(value, "tzinfo", None) is None and getattr(value, "year", _FIRST_YEAR) >= _FIRST_YEAR
    return value is None or (isinstance(value, float) and math.isfinite(value))


def _excel_text(value: Any) -> str:
    text = printable_lines(str(value))
    if len(text) > _MOST_CHARACTERS:
        raise InputError(
            f"A cell of the results has over {_MOST_CHARACTERS:,} characters, too many for Excel. Use CSV."
        )
    # Excel would read _x0041_ as a code for the letter A.
    return re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text)


def _excel_rows(table: pd.DataFrame) -> list[list[Any]]:
    if len(table) >= _MOST_ROWS or table.shape[1] > _MOST_COLUMNS:
        raise InputError(f"The results have {len(table):,} rows of {table.shape[1]:,}, too many for Excel. Use CSV.")
    rows = [tuple(map(str, table.columns)), *_rows(table)]
    return [[value if _excel_holds(value) else _excel_text(value) for value in row] for row in rows]


def _fill(sheet: Any, rows: list[list[Any]]) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    # In too narrow a column, Excel shows a date as ####.
    for position, column in enumerate(zip(*rows[:1000], strict=True), start=1):
        widest = max(10 if isinstance(value, float) else len(str(value)) for value in column)
        sheet.column_dimensions[get_column_letter(position)].width = min(widest + 2, _WIDEST)
    sheet.freeze_panes = "A2"

    def cell(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(sheet, value)
        text.data_type, text.quotePrefix = "s", True  # neither a formula nor a number, even after it is edited
        return text

    for row in rows:
        sheet.append([cell(value) for value in row])


def to_workbook(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    """An xlsx file. Unlike a CSV, it opens the same whatever the computer's encoding, separator and decimal mark."""
    from openpyxl import Workbook

    checked = {name: _excel_rows(table) for name, table in sheets.items()}
    workbook, content = Workbook(write_only=True), io.BytesIO()
    for name, rows in checked.items():
        _fill(workbook.create_sheet(name), rows)
    workbook.save(content)
    return content.getvalue()
