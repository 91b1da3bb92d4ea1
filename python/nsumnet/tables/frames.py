"""Data frames of polars and Arrow, as pandas's. Neither library is imported unless the frame is one of its own."""

import sys
from typing import Any

import pandas as pd

from nsumnet.errors import InputError

__all__ = ["as_pandas"]


def _from_polars(frame: Any) -> pd.DataFrame:
    """polars's own conversion needs pyarrow, which polars does not install."""
    columns = {}
    for column in frame.iter_columns():
        plain = column.dtype.is_numeric() or column.dtype.is_temporal()
        columns[column.name] = column.to_numpy() if plain else pd.Series(column.to_list(), dtype=object)
    return pd.DataFrame(columns, copy=False)


def as_pandas(value: Any) -> Any:
    """A polars or Arrow table as a pandas data frame. Anything else is returned as it is."""
    if isinstance(value, pd.DataFrame | pd.Series):
        return value
    if (polars := sys.modules.get("polars")) and isinstance(value, polars.DataFrame | polars.LazyFrame):
        return _from_polars(value.lazy().collect())
    if not hasattr(value, "__arrow_c_stream__"):
        return value
    try:
        import pyarrow

        return pyarrow.table(value).to_pandas()
    except (ImportError, TypeError, ValueError, NotImplementedError) as error:
        raise InputError(
            f"Cannot make a table of this {type(value).__name__} ({error}). Give a pandas data frame."
        ) from error
