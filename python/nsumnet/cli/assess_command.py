"""`nsumnet assess`."""

from typing import Any

import click

import nsumnet
from nsumnet.cli.prior_options import changed, scenario_options
from nsumnet.cli.results import Outputs, input_file, result_options
from nsumnet.cli.survey_options import seed_option
from nsumnet.models import BUILT_IN


@click.command()
@click.argument("source", metavar="ESTIMATOR", callback=input_file)
@click.option("--model", type=click.Choice(list(BUILT_IN)), help="Simulate from this model instead of its own.")
@scenario_options
@click.option("--surveys", type=int, default=1000, show_default=True, help="Surveys to simulate.")
@seed_option
@result_options
@click.option("--plot-kind", type=click.Choice(["estimates", "calibration"]), default="estimates", show_default=True)
def assess(source: str, design: Any, changes: dict[str, Any], outputs: Outputs, plot_kind: str, **options: Any) -> None:
    """Measure an estimator's error, coverage and width on simulated surveys.

    ESTIMATOR is a saved file, or the name of a shipped network.
    """
    estimator = nsumnet.load_estimator(source)
    assessment = nsumnet.assess(estimator, design=changed(design or estimator.design, changes), **options)
    outputs.give(assessment, assessment.summary, kind=plot_kind)
