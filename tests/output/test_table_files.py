import datetime as dt
import io
import json
from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from nsumnet.errors import InputError
from nsumnet.output.table_files import records, to_csv, to_json, to_workbook

DAY = pd.Timestamp("2024-03-04")
# A column, and its first cell in JSON, CSV and a workbook. Its second cell is a gap.
CELLS = [
    (pd.Series([DAY, None]), "2024-03-04", "2024-03-04", dt.date(2024, 3, 4)),
    (pd.Series([DAY.to_pydatetime(), None], dtype=object), "2024-03-04", "2024-03-04", dt.date(2024, 3, 4)),
    (pd.Series([DAY.date(), None]), "2024-03-04", "2024-03-04", dt.date(2024, 3, 4)),
    (pd.Series([DAY, None], dtype="category"), "2024-03-04", "2024-03-04", dt.date(2024, 3, 4)),
    (pd.Series([DAY.replace(hour=9), None]), "2024-03-04T09:00:00", "2024-03-04 09:00:00", dt.datetime(2024, 3, 4, 9)),
    (
        pd.Series([pd.Timestamp("2024-03-04 01:00+03:00"), None]),
        "2024-03-04T01:00:00+03:00",
        "2024-03-04 01:00:00+03:00",
        "2024-03-04 01:00:00+03:00",
    ),
    (pd.Series([dt.date(1850, 1, 2), None]), "1850-01-02", "1850-01-02", "1850-01-02"),
    (pd.Series([dt.time(9, 30), None]), "09:30:00", "09:30:00", dt.time(9, 30)),
    (pd.Series([dt.timedelta(minutes=35), None]), "0 days 00:35:00", "0 days 00:35:00", "0 days 00:35:00"),
    (pd.Series([Decimal("1.10"), None]), "1.10", "1.10", "1.10"),
    (pd.Series([np.int32(7), pd.NA], dtype=object), 7, "7", 7),
    (pd.Series([2**60 + 1, None], dtype="Int64"), 2**60 + 1, str(2**60 + 1), str(2**60 + 1)),
    (pd.Series([True, None], dtype="boolean"), True, "True", True),
    (pd.Series([np.inf, np.nan]), None, "inf", "inf"),
]


def sheet(table):
    """As a reader other than the writer's library sees it."""
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(to_workbook({"results": table})))
    return workbook.get_sheet_by_name("results").to_python()


@pytest.mark.parametrize(("column", "in_json", "in_csv", "in_workbook"), CELLS)
def test_each_type_of_cell(column, in_json, in_csv, in_workbook):
    table = pd.DataFrame({"row": [1, 2], "cell": column})
    assert json.loads(to_json(records(table))) == [{"row": 1, "cell": in_json}, {"row": 2, "cell": None}]
    assert to_csv(table) == f"row,cell\n1,{in_csv}\n2,\n"
    assert sheet(table) == [["row", "cell"], [1, in_workbook], [2, ""]]


def test_a_workbook_keeps_text_as_text():
    names = ["=1+1", "#N/A", "1.10", "007", "2-4", "TRUE", "Київ", "北京", " a\nb", "_x0041_"]
    table = pd.DataFrame({"=name": names, "size": 0.1})
    assert sheet(table) == [["=name", "size"], *([name, 0.1] for name in names)]
    stored = openpyxl.load_workbook(io.BytesIO(to_workbook({"results": table})))["results"]
    assert {cell.data_type for cell in stored["A"]} == {"s"}
    assert sheet(pd.DataFrame({"name": ["a\x07\udc80\uffff"]}, dtype=object))[1] == [r"a\x07\udc80\uffff"]


@pytest.mark.parametrize("cells", [range(2**20), ["a" * 32_768]], ids=["rows", "text"])
def test_what_excel_would_cut_short_is_refused(cells):
    with pytest.raises(InputError, match="too many for Excel"):
        to_workbook({"results": pd.DataFrame({"cell": cells})})
