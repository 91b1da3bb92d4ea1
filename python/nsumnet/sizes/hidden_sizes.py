"""What `estimate` returns: tables of sizes and degree, the notes that go with them, and a plot."""

import math
import textwrap
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from nsumnet.arrays import Array
from nsumnet.neural.summary import DEGREE_TARGETS
from nsumnet.output.display import Displayed, Table, interval, number, people
from nsumnet.quantiles.answer import Answer
from nsumnet.quantiles.levels import estimate_and_limits
from nsumnet.sizes.draws import dependence_table, joint_draws
from nsumnet.sizes.methods import DEFAULT

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["Estimates", "Group", "plot_sizes", "reported_model"]

SIZE_COLUMNS = (
    *("model", "group", "estimate", "lower", "upper", "prevalence", "prevalence_lower", "prevalence_upper"),
    *("level", "respondents", "ties", "visibility", "status", "widened"),
)
REMARKS = {"ok": "", "at_bound": "at a bound", "no_ties": "no ties reported", "out_of_range": "out of range"}


def _column(values: Sequence[object]) -> Array:
    return np.array(values, dtype=object if isinstance(values[0], str) else None)


class Group(NamedTuple):
    name: str
    respondents: int
    ties: float
    visibility: float


class Estimates(Displayed):
    """Sizes of hidden groups under several models. Print it, plot it, or take its tables."""

    def __init__(
        self,
        answers: Mapping[str, Answer],
        groups: Sequence[Group],
        population: float,
        level: float,
        notes: list[str],
        reported: str | None,
        correlations: Callable[[], Mapping[str, Array]] = dict,
    ) -> None:
        self._answers, self._groups, self._population, self._level = answers, groups, population, level
        self.notes, self._reported, self._correlations = notes, reported, correlations

    @cached_property
    def sizes(self) -> pd.DataFrame:
        """A row for each model and hidden group. `estimate`, `lower` and `upper` are in people."""
        rows = []
        for model, answer in self._answers.items():
            shares = estimate_and_limits(answer.prevalence, answer.probabilities, self._level).tolist()
            for group, share, status in zip(self._groups, shares, answer.status, strict=True):
                status = "no_ties" if group.ties == 0 and status != "out_of_range" else status
                sizes, widened = (one * self._population for one in share), group.name in answer.widened
                rows.append((model, group.name, *sizes, *share, self._level, *group[1:], status, widened))
        # Arrays spare pandas from inferring each column's type, which would take as long as the networks do.
        return pd.DataFrame(dict(zip(SIZE_COLUMNS, map(_column, zip(*rows, strict=True)), strict=True)), copy=False)

    def _parameter_table(self, degree: bool) -> pd.DataFrame:
        rows = [
            (model, name, *estimate_and_limits(quantiles, answer.probabilities, self._level))
            for model, answer in self._answers.items()
            for name, quantiles in answer.parameters.items()
            if (name in DEGREE_TARGETS) == degree
        ]
        return pd.DataFrame(rows, columns=["model", "parameter", "estimate", "lower", "upper"])

    @cached_property
    def degree(self) -> pd.DataFrame:
        """`mu` and `sigma`, the mean and standard deviation of log degree, and `mean`, the mean degree."""
        return self._parameter_table(degree=True)

    @cached_property
    def parameters(self) -> pd.DataFrame:
        """Any further targets of your own estimators, with the columns of `degree`."""
        return self._parameter_table(degree=False)

    @cached_property
    def quantiles(self) -> pd.DataFrame:
        """Every quantile of every size, so that another level needs no new fit."""
        rows = [
            (model, group.name, probability, share * self._population)
            for model, answer in self._answers.items()
            for group, shares in zip(self._groups, answer.prevalence, strict=True)
            for probability, share in zip(answer.probabilities, shares, strict=True)
        ]
        return pd.DataFrame(rows, columns=["model", "group", "probability", "size"])

    @cached_property
    def dependence(self) -> pd.DataFrame:
        """The correlation between the errors of each pair of hidden groups, which `draws` gives its normal scores."""
        return dependence_table(self._correlations(), [group.name for group in self._groups])

    def draws(self, n: int = 4000, seed: int = 0) -> pd.DataFrame:
        """Joint draws of the sizes, for intervals of sums and ratios: a row for each model, draw and group.

        Each group's draws have the reported quantiles. They are empty for a group that has no interval.
        """
        return joint_draws(self.quantiles, self.dependence, self._population, n, seed)

    def plot(self) -> "Figure":
        """A forest plot on a log scale, with the models side by side for each group."""
        return plot_sizes(self.sizes, self._reported)

    def _size_table(self, title: str, sizes: pd.DataFrame) -> Table:
        cells = []
        for group, rows in sizes.groupby("group", sort=False):
            for position, row in enumerate(rows.itertuples()):
                mark = "<- report" if row.model == self._reported and row.status != "out_of_range" else ""
                limits = interval(people(row.lower), people(row.upper))
                remark = ", ".join(filter(None, [mark, "widened" * row.widened, REMARKS[row.status]]))
                cells.append(["" if position else group, row.model, people(row.estimate), limits, remark])
        return Table(title, ["group", "model", "estimate", f"{self._level * 100:g}% interval", ""], "llrrl", cells)

    def _tables(self) -> list[Table]:
        """The answer leads. Models that nobody asked for by name follow in brief."""
        span, sizes = f"{self._level * 100:g}% interval", self.sizes
        leading = sizes["model"] == self._reported if self._reported else sizes["model"].notna()
        tables = [self._size_table("Hidden group sizes, in people", sizes[leading])]
        mean = self.degree[self.degree["parameter"] == "mean"]
        if tuple(self._answers) == DEFAULT and self._reported:
            tables.append(_estimates_alone(sizes[~leading]))
            mean = mean[mean["model"] == self._reported]
        elif not leading.all():
            tables.append(self._size_table("Other models, for comparison", sizes[~leading]))

        if len(mean):
            cells = [
                [r.model, people(r.estimate), interval(people(r.lower), people(r.upper))] for r in mean.itertuples()
            ]
            tables.append(Table("Mean degree", ["model", "estimate", span], "lrr", cells))
        if len(self.parameters):
            cells = [
                [r.model, r.parameter, number(r.estimate, 3), interval(number(r.lower, 3), number(r.upper, 3))]
                for r in self.parameters.itertuples()
            ]
            tables.append(Table("Other targets", ["model", "parameter", "estimate", span], "llrr", cells))
        return tables


def _estimates_alone(sizes: pd.DataFrame) -> Table:
    models = list(sizes["model"].unique())
    cells = [[group, *map(people, rows["estimate"])] for group, rows in sizes.groupby("group", sort=False)]
    return Table("Other models' estimates, for comparison", ["group", *models], "l" + "r" * len(models), cells)


def plot_sizes(sizes: pd.DataFrame, reported: str | None) -> "Figure":
    from nsumnet.output import figures

    models, groups = list(sizes["model"].unique()), list(sizes["group"].unique())
    colours = {model: figures.PALETTE[k % len(figures.PALETTE)] for k, model in enumerate(models)}
    figure, (axes,) = figures.panels(1, 8, min(1 + len(groups) * (0.3 + 0.15 * len(models)), 100))
    left, right = figures.log_limits(sizes[["estimate", "lower", "upper"]])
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
    figures.in_people(axes.xaxis, math.log10(right / left))
    axes.set_xlabel(f"People (log scale), with {sizes['level'].iloc[0] * 100:g}% intervals")
    labels = {f"{model} (report)" if model == reported else model: colour for model, colour in colours.items()}
    figures.legend(figure, labels, 6 if max(map(len, labels)) < 15 else 3)
    return figure


def reported_model(fit: Estimates) -> str | None:
    """The model that the table marks for reporting, if any is fit for that."""
    return fit._reported
