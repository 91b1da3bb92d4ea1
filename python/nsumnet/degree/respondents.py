"""What `degrees` returns: each respondent's degree, their mean and median, the effects of covariates, and plots."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd

from nsumnet.drawing.figure import draw
from nsumnet.errors import InputError
from nsumnet.output.charts import GREY, PALETTE, RED, Chart, Histogram, Intervals, Mark, Scale
from nsumnet.output.display import Displayed, Table, interval, number, people
from nsumnet.output.wording import option

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["Degrees"]

PRINTED_GROUPS, PRINTED_AREAS = 5, 16
GREEN = PALETTE[2]


@dataclass(repr=False, eq=False)
class Degrees(Displayed):
    """table: estimate, lower, upper. A row for each row of the survey, with its index; a dropped respondent's is empty.

    summary: area, respondents, median, mean, lower, upper (of the mean).
    stated: the same for stated degrees, where known groups set the scale. Otherwise it is empty.
    effects: term, ratio, lower, upper. Ratios of mean degree; empty without a formula.
    histogram: lower, upper, share. The weighted distribution of the estimates, as plotted.
    """

    table: pd.DataFrame
    summary: pd.DataFrame
    stated: pd.DataFrame
    effects: pd.DataFrame
    histogram: pd.DataFrame
    labels: Mapping[str, str]
    level: float
    notes: list[str]
    _groups: Callable[[], pd.DataFrame]

    @cached_property
    def groups(self) -> pd.DataFrame:
        """group, overdispersion, lower, upper. A count of mean m has variance m + overdispersion * m^2."""
        return self._groups()

    def plot(self, kind: str | None = None) -> "Figure":
        """kind: "effects", which is the default with a formula, or "degrees"."""
        if kind not in (None, "degrees", "effects"):
            raise InputError(f"kind is {kind!r}. Give 'degrees' or 'effects'.")
        if kind == "effects" and self.effects.empty:
            raise InputError(f"There are no effects to plot. Give a {option('formula')}, such as '~ sex + age'.")
        return draw(self._degree_chart() if kind == "degrees" or self.effects.empty else self._effect_chart())

    @property
    def _span(self) -> str:
        return f"{self.level * 100:g}% interval"

    def _degree_chart(self) -> Chart:
        """The distribution of the estimates, above each area's median and mean."""
        marks, legend = [], {"median": GREY, f"mean, with {self._span}": RED}
        for area, _, median, mean, lower, upper in self.summary.itertuples(index=False):
            marks += [Mark(str(area), median, colour=GREY), Mark(str(area), mean, lower, upper, RED)]
        marks += [Mark(str(row.area), row.mean, row.lower, row.upper, GREEN) for row in self.stated.itertuples()]
        panels = [
            Histogram(self.histogram, x=Scale(log=True), y=Scale("Share of respondents, weighted")),
            Intervals(marks, x=Scale("Degree: people known (log scale)", log=True)),
        ]
        return Chart(panels, legend | ({"stated mean": GREEN} if len(self.stated) else {}), shared="x")

    def _effect_chart(self) -> Chart:
        marks = [
            Mark(term, ratio, lower, upper, remark="no estimate" if math.isnan(ratio) else "")
            for term, ratio, lower, upper in self.effects.itertuples(index=False)
        ]
        axis = Scale(f"Ratio of mean degree (log scale), with {self._span}", log=True)
        return Chart([Intervals(marks, x=axis, line=1)])

    def _summary_table(self) -> Table:
        header = ["area", "respondents", "median", "mean", self._span]
        rows = [
            [str(area), f"{respondents:,}", people(median), people(mean), interval(people(lower), people(upper))]
            for area, respondents, median, mean, lower, upper in self.summary.itertuples(index=False)
        ]
        if len(self.stated):
            header += ["stated mean", self._span]
            for row, stated in zip(rows, self.stated.itertuples(), strict=True):
                row += [people(stated.mean), interval(people(stated.lower), people(stated.upper))]
        title = "Degree, in people known"
        if len(rows) > PRINTED_AREAS:
            order, half = self.summary["mean"].argsort().tolist()[::-1], PRINTED_AREAS // 2
            title += f": the {half} highest and lowest of the summary's {len(rows):,} areas"
            rows = [rows[at] for at in order[:half] + order[-half:]]
        return Table(title, header, "l" + "r" * (len(header) - 1), rows)

    def _effect_table(self) -> Table:
        rows = []
        for term, *ratios in self.effects.itertuples(index=False):
            ratio, lower, upper = (number(one, _decimals(ratios)) for one in ratios)
            rows.append([term, ratio, interval(lower, upper)])
        return Table("Effects, as ratios of mean degree", ["term", "ratio", self._span], "lrr", rows)

    def _group_table(self) -> Table:
        shown = self.groups.sort_values("overdispersion", ascending=False, kind="stable")[:PRINTED_GROUPS]
        which = f"the {len(shown)} highest of {len(self.groups)}" if len(shown) < len(self.groups) else "by group"
        rows = [
            [self.labels[row.group], number(row.overdispersion), interval(number(row.lower), number(row.upper))]
            for row in shown.itertuples()
        ]
        title = f"Overdispersion, or how unevenly a group is known: {which}"
        return Table(title, ["group", "estimate", self._span], "lrr", rows)

    def _tables(self) -> list[Table]:
        if len(self.effects):
            return [self._effect_table(), self._summary_table()]
        return [self._summary_table(), *([self._group_table()] if len(self.groups) else [])]


def _decimals(ratios: list[float]) -> int:
    """Enough to show a ratio near 1, as that for a year of age is."""
    furthest = max(abs(ratio - 1) for ratio in ratios)
    return min(max(2, 1 - math.floor(math.log10(furthest))), 9) if 0 < furthest < 1 else 2
