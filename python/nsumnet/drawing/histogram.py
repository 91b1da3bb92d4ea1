"""A histogram of shares."""

from typing import TYPE_CHECKING

import numpy as np

from nsumnet.arrays import Array
from nsumnet.output.charts import BLUE, Histogram

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["draw", "extent", "height"]


def height(panel: Histogram) -> float:
    return 3


def extent(panel: Histogram) -> tuple[Array, Array]:
    return panel.table[["lower", "upper"]].to_numpy(float).ravel(), np.empty(0)


def draw(axes: "Axes", panel: Histogram) -> None:
    bars = panel.table
    axes.bar(bars["lower"], bars["share"], bars["upper"] - bars["lower"], align="edge", color=BLUE, edgecolor="white")
    axes.yaxis.set_major_formatter(lambda share, _: f"{round(100 * share, 6):g}%")
