"""Excel's xlsx and xls files."""

import io
from collections.abc import Iterator, Mapping
from itertools import count, islice
from typing import Any

from nsumnet.errors import InputError
from nsumnet.files.cells import Numbered, to_frame
from nsumnet.files.formulas import check_formulas
from nsumnet.files.signatures import check_office_file
from nsumnet.files.table import HEAD, Request, Table, reading
from nsumnet.files.xlsx import mend
from nsumnet.output.wording import listing, quote


def _rows(book: Any, name: str, numbers: list[int] | None = None) -> Iterator[Numbered]:
    sheet = book.get_sheet_by_name(name)
    if sheet.start is not None:
        rows = zip(numbers or count(1), sheet.iter_rows(), strict=False)
        yield from ((number, row) for number, row in rows if row.count("") < len(row))


def _read(book: Any, request: Request, row_numbers: Mapping[str, list[int]]) -> tuple[str, Table]:
    """The sheet that is meant, and its name."""
    from python_calamine import SheetTypeEnum

    names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    heads: dict[str, list[Any]] = {name: [] for name in names}
    unread: dict[str, InputError] = {}
    if len(names) > 1 and request.sheet is None:
        for name in names:
            try:
                with reading(request.path, f"a workbook, at sheet {quote(name)}"):
                    heads[name] = [row for _, row in islice(_rows(book, name), HEAD)]
            except InputError as error:
                unread[name] = error
        heads = {name: head for name, head in heads.items() if head}
        if unread and not any(map(request.fits, heads.values())):
            raise next(iter(unread.values()))
    name, notes = request.choose(heads)
    if unread:
        notes.append(f"Sheets of {request.path} that cannot be read were passed over: {listing(map(quote, unread))}.")
    frame, more = to_frame(_rows(book, name, row_numbers.get(name)), request)
    return name, Table(frame, notes + more)


def read_xlsx(request: Request) -> Table:
    from python_calamine import CalamineError, CalamineWorkbook

    with reading(request.path, "an xlsx workbook"), request.open() as file:
        mended = mend(file, request.path)
        try:
            book = CalamineWorkbook.from_filelike(mended.file)
        except CalamineError:
            mended = mend(file, request.path, repack=True)
            book = CalamineWorkbook.from_filelike(mended.file)
        name, table = _read(book, request, mended.row_numbers)
    notes = check_formulas(table.frame, request) if mended.has_uncalculated else []
    if name in mended.all_zero:
        notes.append(
            f"Warning: in a column of {request.path}, every formula is saved with the value 0. "
            "If they were never calculated, open the workbook, recalculate it, and save it."
        )
    return Table(table.frame, [*table.notes, *notes])


def read_xls(request: Request) -> Table:
    from python_calamine import CalamineWorkbook

    with reading(request.path, "an xls workbook"), request.open() as file:
        content = file.read()
        check_office_file(content, request.path)
        return _read(CalamineWorkbook.from_filelike(io.BytesIO(content)), request, {})[1]
