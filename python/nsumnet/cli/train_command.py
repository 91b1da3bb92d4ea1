"""`nsumnet train`."""

import tempfile
from pathlib import Path
from typing import Any

import click

import nsumnet
from nsumnet.cli.prior_options import changed, scenario_options
from nsumnet.cli.results import check_outputs
from nsumnet.cli.survey_options import seed_option
from nsumnet.errors import InputError
from nsumnet.models import BUILT_IN
from nsumnet.neural.trained import SUMMARIES
from nsumnet.output.escaping import printable


def _save(estimator: Any, output: str) -> None:
    """A disk may fill, or a folder go, during hours of training."""
    try:
        estimator.save(output)
    except InputError as error:
        try:
            spare = Path(tempfile.mkdtemp(prefix="nsumnet-")) / "estimator.safetensors"
            estimator.save(spare)
        except (InputError, OSError):
            raise error from None
        raise InputError(f"{error} The estimator is saved as {spare} instead.") from error


@click.command()
@click.argument("model", type=click.Choice(list(BUILT_IN)))
@click.option("--output", metavar="FILE", required=True, help="Where to save the estimator.")
@scenario_options
@click.option("--name", help="What results call the estimator.  [default: the model's name]")
@click.option("--summary", type=click.Choice(list(SUMMARIES)), help="What the network reads; rows is the paper's.")
@click.option("--targets", metavar="A,B", help="Parameters to estimate.")
@click.option("--depth", type=int, default=2, show_default=True, help="Hidden layers.")
@click.option("--simulations", type=int, help="Surveys to simulate.  [default: 25,000; for rows, 5,000 an epoch]")
@click.option("--epochs", type=int, help="Most passes over them.  [default: 24; for rows, 200]")
@click.option("--protocol", type=click.Choice(["paper"]), help="Train the rows summary as the paper did.")
@click.option("--device", default="cpu", show_default=True, help="torch's name for where to train.")
@click.option("--checkpoints", metavar="FOLDER", help="Keep progress here, so that the same command resumes.")
@seed_option
def train(model: str, output: str, design: Any, changes: dict[str, Any], targets: str | None, **options: Any) -> None:
    """Train an estimator for a built-in model, with another prior or design."""
    check_outputs(output)
    names = [name.strip() for name in targets.split(",")] if targets else None
    estimator = nsumnet.train(model, design=changed(design, changes), targets=names, **options)
    _save(estimator, output)
    measured = ", ".join(f"{name} {share:.3f}" for name, share in estimator.coverage["levels"]["0.95"].items())
    saved = f"Saved {output}. 95% coverage on {estimator.coverage['surveys']:,} new surveys: {measured}."
    click.echo(printable(saved), err=True)
