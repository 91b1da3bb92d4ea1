"""What `combine` returns: each group's consensus, the sources behind it, and a forest plot."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from nsumnet.drawing.figure import draw
from nsumnet.output.charts import BLUE, GREY, RED, Chart, Intervals, Mark, Scale
from nsumnet.output.display import Displayed, Table, interval, people

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["Consensus", "forest", "source_cells", "visibility_text"]

BLACK = "#000000"
PRINTED_SOURCES = 24


class Consensus(Displayed):
    """table: group, estimate, lower, upper, sources (how many were combined), floor, implied_visibility.

    sources: group, source, estimate, lower, upper (its own 95% limits), weight, conflicts. A group's weights add up to
        one. A scale-up estimate that only stands beside the others has none.
    quantiles: group, probability, size, floor. The whole distribution, which `break_down` takes as `totals`.
    """

    def __init__(
        self,
        table: pd.DataFrame,
        sources: pd.DataFrame,
        quantiles: pd.DataFrame,
        labels: Mapping[str, str],
        level: float,
        notes: list[str],
    ) -> None:
        self.table, self.sources, self.quantiles = table, sources, quantiles
        self.labels, self.level, self.notes = dict(labels), level, notes

    def plot(self) -> "Figure":
        """A forest plot for each group, on a log scale: the sources, the floor and the consensus."""
        return draw(forest(self, self.table))

    def _tables(self) -> list[Table]:
        header = ["group", "estimate", f"{self.level * 100:g}% interval", "sources", "floor", "implied visibility"]
        shown = len(header) if self.table["implied_visibility"].notna().any() else len(header) - 1
        groups = [
            [
                *(self.labels[row.group], people(row.estimate), interval(people(row.lower), people(row.upper))),
                *(str(row.sources), people(row.floor), visibility_text(row.implied_visibility)),
            ][:shown]
            for row in self.table.itertuples()
        ]
        tables = [Table("Consensus, in people", header[:shown], "lrrrrr"[:shown], groups)]
        many = len(self.sources) > PRINTED_SOURCES
        rows = self.sources[self.sources["conflicts"]][:PRINTED_SOURCES] if many else self.sources
        sources = [
            ["" if repeated else self.labels[row.group], *source_cells(row)]
            for row, repeated in zip(rows.itertuples(), rows["group"].duplicated(), strict=True)
        ]
        title = f"Sources that conflict (the table of sources has all {len(self.sources):,})" if many else "Sources"
        header = ["group", "source", "estimate", "own 95% limits", "weight", ""]
        return [*tables, *([Table(title, header, "llrrrl", sources)] if sources else [])]


def visibility_text(ratio: float) -> str:
    return "-" if math.isnan(ratio) else f"{ratio:#.2g}" if ratio < 10 else f"{ratio:,.0f}"


def source_cells(row: Any) -> list[str]:
    """Of a row of `sources`: its name, estimate, limits, weight and a remark."""
    limits = [
        f"{word} {people(limit)}" for word, limit in (("from", row.lower), ("to", row.upper)) if not math.isnan(limit)
    ]
    span = interval(people(row.lower), people(row.upper)) if len(limits) != 1 else limits[0]
    remark = "conflicts" if row.conflicts else "" if row.weight else "not combined"
    return [row.source, people(row.estimate), span, f"{row.weight:.0%}" if row.weight else "-", remark]


def _source_mark(row: Any) -> Mark:
    lower = row.estimate if math.isnan(row.lower) else max(row.lower, 0)
    upper = row.estimate if math.isnan(row.upper) else row.upper
    return Mark(row.source, row.estimate, lower, upper, RED if row.conflicts else BLUE if row.weight else GREY)


def forest(result: Consensus, rows: pd.DataFrame) -> Chart:
    """For some rows of the result's table."""
    panels, axis = [], Scale("People (log scale)", log=True)
    for row in rows.itertuples():
        marks = list(map(_source_mark, result.sources[result.sources["group"] == row.group].itertuples()))
        remark = "" if row.estimate > 0 else "no estimate to combine"
        marks.append(Mark("Consensus", row.estimate, row.lower, row.upper, BLACK, remark, bold=True))
        label, floor = result.labels[row.group], row.floor if row.floor > 0 else None
        title = f"{label}: at least {people(floor)} (the line)" if floor else label
        panels.append(Intervals(marks, title=title, x=axis._replace(label=""), line=floor))
    panels[-1] = replace(panels[-1], x=axis)
    legend = {
        "source, with its own 95% limits": BLUE,
        "conflicts with the rest": RED,
        "not combined": GREY,
        f"consensus, with {result.level * 100:g}% interval": BLACK,
    }
    used = {mark.colour for panel in panels for mark in panel.marks}
    return Chart(panels, {label: colour for label, colour in legend.items() if colour in used}, shared="x")
