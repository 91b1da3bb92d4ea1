"""The forms in which values cross. All are plain lists: older reticulate cannot convert NumPy 2 or pandas 3 objects.

A column is {"values": numbers} with NaN for no value. Text adds "levels", which the values index from 1, and "factor".
A column of haven's adds "labels" and "label". A table is {"names": [...], "columns": [...]}, since names may repeat.
A named vector or list is {"names": [...], "values": [...]}, since reticulate drops names.
A result on its way back to Python is {"table": ..., "notes": [...]}.
"""

from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from nsumnet.sampling.units import label_of
from nsumnet.tables.names import one_or_many

Plain = dict[str, Any]


def read_column(column: Plain) -> np.ndarray | pd.Categorical:
    values = np.array(one_or_many(column["values"]), float)
    # R's NA is a signalling NaN, on which NumPy warns.
    values[np.isnan(values)] = np.nan
    if "levels" not in column:
        return values
    codes = np.nan_to_num(values).astype(int)
    if column["factor"]:
        return pd.Categorical.from_codes(codes - 1, pd.Index(column["levels"], dtype=object))
    return np.array([None, *column["levels"]], object)[codes]


def read_frame(table: Plain) -> pd.DataFrame:
    """A column that R did not send keeps its name, for errors to suggest, and holds no number."""
    unsent = np.zeros(int(table["rows"]), bool)
    arrays = {at: unsent if column is None else read_column(column) for at, column in enumerate(table["columns"])}
    return pd.DataFrame(arrays, index=table.get("index"), copy=False).set_axis(table["names"], axis=1)


def read_labels(table: Plain) -> dict[str, dict[Any, str]]:
    """The labels of stored values, by column."""
    columns = zip(table["names"], table["columns"], strict=True)
    return {name: by_name(column["labels"]) for name, column in columns if column and "labels" in column}


def by_name(value: Any) -> Any:
    """A named vector or list as a dict, a table as a frame, and anything else as it is."""
    if isinstance(value, list):
        return list(map(by_name, value))
    if not isinstance(value, dict):
        return value
    if "columns" in value:
        return read_frame(value)
    if "table" in value:
        return SimpleNamespace(table=read_frame(value["table"]), notes=value["notes"])
    return dict(zip(value["names"], map(by_name, value["values"]), strict=True))


def read_options(options: Plain | list[Any]) -> Plain:
    """Keywords. An empty list in R has no names, and so arrives as a list."""
    return {name: by_name(value) for name, value in dict(options).items()}


def _mode(column: pd.Series) -> str:
    mode = {"b": "logical", "i": "integer", "u": "integer", "f": "double"}.get(column.dtype.kind, "character")
    if mode == "integer" and (column.abs() >= 2**53).any():
        return "character"
    # R's integers end at 2^31.
    return "double" if mode == "integer" and (column.abs() >= 2**31).any() else mode


def _text(cell: Any) -> str:
    if isinstance(cell, str):
        return cell
    return str(cell.date()) if isinstance(cell, pd.Timestamp) and cell == cell.normalize() else label_of(cell)


def _cells(column: pd.Series, mode: str) -> list[Any]:
    if mode == "character":
        return [None if absent else _text(cell) for cell, absent in zip(column, column.isna(), strict=True)]
    return list(column.to_numpy(float, na_value=np.nan).tolist())


def plain_table(frame: pd.DataFrame) -> Plain:
    if frame.empty:
        numbers = ("estimate", "ratio", "lower", "upper", "correlation")
        frame = frame.astype({name: float for name in numbers if name in frame})
    columns = [column for _, column in frame.items()]
    modes = list(map(_mode, columns))
    factors = [
        {"at": at + 1, "levels": list(dict.fromkeys(map(_text, column.cat.categories)))}
        for at, column in enumerate(columns)
        if isinstance(column.dtype, pd.CategoricalDtype)
    ]
    cells = list(map(_cells, columns, modes))
    return {"names": list(map(str, frame.columns)), "modes": modes, "columns": cells, "factors": factors}
