"""LibreOffice's ods files.

They are read here row by row. calamine lays out every sheet in full on opening one, so a single far cell anywhere in
the file would exhaust the memory.
"""

import datetime
import io
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from typing import IO, Any
from xml.etree import ElementTree

from nsumnet.errors import InputError
from nsumnet.formats.formulas import UNCALCULATED, check_formulas
from nsumnet.formats.layout import Merged, as_shown
from nsumnet.tables import limits
from nsumnet.tables.cells import Numbered, to_table
from nsumnet.tables.table import HEAD, Request, Table, reading

_OFFICE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text")
)
_LIBREOFFICE_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


@dataclass
class _Sheet:
    # Each is the number of a row, that of the row after its repeats, and its values by column.
    runs: list[tuple[int, int, dict[int, Any]]] = field(default_factory=list)
    merged: list[Merged] = field(default_factory=list)
    hidden: list[range] = field(default_factory=list)
    next_row: int = 1

    def add(self, row: ElementTree.Element, request: Request) -> None:
        values, column, number = {}, 0, self.next_row
        for cell in row:
            repeats = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            if (value := _value(cell)) != "":
                limits.check_shape(1, column + repeats, f"A sheet of {request.path}")
                values.update(dict.fromkeys(range(column, column + repeats), value))
                if spanned := cell.get(f"{_TABLE}number-rows-spanned"):
                    self.merged.append(Merged(number, number + int(spanned) - 1, column))
            column += repeats
        self.next_row += int(row.get(f"{_TABLE}number-rows-repeated", 1))
        if values:
            self.runs.append((number, self.next_row, values))
            if row.get(f"{_TABLE}visibility", "visible") != "visible":
                self.hidden.append(range(number, self.next_row))

    def columns(self) -> list[int]:
        """Those that hold a value. The others are closed up."""
        return sorted({column for _, _, values in self.runs for column in values})

    def rows(self) -> Iterator[Numbered]:
        columns = self.columns()
        for first, stop, values in self.runs:
            row = [values.get(column, "") for column in columns]
            yield from ((number, row) for number in range(first, stop))


def _text(element: ElementTree.Element) -> str:
    space = " " if element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break") else ""
    return space + (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)


def _value(cell: ElementTree.Element) -> Any:
    kind = cell.get(f"{_OFFICE}value-type")
    if cell.get(_LIBREOFFICE_TYPE) == "error":
        return _text(cell).strip() or "#VALUE!"
    with suppress(KeyError, ValueError):
        if kind in ("float", "percentage", "currency"):
            return float(cell.attrib[f"{_OFFICE}value"])
        if kind == "date":
            moment = datetime.datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"])
            return moment.date() if moment.time() == datetime.time() else moment
        if kind == "boolean":
            return cell.attrib[f"{_OFFICE}boolean-value"] == "true"
    lines = cell.findall(f"{_TEXT}p")
    if not lines and f"{_TABLE}formula" in cell.attrib and kind != "string":
        return UNCALCULATED
    return "\n".join(map(_text, lines)) or cell.get(f"{_OFFICE}string-value", "")


def _sheets(content: IO[bytes], request: Request) -> dict[str, _Sheet]:
    sheets, sheet = {}, _Sheet()
    for _, element in ElementTree.iterparse(io.TextIOWrapper(content, "utf-8", "backslashreplace")):
        if element.tag == f"{_TABLE}table-row":
            sheet.add(element, request)
            element.clear()
        elif element.tag == f"{_TABLE}table":
            sheets[element.get(f"{_TABLE}name", "")], sheet = sheet, _Sheet()
    return sheets


def read_ods(request: Request) -> Table:
    with reading(request.path, "an ods workbook"), request.open() as file, zipfile.ZipFile(file) as archive:
        if "mimetype" in archive.namelist() and b"spreadsheet" not in archive.read("mimetype"):
            raise InputError(f"{request.path} is an OpenDocument text or drawing. Save the table as ods, xlsx or CSV.")
        with archive.open("content.xml") as content:
            sheets = _sheets(content, request)
    heads = {name: [row for _, row in islice(sheet.rows(), HEAD)] for name, sheet in sheets.items() if sheet.runs}
    name, notes = request.choose(heads)
    sheet = sheets[name]
    table = to_table(sheet.rows(), request)
    positions = {column: at for at, column in enumerate(sheet.columns())}
    merged = [cell._replace(column=positions[cell.column]) for cell in sheet.merged]
    hidden = [number for run in sheet.hidden for number in run]
    return as_shown(table, notes + check_formulas(table.frame, request), merged, hidden, request)
