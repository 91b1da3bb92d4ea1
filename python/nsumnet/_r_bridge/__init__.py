"""What the R package calls. Only plain lists cross: older reticulate cannot convert NumPy 2 or pandas 3 objects.

A column travels as {"values": numbers} with NaN for no value. Text adds "levels", which the values index from 1.
A table is {"names": [...], "columns": [...]}, since names may repeat.
"""

import io
import os
import warnings
from collections.abc import Callable
from contextlib import redirect_stderr
from typing import Any

import numpy as np
import pandas as pd

import nsumnet
from nsumnet.checks.statistics import STATISTICS
from nsumnet.datasets import esphs
from nsumnet.files.names import Names, one_or_many
from nsumnet.sizes.hidden_sizes import reported_model
from nsumnet.survey.counts import read_codes
from nsumnet.survey.declaration import origin_of, with_origin
from nsumnet.survey.value_labels import check_labels

__all__ = ["call"]

Plain = dict[str, Any]

DESIGN = ("weights", "cluster", "strata")
RESULTS: dict[str, tuple[Callable[..., Any], tuple[str, ...]]] = {
    "estimate": (nsumnet.estimate, ("sizes", "degree", "parameters", "quantiles")),
    "back_estimate": (nsumnet.back_estimate, ("table", "summary", "errors", "hidden")),
    "check_fit": (nsumnet.check_fit, ("table", "summary")),
    "compare_models": (nsumnet.compare_models, ("table",)),
}


def _array(column: Plain) -> np.ndarray:
    values = np.array(one_or_many(column["values"]), float)
    # R's NA is a signalling NaN, on which NumPy warns.
    values[np.isnan(values)] = np.nan
    if "levels" not in column:
        return values
    return np.array([None, *column["levels"]], object)[np.nan_to_num(values).astype(int)]


def _frame(table: Plain) -> pd.DataFrame:
    """A column that R did not send keeps its name, for errors to suggest, and holds no number."""
    unsent = np.zeros(int(table["rows"]), bool)
    arrays = {at: unsent if column is None else _array(column) for at, column in enumerate(table["columns"])}
    return pd.DataFrame(arrays, index=table.get("index"), copy=False).set_axis(table["names"], axis=1)


def _plain(frame: pd.DataFrame) -> Plain:
    if frame.empty:
        frame = frame.astype({name: float for name in ("estimate", "lower", "upper") if name in frame})
    kinds = {"b": "logical", "i": "integer", "u": "integer", "f": "double"}
    return {
        "names": list(frame.columns),
        "modes": [kinds.get(dtype.kind, "character") for dtype in frame.dtypes],
        "columns": [column.tolist() for _, column in frame.items()],
    }


def _known(known: Plain) -> pd.DataFrame | pd.Series:
    return _frame(known) if "columns" in known else pd.Series(_array(known), known["names"])


def _by_name(value: Any) -> Any:
    return dict(zip(value["names"], value["values"], strict=True)) if isinstance(value, dict) else value


def _survey(declared: Plain) -> nsumnet.Survey:
    frame = _frame(declared["data"])
    survey = nsumnet.Survey(
        frame,
        known=_known(declared["known"]),
        alike=declared.get("alike") or False,
        top_code=_by_name(declared["top_code"]),
        **{keyword: declared[keyword] for keyword in ("hidden", "population", "missing_codes", *DESIGN)},
    )
    notes, columns = list(declared["notes"]), Names(frame.columns)
    for name in (*survey.known, *survey.hidden):
        at = columns.find(name, "the survey")
        if labels := _by_name(declared["data"]["columns"][at].get("labels")):
            notes += check_labels(frame.iloc[:, at], labels, read_codes(survey.missing_codes))
    return with_origin(survey, *notes)


def columns_in_use(names: list[str], mentioned: list[str]) -> list[bool]:
    """Which columns a declaration could mean, so that R need not convert the rest of a wide file."""
    sought = Names(mentioned)
    return [name in sought for name in names]


def describe(declared: Plain) -> Plain:
    survey = _survey(declared)
    return {"text": repr(survey), "notes": list(survey.notes)}


def analyse(function: str, declared: Plain, options: Plain) -> Plain:
    run, tables = RESULTS[function]
    result = run(_survey(declared), **{name: _by_name(value) for name, value in options.items()})
    return {
        "tables": {name: _plain(getattr(result, name)) for name in tables},
        "text": result.to_string(),
        "notes": list(result.notes),
        "reported": reported_model(result) if function == "estimate" else None,
        "titles": STATISTICS if function == "check_fit" else None,
    }


def example() -> Plain:
    survey = nsumnet.load_example()
    return {
        "data": _plain(survey.data),
        "known": survey.known,
        "notes": list(origin_of(survey)),
        **{keyword: getattr(survey, keyword) for keyword in ("hidden", "population", "alike", *DESIGN)},
    }


def esphs_facts() -> Plain:
    return {
        "url": esphs.URL,
        "sha256": esphs.SHA256,
        "hidden": esphs.HIDDEN,
        "population": esphs.POPULATION,
        **dict(zip(DESIGN, (esphs.WEIGHTS, esphs.CLUSTER, esphs.STRATA), strict=True)),
    }


def sha256(path: str) -> str:
    """R has no SHA-256 of its own before 4.5."""
    import pooch

    return str(pooch.file_hash(path))


def download_esphs(cache: str) -> str:
    # Python reads the environment once, when it starts, and so misses R's later changes.
    os.environ["NSUMNET_CACHE"] = cache
    return str(esphs.download_esphs())


FUNCTIONS: dict[str, Callable[..., Any]] = {
    function.__name__: function
    for function in (columns_in_use, describe, analyse, example, esphs_facts, sha256, download_esphs)
}


def call(function: str, *arguments: Any) -> Plain:
    """{"value": ..., "warnings": [...]} or {"error": text}, so that no traceback reaches R."""
    try:
        # A progress bar draws from its own thread, and RStudio routes standard error through R, which has only one.
        with redirect_stderr(io.StringIO()), warnings.catch_warnings(record=True) as caught:
            value = FUNCTIONS[function](*arguments)
    except nsumnet.InputError as error:
        return {"error": str(error)}
    except nsumnet.MissingExtraError as error:
        return {"error": f"{error}\nIn R, run nsumnet::nbe_install(mcmc = TRUE) instead, and restart R."}
    except Exception as error:
        return {"error": f"{type(error).__name__}: {error}"}
    return {"value": value, "warnings": list(dict.fromkeys(str(one.message) for one in caught))}
