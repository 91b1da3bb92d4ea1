"""The options that several commands share: which survey, and which models."""

import functools
import inspect
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import click

from nsumnet.cli.results import protect
from nsumnet.datasets import esphs, example
from nsumnet.study.reading import Study
from nsumnet.survey.declaration import Survey, redeclared
from nsumnet.survey.reading import read_survey
from nsumnet.tables.names import CommaList, Names, split_lists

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


def assignments(values: tuple[str, ...], example: str, of_text: bool = False) -> dict[str, str]:
    """Repeated NAME=VALUE options. A further equals sign is part of the name, or of a value that is text."""
    found = {}
    for value in values:
        name, sign, text = value.partition("=") if of_text else value.rpartition("=")
        if not (name and sign):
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


def _labels(_context: click.Context, _option: click.Parameter, values: tuple[str, ...]) -> Any:
    if values == ("file",):
        return "file"
    return assignments(values, '"msm=men who have sex with men", or file', of_text=True) or None


def _denominators(_context: click.Context, _option: click.Parameter, values: tuple[str, ...]) -> Any:
    given = assignments(values, '"msm=2800000:adult men"', of_text=True)
    return {name: text.split(":", 1) for name, text in given.items()} or None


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
        "help": 'The people of whom a hidden group is a part, as in "msm=2800000:adult men". Repeat it for each.',
    },
    "degree": {
        "metavar": "A,B",
        "multiple": True,
        "help": "The column, or columns to add up, in which respondents state how many people they know.",
    },
    "sheet": {"metavar": "NAME", "help": "The survey's sheet in a workbook, or its data frame in an rda file."},
    "known_sheet": {"metavar": "NAME", "help": "The same, for the table of known groups."},
    "encoding": {"metavar": "NAME", "help": "Encoding of text that is not Unicode, such as cp1251."},
    "decimal": {"type": click.Choice([".", ","]), "help": "Decimal mark, where the files do not show it."},
}


def _flag(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


def declaration_option(keyword: str) -> Callable[[Command], Command]:
    """One of a survey's options, for a command that reads another kind of survey."""
    return click.option(_flag(keyword), **_DECLARATION[keyword])


def _built_in(source: str, given: dict[str, Any]) -> Survey:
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


def _from_file(path: str, given: dict[str, Any], needs_hidden: bool) -> Survey:
    needed = {
        "--known (or --degree)": given.keys() & {"known", "degree"},
        "--population": "population" in given,
        "--hidden": "hidden" in given or not needs_hidden,
    }
    if absent := [flag for flag, is_given in needed.items() if not is_given]:
        raise click.UsageError(f"A SURVEY file also needs {', '.join(absent)}.")
    protect(path, given.get("known", path))
    return read_survey(path, **{"hidden": (), **given})


def declared_by_flags(options: Mapping[str, Any]) -> tuple[Any, dict[str, Any]]:
    """The SURVEY argument, and the keywords of `read_survey` that flags give."""
    path = options["survey"]
    given = {keyword: options[keyword] for keyword in _DECLARATION if options[keyword] not in (None, (), False)}
    if alike := given.get("alike"):
        # A bare --alike just before SURVEY takes the file for its value.
        if not (path or options["esphs"] or options["example"]) and os.path.isfile(alike[-1]):
            path, alike = alike[-1], (_EVERY_GROUP,)
        given["alike"] = _EVERY_GROUP in alike or [CommaList(value) for value in alike]
    for keyword in given.keys() & {"hidden", "replicate_weights", "degree"}:
        given[keyword] = [CommaList(value) for value in given[keyword]]
    return path, given


def survey_options(*, needs_hidden: bool = True, optional: bool = False) -> Callable[[Command], Command]:
    """Give a command the arguments that declare a survey. It is called with the result as `survey`.

    An `optional` survey is None if none is named. A flag is then handed on as text, if the command has a parameter
    of that name.
    """

    def decorate(command: Command) -> Command:
        own = _DECLARATION.keys() & inspect.signature(command).parameters.keys()

        @functools.wraps(command)
        def with_survey(**options: Any) -> Any:
            path, given = declared_by_flags(options)
            named = {"SURVEY": path, "--esphs": options["esphs"], "--example": options["example"]}
            sources = [name for name, chosen in named.items() if chosen]
            others = {name: value for name, value in options.items() if name not in (*_DECLARATION, "esphs", "example")}
            if sources == ["SURVEY"] and isinstance(path, Study):
                survey = None if optional and path.survey_file is None else path.survey
            elif len(sources) == 1:
                survey = _from_file(path, given, needs_hidden) if path else _built_in(sources[0], given)
                given = {}
            elif optional and not sources:
                survey = None
            else:
                raise click.UsageError("Give exactly one of a SURVEY file or study, --esphs and --example.")
            if stray := [_flag(keyword) for keyword in given if keyword not in own]:
                raise click.UsageError(f"{', '.join(stray)} can only be used with a SURVEY. Name one.")
            handed_on = {keyword: ",".join(given[keyword]) if keyword in given else None for keyword in own}
            return command(**others | handed_on | {"survey": survey})

        parameters = [
            click.argument("survey", required=False),
            click.option("--esphs", is_flag=True, help="Use Rwanda's 2011 survey instead of a file."),
            click.option("--example", is_flag=True, help="Use a simulated survey instead of a file."),
            *map(declaration_option, _DECLARATION),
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
