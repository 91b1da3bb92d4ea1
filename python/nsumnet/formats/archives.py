"""Packed files. They are unpacked in memory, so that no copy of a survey is left on a disk."""

import bz2
import gzip
import io
import lzma
import zipfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import PurePosixPath
from typing import IO, Any

from nsumnet.errors import InputError
from nsumnet.formats.signatures import READABLE, START_BYTES, recognise, recognise_archive
from nsumnet.output.wording import listing, quote
from nsumnet.tables import limits
from nsumnet.tables.names import Names
from nsumnet.tables.table import Request, reading

_STREAMS: dict[str, Callable[..., Any]] = {"gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open}
_TABLES = {
    *(".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xls", ".ods", ".gz"),
    *(".dta", ".sav", ".zsav", ".por", ".sas7bdat", ".xpt", ".rds", ".rda", ".rdata"),
}
# These are more often a codebook or a read-me, so they count only where nothing else does.
_PERHAPS_TABLES = {".txt", ".dat"}
_MOST_LAYERS = 3


def _content(file: IO[bytes], request: Request) -> bytes:
    content = io.BytesIO()
    while content.write(file.read(1 << 24)):
        limits.check_bytes(content.tell(), f"Unpacked, {request.path}")
    return content.getvalue()


def _tables_in(archive: zipfile.ZipFile) -> list[str]:
    paths = {part.filename: PurePosixPath(part.filename) for part in archive.infolist() if not part.is_dir()}
    # macOS and Excel leave files of their own beside the user's.
    files = {name: path.suffix.lower() for name, path in paths.items() if not path.name.startswith((".", "~$"))}
    for suffixes in (_TABLES, _PERHAPS_TABLES):
        if tables := [name for name, suffix in files.items() if suffix in suffixes]:
            return tables
    return list(files) if len(files) == 1 else []


def _from_zip(archive: zipfile.ZipFile, request: Request) -> tuple[Request, list[str]]:
    tables, path = _tables_in(archive), request.path
    if not tables:
        raise InputError(f"{path} is a zip archive that holds no table. Give {READABLE}.")
    name = tables[0]
    if len(tables) > 1:
        if request.sheet is None:
            raise InputError(
                f"{path} is a zip archive of several tables: {listing(map(quote, tables), 20)}. "
                f"Name one in {request.sheet_option}, or unpack it."
            )
        name = tables[Names(tables, "table", str(path)).find(request.sheet, request.sheet_option)]
        request = replace(request, sheet=None)
    if archive.getinfo(name).flag_bits & 1:
        raise InputError(f"{path} is a zip archive with a password. Unpack it, and give the table's own file.")
    with archive.open(name) as file:
        notes = [f"{quote(name)} was read from {path}."] if len(archive.namelist()) > len(tables) else []
        return replace(request, unpacked=_content(file, request)), notes


def unpack(request: Request) -> tuple[str, Request, list[str]]:
    """The format of what is inside any packing, a request for that, and notes."""
    notes: list[str] = []
    for _ in range(_MOST_LAYERS + 1):
        with request.open() as file:
            kind = recognise(file.read(START_BYTES), request.path.suffix, request.path)
            file.seek(0)
            if kind in _STREAMS:
                with reading(request.path, f"a file packed with {kind}"), _STREAMS[kind](file) as stream:
                    request = replace(request, unpacked=_content(stream, request))
                continue
            if kind != "zip":
                return kind, request, notes
            with reading(request.path, "a workbook or a zip archive"), zipfile.ZipFile(file) as archive:
                if (kind := recognise_archive(archive.namelist(), request.path)) != "zip":
                    limits.check_bytes(sum(part.file_size for part in archive.infolist()), f"Unpacked, {request.path}")
                    return kind, request, notes
                request, more = _from_zip(archive, request)
                notes += more
    raise InputError(f"{request.path} is packed more than {_MOST_LAYERS} times over. Unpack it.")
