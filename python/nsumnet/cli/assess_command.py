"""`nsumnet assess`."""

from typing import Any

import click

import nsumnet
from nsumnet.cli.prior_options import changed, scenario_options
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
from nsumnet.cli.survey_options import seed_option
from nsumnet.models import BUILT_IN


@click.command()
@click.argument("source", metavar="ESTIMATOR")
@click.option("--model", type=click.Choice(list(BUILT_IN)), help="Simulate from this model instead of its own.")
@scenario_options
@click.option("--surveys", type=int, default=1000, show_default=True, help="Surveys to simulate.")
@seed_option
@format_option
@output_option
@plot_option
@click.option("--plot-kind", type=click.Choice(["estimates", "calibration"]), default="estimates", show_default=True)
def assess(
    source: str,
    design: Any,
    changes: dict[str, Any],
    form: str | None,
    output: str | None,
    plot: str | None,
    plot_kind: str,
    **options: Any,
) -> None:
    """Measure an estimator's error, coverage and width on simulated surveys.

    ESTIMATOR is a saved file, or the name of a shipped network.
    """
    protect(source)
    check_outputs(output, plot)
    estimator = nsumnet.load_estimator(source)
    assessment = nsumnet.assess(estimator, design=changed(design or estimator.design, changes), **options)
    write_table(assessment.summary, assessment.to_string, form, output)
    print_notes(assessment.notes)
    if plot is not None:
        save_figure(assessment.plot(kind=plot_kind), plot)
