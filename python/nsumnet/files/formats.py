"""Telling a file's format, by its first bytes or else its name, and reading it as that."""

from collections.abc import Callable

from nsumnet.errors import InputError
from nsumnet.files import limits
from nsumnet.files.delimited import read_delimited
from nsumnet.files.r_objects import read_r
from nsumnet.files.stat_packages import read_spss, read_stata
from nsumnet.files.table import Request, Table
from nsumnet.files.workbook import read_workbook

__all__ = ["read_table"]

Reader = Callable[[Request], Table]

_BY_SIGNATURE: dict[bytes, Reader] = {b"PK\x03\x04": read_workbook, b"$FL": read_spss, b"<stata_dta>": read_stata}
_BY_SUFFIX: dict[str, Reader] = {
    ".dta": read_stata,
    ".sav": read_spss,
    ".rds": read_r,
    ".rda": read_r,
    ".rdata": read_r,
}


def read_table(request: Request) -> Table:
    path = request.path
    try:
        if not path.is_file():
            problem = "is not an ordinary file" if path.exists() else "does not exist"
            raise InputError(f"{path} {problem}. Give the path of a CSV, TSV, xlsx, dta, sav, rds or rda file.")
        limits.check_bytes(path.stat().st_size, str(path))
        with path.open("rb") as file:
            start = file.read(16)
        if start.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError(f"{path} is an old xls workbook or has a password. Save it as plain xlsx, or as CSV.")
        signed = (reader for signature, reader in _BY_SIGNATURE.items() if start.startswith(signature))
        read = next(signed, None) or _BY_SUFFIX.get(path.suffix.lower(), read_delimited)
        if request.sheet is not None and read not in (read_workbook, read_r):
            raise InputError(f"{path} has no sheets. Leave out {request.sheet_option}.")
        table = read(request)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path and your right to read it.") from error
    limits.check_shape(len(table.frame), table.frame.shape[1], str(path))
    return table
