"""Surveys that R declares, and the built-in ones that it asks for."""

import os
from typing import Any

import numpy as np
import pandas as pd

import nsumnet
from nsumnet._r_bridge.dialect import to_r
from nsumnet._r_bridge.transfer import Plain, plain_table, read_column, read_frame, read_labels, read_options
from nsumnet.answers.declared_missing import told_from_blanks
from nsumnet.datasets import esphs
from nsumnet.sampling.units import label_of
from nsumnet.survey.declaration import column_of, declaration_of, labelled_survey, origin_of, redeclared, with_origin
from nsumnet.survey.reading import labels_in_file
from nsumnet.suspicions.rows import side_columns
from nsumnet.tables.names import Names, fold

FOR_R = (
    "columns_in_use",
    "columns_searched",
    "describe",
    "example",
    "study",
    "esphs_facts",
    "sha256",
    "download_esphs",
)
DESIGN = ("weights", "cluster", "strata")


def _keywords(sent: Plain | list[Any]) -> Plain:
    keywords = dict(sent)
    if (known := keywords.pop("known", None)) is None:
        return read_options(keywords)
    sizes = read_frame(known) if "columns" in known else pd.Series(read_column(known), known["names"])
    return {"known": sizes, **read_options(keywords)}


def build_survey(declared: Plain) -> nsumnet.Survey:
    keywords = {"hidden": (), **_keywords(declared["keywords"])}
    frame = read_frame(declared["data"])
    marked = {int(one["at"]) - 1: np.isin(np.arange(len(frame)) + 1, one["rows"]) for one in declared["not_blank"]}
    frame, keywords["missing_codes"] = told_from_blanks(frame, marked, keywords.get("missing_codes", ()))
    if from_columns := keywords.get("labels") == "file":
        del keywords["labels"]
    survey = with_origin(labelled_survey(frame, read_labels(declared["data"]), **keywords), *declared["notes"])
    return _with_variable_labels(survey, declared["data"]) if from_columns else survey


def _with_variable_labels(survey: nsumnet.Survey, table: Plain) -> nsumnet.Survey:
    texts = {
        name: (column or {}).get("label", "") for name, column in zip(table["names"], table["columns"], strict=True)
    }
    labels, notes = labels_in_file(texts, table["names"], [*survey.hidden, *survey.known], "the data frame")
    return with_origin(redeclared(survey, labels=labels), *notes)


def _for_r(value: Any) -> Any:
    """R's names are text, and its integers end at 2^31. A band's open end is Inf."""
    if isinstance(value, dict):
        return {key if isinstance(key, str) else label_of(key): _for_r(part) for key, part in value.items()}
    if isinstance(value, tuple):
        return [np.inf if part is None else _for_r(part) for part in value]
    return float(value) if type(value) is int else value


def plain_survey(survey: nsumnet.Survey) -> Plain:
    denominators = {group: one if one[1] else one[0] for group, one in (survey.denominators or {}).items()}
    declared = _for_r(declaration_of(survey) | {"denominators": denominators})
    data = survey.data
    labelled = [(at, name) for at, name in enumerate(data.columns, 1) if data.columns.isin([name]).sum() == 1]
    value_labels = [
        {"at": at, "values": list(labels), "names": list(labels.values())}
        for at, name in labelled
        if (labels := column_of(survey, name, "survey")[1])
    ]
    given = {name: value for name, value in declared.items() if value or name == "alike"}
    return {"data": plain_table(data), "value_labels": value_labels, "notes": list(origin_of(survey)), **given}


def columns_in_use(names: list[str], mentioned: list[str], prefixes: list[str]) -> list[bool]:
    """Which columns a declaration could mean, so that R need not convert the rest of a wide file."""
    sought, starts = Names(mentioned), tuple(map(fold, prefixes))
    return [name in sought or fold(name).startswith(starts) for name in names]


def columns_searched(names: list[str], mentioned: list[str]) -> list[bool]:
    """The further columns that may show a fault in the data: those at either end, and those named like a group."""
    parts = set(map(fold, mentioned)) - {""}
    ends = {int(column.name) for column in side_columns(pd.DataFrame(columns=range(len(names))))}
    return [at in ends or any(part in name for part in parts) for at, name in enumerate(map(fold, names))]


def study(path: str, overrides: Plain) -> Plain:
    return plain_survey(nsumnet.read_survey(path, **_keywords(overrides)))


def describe(declared: Plain) -> Plain:
    survey = build_survey(declared)
    return {"text": repr(survey), "notes": [to_r(note) for note in survey.notes]}


def example() -> Plain:
    return plain_survey(nsumnet.load_example())


def esphs_facts() -> Plain:
    return {
        "url": esphs.URL,
        "sha256": esphs.SHA256,
        "hidden": esphs.HIDDEN,
        "population": esphs.POPULATION,
        "labels": esphs.LABELS,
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
