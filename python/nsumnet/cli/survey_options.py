"""The options that several commands share: which survey, and which models."""

import functools
import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from nsumnet.cli.results import protect
from nsumnet.survey.declaration import redeclared

if TYPE_CHECKING:
    from nsumnet.survey.declaration import Survey

Command = Callable[..., Any]

# What can be changed about a survey that comes with its own declaration.
_ADJUSTABLE = (
    "hidden",
    "top_code",
    "missing_codes",
    "alike",
    "bands",
    "blank_is_zero",
    "incomplete",
    "labels",
    "denominators",
)
# What a bare --alike stands for. No argument can hold this character.
_EVERY_GROUP = "\0"


def assignments(values: tuple[str, ...], example: str) -> dict[str, str]:
    """Repeated NAME=VALUE options. A name may itself contain an equals sign."""
    found = {}
    for value in values:
        name, _, text = value.rpartition("=")
        if not name:
            raise click.BadParameter(f"{value!r} is not of the form {example}.")
        if name in found:
            raise click.BadParameter(f"{name!r} is given twice.")
        found[name] = text
    return found


def _top_code(_context: click.Context, _option: click.Parameter, values: tuple[str, ...]) -> Any:
    if len(values) == 1 and "=" not in values[0]:
        return values[0]
    return assignments(values, "COLUMN=30; a number for all columns must be given alone") or None


def _codes(_context: click.Context, _option: click.Parameter, values: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(code.strip() for value in values for code in value.split(","))


def _bands(_context: click.Context, _option: click.Parameter, values: tuple[str, ...]) -> Any:
    """Codes for all columns, or COLUMN:codes repeated. A column's name may itself contain a colon."""
    by_column: dict[str, str] = {}
    for value in values:
        name = value.partition("=")[0].rpartition(":")[0]
        if name in by_column and name:
            raise click.BadParameter(f"{name!r} is given twice.")
        codes = value[len(name) + 1 :] if name else value
        by_column[name] = f"{by_column[name]},{codes}" if name in by_column else codes
    if "" in by_column and len(by_column) > 1:
        raise click.BadParameter(
            "Give the bands once for all columns, or as COLUMN:BANDS for each column that has any."
        )
    return by_column.get("", by_column or None)


def _by_group(values: tuple[str, ...], example: str) -> dict[str, str]:
    """Repeated GROUP=TEXT options, whose text may itself contain an equals sign."""
    found = {}
    for name, sign, text in (value.partition("=") for value in values):
        if not sign:
            raise click.BadParameter(f"{name!r} is not of the form {example}.")
        if name in found:
            raise click.BadParameter(f"{name!r} is given twice.")
        found[name] = text
    return found


def _labels(_context: click.Context, _option: click.Parameter, values: tuple[str, ...]) -> Any:
    return "file" if values == ("file",) else _by_group(values, '"msm=men who have sex with men", or file') or None


def _denominators(_context: click.Context, _option: click.Parameter, values: tuple[str, ...]) -> Any:
    return {name: text.split(":", 1) for name, text in _by_group(values, '"msm=2800000:adult men"').items()} or None


def _models(_context: click.Context, _option: click.Parameter, values: tuple[str, ...]) -> list[str] | None:
    names = [name for value in values for name in ([value] if os.path.isfile(value) else value.split(","))]
    names = [name.strip() for name in names if name.strip()]
    if values and not names:
        raise click.BadParameter("Name at least one model, or leave the option out.")
    protect(*names)
    return names or None


_DECLARATION: dict[str, dict[str, Any]] = {
    "known": {"metavar": "FILE", "help": "Table of the known groups: their columns' names, and their sizes."},
    "population": {"metavar": "N", "help": "Number of people in the whole population."},
    "hidden": {"metavar": "A,B", "multiple": True, "help": "Columns of the hidden groups."},
    "weights": {"metavar": "COLUMN", "help": "Sampling weights."},
    "cluster": {"metavar": "COLUMN", "help": "Primary sampling units."},
    "strata": {"metavar": "COLUMN", "help": "Strata."},
    "top_code": {
        "metavar": "K",
        "multiple": True,
        "callback": _top_code,
        "help": "Lower counts above K to K. For single columns, repeat it as COLUMN=K.",
    },
    "missing_codes": {"metavar": "A,B", "multiple": True, "callback": _codes, "help": "Counts that mean no answer."},
    "alike": {
        "metavar": "[A,B]",
        "multiple": True,
        "is_flag": False,
        "flag_value": _EVERY_GROUP,
        "help": "State that all hidden groups, or those named, are reported like the known ones: field then never "
        "widens their intervals.",
    },
    "bands": {
        "metavar": "CODES",
        "multiple": True,
        "callback": _bands,
        "help": "Answers are codes for bands, as in 1=0,2=1,3=2-4,4=5+. With 'labels', they are read from value labels "
        "or text such as 2-5. For single columns, repeat it as COLUMN:CODES.",
    },
    "blank_is_zero": {
        "is_flag": True,
        "help": "Read a blank count as 0, unless the respondent left every count blank.",
    },
    "incomplete": {
        "type": click.Choice(["drop", "keep"]),
        "help": "Drop respondents with a gap in the known groups (the default), or keep those who answered about at "
        "least half of them.",
    },
    "replicate_weights": {
        "metavar": "PREFIX|A,B",
        "multiple": True,
        "help": "Columns of replicate weights, or their common prefix, in place of --cluster and --strata.",
    },
    "replicate_scale": {
        "metavar": "S",
        "multiple": True,
        "callback": _codes,
        "help": "Variance is the sum of S * (replicate - estimate)^2: one S, or one for each replicate. By default, "
        "1 over their number.",
    },
    "labels": {
        "metavar": "GROUP=TEXT",
        "multiple": True,
        "callback": _labels,
        "help": "What people call a group. Repeat it for each, or give 'file' to take the file's variable labels.",
    },
    "denominators": {
        "metavar": "GROUP=N[:NAME]",
        "multiple": True,
        "callback": _denominators,
        "help": "The people of whom a hidden group is a part, as in 'msm=2800000:adult men'. Repeat it for each.",
    },
    "sheet": {"metavar": "NAME", "help": "The survey's sheet in a workbook, or its data frame in an rda file."},
    "known_sheet": {"metavar": "NAME", "help": "The same, for the table of known groups."},
    "encoding": {"metavar": "NAME", "help": "Encoding of text that is not Unicode, such as cp1251."},
    "decimal": {"type": click.Choice([".", ","]), "help": "Decimal mark, where the files do not show it."},
}


def _flag(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


def _built_in(source: str, given: dict[str, Any]) -> "Survey":
    from nsumnet.datasets import esphs, example
    from nsumnet.tables.names import Names, split_lists

    if fixed := [_flag(keyword) for keyword in given if keyword not in _ADJUSTABLE]:
        raise click.UsageError(
            f"{', '.join(fixed)} cannot be used with {source}, which brings its own declaration. "
            f"Only {', '.join(map(_flag, _ADJUSTABLE))} can."
        )
    if folder := os.environ.get("NSUMNET_ESPHS"):
        protect(*(Path(folder) / name for name in esphs.SHA256))
    survey = esphs.load_esphs() if source == "--esphs" else example.load_example()
    if "hidden" in given:
        given["hidden"] = split_lists(given["hidden"], Names(survey.data.columns))
    return redeclared(survey, **given) if given else survey


def _load(path: str | None, esphs: bool, example: bool, given: dict[str, Any], needs_hidden: bool) -> "Survey":
    from nsumnet.tables.names import CommaList

    if alike := given.get("alike"):
        # A bare --alike just before SURVEY takes the file for its value.
        if not (path or esphs or example) and os.path.isfile(alike[-1]):
            path, alike = alike[-1], (_EVERY_GROUP,)
        given["alike"] = _EVERY_GROUP in alike or [CommaList(value) for value in alike]
    sources = [name for name, chosen in (("SURVEY", path), ("--esphs", esphs), ("--example", example)) if chosen]
    if len(sources) != 1:
        raise click.UsageError("Give exactly one of a SURVEY file, --esphs and --example.")
    for keyword in given.keys() & {"hidden", "replicate_weights"}:
        given[keyword] = [CommaList(value) for value in given[keyword]]
    if not path:
        return _built_in(sources[0], given)
    needed = ("known", "population", "hidden") if needs_hidden else ("known", "population")
    if absent := [_flag(keyword) for keyword in needed if keyword not in given]:
        raise click.UsageError(f"A SURVEY file also needs {', '.join(absent)}.")
    from nsumnet.survey.reading import read_survey

    protect(path, given["known"])
    return read_survey(path, **{"hidden": (), **given})


def survey_options(*, needs_hidden: bool = True) -> Callable[[Command], Command]:
    """Give a command the arguments that declare a survey. It is called with the result as `survey`."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_survey(survey: str | None, esphs: bool, example: bool, **options: Any) -> Any:
            declared = {keyword: options.pop(keyword) for keyword in _DECLARATION}
            given = {keyword: value for keyword, value in declared.items() if value not in (None, (), False)}
            return command(survey=_load(survey, esphs, example, given, needs_hidden), **options)

        parameters = [
            click.argument("survey", required=False),
            click.option("--esphs", is_flag=True, help="Use Rwanda's 2011 survey instead of a file."),
            click.option("--example", is_flag=True, help="Use a simulated survey instead of a file."),
            *(click.option(_flag(keyword), **settings) for keyword, settings in _DECLARATION.items()),
        ]
        decorated: Command = with_survey
        for parameter in reversed(parameters):
            decorated = parameter(decorated)
        return decorated

    return decorate


models_option = click.option(
    "--models",
    metavar="A,B",
    multiple=True,
    callback=_models,
    help="Models (field, standard, sbm, latent, recall, uneven, killworth, pimle, nuts), or files of saved estimators.",
)
level_option = click.option(
    "--level", type=float, default=0.95, show_default=True, help="Level of the intervals: 0.5, 0.8, 0.9 or 0.95."
)
seed_option = click.option("--seed", type=int, default=0, show_default=True, help="Seed of the random numbers.")
