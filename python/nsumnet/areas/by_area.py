"""What `break_down` returns: a table by hidden group and area, its notes, and a plot."""

import math
import textwrap
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from nsumnet.output.display import Displayed, Table, interval, people
from nsumnet.sampling.units import label_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__ = ["COLUMNS", "RATIOS", "SHARES", "SIZES", "Breakdown"]

RATIOS = ["ratio", "ratio_lower", "ratio_upper"]
SHARES = ["share", "share_lower", "share_upper"]
SIZES = ["estimate", "lower", "upper"]
COLUMNS = ["group", "area", *RATIOS, *SHARES, *SIZES, "respondents", "ties", "status"]
TICKS = (
    [step * 10.0**power for power in range(-9, 9) for step in (1, 1.5, 2, 3, 5, 7)],
    [step * 10.0**power for power in range(-9, 9) for step in (1, 2, 5)],
    [10.0**power for power in range(-9, 9)],
    [100.0**power for power in range(-9, 9)],
)
REMARKS = {
    "ok": "",
    "at_bound": "at a bound",
    "no_ties": "no ties reported",
    "out_of_range": "out of range",
    "no_reference": "nothing to compare with",
}


def _ratio(value: float) -> str:
    if math.isnan(value):
        return "-"
    return f"{value:,.0f}" if value >= 100 or value == 0 else f"{value:.2f}" if value >= 0.01 else f"{value:.1g}"


def _ratio_interval(lower: float, upper: float) -> str:
    return f"{_ratio(lower)} or more" if math.isinf(upper) else interval(_ratio(lower), _ratio(upper))


def _share(value: float) -> str:
    return "-" if math.isnan(value) else f"{value:.1%}"


class Breakdown(Displayed):
    """Hidden groups by area or wave. Print it, plot it, or take its `table`.

    table: a row for each hidden group and area. Shares and sizes are empty without `populations`.
    by, reference, level: the column, the name of the area compared with (None for the whole survey), and the level.
    """

    def __init__(self, table: pd.DataFrame, notes: list[str], by: str, reference: str | None, level: float) -> None:
        self.table, self.notes, self.by, self.reference, self.level = table, notes, by, reference, level

    @property
    def _against(self) -> str:
        return "the whole survey" if self.reference is None else self.reference

    def _is_reference(self, area: object) -> bool:
        return self.reference is not None and label_of(area) == self.reference

    def _tables(self) -> list[Table]:
        span, ratios, sizes = f"{self.level * 100:g}% interval", [], []
        for group, rows in self.table.groupby("group", sort=False):
            for position, row in enumerate(rows.itertuples()):
                names = ["" if position else group, label_of(row.area)]
                limits = _ratio_interval(row.ratio_lower, row.ratio_upper)
                limits = "reference" if self._is_reference(row.area) else limits
                counts = [people(row.respondents), people(row.ties)]
                ratios.append([*names, _ratio(row.ratio), limits, *counts, REMARKS[row.status]])
                share = [_share(row.share), interval(_share(row.share_lower), _share(row.share_upper))]
                sizes.append([*names, *share, people(row.estimate), interval(people(row.lower), people(row.upper))])
        header = ["group", self.by, "ratio", span, "respondents", "ties", ""]
        tables = [Table(f"Prevalence, as a ratio to that of {self._against}", header, "llrrrrl", ratios)]
        if self.table["share_upper"].notna().any():
            header = ["group", self.by, "share", span, "people", span]
            tables.append(Table("Shares of each group, and sizes in people", header, "llrrrr", sizes))
        return tables

    def plot(self) -> "Figure":
        """The ratios on a log scale, with a panel for each group."""
        from nsumnet.output import figures

        groups = list(self.table.groupby("group", sort=False))
        names = [textwrap.fill(label_of(area), 24) for area in groups[0][1]["area"]]
        lines = max(name.count("\n") + 1 for name in names)
        height = min(0.9 + len(names) * (0.12 + 0.16 * lines), 200 / math.ceil(len(groups) / 3))
        figure, panels = figures.panels(len(groups), 4, height, shared=True)
        for axes, (group, rows) in zip(panels, groups, strict=True):
            self._draw(axes, rows)
            axes.set_yticks(range(len(names)), names, parse_math=False)
            axes.set_title(textwrap.fill(str(group), 36), fontsize=11, parse_math=False)
        label = f"Prevalence relative to {self._against} (log scale), with {self.level * 100:g}% intervals"
        figure.supxlabel(textwrap.fill(label, int(figure.get_figwidth() * 13)), fontsize=10, parse_math=False)
        return figure

    def _draw(self, axes: "Axes", rows: pd.DataFrame) -> None:
        from nsumnet.output import figures

        left, right = figures.log_limits(rows[RATIOS].replace(np.inf, np.nan).assign(one=1.0))
        axes.set(xscale="log", xlim=(left, right), ylim=(len(rows) - 0.5, -0.5))
        for y, row in enumerate(rows.itertuples()):
            colour = figures.GREY if self._is_reference(row.area) else figures.BLUE
            if not (row.ratio_lower > 0 or row.ratio_upper < np.inf):
                axes.text(left, y, " no number", color=figures.GREY, fontsize=8, va="center")
                continue
            axes.plot([max(row.ratio_lower, left), min(row.ratio_upper, right)], [y, y], color=colour, linewidth=1.8)
            if row.ratio > 0:
                axes.plot(row.ratio, y, "o", color=colour, markersize=5.5)
            if row.ratio_lower == 0:
                axes.plot(left, y, "<", color=colour, markersize=5.5, clip_on=False)
                axes.annotate("no ties", (left, y), (6, 3), textcoords="offset points", color=colour, fontsize=7)
            if row.ratio_upper == np.inf:
                axes.plot(right, y, ">", color=colour, markersize=5.5, clip_on=False)
        axes.axvline(1, color=figures.GREY, linewidth=0.8, zorder=1)
        _ratio_ticks(axes, left, right)


def _ratio_ticks(axes: "Axes", left: float, right: float) -> None:
    """The finest series of round ratios that leaves few enough to read."""
    for series in TICKS:
        ticks = [tick for tick in series if left <= tick <= right]
        if len(ticks) <= 6:
            break
    axes.set_xticks(ticks, [f"{tick:,.0f}" if tick >= 10 else f"{tick:g}" for tick in ticks])
    axes.minorticks_off()
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="x", color="#e6e6e6")
    axes.set_axisbelow(True)
