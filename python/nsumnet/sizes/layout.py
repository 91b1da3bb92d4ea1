"""Sizes as people see them, under the groups' labels: printed tables, and the chart."""

import textwrap
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from nsumnet.output.charts import GREY, PALETTE, Chart, Intervals, Mark, Scale
from nsumnet.output.display import Table, interval, people
from nsumnet.output.wording import listing

__all__ = [
    "SEEN",
    "estimates_alone",
    "line",
    "of_whom",
    "percentage",
    "seen_line",
    "size_table",
    "sizes_chart",
]

REMARKS = {"ok": "", "at_bound": "at a bound", "no_ties": "no ties reported", "out_of_range": "out of range"}
SEEN = "the members whom contacts know of and report"


def percentage(proportion: float) -> str:
    """To two significant digits."""
    if np.isnan(proportion):
        return "-"
    return np.format_float_positional(100 * proportion, 2, fractional=False, trim="-") + "%"


def of_whom(group: Any) -> str:
    """From a row of `Estimates.groups`: "of adult men"."""
    return f"of {group.denominator_name or f'{group.denominator:,.0f} people'}"


def _span(sizes: pd.DataFrame) -> str:
    return f"{sizes['level'].iloc[0] * 100:g}% interval"


def size_table(
    title: str, sizes: pd.DataFrame, uncorrected: pd.DataFrame, groups: pd.DataFrame, reported: str | None
) -> Table:
    """The rows of `uncorrected` follow their group's."""
    rows, cells = pd.concat([sizes.assign(before=False), uncorrected.assign(before=True)]), []
    for group in groups.itertuples():
        for position, row in enumerate(rows[rows["group"] == group.group].itertuples()):
            is_answer = row.model == reported and row.status != "out_of_range"
            mark = "before visibility" if row.before else "<- report" * is_answer
            remark = ", ".join(filter(None, [mark, "widened" * row.widened, REMARKS[row.status]]))
            numbers = people(row.estimate), interval(people(row.lower), people(row.upper))
            proportion = f"{percentage(row.proportion)} {of_whom(group)}" if row.proportion >= 0 else ""
            cells.append(["" if position else group.label, row.model, *numbers, proportion, remark])
    header = ["group", "model", "estimate", _span(sizes), "proportion", ""]
    if sizes["proportion"].isna().all():
        return Table(title, [*header[:4], ""], "llrrl", [[*row[:4], row[5]] for row in cells])
    return Table(title, header, "llrrll", cells)


def estimates_alone(sizes: pd.DataFrame, labels: Mapping[str, str]) -> Table:
    models, by_group = list(sizes["model"].unique()), sizes.groupby("group", sort=False)
    cells = [[labels[str(group)], *map(people, rows["estimate"])] for group, rows in by_group]
    return Table("Other models' estimates, for comparison", ["group", *models], "l" + "r" * len(models), cells)


def line(text: str) -> Table:
    """A sentence among tables."""
    return Table("", [], "l", [[part] for part in textwrap.wrap(text, 120)])


def seen_line(labels: pd.Series, groups: int) -> Table:
    """What the numbers are, for the groups of these labels."""
    which = "These are" if len(labels) == groups else f"For {listing(labels)}, these are"
    return line(f"{which} {SEEN}. A whole group may be far larger, or smaller.")


def sizes_chart(
    sizes: pd.DataFrame,
    reported: str | None,
    labels: Mapping[str, str] | None = None,
    uncorrected: pd.DataFrame | None = None,
    title: str = "",
) -> Chart:
    """Rows of `uncorrected` are drawn in grey, below their group's."""
    colours = {model: PALETTE[k % len(PALETTE)] for k, model in enumerate(sizes["model"].unique())}
    legend = {f"{model} (report)" if model == reported else model: colour for model, colour in colours.items()}
    marks = []
    for row in sizes.itertuples():
        remark = "widened" * row.widened if row.estimate > 0 else "0 (no ties)" if row.estimate == 0 else "no number"
        colour, bold = colours[row.model], row.model == reported
        marks.append(Mark(row.group, row.estimate, row.lower, row.upper, colour, remark, bold))
    for row in () if uncorrected is None else uncorrected.itertuples():
        marks.append(Mark(row.group, row.estimate, row.lower, row.upper, GREY, "before visibility"))
        legend[f"{row.model}, before visibility"] = GREY
    marks = [mark._replace(label=(labels or {}).get(mark.label, mark.label)) for mark in marks]
    scale = Scale(f"People (log scale), with {_span(sizes)}s", log=True)
    return Chart([Intervals(marks, title=title, x=scale)], legend)
