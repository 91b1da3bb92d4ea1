"""What `estimate` returns: tables of sizes and degree, the notes that go with them, and a plot."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from nsumnet.arrays import Array
from nsumnet.drawing.figure import draw
from nsumnet.neural.summary import DEGREE_TARGETS
from nsumnet.output.charts import PALETTE, Chart, Intervals, Mark, Scale
from nsumnet.output.display import Displayed, Table, interval, number, people
from nsumnet.quantiles.answer import Answer
from nsumnet.quantiles.levels import estimate_and_limits
from nsumnet.sizes.draws import dependence_table, joint_draws
from nsumnet.sizes.methods import DEFAULT

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["Estimates", "Group", "reported_model", "sizes_chart"]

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
        return draw(sizes_chart(self.sizes, self._reported))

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


def sizes_chart(sizes: pd.DataFrame, reported: str | None) -> Chart:
    colours = {model: PALETTE[k % len(PALETTE)] for k, model in enumerate(sizes["model"].unique())}
    marks = []
    for row in sizes.itertuples():
        remark = "widened" * row.widened if row.estimate > 0 else "0 (no ties)" if row.estimate == 0 else "no number"
        colour, bold = colours[row.model], row.model == reported
        marks.append(Mark(row.group, row.estimate, row.lower, row.upper, colour, remark, bold))
    scale = Scale(f"People (log scale), with {sizes['level'].iloc[0] * 100:g}% intervals", log=True)
    legend = {f"{model} (report)" if model == reported else model: colour for model, colour in colours.items()}
    return Chart([Intervals(marks, x=scale)], legend)


def reported_model(fit: Estimates) -> str | None:
    """The model that the table marks for reporting, if any is fit for that."""
    return fit._reported
