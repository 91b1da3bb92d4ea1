"""The rows of a text file in which some quotation marks are only text.

A mark that opens a cell runs to the next one, across any number of lines. That is right for a remark of several lines.
When the lines in between are rows of the table, the mark is a stray, and each line is read by itself.
"""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress

from nsumnet.errors import InputError
from nsumnet.output.wording import listing, quote
from nsumnet.tables.header import filled
from nsumnet.tables.numbers import is_blank, is_number
from nsumnet.tables.table import Request


def plain_rows(lines: Iterable[str], separator: str, *, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


class QuotedRows:
    """Splits lines into rows of about `width` cells, and remembers where the marks were not as they should be."""

    def __init__(self, separator: str, width: int, request: Request) -> None:
        self.separator, self.width, self.request = separator, width, request
        # Each is a row's number, a column's position and the cell.
        self.strays: list[tuple[int, int, str]] = []
        self.doubtful: list[int] = []
        end, bare = f"(?={re.escape(separator)}|$)", f"[^{re.escape(separator)}]*"
        padding = "" if separator == " " else " *"
        # A quoted cell has its inner marks doubled, after backslashes or as they are, or it is never closed.
        quoted = (r'"((?:[^"]|"")*)"', r'"((?:[^"\\]|\\.)*)"', r'"(.*?)"')
        self._cells = [re.compile(f" *(?:{form}{padding}{end}|({bare}))") for form in quoted]
        self._cells.append(re.compile(f' *(?:{quoted[0]}{padding}{end}|(".*|{bare}))'))

    def _alone(self, line: str) -> tuple[list[str], list[int]] | None:
        """A line as a row of the table's width, if it can be one, and the positions of the cells with a stray mark."""
        line = line.rstrip("\r\n")
        for pattern in self._cells:
            row: list[str] = []
            strays, at = [], 0
            while at <= len(line) and len(row) <= self.width and (cell := pattern.match(line, at)):
                strays += [len(row)] if cell[2] and '"' in cell[2] else []
                row.append(cell[1].replace('""', '"') if cell[2] is None else cell[2])
                at = cell.end() + 1
            if len(row) == self.width:
                return row, strays
        return None

    def _share_of_rows(self, lines: list[str], previous: list[str]) -> float:
        """Of the lines that a quoted cell runs into, the share with numbers where the table has them."""
        first, *rest = ((self._alone(line) or [line.split(self.separator)])[0] for line in lines[:1000])
        examples = [previous, first] if len(first) == self.width else [previous]
        numeric = {at for row in examples for at, cell in enumerate(row) if is_number(cell)}
        # Where the first line holds only part of a row, the last line rightly holds the rest.
        is_whole = lines[0].count(self.separator) >= self.width - 1 and any(map(is_number, first))
        rest = [row for row in rest[: None if is_whole else -1] if filled(row)]
        wide = [row for row in rest if len(row) >= self.width - 1]
        cells = [[cell for at, cell in enumerate(row) if at in numeric and not is_blank(cell)] for row in wide]
        return sum(sum(map(is_number, row)) > len(row) / 2 for row in cells) / max(len(rest), 1)

    def read(self, lines: Iterator[str]) -> Iterator[list[str]]:
        taken: list[str] = []
        returned: list[str] = []

        def feed() -> Iterator[str]:
            while (line := returned.pop() if returned else next(lines, None)) is not None:
                taken.append(line)
                yield line

        previous: list[str] = []
        rows, number = plain_rows(feed(), self.separator, strict=True), 0
        while True:
            number, row = number + 1, None
            taken.clear()
            with suppress(csv.Error):
                row = next(rows, None)
            if not taken:
                return
            if row is None or len(taken) > 1:
                share = self._share_of_rows(taken, previous)
                if row is None or share > 0.5:
                    row = self._mend(number, taken[0])
                    returned.extend(reversed(taken[1:]))
                    rows = plain_rows(feed(), self.separator, strict=True)
                elif share:
                    self.doubtful.append(number)
            previous = row
            yield row

    def _mend(self, number: int, line: str) -> list[str]:
        if alone := self._alone(line):
            self.strays += [(number, at, alone[0][at]) for at in alone[1]]
            return alone[0]
        # A title or a remark, which is far narrower than the table.
        if line.count(self.separator) < (self.width - 1) / 2:
            return [line.strip()]
        raise InputError(
            f"Cannot read row {number} of {self.request.path}. Look there for a stray quotation mark, and remove it."
        )

    def notes(self, columns: list[str]) -> list[str]:
        """In a column that is in use, a stray mark would make a cluster or a stratum of its own."""
        path, notes = self.request.path, []
        for number, at, cell in self.strays:
            if at < len(columns) and columns[at] in self.request.expected:
                raise InputError(
                    f"Column {quote(columns[at])} in row {number} of {path} has a stray quotation mark: {quote(cell)}. "
                    "Remove it."
                )
        if rows := dict.fromkeys(str(number) for number, _, _ in self.strays):
            notes.append(f"Stray quotation marks in {path} are read as text (row {listing(rows)}).")
        if self.doubtful:
            notes.append(
                f"Warning: quoted text of several lines in {path} holds lines that look like rows, and is read as one "
                f"cell (row {listing(map(str, self.doubtful))}). Look there for a stray quotation mark."
            )
        return notes
