"""What `degrees` returns: each respondent's degree, their mean and median, the groups' overdispersions, and a plot."""

from typing import TYPE_CHECKING

import pandas as pd

from nsumnet.drawing.figure import draw
from nsumnet.output.charts import GREY, RED, Chart, Histogram, Intervals, Mark, Scale
from nsumnet.output.display import Displayed, Table, interval, number, people

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["Degrees"]


class Degrees(Displayed):
    """table: estimate, lower, upper. A row for each row of the survey, with its index; a dropped respondent's is empty.

    summary: area, respondents, median, mean, lower, upper (of the mean).
    groups: group, overdispersion, lower, upper. A count of mean m has variance m + overdispersion * m^2.
    histogram: lower, upper, share. The weighted distribution of the estimates, as plotted.
    """

    def __init__(
        self,
        table: pd.DataFrame,
        summary: pd.DataFrame,
        groups: pd.DataFrame,
        histogram: pd.DataFrame,
        level: float,
        notes: list[str],
    ) -> None:
        self.table, self.summary, self.groups, self.histogram = table, summary, groups, histogram
        self.notes, self._level = notes, level

    def plot(self) -> "Figure":
        """The distribution of the estimates, above each area's median and mean."""
        marks = []
        for area, _, median, mean, lower, upper in self.summary.itertuples(index=False):
            marks += [Mark(str(area), median, colour=GREY), Mark(str(area), mean, lower, upper, RED)]
        panels = [
            Histogram(self.histogram, x=Scale(log=True), y=Scale("Share of respondents, weighted")),
            Intervals(marks, x=Scale("Degree: people known (log scale)", log=True)),
        ]
        return draw(Chart(panels, {"median": GREY, f"mean, with {self._level * 100:g}% interval": RED}, shared="x"))

    def _tables(self) -> list[Table]:
        span = f"{self._level * 100:g}% interval"
        areas = [
            [str(area), f"{respondents:,}", people(median), people(mean), interval(people(lower), people(upper))]
            for area, respondents, median, mean, lower, upper in self.summary.itertuples(index=False)
        ]
        groups = [
            [row.group, number(row.overdispersion), interval(number(row.lower), number(row.upper))]
            for row in self.groups.itertuples()
        ]
        return [
            Table("Degree, in people known", ["area", "respondents", "median", "mean", span], "lrrrr", areas),
            Table("Overdispersion: how unevenly each group is known", ["group", "estimate", span], "lrr", groups),
        ]
