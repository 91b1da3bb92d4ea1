"""Any command takes a study in place of its file. The study's keys fill the parameters that no flag has given."""

import inspect
from typing import Any

import click
from click.core import ParameterSource

from nsumnet.cli.results import check_outputs, print_notes, protect
from nsumnet.cli.survey_options import declared_by_flags
from nsumnet.study.checking import MEMBERS
from nsumnet.study.keys import OF_SURVEY
from nsumnet.study.reading import Study, is_study, read_study
from nsumnet.tables.names import one_or_many

__all__ = ["study_in_use", "taking_a_study"]

_HELP = "A study file, such as study.toml, may stand for the file and the flags. 'nsumnet init' starts one."


def study_in_use() -> Study | None:
    return click.get_current_context().meta.get("nsumnet.study")


def _study_argument(arguments: dict[str, Any]) -> str | None:
    """Which argument is a study, if any. Only the survey's may follow another."""
    given = [name for name, path in arguments.items() if path is not None]
    if any(is_study(arguments[name]) for name in given[:-1]):
        raise click.UsageError("A study names its own survey. Give it alone, or after SOURCES.")
    return given[-1] if given and is_study(arguments[given[-1]]) else None


def _filled(options: dict[str, Any], analysis: str, group: str | None) -> dict[str, Any]:
    """A command's parameters, with the keys of the study that it was given, if any."""
    context = click.get_current_context()
    arguments = {str(one.name): options[str(one.name)] for one in context.command.params if type(one) is click.Argument}
    has_survey, flags = "survey" in arguments, dict[str, Any]()
    if has_survey:
        arguments["survey"], flags = declared_by_flags(options)
    if (argument := _study_argument(arguments)) is None:
        if group is not None:
            raise click.UsageError("--group chooses among a study's surveys of members. Name one, or leave it out.")
        return options

    study = context.meta["nsumnet.study"] = read_study(arguments[argument], **flags)
    protect(*study.inputs, flags.get("known", study.path))
    check_outputs(options.get("output"), options.get("plot"))
    # The study stands in the argument's place, and has taken the flags about its survey.
    taken = [argument, *(flags if study.survey_file is not None else ())]
    untyped = [name for name in options if context.get_parameter_source(name) is not ParameterSource.COMMANDLINE]
    stated = study.members_of(group) if analysis == MEMBERS else study.options(analysis)
    stated = {key: value for key, value in stated.items() if key in (*taken, *untyped)}
    options = options | dict.fromkeys(taken) | study.keywords(stated, stated.get("seed", options.get("seed")))
    if "visibility" in options and study.survey_file is not None and "members" in study.options(MEMBERS):
        print_notes(["Warning: the study's members correct no size. Move their keys under [visibility.GROUP]."])
    if has_survey:
        # `survey_options` hands on a key that it shares with the command, plan's `degree`, as a flag's text.
        options |= {key: tuple(map(str, one_or_many(stated[key]))) for key in stated.keys() & OF_SURVEY}
        options["survey"] = study
    return options


def taking_a_study(command: click.Command) -> click.Command:
    analysis = MEMBERS if command.name == "visibility" else str(command.name).replace("-", "_")
    run: Any = command.callback
    needed = [parameter for parameter in command.params if parameter.required]

    def with_study(group: str | None = None, **options: Any) -> Any:
        options = _filled(options, analysis, group)
        for parameter in needed:
            if options[str(parameter.name)] is None:
                remedy = f"Or add {parameter.name} to the study." if study_in_use() else None
                raise click.MissingParameter(remedy, param=parameter)
        return run(**options)

    for parameter in needed:
        parameter.required = isinstance(parameter, click.Argument)
    if analysis == MEMBERS:
        whose = click.Option(["--group"], metavar="NAME", help="In a study with several surveys of members: whose.")
        command.params.append(whose)
    command.callback, command.help = with_study, f"{inspect.cleandoc(command.help or '')}\n\n{_HELP}"
    return command
