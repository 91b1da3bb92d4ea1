"""The analyses of a survey, and their results as R holds them: tables, notes, and the facts that its methods need."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import pandas as pd

import nsumnet
from nsumnet._r_bridge.dialect import to_r
from nsumnet._r_bridge.survey_calls import build_survey
from nsumnet._r_bridge.transfer import Plain, plain_table, read_frame, read_options
from nsumnet.areas.map_tables import map_tables
from nsumnet.checks.statistics import STATISTICS
from nsumnet.output.display import Displayed
from nsumnet.reporting.document import write_report
from nsumnet.reporting.repeating import with_study
from nsumnet.sizes.draws import joint_draws
from nsumnet.sizes.hidden_sizes import reported_model
from nsumnet.study.reading import read_study

FOR_R = ("analyse", "draws", "map_of", "report")

# The parts of a result that are not its attributes.
DERIVED: dict[str, Callable[[Any], Any]] = {
    "reported": reported_model,
    "titles": lambda result: STATISTICS,
}


def plain_result(result: Displayed, names: Iterable[str], **facts: Any) -> Plain:
    parts = {name: DERIVED[name](result) if name in DERIVED else getattr(result, name) for name in names}
    tables = {name: part for name, part in parts.items() if isinstance(part, pd.DataFrame)}
    models = {model for table in tables.values() if "model" in table for model in table["model"].unique()}
    return {
        "tables": {name: plain_table(table) for name, table in tables.items()},
        "text": result.to_string(),
        "notes": [to_r(note, models) for note in result.notes],
        "facts": facts | {name: part for name, part in parts.items() if name not in tables},
    }


def _arguments(options: Plain) -> Plain:
    surveys = {name: build_survey(one) for name, one in options.items() if isinstance(one, dict) and "keywords" in one}
    return read_options({name: one for name, one in options.items() if name not in surveys}) | surveys


def analyse(function: str, options: Plain, parts: list[str]) -> Plain:
    """Any public function that gives a result. R names the `parts` of it that it keeps."""
    arguments = _arguments(options)
    facts = {"population": arguments["survey"].population} if "survey" in arguments else {}
    return plain_result(getattr(nsumnet, function)(**arguments), parts, **facts)


def draws(options: Plain) -> Plain:
    return plain_table(joint_draws(**read_options(options)))


def map_of(table: Plain, boundaries: str, reference: str | None) -> Plain:
    tables = map_tables(read_frame(table), boundaries, reference)._asdict()
    notes = tables.pop("notes")
    return {"tables": {name: plain_table(one) for name, one in tables.items()}, "notes": list(map(to_r, notes))}


def report(declared: Plain, path: str, options: Plain, call: str, study: str | None = None) -> list[str]:
    """Returns the warnings that the report gives beside its answer."""
    made_by = with_study({"": call}, Path(study), read_study(study).text("report", ())) if study else call
    return [to_r(note) for note in write_report(build_survey(declared), path, read_options(options), made_by)]
