"""What `plan` returns: a table by hidden group and number of respondents, what it means in words, and a plot."""

import itertools
import math
import textwrap
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from nsumnet.drawing.figure import draw
from nsumnet.output.charts import PALETTE, Chart, Points, Scale
from nsumnet.output.display import Displayed, Table, number

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["ENOUGH_POWER", "Plan"]

ENOUGH_POWER = 0.8
MOST_IN_FULL = 4  # more groups print as one row each
LEVELLED = 1.1  # a size has stopped narrowing when its log width is within this factor of the largest survey's


def _factor(value: float) -> str:
    if value > 1000:
        return "no limit" if math.isinf(value) else "over 1,000"
    return number(value, 0 if value >= 100 else 1 if value >= 3 else 2)


def _percent(share: float) -> str:
    return "-" if math.isnan(share) else f"{math.floor(share * 100 + 1e-9)}%"


def _in_words(change: float) -> str:
    by_share = f"a {'fall' if change < 1 else 'rise'} of {abs(change - 1) * 100:,.3g}%"
    named = {0.5: "a halving", 1: "no change", 2: "a doubling"}
    return named.get(change, by_share if change < 2 else f"a {change:g}-fold rise")


def _enough(rows: pd.DataFrame) -> int | None:
    """The smallest size tried that has enough power."""
    return next(iter(rows.loc[rows["power"] >= ENOUGH_POWER, "respondents"]), None)


def _levelled(rows: pd.DataFrame) -> pd.Series | None:
    """The row beyond which the size barely narrows, if it is not the last."""
    widths = np.log(rows["size_factor"])
    level = rows[widths <= LEVELLED * widths.iloc[-1]]
    return level.iloc[0] if len(level) > 1 else None


def _on_power(rows: pd.DataFrame, change: float) -> str:
    if change == 1:
        return f"with no change to see, the power is at most {_percent(rows['power'].max())}."
    goal, last = f"{ENOUGH_POWER:.0%} power to see {_in_words(change)}", rows.iloc[-1]
    if enough := _enough(rows):
        return f"the smallest size tried with {goal} is {enough:,} respondents in each survey."
    return f"none of the sizes tried has {goal} ({last['respondents']:,} have {_percent(last['power'])})."


def _on_size(rows: pd.DataFrame) -> str:
    if (row := _levelled(rows)) is not None:
        return f"Its size stops narrowing at {row['respondents']:,}, at a factor of {_factor(row['size_factor'])}."
    if math.isnan((last := rows.iloc[-1])["size_factor"]):
        return "Its size would get no number."
    narrowing = ", and is still narrowing" * int(rows["size_factor"].count() > 1)
    return f"At {last['respondents']:,}, its size would have a factor of {_factor(last['size_factor'])}{narrowing}."


class Plan(Displayed):
    """What surveys of several sizes will give. Print it, plot it, or take its `table`.

    table: a row for each hidden group and number of `respondents`, with the `ties` that they are expected to report.
        A factor is the median of sqrt(upper / lower): `size_factor` of `field`'s size, `ratio_factor` of the ratio
        between two such samples, and `textbook_factor` of a size if ties were binomial. `power` is how often the
        ratio's interval excludes 1, less any false alarms beyond its level.
        What cannot be foretold is empty.
    change, level: the ratio to be seen, and the level of the intervals.
    labels: what each group is called.
    """

    def __init__(
        self, table: pd.DataFrame, notes: list[str], change: float, level: float, labels: dict[str, str]
    ) -> None:
        self.table, self.notes, self.change, self.level, self.labels = table, notes, change, level, labels

    def _by_group(self) -> list[tuple[str, pd.DataFrame]]:
        return [(self.labels[str(group)], rows) for group, rows in self.table.groupby("group", sort=False)]

    def _sentences(self) -> Table:
        lines = []
        for label, rows in self._by_group():
            foretold = rows["power"].notna().any()
            words = f"{_on_power(rows, self.change)} {_on_size(rows)}" if foretold else "nothing can be foretold."
            lines += textwrap.wrap(f"{label}: {words}", 100, subsequent_indent="  ")
        return Table("", [], "l", [[line] for line in lines])

    def _figures(self) -> Table:
        cells = []
        for label, rows in self._by_group():
            for position, row in enumerate(rows.itertuples()):
                counts = [f"{row.respondents:,}", number(row.ties, int(row.ties < 10))]
                factors = map(_factor, (row.textbook_factor, row.size_factor, row.ratio_factor))
                cells.append(["" if position else label, *counts, *factors, _percent(row.power)])
        title = f"The factor that a {self.level * 100:g}% interval will reach each way, and the power of a comparison"
        header = ["group", "respondents", "ties", "textbook's size", "size", "comparison", "power"]
        return Table(title, header, "lrrrrrr", cells)

    def _summary(self) -> Table:
        cells = []
        for label, rows in self._by_group():
            enough, levelled, last = _enough(rows), _levelled(rows), rows.iloc[-1]
            lacking = "-" if math.isnan(last["power"]) else "none"
            stops = "-" if levelled is None else f"{levelled['respondents']:,}"
            figures = [_factor(last["size_factor"]), _factor(last["ratio_factor"]), _percent(last["power"])]
            cells.append([label, f"{enough:,}" if enough else lacking, stops, *figures])
        title = (
            f"The smallest size tried with {ENOUGH_POWER:.0%} power to see {_in_words(self.change)}; "
            f"and factors each way at {self.table['respondents'].max():,} respondents"
        )
        header = ["group", "respondents", "size stops narrowing at", "size", "comparison", "power"]
        return Table(title, header, "lrrrrr", cells)

    def _tables(self) -> list[Table]:
        return [self._sentences(), self._figures()] if len(self.labels) <= MOST_IN_FULL else [self._summary()]

    def plot(self) -> "Figure":
        """The widths of a size and of a comparison, and the power, against respondents: a line for each group."""
        colours = dict(zip(self.labels, itertools.cycle(PALETTE)))
        table = self.table.replace(math.inf, math.nan)
        points = pd.DataFrame({"x": table["respondents"], "colour": table["group"].map(colours)})
        across = Scale("Respondents in each survey", log=True)
        factor = Scale(f"Factor each way, at {self.level * 100:g}%", log=True)
        power = "Power with no change" if self.change == 1 else f"Power to see {_in_words(self.change)}"
        panels = [
            Points(points.assign(y=table[column]), joined=True, title=title, x=across, y=up, line=line)
            for column, title, up, line in (
                ("size_factor", "Width of a size", factor, 1),
                ("ratio_factor", "Width of a comparison", factor, 1),
                ("power", power, Scale("Share of comparisons"), ENOUGH_POWER),
            )
        ]
        return draw(Chart(panels, legend={self.labels[group]: colour for group, colour in colours.items()}))
