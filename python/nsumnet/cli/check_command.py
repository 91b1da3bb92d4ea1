"""`nsumnet check`."""

from pathlib import Path
from typing import Any

import click

from nsumnet.checks.back_estimation import back_estimate
from nsumnet.checks.comparison import compare_with_fit
from nsumnet.checks.fit import check_fit
from nsumnet.cli.results import Outputs, check_outputs, result_options, save_figure
from nsumnet.cli.survey_options import level_option, models_option, seed_option, survey_options
from nsumnet.errors import InputError, NotApplicableError
from nsumnet.survey.declaration import Survey

CHECKS = ("back", "fit", "compare")


def _run(
    survey: Survey, checks: tuple[str, ...], models: Any, level: float, seed: int
) -> tuple[dict[str, Any], list[str]]:
    """The checks that can be made, and why the others cannot."""
    results: dict[str, Any] = {}
    skipped: list[InputError] = []
    runs = {
        "back": lambda: back_estimate(survey, models=models, level=level, seed=seed),
        "fit": lambda: check_fit(survey, models=models, seed=seed),
        "compare": lambda: compare_with_fit(survey, models, results.get("fit")),
    }
    for name in checks:
        try:
            results[name] = runs[name]()
        except NotApplicableError as error:
            skipped.append(error)
    if not results:
        raise skipped[0]
    return results, [f"Warning: a check is skipped. {error}" for error in skipped]


@click.command()
@survey_options(needs_hidden=False)
@models_option
@level_option
@click.option("--only", type=click.Choice(CHECKS), help="Run one check. --format csv needs it.")
@seed_option
@result_options
@click.option(
    "--plot-kind",
    type=click.Choice(["estimates", "errors"]),
    default="estimates",
    show_default=True,
    help="Back-estimation's figure: estimates against true sizes, or each known group's error against its size.",
)
def check(survey: Survey, only: str | None, outputs: Outputs, plot_kind: str, **options: Any) -> None:
    """Back-estimate the known groups, check each model's fit, and compare the models.

    With --plot checks.png, the figures are checks-back.png, checks-fit.png and checks-compare.png.
    """
    kinds = {"back": {"kind": plot_kind}}
    if only:
        result = _run(survey, (only,), **options)[0][only]
        outputs.give(result, result.table, None, **kinds.get(only, {}))
        return
    if outputs.form == "csv":
        raise click.UsageError("The three checks have different columns. Choose one with --only, or use --format json.")
    plot = outputs.plot
    figures = {name: str(Path(plot).with_stem(f"{Path(plot).stem}-{name}")) for name in CHECKS if plot}
    check_outputs(outputs.output, *figures.values())

    results, skipped = _run(survey, CHECKS, **options)
    outputs.write(
        {name: result.table for name, result in results.items()},
        lambda: "\n\n".join(result.to_string() for result in results.values()),
        list(dict.fromkeys([*(note for result in results.values() for note in result.notes), *skipped])),
    )
    for name in figures.keys() & results.keys():
        save_figure(results[name].plot(**kinds.get(name, {})), figures[name])
