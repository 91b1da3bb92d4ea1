"""R's rds and rda files: their data frames, with haven's labels and missing codes, and their matrices and vectors."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from nsumnet.formats.decoding import decode_table
from nsumnet.tables import limits
from nsumnet.tables.table import HEAD, Request, Table, reading

if TYPE_CHECKING:
    from nsumnet.formats.serialized import Value

# What stands in a cell that holds a list or a model, so that it cannot pass for a count.
_OTHER = "<R object>"
_SECONDS = {"Date": 86_400, "POSIXct": 1}


def _factor(codes: Any, levels: list[Any]) -> pd.Categorical:
    """R admits NA as a level, and one level twice."""
    merged, distinct = pd.factorize(np.array(levels, object))
    positions = np.where((codes >= 1) & (codes <= len(levels)), codes, 0).astype(int)
    return pd.Categorical.from_codes(np.append(-1, merged)[positions], list(distinct))


def _declared_missing(column: "Value", values: Any) -> Any:
    missing = pd.Series(values).isin(column.attribute("na_values")).to_numpy()
    if len(ends := column.attribute("na_range")) == 2 and values.dtype != object:
        missing = missing | ((values >= ends[0]) & (values <= ends[1]))
    if values.dtype == np.float64:
        # haven keeps the letter of Stata's and SAS's .a to .z in the fifth byte of an NA.
        missing = missing | (np.isnan(values) & (values.view(np.uint64) >> 32 & 0xFF > 0))
    return missing


def _scalar(element: "Value") -> Any:
    content = _vector(element)
    return _OTHER if content is None or len(content) > 1 else content[0] if len(content) else None


def _on_the_clock(moments: pd.DatetimeIndex, zone: list[str]) -> pd.DatetimeIndex:
    """R shows a time in its own zone, or else in the machine's. It takes a zone that it does not know for UTC."""
    from dateutil.tz import tzlocal

    with suppress(LookupError, ValueError):
        return moments.tz_localize("UTC").tz_convert(zone[0] if zone and zone[0] else tzlocal()).tz_localize(None)
    return moments


def _vector(column: "Value") -> Any:
    """The values as R shows them, or None if this is not a vector."""
    values, classes = column.content(), column.attribute("class")
    if "POSIXlt" in classes:
        second, minute, hour, day, month, year = (part.content() for part in values[:6])
        days = pd.to_datetime(pd.DataFrame({"year": year + 1900, "month": month + 1, "day": day}), errors="coerce")
        return (days + pd.to_timedelta(3600 * hour + 60 * minute + second, unit="s")).to_numpy()
    if not isinstance(values, np.ndarray):
        return None
    if "factor" in classes:
        return _factor(values, column.attribute("levels"))
    if "integer64" in classes:
        whole = values.view(np.int64)
        return np.where(missing, np.nan, whole) if (missing := whole == np.iinfo(np.int64).min).any() else whole
    for kind in _SECONDS.keys() & classes if values.dtype != object else ():
        seconds = np.where(np.abs(values) < 9e9 / _SECONDS[kind], values, np.nan) * _SECONDS[kind]
        moments = pd.to_datetime(seconds, unit="s")
        return (moments if kind == "Date" else _on_the_clock(moments, column.attribute("tzone"))).to_numpy()
    if {"na_values", "na_range"} & column.attributes.keys():
        return np.where(_declared_missing(column, values), np.nan, values)
    return values


def _labels(named: "Value | None") -> dict[Any, str]:
    """From a vector of values that are named by their labels."""
    values = None if named is None else named.content()
    if named is None or not isinstance(values, np.ndarray):
        return {}
    pairs = zip(values, named.attribute("names"), strict=False)
    return {value if isinstance(value, str) else float(value): label or "" for value, label in pairs if pd.notna(value)}


def _margin(matrix: "Value", axis: int) -> list[Any]:
    names = matrix.attribute("dimnames")
    found = names[axis].content() if axis < len(names) else None
    return [] if found is None else list(found)


def _columns(name: str, column: "Value", rows: int) -> Iterator[tuple[str, Any]]:
    """One column, or several for a matrix, named as R prints them."""
    values = _vector(column)
    if values is None:
        elements = column.content() if set(column.attribute("class")) <= {"AsIs", "list"} else None
        cells = map(_scalar, elements) if elements is not None and len(elements) == rows else [_OTHER] * rows
        yield name, np.array(list(cells), object)
    elif len(values) == rows:
        yield name, values
    elif rows:
        for at, part in enumerate(_margin(column, 1) or range(1, len(values) // rows + 1)):
            yield f"{name}.{part}" if name else str(part), values[at * rows : (at + 1) * rows]


def _frame(columns: list[tuple[str, Any]], row_names: list[Any]) -> pd.DataFrame:
    """By position, since two columns may have one name."""
    frame = pd.DataFrame(dict(enumerate(values for _, values in columns)), copy=False)
    frame.columns = [name for name, _ in columns]
    if len(row_names) == len(frame) and any(isinstance(name, str) for name in row_names[:1]):
        frame.index = pd.Index(row_names, name="rownames")
    return frame


def _data_frame(value: "Value") -> Table:
    names, row_names = [name or "" for name in value.attribute("names")], value.attribute("row.names")
    # Rows that are merely numbered are stored as NA and their number.
    rows = int(abs(row_names[1])) if len(row_names) == 2 and pd.isna(row_names[0]) else len(row_names)
    limits.check_shape(rows, len(names), "An R data frame")
    parts = list(zip(names, value.content(), strict=True))
    # haven keeps labels on the column, and foreign there or in a table on the frame.
    tables = value.attributes.get("label.table")
    by_name = dict(zip(tables.attribute("names"), value.attribute("label.table"), strict=False)) if tables else {}
    shared = dict(zip(names, map(by_name.get, value.attribute("val.labels")), strict=False))
    labels = {
        name: _labels(column.attributes.get("labels") or column.attributes.get("value.labels") or shared.get(name))
        for name, column in parts
        if "factor" not in column.attribute("class")
    }
    columns: list[tuple[str, Any]] = []
    marked = {}
    for name, column in parts:
        values = column.content()
        if (
            isinstance(values, np.ndarray)
            and len(values) == rows
            and (cells := _declared_missing(column, values)).any()
        ):
            marked[len(columns)] = cells
        columns += _columns(name, column, rows)
    labels = {name: named for name, named in labels.items() if named}
    on_frame = value.attribute("variable.labels") or value.attribute("var.labels")
    described = dict(zip(names, on_frame, strict=False))
    described |= {name: text for name, column in parts for text in column.attribute("label")[:1]}
    return Table(_frame(columns, row_names), labels=labels, declared_missing=marked, variable_labels=described)


def _tables(name: str, value: "Value") -> Iterator[tuple[str, Table]]:
    """An object as a table if it can be one, as the named numbers of tapply() can; and the tables in a plain list."""
    classes, shape, names = value.attribute("class"), value.attribute("dim"), value.attribute("names")
    if "data.frame" in classes:
        yield name, _data_frame(value)
        return
    values = _vector(value) if names or shape else None
    if len(shape) == 2 and _margin(value, 1) and values is not None:
        parts = zip(_margin(value, 1), np.asarray(values).reshape(shape[::-1]), strict=True)
        yield name, Table(_frame(list(parts), _margin(value, 0)))
    elif values is not None and len(keys := _margin(value, 0) or ([] if classes else names)) == len(values):
        yield name, Table(_frame([("group", np.array(keys, object)), ("size", values)], []))
    elif names and not classes:
        elements = value.content() or ()
        for part, element in zip(names, elements, strict=False):
            if "data.frame" in element.attribute("class") or "dim" in element.attributes:
                yield from _tables(f"{name}${part}" if name else part, element)


def _head(frame: pd.DataFrame) -> list[Any]:
    rows = frame.head(HEAD)
    return [list(frame.columns), *([name, *row] for name, row in zip(rows.index, rows.to_numpy(object), strict=True))]


def read_r(request: Request) -> Table:
    """The table of an rds file, or one of those in an rda file."""
    from nsumnet.formats.serialized import parse

    tables = {}
    with reading(request.path, "an R file"), request.open() as file:
        objects, declared = parse(file.read())
        for name, table in (found for item in objects.items() for found in _tables(*item)):
            name = name.encode("latin-1").decode("utf-8", "backslashreplace") or request.path.stem
            tables[name] = decode_table(table, request, lambda: declared)
    name, notes = request.choose({name: _head(table.frame) for name, table in tables.items()})
    return replace(tables[name], notes=[*notes, *tables[name].notes])
