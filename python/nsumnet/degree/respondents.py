"""What `degrees` returns: each respondent's degree, their mean and median, the groups' overdispersions, and a plot."""

import math
import textwrap
from typing import TYPE_CHECKING

import pandas as pd

from nsumnet.output.display import Displayed, Table, interval, number, people

if TYPE_CHECKING:
    from matplotlib.axes import Axes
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
        import matplotlib.pyplot as plt

        from nsumnet.output import figures
        from nsumnet.output.fonts import NamingFigure

        heights = [3, min(0.3 + 0.25 * len(self.summary), 100)]
        figure = plt.figure(figsize=(8, sum(heights) + 0.9), layout="constrained", FigureClass=NamingFigure)
        top, bottom = figure.subplots(2, height_ratios=heights, sharex=True)
        _draw_histogram(top, self.histogram)
        _draw_areas(bottom, self.summary)
        shown = pd.concat([self.histogram[["lower", "upper"]], self.summary[["mean", "lower", "upper"]]])
        left, right = figures.log_limits(shown)
        bottom.set(xscale="log", xlim=(left, right), xlabel="Degree: people known (log scale)")
        figures.in_people(bottom.xaxis, math.log10(right / left) - 1)
        for axes in (top, bottom):
            axes.spines[["top", "right"]].set_visible(False)
        figures.legend(figure, {"median": figures.GREY, f"mean, with {self._level * 100:g}% interval": figures.RED})
        return figure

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


def _draw_histogram(axes: "Axes", histogram: pd.DataFrame) -> None:
    from matplotlib.ticker import PercentFormatter

    from nsumnet.output import figures

    widths = histogram["upper"] - histogram["lower"]
    axes.bar(histogram["lower"], histogram["share"], widths, align="edge", color=figures.BLUE, edgecolor="white")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set_ylabel("Share of respondents, weighted")


def _draw_areas(axes: "Axes", summary: pd.DataFrame) -> None:
    from nsumnet.output import figures

    places = range(len(summary))
    axes.hlines(places, summary["lower"], summary["upper"], color=figures.RED)
    axes.plot(summary["mean"], places, "o", color=figures.RED, markersize=4)
    axes.plot(summary["median"], places, "o", color=figures.GREY, markersize=4)
    axes.set_yticks(places, [textwrap.fill(str(area), 30) for area in summary["area"]], parse_math=False)
    axes.set_ylim(len(summary) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="x", color="#dddddd")
