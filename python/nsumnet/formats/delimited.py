"""CSV and TSV files, in any usual encoding and with any usual separator.

The standard library's reader is used, since pandas pads or cuts a row of the wrong length without a word.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice

from nsumnet.errors import InputError
from nsumnet.formats.decoding import UNREADABLE, settle_encoding
from nsumnet.formats.quotation import QuotedRows, plain_rows
from nsumnet.formats.signatures import READABLE
from nsumnet.tables import limits
from nsumnet.tables.cells import to_frame
from nsumnet.tables.header import filled
from nsumnet.tables.table import HEAD, Request, Row, Table

_HEAD_BYTES = 1 << 22
_SEPARATORS = ",;\t| "
_PADDING = re.compile(r'(?<!\0)\0+(?=[,;\t|"\r\n]|$)')


@contextmanager
def _cells_of_any_length() -> Iterator[None]:
    usual = csv.field_size_limit(2**31 - 1)
    try:
        yield
    finally:
        csv.field_size_limit(usual)


def _without_nul(text: str) -> str:
    """Exports of fixed width pad cells with it. Elsewhere it becomes a sign, since Python 3.10's csv refuses it."""
    return _PADDING.sub("", text).replace("\0", "\u2400")


def _first_rows(head: str, separator: str) -> list[Row]:
    return list(islice(plain_rows(io.StringIO(head, newline=""), separator), HEAD))


def _usual_width(rows: list[Row]) -> tuple[int, int]:
    """The number of cells that most rows have, and how many rows have it."""
    widths = Counter(len(row) for row in rows if len(row) > 1 and filled(row))
    return max(widths.items(), key=lambda item: item[::-1], default=(0, 0))


def _separator(head: str, request: Request) -> str:
    """The one that brings out the most expected names, or else the most rows of one width."""

    def merit(separator: str) -> tuple[int, bool, int, int]:
        rows = _first_rows(head, separator)
        width, alike = _usual_width(rows)
        matches = sum(request.matches(row[: limits.MAX_COLUMNS]) for row in rows if len(row) > 1)
        # Columns padded with spaces also split at those, but then the true separator is left among the cells.
        if separator == " " and any(cell and cell in _SEPARATORS for row in rows for cell in row):
            matches = 0
        return matches, separator != " " and alike > 1, alike, width if separator != " " else 0

    return max(_SEPARATORS, key=merit)


def read_delimited(request: Request) -> Table:
    with request.open() as file:
        content = file.read()
    limits.check_shape(max(content.count(b"\n"), content.count(b"\r")) - HEAD, 1, str(request.path))
    content, encoding, notes = settle_encoding(content, request)
    head = _without_nul(content[:_HEAD_BYTES].decode(encoding, "replace"))
    if len(re.findall(r"[\x01-\x08\u2400]", head[:1000])) > 2 + len(head[:1000]) / 100:
        raise InputError(f"{request.path} holds NUL or other control characters, so it is not text. Give {READABLE}.")
    lines: Iterator[str] = io.TextIOWrapper(io.BytesIO(content), encoding, UNREADABLE, newline="")
    if b"\0" in content:
        lines = map(_without_nul, lines)
    with _cells_of_any_length():
        separator = _separator(head, request)
        quoted = QuotedRows(separator, max(_usual_width(_first_rows(head, separator))[0], 1), request)
        rows = quoted.read(lines) if b'"' in content else plain_rows(lines, separator)
        # With commas, a cell too many is more often a decimal comma without quotes than a row name.
        frame, more = to_frame(enumerate(rows, start=1), request, row_names=separator in " \t")
    return Table(frame, notes + more + quoted.notes(list(frame.columns)), decimal="." if separator == "," else None)
