"""Intervals by label: a forest plot."""

import math
import textwrap
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from nsumnet.arrays import Array
from nsumnet.output.charts import GREY, Intervals, Mark

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["draw", "extent", "height"]


def _rows(panel: Intervals) -> dict[str, list[Mark]]:
    rows: dict[str, list[Mark]] = {}
    for mark in panel.marks:
        rows.setdefault(mark.label, []).append(mark)
    return rows


def height(panel: Intervals) -> float:
    rows = _rows(panel)
    lines = max(max(len(textwrap.wrap(label, 28)), len(marks)) for label, marks in rows.items())
    return 0.3 + len(rows) * (0.14 + 0.16 * lines)


def extent(panel: Intervals) -> tuple[Array, Array]:
    return np.array([*(number for mark in panel.marks for number in mark[1:4]), panel.line], float), np.empty(0)


def _draw_mark(axes: "Axes", mark: Mark, y: float, log: bool) -> None:
    (left, right), weight = axes.get_xlim() if log else (-math.inf, math.inf), 2.8 if mark.bold else 1.6
    if mark.lower > 0 or mark.upper < math.inf:
        axes.plot([max(mark.lower, left), min(mark.upper, right)], [y, y], color=mark.colour, linewidth=weight)
        for edge, arrow, beyond in ((left, "<", mark.lower == 0), (right, ">", mark.upper == math.inf)):
            if log and beyond and mark.upper > 0:
                axes.plot(edge, y, arrow, color=mark.colour, markersize=5.5, clip_on=False)
    if shown := mark.estimate >= left:
        axes.plot(mark.estimate, y, "o", color=mark.colour, markersize=2.5 + 1.5 * weight)
    if mark.remark:
        remark = partial(
            axes.annotate, mark.remark, textcoords="offset points", color=mark.colour, size=7, parse_math=False
        )
        if shown:
            remark((np.fmin(np.fmax(mark.upper, mark.estimate), right), y), (0, 4), ha="right")
        else:
            remark((0, y), (6, 2), xycoords=("axes fraction", "data"))


def draw(axes: "Axes", panel: Intervals) -> None:
    rows = _rows(panel)
    places = {
        label: iter(row + (np.arange(len(marks)) - (len(marks) - 1) / 2) * 0.8 / len(marks))
        for row, (label, marks) in enumerate(rows.items())
    }
    for mark in panel.marks:
        y = next(places[mark.label])
        if panel.bars:
            axes.bar_label(axes.barh(y, np.nan_to_num(mark.estimate), color=mark.colour), [mark.remark], padding=3)
        else:
            _draw_mark(axes, mark, y, panel.x.log)
    for row in range(1, len(rows), 2) if len(rows) < len(panel.marks) else ():
        axes.axhspan(row - 0.5, row + 0.5, color="#f3f3f3", zorder=0)
    if panel.bars:
        axes.set_xlim(0, 1.12 * max(axes.get_xlim()[1], 1))
    if panel.line is not None:
        axes.axvline(panel.line, color=GREY, linewidth=1, zorder=1)
    axes.set_yticks(range(len(rows)), [textwrap.fill(label, 28) for label in rows], parse_math=False)
    axes.set(ylim=(len(rows) - 0.5, -0.5), axisbelow=True)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="x", color="#e2e2e2")
