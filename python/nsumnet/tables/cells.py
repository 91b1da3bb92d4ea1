"""From the rows of a text file or a sheet to a frame: titles above, a header, empty rows, and remarks below."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any

import numpy as np
import pandas as pd

from nsumnet.arrays import Array
from nsumnet.errors import InputError
from nsumnet.output.free_text import free_text
from nsumnet.output.wording import FILE_ROW, counted, listing
from nsumnet.tables import limits
from nsumnet.tables.header import extra_header_rows, filled, find_header, is_filled
from nsumnet.tables.numbers import is_number
from nsumnet.tables.table import HEAD, Request, Row

_BLOCK_CELLS = 500_000

# A row with its number, as a spreadsheet shows it. Empty rows may be left out.
Numbered = tuple[int, Row]


def _name(cell: Any) -> str:
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


@dataclass
class _Body:
    """Gathers the rows under a header, and remembers those that do not fit it."""

    names: list[str]
    request: Request
    # The number of the last row that was kept.
    last: int
    short: list[int] = field(default_factory=list)
    stray: list[str] = field(default_factory=list)

    def blocks(self, rows: Iterator[Numbered]) -> Iterator[Array]:
        """Arrays whose first column numbers the rows. As lists, a million rows would take twice the memory."""
        width, total = len(self.names), 0
        named = max((at + 1 for at, name in enumerate(self.names) if name.strip()), default=width)
        while batch := list(islice(rows, _BLOCK_CELLS // width + 1)):
            block = []
            for number, row in batch:
                beside = not any(map(is_filled, islice(row, named)))
                if beside or (number - self.last > HEAD and filled(row) == 1 and not self.request.matches(row)):
                    self.stray += [f"{free_text(_name(cell))} in row {number}" for cell in row if is_filled(cell)]
                    continue
                if len(row) > width and filled(row[width:]):
                    raise InputError(
                        f"Row {number} of {self.request.path} has {len(row)} cells, but the header has {width}. "
                        "Put quotes around any cell that contains the separator, or give every column a header."
                    )
                if len(row) < width and filled(row) > 1:
                    self.short.append(number)
                block.append([number, *row[:width], *[""] * (width - len(row))])
                self.last = number
            total += len(block)
            limits.check_shape(total, width, str(self.request.path))
            yield np.array(block, object).reshape(-1, width + 1)

    def notes(self) -> list[str]:
        path, notes = self.request.path, []
        if self.stray:
            notes.append(f"Stray cells outside the table in {path} were not read: {listing(self.stray, 3)}.")
        if self.short:
            notes.append(
                f"Warning: {path} has {counted(len(self.short), 'row')} shorter than the header "
                f"({listing(map(str, self.short))}). The last cells are read as empty: check that none is out of place."
            )
        return notes


def _is_remark(row: Row, request: Request) -> bool:
    return len(row) > 2 and filled(row) == filled(row[:1]) == 1 and not is_number(row[0]) and not request.matches(row)


def to_frame(rows: Iterable[Numbered], request: Request, *, row_names: bool = False) -> tuple[pd.DataFrame, list[str]]:
    """A frame of the cells as they are. `row_names` admits R's habit of giving the first column no header cell."""
    rows, path = iter(rows), request.path
    head = [(number, row) for number, row in islice(rows, HEAD) if filled(row)]
    if not head:
        raise InputError(f"{path} is empty, or its first {HEAD} rows are. Give it a header and rows of data.")
    limits.check_shape(1, max(len(row) for _, row in head), str(path))
    top = find_header([row for _, row in head], request)
    (start, header), below = head[top], [row for _, row in head[top + 1 :]]
    names = [_name(cell) for cell in header]
    notes = [f"The table in {path} starts in row {start}; the text above it was not read."] if top else []
    if row_names and {len(row) for row in below} == {len(names) + 1} and any(is_filled(row[-1]) for row in below):
        names.insert(0, "")
        notes.append(f"The header of {path} is one cell short, so its first column is read as row names.")
    first = top + 1 + extra_header_rows(names, below, request)
    if skipped := [str(number) for number, _ in head[top + 1 : first]]:
        notes.append(f"Rows of words under the header of {path} were not read as respondents (row {listing(skipped)}).")

    body = _Body(names, request, last=start)
    cells = np.concatenate([np.empty((0, len(names) + 1), object), *body.blocks(chain(head[first:], rows))])
    end = len(cells)
    while end and _is_remark(list(cells[end - 1, 1:]), request):
        end -= 1
    if end < len(cells):
        notes.append(f"Text below the table in {path} was not read: {listing(map(free_text, cells[end:, 1]), 3)}.")
    index = pd.Index(cells[:end, 0].astype(int), name=FILE_ROW)
    return pd.DataFrame(cells[:end, 1:], index=index, columns=names, dtype=object, copy=False), notes + body.notes()
