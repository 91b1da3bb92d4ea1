"""`nsumnet degrees`."""

from typing import Any

import click
import pandas as pd

from nsumnet.cli.results import Outputs, result_options
from nsumnet.cli.survey_options import survey_options
from nsumnet.degree import network_sizes
from nsumnet.output.display import Table, number
from nsumnet.survey.declaration import Survey, column_names, column_of, rows_of
from nsumnet.tables.names import CommaList, split_lists

OWN_COLUMNS = ("row", "estimate", "lower", "upper")
FIGURES = {"respondents": 3, "summary": 4, "groups": 3, "effects": 3, "stated": 4}  # each table's last columns


def _kept(survey: Survey, keep: tuple[str, ...]) -> pd.DataFrame:
    """Each row's number, counted from one, and the columns of the survey that --keep names."""
    kept = {"row": pd.Series(range(1, len(rows_of(survey)) + 1))}
    for name in split_lists([CommaList(value) for value in keep], column_names(survey)):
        column = column_of(survey, name, "keep")[0]
        if column.name in OWN_COLUMNS:
            raise click.UsageError(f"--keep cannot take '{column.name}': the results have a column of that name.")
        kept[column.name] = column.reset_index(drop=True)
    return pd.DataFrame(kept)


def _readable(table: pd.DataFrame, figures: int) -> str:
    """The table as text, with its last few columns rounded."""
    digits = 4 if "ratio" in table else 2
    rows = [
        [*map(str, row[:-figures]), *(number(one, digits) for one in row[-figures:])]
        for row in table.itertuples(index=False)
    ]
    return Table("", list(map(str, table.columns)), "l" * (table.shape[1] - figures) + "r" * figures, rows).text()


@click.command()
@survey_options(needs_hidden=False)
@click.option("--by", metavar="COLUMN", help="Give the mean and median for each value of a column, or of two: A,B.")
@click.option("--formula", metavar="TEXT", help="Give ratios of mean degree for covariates, as in '~ sex + age'.")
@click.option("--level", type=float, default=0.95, show_default=True, help="Level of the intervals.")
@click.option(
    "--table",
    "which",
    type=click.Choice(list(FIGURES)),
    help="The one table to give.  [default as CSV or JSON: effects with --formula and no --keep, or else respondents]",
)
@click.option(
    "--keep", metavar="A,B", multiple=True, help="Columns to copy into the respondents' table, such as an ID."
)
@result_options
@click.option("--plot-kind", type=click.Choice(["degrees", "effects"]), help="[default: effects, with --formula]")
def degrees(
    survey: Survey,
    by: Any,
    formula: str | None,
    level: float,
    which: str | None,
    keep: tuple[str, ...],
    plot_kind: str | None,
    outputs: Outputs,
) -> None:
    """Estimate how many people each respondent knows, and who knows more.

    The respondents' table has a row for each row of the survey, in its order. That of a dropped respondent is empty.
    """
    if "effects" in (which, plot_kind) and formula is None:
        raise click.UsageError("The effects need --formula, such as '~ sex + age'.")
    kept = _kept(survey, keep)
    result = network_sizes.degrees(survey, CommaList(by) if isinstance(by, str) else by, level, formula=formula)
    name = which or ("effects" if formula and not keep else "respondents")
    respondents = pd.concat([kept, result.table.reset_index(drop=True)], axis=1)
    table = respondents if name == "respondents" else getattr(result, name)
    outputs.give(result, table, (lambda: _readable(table, FIGURES[name])) if which else None, kind=plot_kind)
