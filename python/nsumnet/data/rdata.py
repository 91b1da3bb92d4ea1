"""R's rds and rda files."""

import bz2
import gzip
import lzma
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from nsumnet.data.containers import choose, reading
from nsumnet.intake import limits

_COMPRESSIONS: dict[bytes, Callable[..., Any]] = {b"\x1f\x8b": gzip.open, b"BZ": bz2.open, b"\xfd7": lzma.open}


def _check_unpacked_size(path: Path) -> None:
    with path.open("rb") as file:
        unpack = _COMPRESSIONS.get(file.read(2))
    if unpack:
        with unpack(path) as file:
            while file.read(1 << 24):
                limits.check_bytes(file.tell(), f"Unpacked, {path}")


def read_r(path: Path, name: str | None, keyword: str = "sheet") -> pd.DataFrame:
    """The data frame of an rds file, or one of those in an rda file."""
    import pyreadr

    with reading(path, "an R data frame"):
        _check_unpacked_size(path)
        frames = {key or path.stem: frame for key, frame in pyreadr.read_r(str(path)).items()}
    return frames[choose(path, list(frames), name, keyword)]
