"""What `measure_visibility` returns."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from nsumnet.arrays import Array
from nsumnet.drawing.figure import draw
from nsumnet.members.ratios import QUANTITIES
from nsumnet.output.charts import Chart, Intervals, Mark, Scale
from nsumnet.output.display import Displayed, Table, interval, number
from nsumnet.output.wording import counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["MeasuredVisibility"]

MEANINGS = (
    "the share of members' contacts who know of them",
    "members' contacts over the public's",
    "their product, which divides the size",
)


class MeasuredVisibility(Displayed):
    """A hidden group's visibility, from a survey of its members. Give it to `estimate`, `break_down` or `report`.

    `table` has `quantity`, `estimate`, `lower` and `upper`. Saved, it serves in the result's place, so it also has
    `level` unless that is 0.95.
    """

    def __init__(self, estimates: Array, limits: Array, level: float, members: int, notes: list[str]) -> None:
        self.level, self.members, self.notes = level, members, notes
        columns = {"quantity": QUANTITIES, "estimate": estimates, "lower": limits[:, 0], "upper": limits[:, 1]}
        self.table = pd.DataFrame(columns if level == 0.95 else columns | {"level": level})

    def plot(self) -> "Figure":
        """The factors and their product, with their intervals. At the line, 1, a factor changes no size."""
        marks = [
            Mark(
                row.quantity,
                row.estimate,
                row.lower,
                row.upper,
                remark="not measured" if np.isnan(row.estimate) else "",
                bold=row.quantity == "visibility",
            )
            for row in self.table.itertuples()
        ]
        scale = Scale(f"Factor, with {self.level * 100:g}% intervals (1 changes no size)")
        return draw(Chart([Intervals(marks, x=scale, line=1)]))

    def _tables(self) -> list[Table]:
        cells = [
            [
                row.quantity,
                number(row.estimate, 3),
                interval(number(row.lower, 3), number(row.upper, 3)),
                "not measured, and taken as 1" if np.isnan(row.estimate) else meaning,
            ]
            for row, meaning in zip(self.table.itertuples(), MEANINGS, strict=True)
        ]
        header = ["quantity", "estimate", f"{self.level * 100:g}% interval", ""]
        return [Table(f"Visibility, from {counted(self.members, 'member')}", header, "lrrl", cells)]
