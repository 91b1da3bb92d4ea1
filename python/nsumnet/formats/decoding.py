"""From bytes to text. What is valid UTF-8 is taken as such, and the rest is read in one code page.

No text stops the reading, since most of a file's text is never used. Bytes that differ always give text that differs,
so two clusters cannot merge.
"""

import codecs
import re
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
from pandas.api import types

from nsumnet.output.wording import option
from nsumnet.tables.names import fold
from nsumnet.tables.table import Request, Table

# Reading in this encoding cannot fail, and loses nothing: each character is one byte of the file.
BYTE_FOR_BYTE = "ISO-8859-1"
UNREADABLE = "backslashreplace"

_SAMPLE_BYTES = 100_000
# From a byte outside ASCII to the end of its word.
_WORD = re.compile(rb"[\x80-\xff][0-9\x40-\x7b\x7d-\xff]*")
# UTF-32's marks come first, since one of them begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = (
    *(f"cp{number}" for number in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 1258, 874, 850, 866, 932, 949)),
    *("mac_roman", "iso8859_2", "iso8859_15", "koi8_r", "gb18030", "big5", "latin_1"),
)


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeError:
        return False
    return True


def _is_utf8(text: bytes) -> bool:
    """Stata and SPSS cut long text at a number of bytes, which may be within its last character."""
    with suppress(UnicodeError):
        return not codecs.getincrementaldecoder("utf-8")().decode(text).isascii()
    return False


def _is_code_page(encoding: str | None) -> bool:
    with suppress(LookupError):
        return encoding is not None and not codecs.lookup(encoding).name.startswith(("utf", "ascii"))
    return False


def _names_found(sample: bytes, encoding: str, request: Request) -> int:
    sought = [name for name in request.expected.positions if not name.isascii()]
    text = fold(sample.decode(encoding, "replace")) if sought else ""
    return sum(name in text for name in sought)


def _guess(words: bytes, sample: bytes, request: Request) -> str:
    """A detector has little to go on in a file of numbers, so the names that the user gave count for more."""
    candidates = list(_CODE_PAGES)
    # Western text has lone accents. Runs of high bytes are another script.
    if re.search(rb"[\x80-\xff]{3}", words):
        import charset_normalizer

        candidates[:0] = [match.encoding for match in charset_normalizer.from_bytes(words, cp_isolation=candidates)]
    return max(candidates, key=lambda page: (_names_found(sample, page, request), _decodes(words, page)))


@dataclass(frozen=True)
class Decoder:
    page: str
    # Whether some of the text is UTF-8 all the same, as when rows from two programs are put together.
    mixed: bool
    notes: list[str]
    guessed: str | None = None  # the page, if nothing bears it out

    def __call__(self, text: bytes) -> str:
        return text.decode("utf-8" if self.mixed and _is_utf8(text) else self.page, UNREADABLE)


def _decoder(texts: Collection[bytes], sample: bytes, request: Request, declared: str | None = None) -> Decoder:
    """For a file's distinct texts outside ASCII. The user's code page comes before the file's, or a guess."""
    others = [text for text in texts if not _is_utf8(text)]
    if not others:
        return Decoder("utf-8", True, [])
    words = b" ".join(others[: _SAMPLE_BYTES // 20])
    told = next(filter(_is_code_page, (request.encoding, declared)), None)
    page = told or _guess(words, sample, request)
    # Outside Western Europe, a short word is now and then valid UTF-8 by chance.
    mixed = len(others) < len(texts) and (
        len(others) <= 0.8 * len(texts)
        or codecs.lookup(page).name in ("cp1252", "iso8859-1")
        or _names_found(sample, "utf-8", request) > 0
    )
    remedy = f"If names look wrong, set {option('encoding')}."
    guessed = None if told or _names_found(sample, page, request) else page
    if not _decodes(words, page):
        notes = [f"{request.path} is not all in {page}: other bytes are read as \\xNN. {remedy}"]
    else:
        what = f"Some text in {request.path}" if mixed else request.path
        notes = [] if told else [f"{what} is not UTF-8, and was read as {page}. {remedy}"]
    return Decoder(page, mixed, notes, guessed)


def wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32, where a file's first bytes show one."""
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    start = start[:1000].rstrip(b"\0")
    if start.count(0) <= len(start) / 5:
        return None
    bits = 32 if start.count(0) > 0.6 * len(start) else 16
    return f"utf-{bits}-{'be' if start[::2].count(0) > start[1::2].count(0) else 'le'}"


def settle_encoding(content: bytes, request: Request) -> tuple[bytes, Decoder]:
    """A text file's content in one encoding, and that encoding."""
    if encoding := wide_encoding(content):
        return content, Decoder(encoding, False, [])
    # Old DOS programs end a file with the second of these, and some pad it with the first.
    content = content.removeprefix(codecs.BOM_UTF8).rstrip(b"\0\x1a")
    if content.isascii() or _decodes(content, "utf-8"):
        return content, Decoder("utf-8", False, [])
    words = dict.fromkeys(word[0] for word in _WORD.finditer(content))
    decode = _decoder(words, content[:_SAMPLE_BYTES], request)
    if decode.mixed:
        return _WORD.sub(lambda word: decode(word[0]).encode(), content), replace(decode, page="utf-8")
    return content, decode


def _foreign(cells: Any) -> list[str]:
    """The distinct texts outside ASCII."""
    if isinstance(cells, pd.Series | pd.Index):
        if isinstance(cells.dtype, pd.CategoricalDtype):
            cells = cells.dtype.categories
        cells = cells.unique() if types.is_string_dtype(cells.dtype) else ()
    return [cell for cell in cells if isinstance(cell, str) and not cell.isascii()]


def decode_table(table: Table, request: Request, declared: Callable[[], str | None]) -> Table:
    """The true text of a table that was read BYTE_FOR_BYTE. `declared` finds the encoding that the file states."""
    frame = table.frame
    by_column = [_foreign(column) for _, column in frame.items()]
    described = {name: text for name, text in table.variable_labels.items() if isinstance(text, str) and text.strip()}
    labels = [text for named in (*table.labels.values(), described) for pair in named.items() for text in pair]
    groups = [_foreign(frame.columns), _foreign(frame.index), *by_column, _foreign(labels)]
    raw = {text: text.encode(BYTE_FOR_BYTE) for group in groups for text in group}
    decode = _decoder(raw.values(), b"\n".join(raw.values())[:_SAMPLE_BYTES], request, declared() if raw else None)
    texts: dict[Any, str] = {text: decode(content) for text, content in raw.items()}

    def true(cell: Any) -> Any:
        return texts.get(cell, cell)

    for position, found in enumerate(by_column):
        if found:
            column = frame.iloc[:, position]
            frame.isetitem(position, column.astype(object).map(true).astype(column.dtype.name))
    frame.columns = frame.columns.map(true)
    if _foreign(frame.index):
        frame.index = frame.index.map(true)
    true_labels = {
        true(name): {true(value): true(label) for value, label in named.items()} for name, named in table.labels.items()
    }
    return replace(
        table,
        notes=[*table.notes, *decode.notes],
        labels=true_labels,
        variable_labels={true(name): true(text) for name, text in described.items()},
        guessed_encoding=decode.guessed,
    )
