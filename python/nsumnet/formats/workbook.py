"""Excel's xlsx and xls files."""

import io
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import count, islice
from typing import Any

from nsumnet.errors import InputError
from nsumnet.formats.formulas import check_formulas, doubt_formulas
from nsumnet.formats.layout import Merged, as_shown
from nsumnet.formats.signatures import check_office_file
from nsumnet.formats.xlsx import Sheet, mend
from nsumnet.output.wording import listing, quote
from nsumnet.tables.cells import Numbered, to_table
from nsumnet.tables.table import HEAD, Request, Table, reading


def _chosen_sheet(
    names: list[str], rows: Callable[[str], Iterator[Numbered]], request: Request
) -> tuple[str, list[str]]:
    heads: dict[str, list[Any]] = {name: [] for name in names}
    unread: dict[str, InputError] = {}
    if len(names) > 1 and request.sheet is None:
        for name in names:
            try:
                with reading(request.path, f"a workbook, at sheet {quote(name)}"):
                    heads[name] = [row for _, row in islice(rows(name), HEAD)]
            except InputError as error:
                unread[name] = error
        heads = {name: head for name, head in heads.items() if head}
        if unread and not any(map(request.fits, heads.values())):
            raise next(iter(unread.values()))
    name, notes = request.choose(heads)
    if unread:
        notes.append(f"Sheets of {request.path} that cannot be read were passed over: {listing(map(quote, unread))}.")
    return name, notes


def _xlsx_rows(book: Any, sheets: Mapping[str, Sheet], name: str) -> Iterator[Numbered]:
    sheet = book.get_sheet_by_name(name)
    if sheet.end is not None:
        width = sheet.end[1] + 1
        for number, row in zip(sheets.get(name, Sheet()).row_numbers or count(1), sheet.iter_rows(), strict=False):
            if row.count("") < len(row):
                yield number, [""] * (width - len(row)) + row


def read_xlsx(request: Request) -> Table:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

    with reading(request.path, "an xlsx workbook"), request.open() as file:
        mended = mend(file, request.path)
        try:
            book = CalamineWorkbook.from_filelike(mended.file)
        except CalamineError:
            mended = mend(file, request.path, repack=True)
            book = CalamineWorkbook.from_filelike(mended.file)
        names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        rows = partial(_xlsx_rows, book, mended.sheets)
        name, notes = _chosen_sheet(names, rows, request)
        table = to_table(rows(name), request)
    notes += check_formulas(table.frame, request) if mended.has_uncalculated else []
    sheet = mended.sheets.get(name, Sheet())
    notes += doubt_formulas(table.frame, sheet.doubtful_zeros, "are saved with the value 0", request)
    return as_shown(table, notes, sheet.merged, sheet.hidden, request)


def _xls_value(cell: Any, date_mode: int) -> Any:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_DATE:
        with suppress(OverflowError, ValueError):
            moment = xlrd.xldate_as_datetime(cell.value, date_mode)
            return moment if cell.value % 1 else moment.date()
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
    return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value


def _xls_rows(book: Any, name: str) -> Iterator[Numbered]:
    sheet = book.sheet_by_name(name)
    for at in range(sheet.nrows):
        row = [_xls_value(cell, book.datemode) for cell in sheet.row(at)]
        if row.count("") < len(row):
            yield at + 1, row + [""] * (sheet.ncols - len(row))


def read_xls(request: Request) -> Table:
    """With xlrd, which loads only the sheets and cells that are there. calamine lays out every sheet in full."""
    import xlrd

    with reading(request.path, "an xls workbook"), request.open() as file:
        content = file.read()
        check_office_file(content, request.path)
        options = {"on_demand": True, "ragged_rows": True, "encoding_override": request.encoding}
        opened = partial(xlrd.open_workbook, file_contents=content, logfile=io.StringIO(), **options)
        book = opened()
        name, notes = _chosen_sheet(book.sheet_names(), partial(_xls_rows, book), request)
        table = to_table(_xls_rows(book, name), request)
    # Only a formula gives text that is empty.
    cells = (pair for row in book.sheet_by_name(name).get_rows() for pair in enumerate(row))
    valueless = {at for at, cell in cells if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value}
    notes += doubt_formulas(table.frame, valueless, "have no value", request)
    merged, hidden = [], []
    # The layout is stored with the styles, which some programs write in ways that xlrd refuses.
    with suppress(Exception):
        sheet = opened(formatting_info=True).sheet_by_name(name)
        merged = [Merged(top + 1, bottom, left) for top, bottom, left, _ in sheet.merged_cells]
        hidden = [at + 1 for at, row in sheet.rowinfo_map.items() if row.hidden]
    return as_shown(table, notes, merged, hidden, request)
