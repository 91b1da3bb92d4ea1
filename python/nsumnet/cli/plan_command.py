"""`nsumnet plan`."""

from typing import TYPE_CHECKING, Any

import click

from nsumnet.cli.estimate_command import numbers_by_group
from nsumnet.cli.results import Outputs, result_options
from nsumnet.cli.survey_options import level_option, seed_option, survey_options

if TYPE_CHECKING:
    from nsumnet.survey.declaration import Survey


def _respondents(_context: click.Context, _option: click.Parameter, values: tuple[str, ...]) -> list[int]:
    pieces = [piece.strip() for value in values for piece in value.split(",")]
    if not all(piece.isdecimal() and piece[0] != "0" for piece in pieces):
        raise click.BadParameter("Give whole numbers with no thousands separator, such as 500,1000,2000.")
    return list(map(int, pieces))


def _prevalence(_context: click.Context, _option: click.Parameter, values: tuple[str, ...]) -> Any:
    if len(values) == 1 and "=" not in values[0]:
        return click.FLOAT(values[0])
    return numbers_by_group(values, "msm=0.003", (1,))


@click.command()
@survey_options(optional=True)
@click.option(
    "--respondents",
    metavar="N,N",
    multiple=True,
    default=["250,500,1000,2000,4000"],
    show_default=True,
    callback=_respondents,
    help="The sample sizes to try. A comparison is between two samples, each of that size.",
)
@click.option("--change", default=0.5, show_default=True, help="The ratio of prevalences to be seen.")
@click.option(
    "--prevalence",
    metavar="[GROUP=]P",
    multiple=True,
    callback=_prevalence,
    help="Without a survey: a hidden group's share of the population, such as 0.003. Repeat it for each group.",
)
@click.option("--cluster-size", type=float, help="Without a survey: the respondents in each cluster.")
@level_option
@seed_option
@result_options
def plan(survey: "Survey | None", degree: str | None, outputs: Outputs, **options: Any) -> None:
    """Foretell the widths and power of a survey.

    SURVEY is a pilot or an earlier survey, as for estimate. Without one, give --prevalence, and in --degree the number
    of people whom a respondent knows on average:

    nsumnet plan --prevalence 0.003 --degree 250 --cluster-size 20
    """
    from nsumnet.planning import planner

    try:
        mean_degree = None if degree is None else float(degree)
    except ValueError:
        raise click.UsageError(f"Without a survey, --degree is a number such as 250, not '{degree}'.") from None
    result = planner.plan(survey, degree=mean_degree, **options)
    outputs.give(result, result.table)
