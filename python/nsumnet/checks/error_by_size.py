"""Back-estimation's second figure: each known group's reporting error against its size, above the hidden groups."""

import math

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from nsumnet.output import figures
from nsumnet.output.fonts import NamingFigure

__all__ = ["plot_errors"]


def _mark_hidden(figure: Figure, strip: Axes, hidden: pd.DataFrame, steps: int) -> None:
    """Each hidden group on the size axis, stepped in order of size so that neighbours' names do not collide."""
    hidden = hidden.sort_values("estimate")
    heights = np.arange(len(hidden)) % steps
    strip.set(ylim=(-0.7, steps - 0.3), yticks=[], facecolor="#f3f3f3")
    strip.set_ylabel("Hidden groups'\nestimates", color=figures.RED, fontsize=8)
    strip.vlines(hidden["estimate"], -0.7, heights, color=figures.RED, linewidth=0.8, linestyle=":")
    strip.scatter(hidden["estimate"], heights, color=figures.RED, marker="v", s=24)
    figures.name_points(figure, strip, list(zip(hidden["estimate"], heights, strict=True)), list(hidden["group"]))


def plot_errors(errors: pd.DataFrame, hidden: pd.DataFrame) -> Figure:
    errors, hidden = errors[errors["factor"] > 0], hidden[hidden["estimate"] > 0]
    steps = min(len(hidden), 30)
    heights = [4.2, 0.4 + 0.13 * steps] if steps else [4.2]
    figure, grid = plt.subplots(
        len(heights),
        figsize=(8, sum(heights) + 0.6),
        height_ratios=heights,
        sharex=True,
        squeeze=False,
        layout="constrained",
        FigureClass=NamingFigure,
    )
    axes, lowest = grid[0, 0], grid[-1, 0]
    for one in grid.flat:
        one.spines[["top", "right"]].set_visible(False)
    across = figures.log_limits(pd.concat([errors["size"], hidden["estimate"]]).to_frame())
    up = figures.log_limits(pd.DataFrame([0.5, 2, *errors["factor"]]))
    axes.set(xscale="log", yscale="log", xlim=across, ylim=up)
    axes.set_ylabel("Known groups: estimate over true size\n(above 1: over-reported)")
    lowest.set_xlabel("Size, in people (log scale)")
    figures.in_people(lowest.xaxis, math.log10(across[1] / across[0]))
    figures.in_people(axes.yaxis, math.log10(up[1] / up[0]) - 0.5)
    axes.axhline(1, color="#bbbbbb", linewidth=0.8)
    axes.scatter(errors["size"], errors["factor"], color=figures.BLUE, s=20, zorder=3)
    if steps:
        _mark_hidden(figure, lowest, hidden, steps)
    if len(errors):
        figures.name_points(
            figure, axes, list(zip(errors["size"], errors["factor"], strict=True)), list(errors["group"])
        )
    return figure
