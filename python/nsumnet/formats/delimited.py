"""CSV and TSV files, in any usual encoding and with any usual separator.

The standard library's reader is used, since pandas pads or cuts a row of the wrong length without a word. Only a large
file that has no such row is left to pandas, which is far quicker.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from typing import IO

import pandas as pd

from nsumnet.errors import InputError
from nsumnet.formats.decoding import UNREADABLE, settle_encoding
from nsumnet.formats.quotation import QuotedRows, plain_rows
from nsumnet.formats.signatures import READABLE
from nsumnet.output.wording import FILE_ROW
from nsumnet.tables import limits
from nsumnet.tables.cells import to_table
from nsumnet.tables.header import filled
from nsumnet.tables.table import HEAD, Request, Row, Table

_HEAD_BYTES = 1 << 22
_QUICK_BYTES = 1 << 23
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
        # Words are parted by spaces too, so those count only in a row that is as wide as the others.
        named = [
            row for row in rows if len(row) > 1 and (separator != " " or (abs(len(row) - width) <= 1 and alike > 1))
        ]
        matches = sum(request.matches(row[: limits.MAX_COLUMNS]) for row in named)
        return matches, separator != " " and alike > 1, alike, width if separator != " " else 0

    return max(_SEPARATORS, key=merit)


def _whole_rows(body: IO[bytes], separator: bytes, width: int) -> int:
    """The number of lines, if each is one row of `width` cells and none is empty or a remark. Otherwise 0."""
    others, line = bytes(set(range(256)) - set(separator + b'"\n')), separator * (width - 1) + b"\n"
    rows = 0
    while block := (body.read(_HEAD_BYTES) + body.readline()).rstrip(b"\r\n"):
        block += b"\n"
        marks = re.sub(rb'"[^"\n]*"', b"", block.translate(None, others).replace(b'""', b""))
        has_gaps = re.search(rb'\n[ "\r%b]*\n' % separator, b"\n" + block) or block.endswith(line)
        if has_gaps or marks != line * (len(marks) // width):
            return 0
        rows += len(marks) // width
    return rows


def _read_quickly(content: bytes, encoding: str, separator: str, first: Table, request: Request) -> Table | None:
    """A large table whose every line is one whole row, by pandas. `first` holds its first rows, read with care."""
    if first.frame.empty or separator == " " or b"\0" in content:
        return None
    body, start, width = io.BytesIO(content), first.frame.index[0], len(first.names)
    offset = sum(map(len, islice(body, start - 1)))
    if not (rows := _whole_rows(body, separator.encode(), width)):
        return None
    limits.check_shape(rows, width, str(request.path))
    body.seek(offset)
    options = {"header": None, "dtype": object, "na_filter": False, "skipinitialspace": True}
    wanted = [at for at in range(width) if at not in first.unread]
    frame = pd.read_csv(body, sep=separator, usecols=wanted, encoding=encoding, encoding_errors=UNREADABLE, **options)
    if len(frame) != rows or list(frame.iloc[0]) != list(first.frame.iloc[0]):
        return None
    frame.index, frame.columns = pd.RangeIndex(start, start + rows, name=FILE_ROW), first.frame.columns
    return replace(first, frame=frame)


def read_delimited(request: Request) -> Table:
    with request.open() as file:
        content = file.read()
    length = max(content.count(b"\n"), content.count(b"\r"))
    limits.check_shape(length - HEAD, 1, str(request.path))
    content, decoder = settle_encoding(content, request)
    head = _without_nul(content[:_HEAD_BYTES].decode(decoder.page, "replace"))
    if len(re.findall(r"[\x01-\x08\u2400]", head[:1000])) > 2 + len(head[:1000]) / 100:
        raise InputError(f"{request.path} holds NUL or other control characters, so it is not text. Give {READABLE}.")

    def read(most: int | None = None) -> Table:
        lines: Iterator[str] = io.TextIOWrapper(io.BytesIO(content), decoder.page, UNREADABLE, newline="")
        lines = map(_without_nul, lines) if b"\0" in content else lines
        quoted = QuotedRows(separator, max(_usual_width(_first_rows(head, separator))[0], 1), request)
        rows = islice(quoted.read(lines) if b'"' in content else plain_rows(lines, separator), most)
        # With commas, a cell too many is more often a decimal comma without quotes than a row name.
        table = to_table(enumerate(rows, start=1), request, row_names=separator in " \t", length=length)
        return replace(table, notes=[*decoder.notes, *table.notes, *quoted.notes(table.names)])

    with _cells_of_any_length():
        separator = _separator(head, request)
        is_large = len(content) > _QUICK_BYTES and length > HEAD
        table = (is_large and _read_quickly(content, decoder.page, separator, read(HEAD), request)) or read()
    return replace(table, decimal="." if separator == "," else None, guessed_encoding=decoder.guessed)
