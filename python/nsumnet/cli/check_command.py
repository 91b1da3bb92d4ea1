"""`nsumnet check`."""

import json
from pathlib import Path
from typing import Any

import click

from nsumnet.checks.back_estimation import back_estimate
from nsumnet.checks.comparison import compare_with_fit
from nsumnet.checks.fit import check_fit
from nsumnet.cli.results import (
    check_outputs,
    chosen_format,
    format_option,
    output_option,
    plot_option,
    print_notes,
    save_figure,
    to_json,
    write_table,
    write_text,
)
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
@format_option
@output_option
@plot_option
@click.option(
    "--plot-kind",
    type=click.Choice(["estimates", "errors"]),
    default="estimates",
    show_default=True,
    help="Back-estimation's figure: estimates against true sizes, or each known group's error against its size.",
)
def check(
    survey: Survey,
    only: str | None,
    form: str | None,
    output: str | None,
    plot: str | None,
    plot_kind: str,
    **options: Any,
) -> None:
    """Back-estimate the known groups, check each model's fit, and compare the models.

    With --plot checks.png, the figures are checks-back.png, checks-fit.png and checks-compare.png.
    """
    checks, form = (only,) if only else CHECKS, chosen_format(form, output)
    if form == "csv" and not only:
        raise click.UsageError("The three checks have different columns. Choose one with --only, or use --format json.")
    figures = {
        name: plot if only else str(Path(plot).with_stem(f"{Path(plot).stem}-{name}")) for name in checks if plot
    }
    check_outputs(output, *figures.values())

    results, notes = _run(survey, checks, **options)
    if only:
        write_table(results[only].table, results[only].to_string, form, output)
    elif form == "json":
        tables = {name: json.loads(to_json(result.table)) for name, result in results.items()}
        write_text(json.dumps(tables, indent=2, ensure_ascii=False) + "\n", form, output)
    else:
        write_text("\n\n".join(result.to_string() for result in results.values()) + "\n", form, output)
    print_notes(dict.fromkeys([*(note for result in results.values() for note in result.notes), *notes]))
    for name in figures.keys() & results.keys():
        save_figure(results[name].plot(kind=plot_kind) if name == "back" else results[name].plot(), figures[name])
