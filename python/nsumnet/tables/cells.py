"""From the rows of a text file or a sheet to a frame: titles above, a header, empty rows, and remarks below."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice

import numpy as np
import pandas as pd

from nsumnet.errors import InputError
from nsumnet.output.free_text import free_text
from nsumnet.output.wording import FILE_ROW, counted, listing
from nsumnet.tables import limits
from nsumnet.tables.header import as_text, filled, find_header, is_filled
from nsumnet.tables.numbers import is_number
from nsumnet.tables.table import HEAD, Request, Row, Table

_BLOCK_CELLS = 500_000

# A row with its number, as a spreadsheet shows it. Empty rows may be left out.
Numbered = tuple[int, Row]


@dataclass
class _Body:
    """Sorts out the rows under a header, and remembers those that do not fit it."""

    names: list[str]
    request: Request
    short: list[int] = field(default_factory=list)
    stray: list[Numbered] = field(default_factory=list)
    # Rows with only a word in their first cell. They are remarks, unless the table goes on below them.
    remarks: list[Numbered] = field(default_factory=list)

    def rows(self, rows: Iterable[Numbered], last: int) -> Iterator[Numbered]:
        """Each as wide as the header. `last` is the number of the row before."""
        width, request = len(self.names), self.request
        is_narrow = width < (2 if request.keyed else 3)
        named = max((at + 1 for at, name in enumerate(self.names) if name.strip()), default=width)
        for number, row in rows:
            beside = not any(map(is_filled, islice(row, named)))
            if beside or (number - last > HEAD and filled(row) == 1 and not request.matches(row)):
                self.stray += [(number, row)] if filled(row) else []
                continue
            if len(row) > width and filled(row[width:]):
                raise InputError(
                    f"Row {number} of {request.path} has {len(row)} cells, but the header has {width}. "
                    "Put quotes around any cell that contains the separator, or give every column a header."
                )
            if len(row) < width:
                self.short += [number] * (filled(row) > 1)
                row = [*row, *[""] * (width - len(row))]
            last = number
            self.remarks.append((number, row))
            if any(map(is_filled, islice(row, 1, None))) or is_narrow or is_number(row[0]) or request.matches(row):
                yield from self.remarks
                self.remarks.clear()

    def notes(self) -> list[str]:
        path, notes = self.request.path, []
        cells = [(number, cell) for number, row in self.remarks + self.stray for cell in row if is_filled(cell)]
        if outside := [f"{free_text(as_text(cell))} in row {number}" for number, cell in cells]:
            notes.append(f"Cells outside the table in {path} were not read: {listing(outside, 3)}.")
        if self.short:
            notes.append(
                f"Warning: {path} has {counted(len(self.short), 'row')} shorter than the header "
                f"({listing(map(str, self.short))}). The last cells are read as empty: check that none is out of place."
            )
        return notes


def _frame(rows: Iterator[Numbered], names: list[str], wanted: Sequence[int], what: str) -> pd.DataFrame:
    """Gathered in arrays, since as lists a million rows would take twice the memory."""
    numbers, blocks = array("q"), [np.empty((0, len(wanted)), object)]
    while batch := list(islice(rows, _BLOCK_CELLS // len(names) + 1)):
        numbers.extend(number for number, _ in batch)
        limits.check_shape(len(numbers), len(names), what)
        blocks.append(np.array([row[: len(names)] for _, row in batch], object)[:, wanted])
    index = pd.Index(np.array(numbers), name=FILE_ROW)
    return pd.DataFrame(np.concatenate(blocks), index, [names[at] for at in wanted], object, copy=False)


def to_table(rows: Iterable[Numbered], request: Request, *, row_names: bool = False, length: int = 0) -> Table:
    """The cells as they are. With the table's rough `length`, a lean request may leave out columns.

    `row_names` admits R's habit of giving the first column no header cell.
    """
    rows, path = iter(rows), request.path
    head = [(number, row) for number, row in islice(rows, HEAD) if filled(row)]
    if not head:
        raise InputError(f"{path} is empty, or its first {HEAD} rows are. Give it a header and rows of data.")
    limits.check_shape(1, max(len(row) for _, row in head), str(path))
    names, header = find_header([row for _, row in head], request)
    first, last, rest = head[header[0]][0], head[header[-1]][0], head[header.stop :]
    notes = [f"The table in {path} starts in row {first}; the text above it was not read."] if header[0] else []
    if last > first:
        notes.append(f"The header of {path} takes rows {first} to {last}, which are not data.")
    if row_names and {len(row) for _, row in rest} == {len(names) + 1} and any(is_filled(row[-1]) for _, row in rest):
        names.insert(0, "")
        notes.append(f"The header of {path} is one cell short, so its first column is read as row names.")
    wanted = request.wanted(names, length) if length else range(len(names))
    body = _Body(names, request)
    frame = _frame(body.rows(chain(rest, rows), last), names, wanted, str(path))
    unread = {at: names[at] for at in sorted(set(range(len(names))).difference(wanted))}
    return Table(frame, notes + body.notes(), unread=unread)
