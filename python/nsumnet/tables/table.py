"""What the readers of all formats share: what is sought in a file, what is found, and how failure is reported."""

import io
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

import pandas as pd

from nsumnet.arrays import Array
from nsumnet.errors import InputError
from nsumnet.output.wording import listing, option, quote
from nsumnet.tables.names import Names, fold
from nsumnet.tables.numbers import is_number

Row = Sequence[Any]

# The header must be among this many first rows.
HEAD = 100
# A table is large beyond either of these.
_MANY_CELLS, _MANY_COLUMNS = 5_000_000, 2_000


@dataclass(frozen=True)
class Request:
    """A table to find in a file. The names expected in it settle its encoding, separator, sheet and header."""

    path: Path
    expected: Names = field(default_factory=lambda: Names(()))
    sheet: str | None = None
    encoding: str | None = None
    sheet_keyword: str = "sheet"
    keyed: bool = False  # whether the names run down a column, and not along the header
    mark_missing: bool = False  # whether the table needs `declared_missing`, which may take a second reading
    lean: bool = False  # whether a large table may leave out columns that are not expected
    only: Sequence[int] | None = None  # the positions of the columns to read, when some that were left out are needed
    # What was inside, if the file is packed.
    unpacked: bytes | None = field(default=None, repr=False)

    def open(self) -> IO[bytes]:
        return self.path.open("rb") if self.unpacked is None else io.BytesIO(self.unpacked)

    @property
    def sheet_option(self) -> str:
        return option(self.sheet_keyword)

    def matches(self, row: Row) -> int:
        return len({fold(cell) for cell in set(row) if isinstance(cell, str)} & self.expected.positions.keys())

    def wanted(self, names: Sequence[str], rows: int) -> Sequence[int]:
        """Of a large table: columns whose names start or end as expected, and some at each end, where ids are."""
        if self.only is not None:
            return self.only
        if not self.lean or (rows * len(names) <= _MANY_CELLS and len(names) <= _MANY_COLUMNS):
            return range(len(names))
        sought, ends = tuple(self.expected.positions), min(50, _MANY_CELLS // max(2 * rows, 1))
        return [
            at
            for at, name in enumerate(map(fold, names))
            if not ends <= at < len(names) - ends or name.startswith(sought) or name.endswith(sought)
        ] or [0]

    def is_entry(self, row: Row) -> bool:
        return self.keyed and self.matches(row) > 0 and any(map(is_number, row))

    def fits(self, head: Sequence[Row]) -> bool:
        """A survey has the expected names along a row. A keyed table has a name, or that and its code, by a number."""
        most = max(map(self.matches, head), default=0)
        if self.keyed:
            return most <= 2 and any(map(self.is_entry, head))
        return most >= min(2, len(self.expected.positions))

    def choose(self, heads: Mapping[str, Sequence[Row]]) -> tuple[str, list[str]]:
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
        note = f"Of the {len(names)} tables in {self.path}, {quote(fitting[0])} was read for {self.sheet_option}."
        return fitting[0], [note]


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
    # What the file says that each column holds, in words.
    variable_labels: Mapping[str, str] = field(default_factory=dict)
    # The columns in which one cell of a sheet stands for several rows.
    merged: Collection[str] = ()
    # The weights that SPSS or Stata was told to use.
    weighted_by: str | None = None
    guessed_encoding: str | None = None
    # The names of the columns that a lean request left out, by their positions in the file.
    unread: Mapping[int, str] = field(default_factory=dict)

    @property
    def names(self) -> list[str]:
        """Of all the file's columns, read or not."""
        read, width = map(str, self.frame.columns), self.frame.shape[1] + len(self.unread)
        return [self.unread[at] if at in self.unread else next(read) for at in range(width)]

    def unused_weights(self) -> list[str]:
        if self.weighted_by is None:
            return []
        return [
            f"Warning: the file was saved with the weights in column {quote(self.weighted_by)} switched on, by WEIGHT "
            f"BY or svyset, but they are not used. To use them, name that column in {option('weights')}."
        ]

    def check_unmerged(self, name: Any) -> None:
        """A number beside several rows may be that of each, or of all together."""
        if name in self.merged:
            raise InputError(f"Column {quote(name)} has merged cells. Unmerge them, and give each row its own number.")


def check_options(encoding: str | None, decimal: str | None) -> None:
    if decimal not in (None, ".", ","):
        raise InputError(f"{option('decimal')} must be '.' or ',', not {quote(decimal)}.")
    try:
        "a".encode("utf-8" if encoding is None else encoding)
    except (LookupError, TypeError, ValueError) as error:
        raise InputError(f"{option('encoding')} is {quote(encoding)}. Name one such as cp1252 or cp1251.") from error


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
