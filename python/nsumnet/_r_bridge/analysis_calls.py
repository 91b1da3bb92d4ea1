"""The analyses of a survey, and their results as R holds them: tables, notes, and the facts that its methods need."""

from collections.abc import Callable, Iterable
from typing import Any

import nsumnet
from nsumnet._r_bridge.dialect import to_r
from nsumnet._r_bridge.survey_calls import build_survey
from nsumnet._r_bridge.transfer import Plain, plain_table, read_options
from nsumnet.checks.statistics import STATISTICS
from nsumnet.output.display import Displayed
from nsumnet.reporting.document import write_report
from nsumnet.sizes.draws import joint_draws
from nsumnet.sizes.hidden_sizes import reported_model

FOR_R = ("analyse", "draws", "report")

TABLES = {
    "estimate": ("sizes", "degree", "parameters", "quantiles", "dependence"),
    "back_estimate": ("table", "summary", "errors", "hidden"),
    "check_fit": ("table", "summary"),
    "compare_models": ("table",),
    "degrees": ("table", "summary", "groups", "histogram"),
    "break_down": ("table",),
}
FACTS: dict[str, Callable[[Any], Plain]] = {
    "estimate": lambda result: {"reported": reported_model(result)},
    "check_fit": lambda result: {"titles": STATISTICS},
    "break_down": lambda result: {"reference": result.reference},
}


def plain_result(result: Displayed, names: Iterable[str], **facts: Any) -> Plain:
    tables = {name: getattr(result, name) for name in names}
    models = {model for table in tables.values() if "model" in table for model in table["model"].unique()}
    return {
        "tables": {name: plain_table(table) for name, table in tables.items()},
        "text": result.to_string(),
        "notes": [to_r(note, models) for note in result.notes],
        "facts": facts,
    }


def analyse(function: str, declared: Plain, options: Plain) -> Plain:
    survey = build_survey(declared)
    result = getattr(nsumnet, function)(survey, **read_options(options))
    facts = FACTS[function](result) if function in FACTS else {}
    return plain_result(result, TABLES[function], population=survey.population, **facts)


def draws(options: Plain) -> Plain:
    return plain_table(joint_draws(**read_options(options)))


def report(declared: Plain, path: str, options: Plain, call: str) -> list[str]:
    """Returns the warnings that the report gives beside its answer."""
    return [to_r(note) for note in write_report(build_survey(declared), path, read_options(options), call)]
