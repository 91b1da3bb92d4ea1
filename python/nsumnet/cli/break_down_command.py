"""`nsumnet break-down`."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from nsumnet.cli.estimate_command import numbers_by_group, visibility_option
from nsumnet.cli.results import (
    check_outputs,
    format_option,
    output_option,
    plot_option,
    print_notes,
    protect,
    save_figure,
    write_table,
)
from nsumnet.cli.survey_options import Command, level_option, seed_option, survey_options

if TYPE_CHECKING:
    from nsumnet.survey.declaration import Survey


def _populations(_context: click.Context, _option: click.Parameter, path: str | None) -> str | None:
    if path is not None:
        protect(path)
    return path


def _totals(_context: click.Context, _option: click.Parameter, values: tuple[str, ...]) -> dict[str, Any] | None:
    return numbers_by_group(values, "msm=9000:7000:12000", (3,))


def area_options(*, required: bool = True) -> Callable[[Command], Command]:
    """Give a command --by, --reference, --populations and --totals, which it passes on as those keywords."""
    options = [
        click.option("--by", metavar="COLUMN", required=required, help="Each respondent's area or wave."),
        click.option("--reference", metavar="AREA", help="Compare with this area or wave, not the whole survey."),
        click.option(
            "--populations",
            metavar="FILE",
            callback=_populations,
            help="Table of the areas and their numbers of people. It adds shares and sizes.",
        ),
        click.option(
            "--totals",
            metavar="GROUP=N:LOWER:UPPER",
            multiple=True,
            callback=_totals,
            help="An outside estimate of a group's size, with its 95% interval, to share out in place of field's. "
            "Repeat it for each group.",
        ),
    ]

    def decorate(command: Command) -> Command:
        for one in reversed(options):
            command = one(command)
        return command

    return decorate


@click.command("break-down")
@survey_options()
@area_options()
@visibility_option
@level_option
@seed_option
@format_option
@output_option
@plot_option
def break_down(survey: "Survey", form: str | None, output: str | None, plot: str | None, **options: Any) -> None:
    """Compare hidden groups between areas or waves.

    SURVEY is a file with one row per respondent, as for estimate.
    """
    from nsumnet.areas import breakdown

    check_outputs(output, plot)
    result = breakdown.break_down(survey, **options)
    write_table(result.table, result.to_string, form, output)
    print_notes(result.notes)
    if plot is not None:
        save_figure(result.plot(), plot)
