"""The style that all figures share. Importing this loads matplotlib, so a result does that only when it plots."""

import math
from collections.abc import Mapping, Sequence

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Annotation
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from matplotlib.transforms import Bbox

from nsumnet.output.fonts import NamingFigure, make_drawable

__all__ = [
    "BLUE",
    "GREY",
    "PALETTE",
    "RED",
    "in_people",
    "intervals_against_truth",
    "legend",
    "log_limits",
    "name_points",
    "panels",
]

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, RED, GREY = "#0072B2", "#D55E00", "#555555"
PALETTE = (RED, BLUE, "#009E73", "#CC79A7", "#E69F00", "#000000", "#56B4E9", "#999999")


def panels(count: int, width: float = 3.4, height: float = 3.2, shared: bool = False) -> tuple[Figure, list[Axes]]:
    """Every figure starts here, so that it can draw any name. Give a name `parse_math=False`, for its $ signs."""
    columns = 2 if count == 4 else min(count, 3)
    rows = math.ceil(count / columns)
    size = (max(width * columns, 5), height * rows + 0.5)
    figure, grid = plt.subplots(
        rows, columns, figsize=size, squeeze=False, layout="constrained", sharey=shared, FigureClass=NamingFigure
    )
    for axes in grid.flat[count:]:
        axes.remove()
    for axes in grid.flat[:count]:
        axes.spines[["top", "right"]].set_visible(False)
    return figure, list(grid.flat[:count])


def in_people(axis: Axis, decades: float) -> None:
    axis.set_major_locator(LogLocator(subs=(1,) if decades > 2 else (1, 3) if decades > 0.8 else "all"))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.0f}" if value >= 1 else f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def log_limits(values: pd.DataFrame) -> tuple[float, float]:
    positive = values.to_numpy(float)[values.to_numpy(float) > 0]
    return (positive.min() / 1.4, positive.max() * 1.4) if len(positive) else (1.0, 1000.0)


def legend(figure: Figure, colours: Mapping[str, str], columns: int = 3) -> None:
    handles = [Line2D([], [], color=colour, marker="o") for colour in colours.values()]
    # Labels are set afterwards, since the legend would drop one that starts with an underscore.
    drawn = figure.legend(handles, ["-"] * len(handles), loc="outside lower center", ncols=columns, frameon=False)
    for text, label in zip(drawn.get_texts(), colours, strict=True):
        text.set(text=label, parse_math=False)


def intervals_against_truth(axes: Axes, rows: pd.DataFrame, truth: str, weight: float) -> None:
    rows = rows.sort_values("covered", ascending=False)
    colours = np.where(rows["covered"], BLUE, RED).tolist()
    axes.vlines(rows[truth], rows["lower"], rows["upper"], colors=colours, linewidth=weight, alpha=0.6)
    axes.scatter(rows[truth], rows["estimate"], c=colours, s=12 * weight**2, zorder=3)


def name_points(figure: Figure, axes: Axes, points: Sequence[tuple[float, float]], names: Sequence[str]) -> None:
    """Write each name near its point, on the side where it covers the least."""
    figure.draw_without_rendering()
    frame = axes.get_window_extent()
    taken = [Bbox.from_bounds(x - 4, y - 4, 8, 8) for x, y in axes.transData.transform(points)]
    places = [(side * 5, rise) for rise in (0, 7, -7, 14, -14, 21, -21, 28, -28) for side in (1, -1)]
    for point, name in zip(points, names, strict=True):
        label = axes.annotate(
            name,
            point,
            (0, 0),
            textcoords="offset points",
            va="center",
            fontsize=7.5,
            parse_math=False,
            in_layout=False,
        )
        make_drawable(label)

        def put(place: tuple[int, int], label: Annotation = label) -> Bbox:
            label.set(position=place, ha="left" if place[0] > 0 else "right")
            return label.get_window_extent()

        def clashes(place: tuple[int, int]) -> int:
            box = put(place)
            return box.count_overlaps(taken) + 3 * (box.x0 < frame.x0 or box.x1 > frame.x1)

        best = min(places, key=clashes)
        taken.append(put(best))
        if abs(best[1]) > 7:
            line = {"arrowstyle": "-", "color": "#bbbbbb", "linewidth": 0.6, "shrinkA": 0}
            axes.annotate("", point, best, textcoords="offset points", arrowprops=line, in_layout=False)
