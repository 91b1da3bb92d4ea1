"""R's rds and rda files."""

import bz2
import gzip
import lzma
from collections.abc import Callable
from pathlib import Path
from typing import Any

from nsumnet.files import limits
from nsumnet.files.table import HEAD, Request, Table, reading

_COMPRESSIONS: dict[bytes, Callable[..., Any]] = {b"\x1f\x8b": gzip.open, b"BZ": bz2.open, b"\xfd7": lzma.open}


def _check_unpacked_size(path: Path) -> None:
    with path.open("rb") as file:
        unpack = _COMPRESSIONS.get(file.read(2))
    if unpack:
        with unpack(path) as file:
            while file.read(1 << 24):
                limits.check_bytes(file.tell(), f"Unpacked, {path}")


def read_r(request: Request) -> Table:
    """The data frame of an rds file, or one of those in an rda file."""
    import pyreadr

    path = request.path
    with reading(path, "an R data frame"):
        _check_unpacked_size(path)
        frames = {name or path.stem: frame for name, frame in pyreadr.read_r(str(path)).items()}
    heads = {name: [list(frame.columns), *frame.head(HEAD).to_numpy(object)] for name, frame in frames.items()}
    name, notes = request.choose(heads)
    return Table(frames[name], notes)
