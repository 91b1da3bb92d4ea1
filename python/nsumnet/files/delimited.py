"""CSV and TSV files, in any usual encoding and with any usual separator.

The standard library's reader is used, since pandas pads or cuts a row of the wrong length without a word.
"""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice

from nsumnet.errors import InputError
from nsumnet.files import limits
from nsumnet.files.cells import filled, to_frame
from nsumnet.files.names import fold
from nsumnet.files.table import HEAD, Request, Row, Table
from nsumnet.output.wording import option

_HEAD_BYTES = 1 << 22
_SEPARATORS = ",;\t| "
# UTF-32's marks come first, since one of them begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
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


def _code_page(content: bytes, request: Request) -> str:
    """A detector has little to go on in a file of numbers, so the names that the user gave count for more."""
    import charset_normalizer

    words = b" ".join(dict.fromkeys(re.findall(rb"[^\s,;]*[\x80-\xff][^\s,;]*", content[:100_000])))
    candidates = list(_CODE_PAGES)
    # Western text has lone accents. Runs of high bytes are another script.
    if re.search(rb"[\x80-\xff]{3}", words):
        candidates[:0] = [match.encoding for match in charset_normalizer.from_bytes(words, cp_isolation=candidates)]
    sought = [name for name in request.expected.positions if not name.isascii()]

    def found(encoding: str) -> int:
        text = fold(content[:100_000].decode(encoding, "replace"))
        return sum(name in text for name in sought)

    page = next(page for page in sorted(candidates, key=found, reverse=True) if _decodes(content, page))
    if found("utf-8") > found(page):
        raise InputError(f"{request.path} mixes UTF-8 with another encoding. Save all of it as UTF-8.")
    return page


def _encoding(content: bytes, request: Request) -> tuple[str, list[str]]:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding, []
    if content[:1000].count(0) > len(content[:1000]) / 5:
        big_endian = content[:1000:2].count(0) > content[1:1000:2].count(0)
        return "utf-16-be" if big_endian else "utf-16-le", []
    if _decodes(content, "utf-8"):
        return "utf-8", []
    if request.encoding:
        return request.encoding, []
    page = _code_page(content, request)
    return page, [
        f"{request.path} is not UTF-8, and was read as {page}. If names look wrong, set {option('encoding')}."
    ]


def _rows(lines: Iterable[str], separator: str, *, strict: bool) -> Iterator[Row]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _separator(head: str, request: Request) -> str:
    """The one that brings out the most expected names, or else the most rows of one width."""

    def merit(separator: str) -> tuple[int, bool, int, int]:
        rows: list[Row] = []
        with suppress(csv.Error):
            rows += islice(_rows(io.StringIO(head, newline=""), separator, strict=False), HEAD)
        widths = Counter(len(row) for row in rows if len(row) > 1 and filled(row))
        width, alike = max(widths.items(), key=lambda item: item[1], default=(0, 0))
        matches = sum(request.matches(row[: limits.MAX_COLUMNS]) for row in rows if len(row) > 1)
        # Columns padded with spaces also split at those, but then the true separator is left among the cells.
        if separator == " " and any(cell and cell in _SEPARATORS for row in rows for cell in row):
            matches = 0
        return matches, separator != " " and alike > 1, alike, width if separator != " " else 0

    return max(_SEPARATORS, key=merit)


def read_delimited(request: Request) -> Table:
    path = request.path
    # Old DOS programs end a file with this character.
    content = path.read_bytes().removesuffix(b"\x1a")
    limits.check_shape(max(content.count(b"\n"), content.count(b"\r")) - HEAD, 1, str(path))
    encoding, notes = _encoding(content, request)
    head = content[:_HEAD_BYTES].decode(encoding, "replace")
    if re.search(r"[\x00-\x08]", head[:1000]):
        raise InputError(
            f"{path} holds NUL or other control characters, so it is not plain text. "
            "Give a CSV, TSV, xlsx, dta, sav, rds or rda file that is not compressed."
        )
    separator = _separator(head, request)
    lines = io.TextIOWrapper(io.BytesIO(content), encoding, newline="")
    read = 0

    def rows() -> Iterator[Row]:
        nonlocal read
        for row in _rows(lines, separator, strict=True):
            read += 1
            yield row

    try:
        # With commas, a cell too many is more often a decimal comma without quotes than a row name.
        frame, more = to_frame(rows(), request, row_names=separator in " \t")
    except UnicodeError as error:
        raise InputError(f"{path} is not all in {encoding}. Save it as UTF-8, or set {option('encoding')}.") from error
    except csv.Error as error:
        raise InputError(
            f"Cannot read row {read + 1} of {path} ({error}). Look there for a stray quotation mark or character."
        ) from error
    return Table(frame, notes + more, decimal="." if separator == "," else None)
