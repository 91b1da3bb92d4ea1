"""The file behind a table. Of a large one, only some columns are read at first, and the others when they are needed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from nsumnet.formats.any_file import read_table
from nsumnet.tables.columns import typed
from nsumnet.tables.table import Request, Table

__all__ = ["Source"]


@dataclass(frozen=True, eq=False)
class Source:
    names: Sequence[str]  # of all its columns
    unread: Mapping[int, str]
    guessed_encoding: str | None
    request: Request = field(repr=False)

    @classmethod
    def of(cls, table: Table, request: Request) -> "Source":
        """The file's bytes are kept, since it may be changed or removed before the other columns are needed."""
        if table.unread:
            request = replace(request, unpacked=request.path.read_bytes(), mark_missing=False)
        return cls(table.names, table.unread, table.guessed_encoding, request)

    def _read(self, positions: list[int]) -> pd.DataFrame:
        return typed(read_table(replace(self.request, only=positions)), (), (), None)

    @cached_property
    def _rest(self) -> pd.DataFrame:
        return self._read(sorted(self.unread))

    def column(self, frame: pd.DataFrame, position: int) -> pd.Series:
        """One of `names`. `frame` holds those that were read at first."""
        if position in self.unread:
            return self._read([position]).iloc[:, 0]
        return frame.iloc[:, position - sum(at < position for at in self.unread)]

    def whole(self, frame: pd.DataFrame) -> pd.DataFrame:
        """`frame` with every column."""
        if not self.unread:
            return frame
        positions = [*(at for at in range(len(self.names)) if at not in self.unread), *sorted(self.unread)]
        return pd.concat([frame, self._rest], axis=1).iloc[:, np.argsort(positions)]
