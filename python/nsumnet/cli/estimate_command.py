"""`nsumnet estimate`."""

from typing import TYPE_CHECKING, Any

import click

import nsumnet
from nsumnet.cli.results import (
    check_outputs,
    format_option,
    output_option,
    plot_option,
    print_notes,
    save_figure,
    write_table,
)
from nsumnet.cli.survey_options import assignments, level_option, models_option, seed_option, survey_options

if TYPE_CHECKING:
    from nsumnet.survey.declaration import Survey


def numbers_by_group(values: tuple[str, ...], example: str, lengths: tuple[int, ...]) -> dict[str, Any] | None:
    """Repeated GROUP=A:B:C options. A lone number stays bare."""
    found: dict[str, Any] = {}
    for name, text in assignments(values, example).items():
        try:
            numbers = tuple(map(float, text.split(":")))
        except ValueError:
            numbers = ()
        if len(numbers) not in lengths:
            raise click.BadParameter(f"'{name}={text}' is not of the form {example}.")
        found[name] = numbers if len(numbers) > 1 else numbers[0]
    return found or None


def _visibility(_context: click.Context, _option: click.Parameter, values: tuple[str, ...]) -> dict[str, Any] | None:
    return numbers_by_group(values, "msm=0.5 or msm=0.5:0.3:0.7", (1, 3))


visibility_option = click.option(
    "--visibility",
    metavar="GROUP=V[:LOWER:UPPER]",
    multiple=True,
    callback=_visibility,
    help="Share of ties to a hidden group that respondents are aware of, relative to the known groups, with its 95% "
    "interval. Repeat it for each group.",
)


@click.command()
@survey_options()
@models_option
@level_option
@visibility_option
@click.option("--replicates", type=int, default=2000, show_default=True, help="Bootstrap replicates of the baselines.")
@seed_option
@format_option
@output_option
@plot_option
def estimate(survey: "Survey", form: str | None, output: str | None, plot: str | None, **options: Any) -> None:
    """Estimate the sizes of hidden groups.

    SURVEY is a CSV, TSV, xlsx, Stata, SPSS, rds or rda file with one row per respondent.
    """
    check_outputs(output, plot)
    fit = nsumnet.estimate(survey, **options)
    write_table(fit.sizes, fit.to_string, form, output)
    print_notes(fit.notes)
    if plot is not None:
        save_figure(fit.plot(), plot)
