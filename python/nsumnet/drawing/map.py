"""A map: polygons, each filled with its area's colour."""

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from nsumnet.arrays import Array
from nsumnet.output.charts import GREY, Panel

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["Map", "draw", "extent", "height"]


@dataclass(frozen=True)
class Map(Panel):
    """`rings` has the `area`, `polygon`, `ring`, `x` and `y` of each vertex. Holes wind against their outline."""

    rings: pd.DataFrame
    colours: Mapping[str, str]  # by area; the others are white
    captions: Mapping[str, str]  # written on the areas that have one


def height(panel: Map) -> float:
    return float(np.clip(3.5 * np.ptp(panel.rings["y"]) / np.ptp(panel.rings["x"]), 2, 7))


def extent(panel: Map) -> tuple[Array, Array]:
    return panel.rings["x"].to_numpy(), panel.rings["y"].to_numpy()


def _inner_point(points: Array, starts: Array) -> tuple[float, float]:
    """The middle of the longest level stretch inside some closed rings, near their mean height."""
    edges = ~starts[1:]
    (x0, y0), (x1, y1), stretches = points[:-1][edges].T, points[1:][edges].T, []
    for nearness, part in ((1, 0.5), (0.8, 0.35), (0.8, 0.65), (0.5, 0.2), (0.5, 0.8)):
        y = y0.min() + part * np.ptp(y0)
        at = (y0 > y) != (y1 > y)
        crossings = np.sort(x0[at] + (y - y0[at]) / (y1 - y0)[at] * (x1 - x0)[at]).reshape(-1, 2)
        stretches += [(nearness * (right - left), (left + right) / 2, y) for left, right in crossings]
    return max(stretches, default=(0, x0[0], y0[0]))[1:]


def draw(axes: "Axes", panel: Map) -> None:
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path
    from matplotlib.patheffects import withStroke

    rings = panel.rings
    points, starts = rings[["x", "y"]].to_numpy(), ~rings.duplicated(["polygon", "ring"]).to_numpy()
    by_area = rings.groupby("area", sort=False).indices
    # Large areas go first, so that one which surrounds a town without a hole for it does not hide it.
    for area in sorted(by_area, key=lambda area: -np.ptp(points[by_area[area]], axis=0).prod()):
        rows = by_area[area]
        path = Path(points[rows], np.where(starts[rows], Path.MOVETO, Path.LINETO))
        axes.add_artist(PathPatch(path, facecolor=panel.colours.get(area, "white"), edgecolor=GREY, linewidth=0.4))
        if caption := panel.captions.get(area):
            text = "\n".join(textwrap.fill(line, 16) for line in caption.split("\n"))
            (x, y), halo = _inner_point(points[rows], starts[rows]), [withStroke(linewidth=2.5, foreground="white")]
            axes.text(x, y, text, ha="center", va="center", size=9, path_effects=halo, parse_math=False)
    axes.update_datalim(points)
    axes.margins(0.02)
    axes.autoscale_view()
    axes.set_aspect("equal")
    axes.set_axis_off()
