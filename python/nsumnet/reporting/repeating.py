"""What writes a report again: the command or the Python call, after its study if it has one."""

import inspect
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import pandas as pd

from nsumnet.consensus.sources import COLUMNS
from nsumnet.reporting.blocks import Block, Code, Text
from nsumnet.sizes.visibility import stated_visibility
from nsumnet.survey.declaration import Survey, declaration_of
from nsumnet.tables.frames import as_pandas
from nsumnet.tables.names import Names, one_or_many
from nsumnet.tables.numbers import is_number

__all__ = ["Call", "Declared", "call_blocks", "declared_in", "measured_groups", "python_call", "with_study"]

# What the user typed; or several texts, each under the words that introduce it.
Call = str | Mapping[str, str]


class Declared(NamedTuple):
    """The study that a survey was read from."""

    path: Path
    text: str
    overrides: Mapping[str, Any]


class _Code(str):
    """It is printed without quotes."""

    def __repr__(self) -> str:
        return str(self)


# Kept beside each survey and not in it, so that a copy with another declaration does not claim the study.
_DECLARED: WeakKeyDictionary[Survey, Declared] = WeakKeyDictionary()


def declared_in(survey: Survey, study: Declared) -> Survey:
    _DECLARED[survey] = study
    return survey


def with_study(call: Mapping[str, str], path: Path, text: str) -> dict[str, str]:
    return {f"The study, {path.name}": text, **{where or "Then": typed for where, typed in call.items()}}


def call_blocks(call: Call) -> list[Block]:
    blocks: list[Block] = []
    for where, text in ({"": call} if isinstance(call, str) else call).items():
        blocks += [Text(f"{where}:"), Code(text)] if where else [Code(text)]
    return blocks


def _is_quoted(keyword: str, table: pd.DataFrame, by: Any) -> bool:
    """Only a table that has no column but those in use. Any other could hold a comment, or somebody's answers."""
    if keyword == "populations":
        return table.shape[1] <= len(one_or_many(by)) + 1 and isinstance(table.index, pd.RangeIndex)
    return keyword == "sources" and set(table.columns) <= set(COLUMNS)


def _literal(keyword: str, value: Any, by: Any) -> str | None:
    """None for what the page must not hold, or cannot."""
    if isinstance(table := as_pandas(value), pd.DataFrame):
        columns = table.astype(object).where(table.notna(), None).to_dict("list")
        return f"pandas.DataFrame({_literal('', columns, by)})" if _is_quoted(keyword, table, by) else None
    if hasattr(value, "notes") or (keyword == "boundaries" and isinstance(value, Mapping)):
        return None
    if isinstance(value, pd.Series):
        value = value.to_dict()
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    return repr(value)


def _call(function: str, first: str, keywords: Mapping[str, Any]) -> str:
    literals = {name: _literal(name, value, keywords.get("by")) for name, value in keywords.items()}
    comments = [f"# {name}: as it was given; it is not copied here\n" for name in literals if not literals[name]]
    lines = [first, *(f"{name}={literal or name}" for name, literal in literals.items())]
    return "".join([*comments, f"{function}(\n", *(f"    {line},\n" for line in lines), ")"])


def measured_groups(visibility: Mapping[str, Any] | None, hidden: Sequence[str]) -> list[str]:
    """Those whose visibility is a result of `measure_visibility`: itself, its table or that table's file."""

    def is_measured(given: Any) -> bool:
        is_file = isinstance(given, str | os.PathLike) and not is_number(given)
        return is_file or hasattr(given, "table") or isinstance(as_pandas(given), pd.DataFrame)

    measured = Names(group for group, given in (visibility or {}).items() if is_measured(given))
    return [group for group in hidden if group in measured]


def _figures(visibility: Mapping[str, Any], hidden: Sequence[str]) -> dict[str, Any]:
    """Of a measurement, the one row that the sizes depend on."""
    stated = stated_visibility(visibility, hidden)
    for group in measured_groups(visibility, hidden):
        row = dict(zip(("quantity", "estimate", "lower", "upper"), ("visibility", *stated[group]), strict=True))
        stated[group] = _Code(f"pandas.DataFrame([{row!r}])")
    return stated


def python_call(survey: Survey, keywords: Mapping[str, Any]) -> Call:
    if "visibility" in keywords:
        keywords = {**keywords, "visibility": _figures(keywords["visibility"], survey.hidden)}
    report = _call("nsumnet.report", "survey", keywords)
    if study := _DECLARED.get(survey):
        reading = _call("survey = nsumnet.read_survey", repr(os.fspath(study.path)), study.overrides)
        return with_study({"": f"{reading}\n{report}"}, study.path, study.text)
    defaults = inspect.signature(Survey).parameters
    declared = {name: value for name, value in declaration_of(survey).items() if value != defaults[name].default}
    declaring = _call("survey = nsumnet.Survey", "frame", declared)
    return f"# frame: the survey's data, with a row for each respondent\n{declaring}\n{report}"
