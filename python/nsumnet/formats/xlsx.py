"""Mending an xlsx workbook, in memory, of what its reader (calamine) would refuse, misread or run out of memory on.

calamine allocates the whole rectangle around a sheet's cells, and aborts the process if it cannot. So a sheet with
far cells has its empty rows and columns closed up. It also reads a formula's saved value, true or not.
"""

import io
import re
import zipfile
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import itemgetter
from pathlib import Path
from typing import IO, NamedTuple

from nsumnet.errors import InputError
from nsumnet.formats.formulas import UNCALCULATED
from nsumnet.formats.layout import Merged
from nsumnet.tables import limits

# A sheet with this many empty rows or columns is closed up.
_MOST_EMPTY = 100
_MOST_EMPTY_CELLS = 10_000_000
_PLACE = rb"""\br=["']([A-Za-z]{1,9})(\d{1,18})["']"""
# A tag that closes itself is a cell with a style and no value, which takes no room.
_CELL = re.compile(rb"<(?:\w+:)?c\s[^<>]*?" + _PLACE + rb"[^<>]*(?<!/)>")
_USUAL_CELL = re.compile(rb'<c r="([A-Za-z]{1,9})(\d{1,18})"[^<>]*(?<!/)>')
_EMPTY = re.compile(rb"<(?:\w+:)?c\s[^<>]*?" + _PLACE + rb"[^<>]*/>|<(?:\w+:)?dimension\s[^<>]*/>")
_UNPLACED = re.compile(rb"<(?:\w+:)?c(?:\s(?![^<>]*\br=)|/?>)")
_ROW = re.compile(rb"""<(?:\w+:)?row\s[^<>]*?\br=["'](\d{1,18})["'][^<>]*(?<!/)>""")
_FORMULA = re.compile(
    rb"<(?P<ns>\w+:|)c(?P<attributes>\s[^<>]*|)(?<!/)>\s*<(?:\w+:)?f\b[^<>]*?(?:/>|>[^<]*</(?:\w+:)?f>)\s*"
    rb"(?:<(?:\w+:)?v\b[^<>]*?(?:/>|>(?P<value>[^<]*)</(?:\w+:)?v>))?\s*</(?:\w+:)?c>"
)
# calamine reads an error such as #REF! as an empty cell, and refuses one that it does not know.
_ERROR = re.compile(rb"""(<(?:\w+:)?c\s[^<>]*?\bt=["'])e(?=["'])""")
_HIDDEN = re.compile(rb"""<(?:\w+:)?row\s(?=[^<>]*\bhidden=["'](?:1|true))[^<>]*?\br=["'](\d{1,18})""")
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s[^<>]*?\bref=["']([A-Z]{1,9})(\d{1,18}):[A-Z]+(\d{1,18})""")


def _chunks(part: IO[bytes]) -> Iterator[bytes]:
    """Pieces that end with a row of a sheet, or with a shared text."""
    rest = b""
    while more := part.read(1 << 22):
        rest += more
        if (end := max(rest.rfind(b"row>") + 4, rest.rfind(b"si>") + 3)) > 3:
            yield rest[:end]
            rest = rest[end:]
    yield rest


def _column(letters: bytes) -> int:
    return sum((letter % 32) * 26**at for at, letter in enumerate(letters[::-1]))


def _letters(column: int) -> bytes:
    return _letters((column - 1) // 26) + bytes([65 + (column - 1) % 26]) if column else b""


def _column_of(formula: re.Match[bytes]) -> bytes:
    return place[1] if (place := re.search(_PLACE, formula["attributes"])) else b""


def _is_unsaved(formula: re.Match[bytes]) -> bool:
    """Empty text is a value like any other."""
    return not formula["value"] and not re.search(rb"""\bt=["']str["']""", formula["attributes"])


@dataclass
class _Part:
    """What one pass over a sheet, or any other part of the archive, finds."""

    rows: set[int] = field(default_factory=set)
    columns: set[int] = field(default_factory=set)
    cells: int = 0
    # The columns with a formula that is saved as 0, and those with one that has another value.
    zero: set[bytes] = field(default_factory=set)
    other: set[bytes] = field(default_factory=set)
    # Some writers leave out the place of a cell that follows another. Such cells cannot be moved.
    unplaced: int = 0
    unsaved: bool = False
    damaged: bool = False
    hidden: set[int] = field(default_factory=set)
    ranges: list[tuple[bytes, bytes, bytes]] = field(default_factory=list)

    def scan(self, chunk: bytes) -> None:
        # Nearly every program writes a cell in one way, which is far quicker to find.
        is_usual = chunk.count(b"<c") - chunk.count(b"<co") == chunk.count(b'<c r="') > 0
        if found := (_USUAL_CELL if is_usual else _CELL).findall(chunk):
            self.columns.update(map(_column, set(map(itemgetter(0), found))))
            self.rows.update(map(int, set(map(itemgetter(1), found))))
            self.cells += len(found)
        if unplaced := 0 if is_usual else len(_UNPLACED.findall(chunk)):
            self.unplaced += unplaced
            self.rows.update(map(int, _ROW.findall(chunk)))
        for formula in _FORMULA.finditer(chunk) if b"<f" in chunk or b":f" in chunk else ():
            if formula["value"]:
                (self.zero if formula["value"] in (b"0", b"0.0") else self.other).add(_column_of(formula))
            self.unsaved |= _is_unsaved(formula)
        self.damaged |= (b">#" in chunk and bool(_ERROR.search(chunk))) or _valid_text(chunk) != chunk
        self.hidden.update(map(int, _HIDDEN.findall(chunk) if b"hidden=" in chunk else ()))
        self.ranges += _MERGED.findall(chunk) if b"mergeCell" in chunk else []

    @cached_property
    def is_sparse(self) -> bool:
        if not self.cells or self.unplaced:
            return False
        return max(self.rows) > 2 * len(self.rows) + _MOST_EMPTY or max(self.columns) > len(self.columns) + _MOST_EMPTY

    @property
    def all_zero(self) -> set[bytes]:
        return self.zero - self.other

    @cached_property
    def positions(self) -> dict[int, int]:
        """Where each column is, from 0, once the sheet is mended."""
        return {column: at for at, column in enumerate(sorted(self.columns))} if self.is_sparse else {}

    def position(self, letters: bytes) -> int:
        return self.positions.get(_column(letters), _column(letters) - 1)

    def sheet(self, is_stale: bool) -> "Sheet":
        zeros = self.zero & self.other if is_stale else self.all_zero
        return Sheet(
            sorted(self.rows) if self.is_sparse else [],
            [self.position(letters) for letters in zeros if letters],
            [
                Merged(int(first), int(last), self.position(letters))
                for letters, first, last in self.ranges
                if _column(letters) in self.columns
            ],
            self.hidden,
        )

    def check_size(self, path: Path) -> None:
        rows, columns = ((len if self.is_sparse else max)(places or {1}) for places in (self.rows, self.columns))
        limits.check_shape(rows, columns, f"A sheet of {path}, up to its last cell,")
        if rows * columns > 20 * (self.cells + self.unplaced) + _MOST_EMPTY_CELLS:
            raise InputError(f"A sheet of {path} has cells scattered too widely to read. Save the table by itself.")


def _valid_text(chunk: bytes) -> bytes:
    return chunk if chunk.isascii() or b"\0" in chunk[:4] else chunk.decode("utf-8", "backslashreplace").encode()


def _marked(chunk: bytes, never_calculated: set[bytes]) -> bytes:
    def mark(formula: re.Match[bytes]) -> bytes:
        if not _is_unsaved(formula) and not (formula["value"] and _column_of(formula) in never_calculated):
            return formula[0]
        ns, place = formula["ns"], re.search(_PLACE, formula["attributes"])
        text = UNCALCULATED.replace("<", "&lt;").encode()
        return b'<%bc %b t="str"><%bv>%b</%bv></%bc>' % (ns, place[0] if place else b"", ns, text, ns, ns)

    return _FORMULA.sub(mark, chunk)


def _closed_up(chunk: bytes, rows: dict[int, int], columns: dict[int, bytes]) -> bytes:
    def move(cell: re.Match[bytes]) -> bytes:
        place = b'r="%b%d"' % (columns[_column(cell[1])], rows[int(cell[2])])
        return re.sub(_PLACE, place, cell[0], count=1)

    return _CELL.sub(move, _EMPTY.sub(b"", chunk))


class Sheet(NamedTuple):
    row_numbers: Sequence[int] = ()  # those that its rows had, if it was closed up
    doubtful_zeros: Sequence[int] = ()  # the columns with formulas whose saved value of 0 may or may not be true
    merged: Sequence[Merged] = ()
    hidden: Collection[int] = ()


class Mended(NamedTuple):
    """A workbook that calamine can read."""

    file: IO[bytes]
    sheets: Mapping[str, Sheet]
    has_uncalculated: bool


def _sheet_names(archive: zipfile.ZipFile) -> dict[str, str]:
    """By the file name of each sheet's part."""
    from xml.etree import ElementTree

    def elements(ending: str, tag: str) -> list[dict[str, str]]:
        part = next(name for name in archive.namelist() if name.lower().endswith(ending))
        found = ElementTree.fromstring(_valid_text(archive.read(part))).iterfind(f".//{{*}}{tag}")
        return [{key.rpartition("}")[2]: value for key, value in element.items()} for element in found]

    targets = {link["Id"]: _file_name(link["Target"]) for link in elements("workbook.xml.rels", "Relationship")}
    return {targets.get(sheet.get("id", ""), ""): sheet["name"] for sheet in elements("workbook.xml", "sheet")}


def _file_name(part: str) -> str:
    return re.split(r"[/\\]", part.lower())[-1]


def mend(file: IO[bytes], path: Path, *, repack: bool = False) -> Mended:
    """`repack` writes the archive afresh even if its parts are sound, for when its own headers are not."""
    with zipfile.ZipFile(file) as archive:
        parts = {name: _Part() for name in archive.namelist() if name.lower().endswith((".xml", ".rels"))}
        sheets = _sheet_names(archive)
        for name, part in parts.items():
            with archive.open(name) as source:
                for chunk in _chunks(source):
                    part.scan(chunk)
            part.check_size(path)
        settings = archive.read(next(name for name in parts if name.lower().endswith("workbook.xml")))
        # Writers that calculate nothing ask for it to be done when the workbook is next opened.
        is_stale = re.search(rb"""fullCalcOnLoad=["'](1|true)|calcCompleted=["'](0|false)""", settings)
        uncalculated = any(part.unsaved or (is_stale and part.all_zero) for part in parts.values())
        by_sheet = {sheets[_file_name(name)]: part for name, part in parts.items() if _file_name(name) in sheets}
        if repack or uncalculated or any(part.damaged or part.is_sparse for part in parts.values()):
            file = io.BytesIO()
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
                for name, part in parts.items():
                    with archive.open(name) as source, copy.open(name, "w") as target:
                        target.writelines(_rewritten(source, part, part.all_zero if is_stale else set()))
    file.seek(0)
    return Mended(file, {name: part.sheet(bool(is_stale)) for name, part in by_sheet.items()}, uncalculated)


def _rewritten(source: IO[bytes], part: _Part, never_calculated: set[bytes]) -> Iterator[bytes]:
    rows = {row: at for at, row in enumerate(sorted(part.rows), start=1)} if part.is_sparse else {}
    columns = {column: _letters(at) for at, column in enumerate(sorted(part.columns), start=1)}
    for chunk in _chunks(source):
        if part.damaged:
            chunk = _ERROR.sub(rb"\1str", _valid_text(chunk))
        if part.unsaved or never_calculated:
            chunk = _marked(chunk, never_calculated)
        yield _closed_up(chunk, rows, columns) if rows else chunk
