"""The options that describe simulated surveys, for `train` and `assess`: a prior and a design."""

import functools
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import click

from nsumnet.cli.survey_options import Command, assignments
from nsumnet.models import paper
from nsumnet.models.design import Design
from nsumnet.models.priors import DISTRIBUTIONS, Prior
from nsumnet.training.workers import read_workers

_EXAMPLE = "mu=uniform:3:5, prevalence=loguniform:1e-7:0.1 or recall=0.8"


def _prior(_context: click.Context, _option: click.Parameter, values: tuple[str, ...]) -> Prior:
    kinds, prior = {name.lower(): kind for name, kind in DISTRIBUTIONS.items()}, {}
    for name, text in assignments(values, _EXAMPLE).items():
        kind, *numbers = text.lower().split(":")
        if numbers and (kind not in kinds or len(numbers) != 2):
            raise click.BadParameter(f"'{text}' is not one of {', '.join(kinds)} with two numbers, as in {_EXAMPLE}.")
        prior[name] = kinds[kind](*map(click.FLOAT, numbers)) if numbers else click.FLOAT(kind)
    return prior


def _numbers(kind: click.ParamType, separator: str) -> Callable[..., Any]:
    def read(_context: click.Context, _option: click.Parameter, text: str | None) -> Any:
        numbers = None if text is None else tuple(map(kind, text.split(separator)))
        return numbers[0] if numbers and len(numbers) == 1 and separator == ":" else numbers

    return read


_DESIGN = {
    "respondents": click.option(
        "--respondents", metavar="N[:MOST]", callback=_numbers(click.INT, ":"), help="Effective respondents."
    ),
    "known": click.option(
        "--known-shares", "known", metavar="P,Q", callback=_numbers(click.FLOAT, ","), help="Fixed known prevalences."
    ),
    "known_groups": click.option(
        "--known-groups", metavar="N[:MOST]", callback=_numbers(click.INT, ":"), help="Number of known groups."
    ),
    "known_prevalence": click.option(
        "--known-prevalence", metavar="P[:MOST]", callback=_numbers(click.FLOAT, ":"), help="Their total prevalence."
    ),
    "hidden": click.option("--hidden-groups", "hidden", type=int, help="Hidden groups per simulated survey."),
    "complex_share": click.option("--complex-share", type=float, help="Share with strata, clusters or weights."),
    "degrees_of_freedom": click.option("--degrees-of-freedom", type=int, help="Fewest design degrees of freedom."),
}


def changed(base: Design | None, changes: dict[str, Any]) -> Design | None:
    """The base design with the options that were given."""
    if not changes:
        return base
    kept = asdict(base) if base else {}
    if "known" not in changes and changes.keys() & {"known_groups", "known_prevalence"}:
        kept["known"] = None
    return Design(**kept | changes)


def scenario_options(command: Command) -> Command:
    """The command is called with `prior`, `design` (the paper's or None), `changes` to the design, and `workers`."""

    @functools.wraps(command)
    def with_scenario(use_paper: bool, prior: Prior, **options: Any) -> Any:
        changes = {name: value for name in _DESIGN if (value := options.pop(name)) is not None}
        prior, design = ({**paper.PRIOR, **prior}, paper.DESIGN) if use_paper else (prior, None)
        return command(prior=prior, design=design, changes=changes, **options)

    decorated: Command = with_scenario
    for option in reversed(
        [
            click.option("--paper", "use_paper", is_flag=True, help="Start from the paper's prior and design."),
            click.option("--prior", metavar="NAME=LAW", multiple=True, callback=_prior, help=f"As in {_EXAMPLE}."),
            *_DESIGN.values(),
            click.option(
                "--workers",
                metavar="N|ADDRESS",
                type=read_workers,
                default="1",
                help="Processes that simulate (-1 for all cores), or a Dask scheduler's address.",
            ),
        ]
    ):
        decorated = option(decorated)
    return decorated
