"""Stata's and SPSS's files, whose values may carry labels or be declared missing."""

from nsumnet.files import limits
from nsumnet.files.table import Request, Table, reading


def _read(request: Request, function: str, kind: str) -> Table:
    import pyreadstat

    read = getattr(pyreadstat, function)
    with reading(request.path, kind):
        _, about = read(str(request.path), metadataonly=True)
        limits.check_shape(about.number_rows or 0, about.number_columns, str(request.path))
        # A file need not state its length. One row too many is enough to refuse it.
        rows = min(limits.MAX_ROWS, limits.MAX_CELLS // max(about.number_columns, 1)) + 1
        # An impossible date in a column that is not in use must not stop the reading.
        frame, about = read(str(request.path), row_limit=rows, user_missing=False, disable_datetime_conversion=True)
    return Table(frame, labels=about.variable_value_labels)


def read_stata(request: Request) -> Table:
    return _read(request, "read_dta", "a Stata file")


def read_spss(request: Request) -> Table:
    return _read(request, "read_sav", "an SPSS file")
