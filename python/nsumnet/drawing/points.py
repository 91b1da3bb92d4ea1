"""Points against points, with intervals and names."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from nsumnet.arrays import Array
from nsumnet.output.charts import BLUE, GREY, Points

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["draw", "extent", "height", "name_points"]

# Where a name may stand, in points from its own: the nearest first.
PLACES = np.array([(side * 5, rise) for rise in (0, 7, -7, 14, -14, 21, -21, 28, -28) for side in (1, -1)])


def height(panel: Points) -> float:
    if not panel.y.ticks:
        return 0.4 + 0.13 * panel.table["y"].nunique()
    return float(np.clip(0.26 * len(panel.table), 4.2, 6)) if "name" in panel.table else 2.7


def extent(panel: Points) -> tuple[Array, Array]:
    heights = panel.table.filter(["y", "lower", "upper", *["x"] * panel.diagonal]).to_numpy(float)
    return panel.table["x"].to_numpy(float), np.array([*heights.ravel(), panel.line], float)


def draw(axes: "Axes", panel: Points) -> None:
    table, weight = panel.table.assign(colour=panel.table.get("colour", BLUE)), 1.2 if len(panel.table) < 100 else 0.5
    for colour, rows in table.groupby("colour", sort=False):
        if "lower" in rows:
            axes.vlines(rows["x"], rows["lower"], rows["upper"], color=colour, linewidth=weight, alpha=0.6)
        if panel.joined:
            axes.plot(rows["x"], rows["y"], color=colour)
        axes.scatter(rows["x"], rows["y"], color=colour, s=12 * weight**2, zorder=3)
    if panel.diagonal:
        ends = axes.get_xlim()
        axes.plot(ends, ends, color=GREY, linewidth=0.8, scalex=False)
    if panel.line is not None:
        axes.axhline(panel.line, color="#bbbbbb", linewidth=0.8, zorder=1)
    if not panel.y.ticks:
        axes.set(yticks=[], ylim=(table["y"].min() - 0.7, table["y"].max() + 0.7), facecolor="#f3f3f3")


def name_points(axes: "Axes", panel: Points) -> None:
    """Write each name near its point, where it covers the least. The figure must be laid out."""
    from matplotlib.transforms import Bbox

    from nsumnet.drawing.fonts import make_drawable

    points, frame = panel.table[["x", "y"]].to_numpy(float), axes.get_window_extent()
    pixels, offsets = axes.transData.transform(points), PLACES * axes.figure.dpi / 72
    taken = [Bbox.from_bounds(x - 4, y - 4, 8, 8) for x, y in pixels]
    annotate = partial(axes.annotate, textcoords="offset points", in_layout=False)
    for point, pixel, name in zip(map(tuple, points), pixels, panel.table["name"], strict=True):
        label = annotate(name, point, (0, 0), va="center", fontsize=7.5, parse_math=False)
        make_drawable(label)
        wide, high = label.get_window_extent().size
        boxes = [Bbox.from_bounds(x - wide * (x < pixel[0]), y - high / 2, wide, high) for x, y in pixel + offsets]
        best = np.argmin([box.count_overlaps(taken) + 3 * (box.x0 < frame.x0 or box.x1 > frame.x1) for box in boxes])
        label.set(position=PLACES[best], ha="left" if PLACES[best, 0] > 0 else "right")
        taken.append(boxes[best])
        if abs(PLACES[best, 1]) > 7:
            line = {"arrowstyle": "-", "color": "#bbbbbb", "linewidth": 0.6, "shrinkA": 0}
            annotate("", point, PLACES[best], arrowprops=line)
