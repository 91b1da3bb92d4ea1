"""From the rows of a text file or a sheet to a frame: titles above, a header, empty rows, and remarks below."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any

import numpy as np
import pandas as pd

from nsumnet.arrays import Array
from nsumnet.errors import InputError
from nsumnet.files import limits
from nsumnet.files.numbers import is_number
from nsumnet.files.table import HEAD, Request, Row
from nsumnet.output.wording import FILE_ROW, counted, listing, quote

_BLOCK_CELLS = 500_000


def _is_filled(cell: Any) -> bool:
    return not isinstance(cell, str) or bool(cell.strip())


def filled(row: Row) -> int:
    return sum(map(_is_filled, row))


def _header_of_sizes(head: list[Row], request: Request, first_group: int) -> int:
    """Up from the first known name, past any misspelt ones. Without a header, this is the first group's row."""
    top = first_group
    for at in reversed(range(first_group)):
        if not filled(head[at]):
            continue
        if any(map(is_number, head[at])):
            top = at
        else:
            column = next(column for column, cell in enumerate(head[first_group]) if cell in request.expected)
            is_title = filled(head[at]) == filled(head[at][: column + 1]) == 1
            return top if is_title else at
    return top


def _header(head: list[Row], request: Request) -> int:
    matches = [request.matches(row) for row in head]
    widths = [filled(row) for row in head]
    if request.of_sizes and max(matches) == 1:
        return _header_of_sizes(head, request, matches.index(1))
    if max(matches):
        return max(range(len(head)), key=lambda at: (matches[at], widths[at]))
    return next(at for at, width in enumerate(widths) if width > max(widths) / 2)


def _name(cell: Any) -> str:
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def _blocks(rows: Iterator[tuple[int, Row]], width: int, request: Request, short: list[int]) -> Iterator[Array]:
    """Arrays whose first column numbers the rows. As lists, a million rows would take twice the memory."""
    total = 0
    while batch := list(islice(rows, _BLOCK_CELLS // width + 1)):
        block = []
        for number, row in batch:
            if not any(map(_is_filled, row)):
                continue
            if len(row) > width and filled(row[width:]):
                raise InputError(
                    f"Row {number} of {request.path} has {len(row)} cells, but the header has {width}. "
                    "Put quotes around any cell that contains the separator, or give every column a header."
                )
            if len(row) < width and filled(row) > 1:
                short.append(number)
            block.append([number, *row[:width], *[""] * (width - len(row))])
        total += len(block)
        limits.check_shape(total, width, str(request.path))
        yield np.array(block, object).reshape(-1, width + 1)


def _is_remark(row: Row, request: Request) -> bool:
    return len(row) > 2 and filled(row) == filled(row[:1]) == 1 and not is_number(row[0]) and not request.matches(row)


def to_frame(rows: Iterable[Row], request: Request, *, row_names: bool = False) -> tuple[pd.DataFrame, list[str]]:
    """A frame of the cells as they are. `row_names` admits R's habit of giving the first column no header cell."""
    rows = iter(rows)
    head = list(islice(rows, HEAD))
    limits.check_shape(1, max(map(len, head), default=0), str(request.path))
    if not any(map(filled, head)):
        raise InputError(f"{request.path} is empty, or its first {HEAD} rows are. Give it a header and rows of data.")
    top = _header(head, request)
    names = [_name(cell) for cell in head[top]]
    below = [row for row in head[top + 1 :] if filled(row)]
    notes = []
    if any(map(filled, head[:top])):
        notes.append(f"The table in {request.path} starts in row {top + 1}; the text above it was not read.")
    if row_names and {len(row) for row in below} == {len(names) + 1} and any(_is_filled(row[-1]) for row in below):
        names.insert(0, "")
        notes.append(f"The header of {request.path} is one cell short, so its first column is read as row names.")
    short: list[int] = []
    numbered = enumerate(chain(head[top + 1 :], rows), start=top + 2)
    cells = np.concatenate([np.empty((0, len(names) + 1), object), *_blocks(numbered, len(names), request, short)])
    end = len(cells)
    while end and _is_remark(list(cells[end - 1, 1:]), request):
        end -= 1
    if end < len(cells):
        notes.append(f"Text below the table in {request.path} was not read: {listing(map(quote, cells[end:, 1]), 3)}.")
    if short:
        notes.append(
            f"Warning: {request.path} has {counted(len(short), 'row')} shorter than the header "
            f"({listing(map(str, short))}). The last cells are read as empty: check that none is out of place."
        )
    index = pd.Index(cells[:end, 0].astype(int), name=FILE_ROW)
    return pd.DataFrame(cells[:end, 1:], index=index, columns=names, dtype=object, copy=False), notes
