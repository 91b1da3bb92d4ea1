"""LibreOffice's ods files.

They are read here row by row. calamine lays out every sheet in full on opening one, so a single far cell anywhere in
the file would exhaust the memory.
"""

import datetime
import io
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import IO, Any
from xml.etree import ElementTree

from nsumnet.errors import InputError
from nsumnet.formats.formulas import UNCALCULATED, check_formulas
from nsumnet.tables import limits
from nsumnet.tables.cells import Numbered, to_frame
from nsumnet.tables.table import HEAD, Request, Table, reading

_OFFICE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text")
)
_LIBREOFFICE_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"

# A row's number, how many times it is repeated, and its values by column.
_Run = tuple[int, int, dict[int, Any]]


def _text(element: ElementTree.Element) -> str:
    space = " " if element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break") else ""
    return space + (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)


def _value(cell: ElementTree.Element) -> Any:
    kind = cell.get(f"{_OFFICE}value-type")
    if cell.get(_LIBREOFFICE_TYPE) == "error":
        return ""
    with suppress(KeyError, ValueError):
        if kind in ("float", "percentage", "currency"):
            return float(cell.attrib[f"{_OFFICE}value"])
        if kind == "date":
            return datetime.datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"])
        if kind == "boolean":
            return cell.attrib[f"{_OFFICE}boolean-value"] == "true"
    lines = cell.findall(f"{_TEXT}p")
    if not lines and f"{_TABLE}formula" in cell.attrib and kind != "string":
        return UNCALCULATED
    return "\n".join(map(_text, lines)) or cell.get(f"{_OFFICE}string-value", "")


def _values(row: ElementTree.Element, request: Request) -> dict[int, Any]:
    values, column = {}, 0
    for cell in row:
        repeats = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        if (value := _value(cell)) != "":
            limits.check_shape(1, column + repeats, f"A sheet of {request.path}")
            values.update(dict.fromkeys(range(column, column + repeats), value))
        column += repeats
    return values


def _sheets(content: IO[bytes], request: Request) -> dict[str, list[_Run]]:
    sheets, runs, number = {}, [], 1
    for _, element in ElementTree.iterparse(io.TextIOWrapper(content, "utf-8", "backslashreplace")):
        if element.tag == f"{_TABLE}table-row":
            repeats = int(element.get(f"{_TABLE}number-rows-repeated", 1))
            if values := _values(element, request):
                runs.append((number, repeats, values))
            number += repeats
            element.clear()
        elif element.tag == f"{_TABLE}table":
            sheets[element.get(f"{_TABLE}name", "")] = runs
            runs, number = [], 1
    return sheets


def _rows(runs: list[_Run]) -> Iterator[Numbered]:
    """With the empty columns closed up."""
    columns = sorted({column for _, _, values in runs for column in values})
    for first, repeats, values in runs:
        row = [values.get(column, "") for column in columns]
        yield from ((number, row) for number in range(first, first + repeats))


def read_ods(request: Request) -> Table:
    with reading(request.path, "an ods workbook"), request.open() as file, zipfile.ZipFile(file) as archive:
        if "mimetype" in archive.namelist() and b"spreadsheet" not in archive.read("mimetype"):
            raise InputError(f"{request.path} is an OpenDocument text or drawing. Save the table as ods, xlsx or CSV.")
        with archive.open("content.xml") as content:
            sheets = _sheets(content, request)
    heads = {name: [row for _, row in islice(_rows(runs), HEAD)] for name, runs in sheets.items() if runs}
    name, notes = request.choose(heads)
    frame, more = to_frame(_rows(sheets[name]), request)
    return Table(frame, notes + more + check_formulas(frame, request))
