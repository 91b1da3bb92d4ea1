"""From a chart's description to a matplotlib figure. Users' text is never read as a formula."""

import math
import textwrap
from types import ModuleType
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from nsumnet.drawing import histogram, intervals, points
from nsumnet.drawing import map as maps
from nsumnet.drawing.axes import log_limits, set_log_ticks
from nsumnet.output.charts import GREY, Chart, Histogram, Intervals, Panel, Points

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from nsumnet.drawing.fonts import NamingFigure

__all__ = ["draw"]

# Each has `height` in inches, the `extent` of its values across and up, and `draw`.
KINDS: dict[type[Panel], ModuleType] = {Intervals: intervals, Points: points, Histogram: histogram, maps.Map: maps}
TALLEST = 150  # inches


def _grid(chart: Chart) -> tuple["NamingFigure", list["Axes"], float]:
    """The figure, axes for each panel, and their width in inches."""
    import matplotlib.pyplot as plt

    from nsumnet.drawing.fonts import NamingFigure

    count = len(chart.panels)
    columns = 1 if chart.shared == "x" else 2 if count == 4 else min(count, 3)
    own = [KINDS[type(panel)].height(panel) + 0.55 * bool(panel.title) for panel in chart.panels]
    heights = [max(own[at : at + columns]) for at in range(0, count, columns)]
    width = 3.7 if columns > 1 else 5 if isinstance(chart.panels[0], maps.Map) else 8
    size = width * columns, min(sum(heights) + 0.6 + 0.35 * bool(chart.legend), TALLEST)
    figure = cast(NamingFigure, plt.figure(figsize=size, layout="constrained", FigureClass=NamingFigure))
    across, up = chart.shared == "x", chart.shared == "y"
    grid = figure.subplots(len(heights), columns, sharex=across, sharey=up, squeeze=False, height_ratios=heights)
    for axes in grid.flat[count:]:
        axes.remove()
    return figure, list(grid.flat[:count]), width


def _set_log_scales(axes: "Axes", panel: Panel, chart: Chart, width: float) -> None:
    for side, (name, inches) in enumerate((("x", width - 0.8), ("y", KINDS[type(panel)].height(panel)))):
        if getattr(panel, name).log:
            sharers = chart.panels if chart.shared == name else [panel]
            limits = log_limits(np.concatenate([KINDS[type(one)].extent(one)[side] for one in sharers]))
            getattr(axes, f"set_{name}scale")("log")
            getattr(axes, f"set_{name}lim")(limits)
            set_log_ticks(getattr(axes, f"{name}axis"), inches)


def _label_axes(figure: "Figure", grid: list["Axes"], chart: Chart) -> None:
    """A label that all panels share is written once."""
    for name, length in zip("xy", figure.get_size_inches(), strict=True):
        labels = [getattr(panel, name).label for panel in chart.panels]
        if len(grid) > 1 and len(set(labels)) == 1 and labels[0] and not (name == "x" and chart.legend):
            getattr(figure, f"sup{name}label")(textwrap.fill(labels[0], int(length * 13)), size=10, parse_math=False)
        else:
            for axes, label in zip(grid, labels, strict=True):
                getattr(axes, f"set_{name}label")(label, parse_math=False)


def _add_legend(figure: "Figure", chart: Chart) -> None:
    from matplotlib.lines import Line2D

    patch: dict[str, Any] = {"marker": "s", "markersize": 9, "markeredgecolor": GREY, "linestyle": ""}
    look = patch if isinstance(chart.panels[0], maps.Map) else {"marker": "o"}
    handles = [Line2D([], [], color=colour, **look) for colour in chart.legend.values()]
    entries = sum(len(label) + 7 for label in chart.legend) / (figure.get_figwidth() * 12)
    columns = max(len(handles) // math.ceil(entries), 1)
    # Labels are set afterwards, since the legend would drop one that starts with an underscore.
    drawn = figure.legend(handles, ["-"] * len(handles), loc="outside lower center", ncols=columns, frameon=False)
    for text, label in zip(drawn.get_texts(), chart.legend, strict=True):
        text.set(text=label, parse_math=False)


def draw(chart: Chart) -> "Figure":
    figure, grid, width = _grid(chart)
    for axes, panel in zip(grid, chart.panels, strict=True):
        axes.spines[["top", "right"]].set_visible(False)
        axes.set_title(textwrap.fill(panel.title, int(width * 10)), fontsize=11, parse_math=False)
        _set_log_scales(axes, panel, chart, width)
        KINDS[type(panel)].draw(axes, panel)
    _label_axes(figure, grid, chart)
    if chart.legend:
        _add_legend(figure, chart)
    named = [
        (axes, panel)
        for axes, panel in zip(grid, chart.panels, strict=True)
        if isinstance(panel, Points) and "name" in panel.table
    ]
    if named:
        figure.lay_out()
    for axes, panel in named:
        points.name_points(axes, panel)
    return figure
