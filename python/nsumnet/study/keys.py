"""The keys that a study may hold. They are read off the Python functions, so a new keyword is a new key."""

import difflib
import inspect
from collections.abc import Callable, Collection, Iterable
from typing import Any

from nsumnet.areas.breakdown import break_down
from nsumnet.checks.back_estimation import back_estimate
from nsumnet.consensus.combining import combine
from nsumnet.degree.network_sizes import degrees
from nsumnet.errors import InputError
from nsumnet.members.measurement import measure_visibility
from nsumnet.output.wording import quote
from nsumnet.planning.planner import plan
from nsumnet.reporting.document import report
from nsumnet.sizes.scale_up import estimate
from nsumnet.survey.reading import read_survey

__all__ = ["ANALYSES", "EVERY_KEY", "FILES", "OF_SURVEY", "SURVEY_FILE", "check_complete", "check_keys"]

# `estimate` calls it by the first name, and `read_survey` by the second.
SURVEY_FILE = ("survey", "path")
_FLAGS_ONLY = ("output", "format", "plot", "plot_kind", "table", "only", "keep")

Keywords = dict[str, inspect.Parameter]


def _keywords(function: Callable[..., Any]) -> Keywords:
    parameters = inspect.signature(function).parameters
    return {name: one for name, one in parameters.items() if name not in (*SURVEY_FILE, "scale_up")}


OF_SURVEY = _keywords(read_survey)
# By the heading under which a study may keep keys for one of them alone.
ANALYSES = {
    "estimate": _keywords(estimate),
    "break_down": _keywords(break_down),
    "degrees": _keywords(degrees),
    "check": _keywords(back_estimate),
    "measure_visibility": _keywords(measure_visibility),
    "combine": _keywords(combine),
    "report": _keywords(report),
    "plan": _keywords(plan),
}
_EVERY_KEYWORD = [one for keywords in (OF_SURVEY, *ANALYSES.values()) for one in keywords.values()]
EVERY_KEY = {*SURVEY_FILE, *(one.name for one in _EVERY_KEYWORD)}
FILES = {*SURVEY_FILE, *(one.name for one in _EVERY_KEYWORD if "PathLike" in str(one.annotation))}


def check_complete(keys: Collection[str], keywords: Keywords, place: str) -> None:
    if absent := [name for name, one in keywords.items() if one.default is one.empty and name not in keys]:
        raise InputError(f"{place} also needs {', '.join(absent)}. Add a line such as: {absent[0]} = ...")


def check_keys(keys: Iterable[str], allowed: Collection[str], place: str) -> None:
    for key in keys:
        if key in allowed:
            continue
        if key in EVERY_KEY:
            remedy = "A key belongs to the [heading] above it, so move it to the top of the file."
        elif key in _FLAGS_ONLY:
            remedy = f"Give it to the command, as --{key.replace('_', '-')}."
        else:
            (nearest,) = difflib.get_close_matches(key.lower()[:200], allowed, n=1, cutoff=0)
            remedy = f"The nearest is {quote(nearest)}."
        raise InputError(f"{place} has an unknown key, {quote(key)}. {remedy}")
