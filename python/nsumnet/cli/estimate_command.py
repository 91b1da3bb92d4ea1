"""`nsumnet estimate`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import nsumnet
from nsumnet.cli.results import Outputs, protect, result_options
from nsumnet.cli.survey_options import assignments, level_option, models_option, seed_option, survey_options
from nsumnet.output.paths import expand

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


def _numbers(parts: list[str]) -> float | tuple[float, ...] | None:
    try:
        numbers = tuple(map(float, parts))
    except ValueError:
        return None
    return numbers[0] if len(numbers) == 1 else numbers if len(numbers) == 3 else None


def _one_visibility(group: str, text: str) -> Any:
    """Numbers; factors such as transmission:0.5:0.4:0.6,popularity:0.7; or else the name of a file."""
    if (numbers := _numbers(text.split(":"))) is not None:
        return numbers
    factors = [part.strip().split(":") for part in text.split(",")]
    named = {name: _numbers(parts) for name, *parts in factors if name[:1].isalpha()}
    if len(named) == len(factors) and None not in named.values():
        return named
    if os.path.exists(expand(text)) or Path(text).suffix[1:2].isalpha():
        protect(text)
        return text
    raise click.BadParameter(
        f"'{group}={text}' is not of the form msm=0.5, msm=0.5:0.3:0.7, msm=measured.csv or "
        "msm=transmission:0.5:0.3:0.7,popularity:0.8, with each factor named once."
    )


def _visibility(_context: click.Context, _option: click.Parameter, values: tuple[str, ...]) -> dict[str, Any] | None:
    return {group: _one_visibility(group, text) for group, text in assignments(values, "msm=0.5").items()} or None


visibility_option = click.option(
    "--visibility",
    metavar="GROUP=V[:LOWER:UPPER]",
    multiple=True,
    callback=_visibility,
    help="Share of ties to a hidden group that respondents are aware of, relative to the known groups, with its 95% "
    "interval. Or GROUP=FILE, a table saved by 'nsumnet visibility'; or named factors that multiply, as in "
    "idu=transmission:0.54:0.52:0.56,popularity:0.69. Repeat it for each group.",
)


@click.command()
@survey_options()
@models_option
@level_option
@visibility_option
@click.option("--replicates", type=int, default=2000, show_default=True, help="Bootstrap replicates of the baselines.")
@seed_option
@result_options
def estimate(survey: "Survey", outputs: Outputs, **options: Any) -> None:
    """Estimate the sizes of hidden groups.

    SURVEY is a CSV, TSV, xlsx, Stata, SPSS, rds or rda file with one row per respondent.
    """
    fit = nsumnet.estimate(survey, **options)
    outputs.give(fit, fit.sizes)
