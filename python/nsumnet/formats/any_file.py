"""Reading a file of any format as a table."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from nsumnet.errors import InputError
from nsumnet.formats.archives import unpack
from nsumnet.formats.delimited import read_delimited
from nsumnet.formats.opendocument import read_ods
from nsumnet.formats.r_objects import read_r
from nsumnet.formats.signatures import READABLE
from nsumnet.formats.stat_packages import read_labelled, read_transport
from nsumnet.formats.workbook import read_xls, read_xlsx
from nsumnet.tables import limits
from nsumnet.tables.table import Request, Table

__all__ = ["read_table"]

Reader = Callable[[Request], Table]

_OF_ONE_TABLE: dict[str, Reader] = {
    "text": read_delimited,
    **{kind: partial(read_labelled, kind) for kind in ("dta", "sav", "por", "sas7bdat")},
}
_OF_SEVERAL: dict[str, Reader] = {
    "xlsx": read_xlsx,
    "xls": read_xls,
    "ods": read_ods,
    "xpt": read_transport,
    "r": read_r,
}


def read_table(request: Request) -> Table:
    path = request.path
    try:
        if request.unpacked is None and not path.is_file():
            problem = "is not an ordinary file" if path.exists() else "does not exist"
            raise InputError(f"{path} {problem}. Give the path of {READABLE}.")
        limits.check_bytes(len(request.unpacked or b"") or path.stat().st_size, str(path))
        kind, request, notes = unpack(request)
        if request.sheet is not None and kind in _OF_ONE_TABLE:
            raise InputError(f"{path} has no sheets. Leave out {request.sheet_option}.")
        table = (_OF_ONE_TABLE | _OF_SEVERAL)[kind](request)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path and your right to read it.") from error
    limits.check_shape(len(table.frame), len(table.names), str(path))
    return replace(table, notes=[*notes, *table.notes])
