"""What a sheet shows otherwise than it stores: merged cells and hidden rows."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

import pandas as pd

from nsumnet.output.wording import counted, listing, quote
from nsumnet.tables.table import Request, Table


class Merged(NamedTuple):
    first_row: int  # as a spreadsheet numbers them
    last_row: int
    column: int  # its position in the frame


def as_shown(
    table: Table, notes: list[str], merged: Iterable[Merged], hidden: Collection[int], request: Request
) -> Table:
    """A merged cell counts for each of its rows. Hidden rows are kept, since a filter may be only a view."""
    frame, notes = table.frame, [*notes, *table.notes]
    cells = frame.to_numpy()
    filled: set[str] = set()
    for first_row, last_row, column in merged:
        start, stop = frame.index.slice_locs(first_row, last_row)
        if stop - start > 1 and first_row in frame.index and column < frame.shape[1] and cells[start, column] != "":
            cells = cells if filled else cells.copy()
            cells[start:stop, column] = cells[start, column]
            filled.add(frame.columns[column])
    if filled:
        frame = pd.DataFrame(cells, frame.index, frame.columns, object, copy=False)
        where = listing(map(quote, sorted(filled)))
        notes.append(f"Merged cells in {request.path} count for each of their rows, in {where}.")
    if len(unseen := frame.index.intersection(list(hidden))):
        notes.append(
            f"Warning: {request.path} hides {counted(len(unseen), 'row')}, by a filter or by hand "
            f"(row {listing(map(str, unseen))}). Hidden rows are read like the others: delete any that do not belong."
        )
    return Table(frame, notes, merged=filled)
