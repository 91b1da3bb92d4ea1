"""What `estimate` returns: tables of sizes and degree, the notes that go with them, and a plot."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from nsumnet.arrays import Array
from nsumnet.drawing.figure import draw
from nsumnet.neural.summary import DEGREE_TARGETS
from nsumnet.output.display import Displayed, Table, interval, number, people
from nsumnet.quantiles.answer import Answer
from nsumnet.quantiles.levels import estimate_and_limits
from nsumnet.sizes.draws import dependence_table, joint_draws
from nsumnet.sizes.layout import estimates_alone, line, seen_line, size_table, sizes_chart
from nsumnet.sizes.methods import DEFAULT

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["Estimates", "Group", "reported_model", "sizes_chart"]

SIZE_COLUMNS = (
    *("model", "group", "estimate", "lower", "upper", "prevalence", "prevalence_lower", "prevalence_upper"),
    *("level", "respondents", "ties", "visibility", "status", "widened"),
    *("proportion", "proportion_lower", "proportion_upper"),
)
MOST_COMPARED = 6  # groups whose other estimates still fit on a screen
OTHER_MODELS = "The other models' estimates are in the table for programs: .sizes, or --format csv."
GROUP_COLUMNS = [
    *("group", "label", "alike", "corrected", "visibility", "visibility_lower", "visibility_upper"),
    *("denominator", "denominator_name"),
]


def _column(values: Sequence[object]) -> Array:
    return np.array(values, dtype=object if isinstance(values[0], str) else None)


class Group(NamedTuple):
    group: str
    label: str
    respondents: int
    ties: float
    alike: bool
    corrected: bool
    visibility: float
    visibility_lower: float
    visibility_upper: float
    denominator: float
    denominator_name: str


class Estimates(Displayed):
    """Sizes of hidden groups under several models. Print it, plot it, or take its tables."""

    def __init__(
        self,
        answers: Mapping[str, Answer],
        uncorrected: Mapping[str, Answer],
        groups: Sequence[Group],
        population: float,
        level: float,
        notes: list[str],
        reported: str | None,
        correlations: Callable[[], Mapping[str, Array]] = dict,
    ) -> None:
        self._answers, self._groups, self._population, self._level = answers, groups, population, level
        self.notes, self._reported, self._correlations = notes, reported, correlations
        self._uncorrected, self.labels = uncorrected, {group.group: group.label for group in groups}

    def _sizes_of(self, answers: Mapping[str, Answer]) -> pd.DataFrame:
        rows = []
        for model, answer in answers.items():
            shares = estimate_and_limits(answer.prevalence, answer.probabilities, self._level).tolist()
            for group, share, status in zip(self._groups, shares, answer.status, strict=True):
                status = "no_ties" if group.ties == 0 and status != "out_of_range" else status
                sizes = [one * self._population for one in share]
                facts = group.respondents, group.ties, group.visibility, status, group.group in answer.widened
                proportions = (size / group.denominator for size in sizes)
                rows.append((model, group.group, *sizes, *share, self._level, *facts, *proportions))
        # Arrays spare pandas from inferring each column's type, which would take as long as the networks do.
        columns = dict(zip(SIZE_COLUMNS, map(_column, zip(*rows, strict=True)), strict=True))
        return pd.DataFrame(columns, index=pd.RangeIndex(len(rows)), copy=False)

    @cached_property
    def sizes(self) -> pd.DataFrame:
        """A row for each model and hidden group. `estimate`, `lower` and `upper` are in people."""
        return self._sizes_of(self._answers)

    @cached_property
    def uncorrected(self) -> pd.DataFrame:
        """`sizes` as it would be without any visibility: the members whom contacts know of and report."""
        return self._sizes_of(self._uncorrected).assign(visibility=1.0)

    @cached_property
    def groups(self) -> pd.DataFrame:
        """What was stated of each hidden group. Its number is its size only if it is `alike` or `corrected`."""
        return pd.DataFrame(self._groups)[GROUP_COLUMNS]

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
            (model, group.group, probability, share * self._population)
            for model, answer in self._answers.items()
            for group, shares in zip(self._groups, answer.prevalence, strict=True)
            for probability, share in zip(answer.probabilities, shares, strict=True)
        ]
        return pd.DataFrame(rows, columns=["model", "group", "probability", "size"])

    @cached_property
    def dependence(self) -> pd.DataFrame:
        """The correlation between the errors of each pair of hidden groups, which `draws` gives its normal scores."""
        return dependence_table(self._correlations(), list(self.labels))

    def draws(self, n: int = 4000, seed: int = 0) -> pd.DataFrame:
        """Joint draws of the sizes, for intervals of sums and ratios: a row for each model, draw and group.

        Each group's draws have the reported quantiles. They are empty for a group that has no interval.
        """
        return joint_draws(self.quantiles, self.dependence, self._population, n, seed)

    def _only_seen(self) -> pd.Series:
        """The labels of the groups whose numbers are not their sizes."""
        return self.groups.loc[~self.groups["alike"] & ~self.groups["corrected"], "label"]

    def _before_visibility(self, models: Sequence[str]) -> pd.DataFrame:
        corrected, rows = self.groups.loc[self.groups["corrected"], "group"], self.uncorrected
        return rows[rows["group"].isin(corrected) & rows["model"].isin(models)]

    def plot(self) -> "Figure":
        """A forest plot on a log scale, with the models side by side for each group."""
        before = self._before_visibility([self._reported or next(iter(self._answers))])
        title = "Without a visibility, only the members whom contacts report" if len(self._only_seen()) else ""
        return draw(sizes_chart(self.sizes, self._reported, self.labels, before, title))

    def _size_table(self, title: str, sizes: pd.DataFrame) -> Table:
        return size_table(title, sizes, self._before_visibility(list(sizes["model"])), self.groups, self._reported)

    def _tables(self) -> list[Table]:
        """The answer leads. Models that nobody asked for by name follow in brief."""
        span, sizes = f"{self._level * 100:g}% interval", self.sizes
        leading = sizes["model"] == self._reported if self._reported else sizes["model"].notna()
        tables = [self._size_table("Hidden group sizes, in people", sizes[leading])]
        if len(only_seen := self._only_seen()):
            tables.append(seen_line(only_seen, len(self._groups)))
        mean = self.degree[self.degree["parameter"] == "mean"]
        if tuple(self._answers) == DEFAULT and self._reported:
            fits = len(self._groups) <= MOST_COMPARED
            tables.append(estimates_alone(sizes[~leading], self.labels) if fits else line(OTHER_MODELS))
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


def reported_model(fit: Estimates) -> str | None:
    """The model that the table marks for reporting, if any is fit for that."""
    return fit._reported
