"""What the readers of all formats share: what is sought in a file, what is found, and how failure is reported."""

import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

import pandas as pd

from nsumnet.arrays import Array
from nsumnet.errors import InputError
from nsumnet.output.wording import listing, option, quote
from nsumnet.tables.names import Names

Row = Sequence[Any]

# The header must be among this many first rows.
HEAD = 100


@dataclass(frozen=True)
class Request:
    """A table to find in a file. The names expected in it settle its encoding, separator, sheet and header."""

    path: Path
    expected: Names = field(default_factory=lambda: Names(()))
    sheet: str | None = None
    encoding: str | None = None
    of_sizes: bool = False
    mark_missing: bool = False  # whether the table needs `declared_missing`, which may take a second reading
    # What was inside, if the file is packed.
    unpacked: bytes | None = field(default=None, repr=False)

    def open(self) -> IO[bytes]:
        return self.path.open("rb") if self.unpacked is None else io.BytesIO(self.unpacked)

    @property
    def sheet_option(self) -> str:
        return option("known_sheet" if self.of_sizes else "sheet")

    def matches(self, row: Row) -> int:
        return sum(isinstance(cell, str) and cell != "" and cell in self.expected for cell in row)

    def fits(self, head: Iterable[Row]) -> bool:
        """A survey has the expected names along a row, and a table of sizes has them down a column."""
        most = max(map(self.matches, head), default=0)
        return most == 1 if self.of_sizes else most >= min(2, len(self.expected.positions))

    def choose(self, heads: Mapping[str, Iterable[Row]]) -> tuple[str, list[str]]:
        """The table that the user named, or the only one that fits: another wave must not be read by accident."""
        names = list(heads)
        if not names:
            raise InputError(f"{self.path} holds no table. Save the data as a sheet or a data frame, or as CSV.")
        if self.sheet is not None:
            return names[Names(names, "table", str(self.path)).find(self.sheet, self.sheet_option)], []
        if len(names) == 1:
            return names[0], []
        fitting = [name for name in names if self.fits(heads[name])]
        if len(fitting) != 1:
            raise InputError(
                f"{self.path} holds several tables: {listing(map(quote, names), 20)}. Name one in {self.sheet_option}."
            )
        what = "sizes were" if self.of_sizes else "survey was"
        return fitting[0], [f"The {what} read from {quote(fitting[0])}, one of {len(names)} tables in {self.path}."]


@dataclass(frozen=True)
class Table:
    frame: pd.DataFrame
    notes: Sequence[str] = ()
    # The decimal mark that the file's form implies, if any.
    decimal: str | None = None
    # Value labels, by column and stored value. Values that the file declares missing are empty in the frame.
    labels: Mapping[str, Mapping[Any, str]] = field(default_factory=dict)
    # Which of the empty cells those are, by column position.
    declared_missing: Mapping[int, Array] = field(default_factory=dict)


@contextmanager
def reading(path: Path, kind: str) -> Iterator[None]:
    """Each library has its own errors for a damaged file, and a panic in Rust is not even an Exception."""
    try:
        yield
    except (InputError, ImportError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(f"Cannot read {path} as {kind} ({cause}). Save it again, or as CSV.") from error
