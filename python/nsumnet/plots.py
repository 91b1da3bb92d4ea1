"""The figures of every result, drawn from their tables."""

import math
import textwrap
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

__all__ = [
    "plot_back_estimates",
    "plot_calibration",
    "plot_errors",
    "plot_fit",
    "plot_probabilities",
    "plot_recovery",
    "plot_sizes",
]

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, RED, GREY = "#0072B2", "#D55E00", "#555555"
PALETTE = (RED, BLUE, "#009E73", "#CC79A7", "#E69F00", "#000000", "#56B4E9", "#999999")


def _panels(count: int, width: float = 3.4, height: float = 3.2, shared: bool = False) -> tuple[Figure, list[Axes]]:
    columns = 2 if count == 4 else min(count, 3)
    rows = math.ceil(count / columns)
    size = (max(width * columns, 5), height * rows + 0.5)
    figure, grid = plt.subplots(rows, columns, figsize=size, squeeze=False, layout="constrained", sharey=shared)
    for axes in grid.flat[count:]:
        axes.remove()
    for axes in grid.flat[:count]:
        axes.spines[["top", "right"]].set_visible(False)
    return figure, list(grid.flat[:count])


def _in_people(axis: Axis, decades: float) -> None:
    axis.set_major_locator(LogLocator(subs=(1,) if decades > 2 else (1, 3) if decades > 0.8 else "all"))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.0f}" if value >= 1 else f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def _log_limits(values: pd.DataFrame) -> tuple[float, float]:
    positive = values.to_numpy(float)[values.to_numpy(float) > 0]
    return (positive.min() / 1.4, positive.max() * 1.4) if len(positive) else (1.0, 1000.0)


def _legend(figure: Figure, colours: Mapping[str, str], columns: int = 3) -> None:
    handles = [Line2D([], [], color=colour, marker="o") for colour in colours.values()]
    # Labels are set afterwards, since the legend would drop one that starts with an underscore.
    legend = figure.legend(handles, ["-"] * len(handles), loc="outside lower center", ncols=columns, frameon=False)
    for text, label in zip(legend.get_texts(), colours, strict=True):
        text.set(text=label, parse_math=False)


def _intervals_against_truth(axes: Axes, rows: pd.DataFrame, truth: str, weight: float) -> None:
    rows = rows.sort_values("covered", ascending=False)
    colours = np.where(rows["covered"], BLUE, RED).tolist()
    axes.vlines(rows[truth], rows["lower"], rows["upper"], colors=colours, linewidth=weight, alpha=0.6)
    axes.scatter(rows[truth], rows["estimate"], c=colours, s=12 * weight**2, zorder=3)


def plot_sizes(sizes: pd.DataFrame, reported: str | None) -> Figure:
    models, groups = list(sizes["model"].unique()), list(sizes["group"].unique())
    colours = {model: PALETTE[k % len(PALETTE)] for k, model in enumerate(models)}
    figure, (axes,) = _panels(1, 8, min(1 + len(groups) * (0.3 + 0.15 * len(models)), 100))
    left, right = _log_limits(sizes[["estimate", "lower", "upper"]])
    axes.set(xscale="log", xlim=(left, right), ylim=(len(groups) - 0.5, -0.5))
    for row in sizes.itertuples():
        y = groups.index(row.group) + (models.index(row.model) - (len(models) - 1) / 2) * 0.8 / len(models)
        colour, weight = colours[row.model], 2.6 if row.model == reported else 1.4
        if row.estimate > 0:
            axes.plot([max(row.lower, left), row.upper], [y, y], color=colour, linewidth=weight)
            if row.widened:
                axes.annotate(
                    "widened", (row.upper, y), (0, 3), textcoords="offset points", ha="right", color=colour, fontsize=7
                )
            axes.plot(row.estimate, y, "o", color=colour, markersize=2.5 + 1.5 * weight)
        else:
            remark = " 0 (no ties)" if row.estimate == 0 else " no number"
            axes.text(left, y, remark, color=colour, fontsize=7, va="center")
    for k in range(1, len(groups), 2):
        axes.axhspan(k - 0.5, k + 0.5, color="#f3f3f3", zorder=0)
    axes.set_yticks(range(len(groups)), [textwrap.fill(group, 30) for group in groups], parse_math=False)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="x", color="#dddddd")
    _in_people(axes.xaxis, math.log10(right / left))
    axes.set_xlabel(f"People (log scale), with {sizes['level'].iloc[0] * 100:g}% intervals")
    labels = {f"{model} (report)" if model == reported else model: colour for model, colour in colours.items()}
    _legend(figure, labels, 6 if max(map(len, labels)) < 15 else 3)
    return figure


def plot_back_estimates(table: pd.DataFrame, level: float) -> Figure:
    figure, panels = _panels(table["model"].nunique(), shared=True)
    across, up = _log_limits(table[["size"]]), _log_limits(table[["size", "estimate", "lower", "upper"]])
    for axes, (model, rows) in zip(panels, table.groupby("model", sort=False), strict=True):
        axes.set(xscale="log", yscale="log", xlim=across, ylim=up)
        axes.plot(across, across, color=GREY, linewidth=0.8)
        _intervals_against_truth(axes, rows, "size", 1.2)
        axes.set_title(f"{model}: {rows['covered'].sum()} of {len(rows)} covered", fontsize=11, parse_math=False)
        _in_people(axes.xaxis, math.log10(across[1] / across[0]) + 0.5)
        _in_people(axes.yaxis, math.log10(up[1] / up[0]))
        axes.set_xlabel("True size")
    figure.supylabel(f"Estimate, with {level * 100:g}% interval", fontsize=10)
    _legend(figure, {"covers the true size": BLUE, "misses it": RED})
    return figure


def _name_points(figure: Figure, axes: Axes, points: Sequence[tuple[float, float]], names: Sequence[str]) -> None:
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


def _mark_hidden(figure: Figure, strip: Axes, hidden: pd.DataFrame, steps: int) -> None:
    """Each hidden group on the size axis, stepped in order of size so that neighbours' names do not collide."""
    hidden = hidden.sort_values("estimate")
    heights = np.arange(len(hidden)) % steps
    strip.set(ylim=(-0.7, steps - 0.3), yticks=[], facecolor="#f3f3f3")
    strip.set_ylabel("Hidden groups'\nestimates", color=RED, fontsize=8)
    strip.vlines(hidden["estimate"], -0.7, heights, color=RED, linewidth=0.8, linestyle=":")
    strip.scatter(hidden["estimate"], heights, color=RED, marker="v", s=24)
    _name_points(figure, strip, list(zip(hidden["estimate"], heights, strict=True)), list(hidden["group"]))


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
    )
    axes, lowest = grid[0, 0], grid[-1, 0]
    for one in grid.flat:
        one.spines[["top", "right"]].set_visible(False)
    across = _log_limits(pd.concat([errors["size"], hidden["estimate"]]).to_frame())
    up = _log_limits(pd.DataFrame([0.5, 2, *errors["factor"]]))
    axes.set(xscale="log", yscale="log", xlim=across, ylim=up)
    axes.set_ylabel("Known groups: estimate over true size\n(above 1: over-reported)")
    lowest.set_xlabel("Size, in people (log scale)")
    _in_people(lowest.xaxis, math.log10(across[1] / across[0]))
    _in_people(axes.yaxis, math.log10(up[1] / up[0]) - 0.5)
    axes.axhline(1, color="#bbbbbb", linewidth=0.8)
    axes.scatter(errors["size"], errors["factor"], color=BLUE, s=20, zorder=3)
    if steps:
        _mark_hidden(figure, lowest, hidden, steps)
    if len(errors):
        _name_points(figure, axes, list(zip(errors["size"], errors["factor"], strict=True)), list(errors["group"]))
    return figure


def plot_fit(table: pd.DataFrame, titles: Mapping[str, str]) -> Figure:
    figure, panels = _panels(table["statistic"].nunique(), 3.6, 1 + 0.25 * table["model"].nunique(), shared=True)
    for axes, (statistic, rows) in zip(panels, table.groupby("statistic", sort=False), strict=True):
        colours = np.where(rows["p_value"] < 0.05, RED, BLUE).tolist()
        axes.hlines(range(len(rows)), rows["lower"], rows["upper"], colors=colours, linewidth=4, capstyle="round")
        axes.axvline(rows["observed"].iloc[0], color="black", linewidth=1)
        axes.set_yticks(range(len(rows)), rows["model"], parse_math=False)
        axes.set_ylim(len(rows) - 0.5, -0.5)
        axes.set_title(titles[statistic].capitalize(), fontsize=10)
        if "overdispersion" in statistic and rows["upper"].max() > 10 * rows["lower"].min():
            axes.set_xscale("log")
            _in_people(axes.xaxis, math.log10(rows["upper"].max() / rows["lower"].min()))
    _legend(figure, {"observed": "black", "95% of simulations": BLUE, "the same, where p < 0.05": RED})
    return figure


def plot_probabilities(table: pd.DataFrame) -> Figure:
    figure, (axes,) = _panels(1, 6, 0.5 + 0.35 * len(table))
    bars = axes.barh(table["model"], table["probability"].fillna(0), color=BLUE)
    axes.bar_label(bars, ["no number" if math.isnan(p) else f"{p:.3f}" for p in table["probability"]], padding=3)
    axes.set(xlim=(0, 1.12), xticks=np.linspace(0, 1, 6), xlabel="Posterior probability")
    axes.invert_yaxis()
    return figure


def plot_recovery(intervals: pd.DataFrame) -> Figure:
    figure, panels = _panels(intervals["parameter"].nunique())
    for axes, (parameter, rows) in zip(panels, intervals.groupby("parameter", sort=False), strict=True):
        _intervals_against_truth(axes, rows, "truth", 0.5)
        axes.axline((rows["truth"].mean(),) * 2, slope=1, color="black", linewidth=0.6, zorder=4)
        axes.set_title(f"{parameter}: {rows['covered'].mean():.1%} covered", fontsize=11, parse_math=False)
        axes.set_xlabel("Truth")
    figure.supylabel(f"Median, with {intervals['level'].iloc[0] * 100:g}% interval", fontsize=10)
    _legend(figure, {"covers the truth": BLUE, "misses it": RED})
    return figure


def plot_calibration(summary: pd.DataFrame) -> Figure:
    figure, panels = _panels(summary["parameter"].nunique(), shared=True)
    least = min(summary["level"].min(), summary["coverage_lower"].min()) - 0.05
    for axes, (parameter, rows) in zip(panels, summary.groupby("parameter", sort=False), strict=True):
        axes.plot([least, 1], [least, 1], color=GREY, linewidth=0.8)
        axes.vlines(rows["level"], rows["coverage_lower"], rows["coverage_upper"], color=BLUE)
        axes.plot(rows["level"], rows["coverage"], "o-", color=BLUE, markersize=4)
        axes.set_title(parameter, fontsize=11, parse_math=False)
        axes.set_xlabel("Nominal level")
    figure.supylabel("Coverage, with 95% binomial interval", fontsize=10)
    return figure
