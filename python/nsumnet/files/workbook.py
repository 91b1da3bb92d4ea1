"""Excel's xlsx files."""

import re
import zipfile
from pathlib import Path
from typing import IO

from nsumnet.errors import InputError
from nsumnet.files import limits
from nsumnet.files.cells import to_frame
from nsumnet.files.table import HEAD, Request, Table, reading

# A tag that closes itself is a cell with a style and no value, which takes no room.
_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]{1,9})(\d{1,18})["'][^<>]*(?<!/)>""")


def _check_extent(part: IO[bytes], path: Path) -> None:
    """calamine allocates the whole rectangle around a sheet's cells, and aborts the process if it cannot."""
    height = width = 0
    tail = b""
    while chunk := part.read(1 << 22):
        if found := _CELL.findall(tail + chunk):
            letters, numbers = map(set, zip(*found, strict=True))
            height = max(height, *map(int, numbers))
            width = max(width, *(sum((c % 32) * 26**at for at, c in enumerate(name[::-1])) for name in letters))
            limits.check_shape(height, width, f"A sheet of {path}, up to its last cell,")
        tail = chunk[-500:]


def _check_size(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        parts = archive.infolist()
        if not any(part.filename.lower().endswith("workbook.xml") for part in parts):
            raise InputError(f"{path} is an archive, but not an xlsx workbook. Unpack it, or save it as xlsx or CSV.")
        limits.check_bytes(sum(part.file_size for part in parts), f"Unpacked, {path}")
        for part in parts:
            with archive.open(part) as file:
                _check_extent(file, path)


def read_workbook(request: Request) -> Table:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    with reading(request.path, "an xlsx workbook"), request.path.open("rb") as file:
        _check_size(request.path)
        book = CalamineWorkbook.from_filelike(file)
        names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        if len(names) > 1 and request.sheet is None:
            heads = {name: head for name in names if (head := book.get_sheet_by_name(name).to_python(nrows=HEAD))}
        else:
            heads = {name: [] for name in names}
        name, notes = request.choose(heads)
        rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    frame, more = to_frame(rows, request)
    return Table(frame, notes + more)
