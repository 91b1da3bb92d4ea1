"""What `break_down` returns: a table by hidden group and area, its notes, and a plot."""

import math
from typing import TYPE_CHECKING, Any

import pandas as pd

from nsumnet.drawing.figure import draw
from nsumnet.output.charts import BLUE, GREY, Chart, Intervals, Mark, Scale
from nsumnet.output.display import Displayed, Table, interval, people
from nsumnet.sampling.units import label_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["COLUMNS", "RATIOS", "SHARES", "SIZES", "Breakdown"]

RATIOS = ["ratio", "ratio_lower", "ratio_upper"]
SHARES = ["share", "share_lower", "share_upper"]
SIZES = ["estimate", "lower", "upper"]
COLUMNS = ["group", "area", *RATIOS, *SHARES, *SIZES, "respondents", "ties", "status"]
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
        label = f"Prevalence relative to {self._against} (log scale), with {self.level * 100:g}% intervals"
        panels = [
            Intervals(list(map(self._mark, rows.itertuples())), title=str(group), x=Scale(label, log=True), line=1)
            for group, rows in self.table.groupby("group", sort=False)
        ]
        return draw(Chart(panels, shared="y"))

    def _mark(self, row: Any) -> Mark:
        if not (row.ratio_lower > 0 or row.ratio_upper < math.inf):
            return Mark(label_of(row.area), math.nan, colour=GREY, remark="no number")
        colour, remark = GREY if self._is_reference(row.area) else BLUE, "no ties" * (row.ratio_lower == 0)
        return Mark(label_of(row.area), row.ratio, row.ratio_lower, row.ratio_upper, colour, remark)
