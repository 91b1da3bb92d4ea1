"""`nsumnet break-down`."""

import dataclasses
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

import nsumnet
from nsumnet.cli.estimate_command import numbers_by_group, visibility_option
from nsumnet.cli.results import Outputs, input_file, print_notes, result_options, save_figure
from nsumnet.cli.survey_options import Command, level_option, seed_option, survey_options
from nsumnet.tables.names import CommaList

if TYPE_CHECKING:
    from nsumnet.survey.declaration import Survey


def _by(_context: click.Context, _option: click.Parameter, text: str | None) -> str | None:
    return CommaList(text) if text and "," in text else text


def _totals(_context: click.Context, _option: click.Parameter, values: tuple[str, ...]) -> dict[str, Any] | None:
    for value in values:
        if grouped := re.search(r"(?<![0-9.,])[0-9]{1,3}([.,][0-9]{3})+(?![0-9])", value.rpartition("=")[2]):
            plain = re.sub("[.,]", "", grouped[0])
            raise click.BadParameter(f"'{grouped[0]}' may have a thousands separator. Write {plain} if that is meant.")
    return numbers_by_group(values, "msm=9000:7000:12000", (3,))


def area_options(*, required: bool = True) -> Callable[[Command], Command]:
    """Give a command the options that say what to compare, which it passes on as keywords of the same names."""
    options = [
        click.option(
            "--by",
            metavar="COLUMN[,COLUMN]",
            required=required,
            callback=_by,
            help="Each respondent's area or wave, or both.",
        ),
        click.option("--reference", metavar="AREA", help="Compare with this area or wave, not the whole survey."),
        click.option(
            "--pool/--no-pool",
            default=None,
            help="Let small areas inform one another, so that each gets a number. A report does so where it needs to.",
        ),
        click.option("--within", metavar="COLUMN", help="The regions within which the areas are pooled."),
        click.option(
            "--populations",
            metavar="FILE",
            callback=input_file,
            help="Table of the areas and their numbers of people. It adds shares and sizes.",
        ),
        click.option("--populations-sheet", metavar="NAME", help="Its sheet, if it is a workbook."),
        click.option(
            "--totals",
            metavar="GROUP=N:LOWER:UPPER",
            multiple=True,
            callback=_totals,
            help="An outside estimate of a group's size, with its 95% interval, to share out in place of field's. "
            "Repeat it for each group.",
        ),
        click.option(
            "--boundaries",
            metavar="FILE",
            callback=input_file,
            help="GeoJSON of the areas, to draw them as a map; or 'example', with --example.",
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
@click.option(
    "--sources",
    metavar="FILE",
    callback=input_file,
    help="Other estimates, as for combine. With --populations and no --totals, their consensus is shared out.",
)
@visibility_option
@level_option
@seed_option
@result_options
def break_down(survey: "Survey", outputs: Outputs, boundaries: str | None, sources: str | None, **options: Any) -> None:
    """Compare hidden groups between areas or waves.

    SURVEY is a file with one row per respondent, as for estimate. With --boundaries, --plot draws a map.
    """
    from nsumnet.areas import breakdown, by_area, map_tables
    from nsumnet.drawing.figure import draw

    if sources is not None and options["populations"] is not None and not options["totals"]:
        scale_up = nsumnet.estimate(survey, models="field", visibility=options["visibility"], seed=options["seed"])
        options["totals"] = nsumnet.combine(sources, scale_up, seed=options["seed"])
    result = breakdown.break_down(survey, **options)
    if boundaries is None or outputs.plot is None:
        outputs.give(result, result.table)
        print_notes(["No map was drawn. Name a file for it in --plot."] * (boundaries is not None))
        return
    dataclasses.replace(outputs, plot=None).give(result, result.table)
    tables = map_tables.map_tables(result.table, boundaries, result.reference)
    print_notes(tables.notes)
    save_figure(draw(by_area.map_chart(tables, result.labels)), outputs.plot)
