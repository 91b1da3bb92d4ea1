"""`nsumnet combine`."""

from typing import TYPE_CHECKING, Any

import click

from nsumnet.cli.estimate_command import visibility_option
from nsumnet.cli.results import Outputs, input_file, print_notes, result_options
from nsumnet.cli.survey_options import seed_option, survey_options
from nsumnet.consensus import combining
from nsumnet.sizes.scale_up import estimate

if TYPE_CHECKING:
    from nsumnet.survey.declaration import Survey


@click.command()
@click.argument("sources", callback=input_file)
@survey_options(optional=True)
@visibility_option
@click.option("--level", type=float, default=0.95, show_default=True, help="Level of the consensus's interval.")
@seed_option
@click.option(
    "--table",
    "which",
    type=click.Choice(["consensus", "sources"]),
    default="consensus",
    show_default=True,
    help="The table to give as CSV, JSON or xlsx.",
)
@result_options
def combine(survey: "Survey | None", visibility: Any, which: str, outputs: Outputs, **options: Any) -> None:
    """Combine estimates by different methods into one size for each group.

    SOURCES is a table with the columns group, source and estimate, and optionally lower, upper, floor and
    method_error. With a SURVEY, its estimate joins them if it has a visibility or is alike, and otherwise stands
    beside them.
    """
    if visibility and survey is None:
        raise click.UsageError("--visibility corrects a survey's estimate. Give the SURVEY after SOURCES.")
    fit = estimate(survey, models="field", visibility=visibility, seed=options["seed"]) if survey else None
    result = combining.combine(scale_up=fit, **options)
    outputs.give(result, result.sources if which == "sources" else result.table)
    if survey and fit:
        print_notes(note for note in fit.notes if note in survey.notes or note.startswith("Warning: "))
