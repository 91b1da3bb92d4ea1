"""Back-estimation: each known group in turn is treated as hidden, and estimated from the others.

The interval score, on the log scale, is the interval's width plus 2 / (1 - level) times any distance by which it
misses. Lower is better.
"""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from nsumnet.arguments import checked_level, checked_seed
from nsumnet.arrays import Array
from nsumnet.checks.statistics import checkable
from nsumnet.drawing.figure import draw
from nsumnet.errors import InputError, NotApplicableError
from nsumnet.output.charts import BLUE, RED, Chart, Points, Scale, against_truth
from nsumnet.output.display import Displayed, Table, number
from nsumnet.output.progress import progress_bar
from nsumnet.overdispersed.completion import completions_and_notes
from nsumnet.overdispersed.open_bands import open_band_notes
from nsumnet.quantiles.answer import Request
from nsumnet.quantiles.levels import estimate_and_limits
from nsumnet.sampling.sample import Sample
from nsumnet.sizes.methods import Method, Models, merged_notes, resolve, set_completions
from nsumnet.survey.declaration import Survey, group_labels, sample_of
from nsumnet.threads import one_blas_thread

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["BackEstimates", "back_estimate"]

REPLICATES = 2000

LIMIT_NOTE = (
    "That the known groups predict one another does not mean that they predict a hidden one, which may be rarer or of "
    "another kind. These intervals are never widened. See the plot of kind 'errors'."
)


def _leading_model(table: pd.DataFrame) -> str:
    """The first of the models that estimated the most known groups."""
    return str(table.groupby("model", sort=False)["estimate"].count().idxmax())


def _hiding(completed: Sample, group: int, missing: Array) -> Sample:
    """A completion with one known group hidden. Its gaps are missing answers again, as a hidden group's are."""
    hiding = completed.hiding(group)
    return replace(hiding, hidden=np.where(missing, np.nan, hiding.hidden))


def _hidden_estimates(survey: Survey, method: Method, request: Request) -> pd.DataFrame:
    sizes = np.empty(0)
    if survey.hidden:
        answer = method(sample_of(survey), request)
        sizes = estimate_and_limits(answer.prevalence, answer.probabilities, request.level)[:, 0] * survey.population
    return pd.DataFrame({"group": np.array(survey.hidden, object), "estimate": sizes})


class BackEstimates(Displayed):
    """table: model, group, size, estimate, lower, upper, covered. An empty row is a miss.

    summary: model, groups, covered, mean_absolute_log_error, interval_score.
    errors: group, size, factor (the estimate over the size), under the first model that estimated the most of them.
    hidden: group, estimate, under that model.
    labels: what the plots call each group.
    """

    def __init__(
        self, table: pd.DataFrame, hidden: pd.DataFrame, level: float, notes: list[str], labels: dict[str, str]
    ) -> None:
        self.table, self.hidden, self.notes, self._level, self.labels = table, hidden, notes, level, labels
        leading = table[table["model"] == _leading_model(table)].reset_index(drop=True)
        self.errors = leading[["group", "size"]].assign(factor=leading["estimate"] / leading["size"])
        # Sizes count as at least one person, so that a limit of zero has a logarithm.
        size, estimate, lower, upper = (
            np.log(table[name].clip(lower=1)) for name in ("size", "estimate", "lower", "upper")
        )
        miss = (lower - size).clip(lower=0) + (size - upper).clip(lower=0)
        scored = table.assign(error=(estimate - size).abs(), score=upper - lower + 2 / (1 - level) * miss)
        self.summary = scored.groupby("model", sort=False, as_index=False).agg(
            groups=("group", "size"),
            covered=("covered", "sum"),
            mean_absolute_log_error=("error", "mean"),
            interval_score=("score", "mean"),
        )

    def plot(self, *, kind: str = "estimates") -> "Figure":
        """The kinds are "estimates", against true size with a panel for each model, and "errors": each known group's
        reporting error against its size, with the hidden groups' estimates marked."""
        if kind == "estimates":
            return draw(_estimates_chart(self.table, self._level))
        if kind == "errors":
            labelled = (table.assign(group=table["group"].map(self.labels)) for table in (self.errors, self.hidden))
            return draw(_errors_chart(*labelled))
        raise InputError(f"There is no plot of kind {kind!r}. Use 'estimates' or 'errors'.")

    def _tables(self) -> list[Table]:
        rows = [
            [r.model, f"{r.covered} of {r.groups}", number(r.mean_absolute_log_error), number(r.interval_score, 1)]
            for r in self.summary.itertuples()
        ]
        header = ["model", f"inside the {self._level * 100:g}% interval", "mean absolute log error", "interval score"]
        return [Table("Known groups, each estimated from the others (lower scores are better)", header, "lrrr", rows)]


def _estimates_chart(table: pd.DataFrame, level: float) -> Chart:
    x, y = Scale("True size", log=True), Scale(f"Estimate, with {level * 100:g}% interval", log=True)
    panels = [
        against_truth(rows, "size", title=f"{model}: {rows['covered'].sum()} of {len(rows)} covered", x=x, y=y)
        for model, rows in table.groupby("model", sort=False)
    ]
    return Chart(panels, {"covers the true size": BLUE, "misses it": RED}, shared="y")


def _errors_chart(errors: pd.DataFrame, hidden: pd.DataFrame) -> Chart:
    """Hidden groups are stepped in order of size, so that neighbours' names do not collide."""
    known = errors[errors["factor"] > 0].set_axis(["name", "x", "y"], axis=1)
    hidden = hidden[hidden["estimate"] > 0].sort_values("estimate").set_axis(["name", "x"], axis=1)
    x, y = Scale("Size, in people (log scale)", log=True), "Known groups: estimate over true size"
    panels = [Points(known, x=x, y=Scale(f"{y}\n(above 1: over-reported)", log=True), line=1)]
    if len(hidden):
        stepped = hidden.assign(y=np.arange(len(hidden)) % 30, colour=RED)
        panels.append(Points(stepped, x=x, y=Scale("Hidden\nestimates", ticks=False)))
    return Chart(panels, shared="x")


@one_blas_thread
def back_estimate(survey: Survey, *, models: Models = None, level: float = 0.95, seed: int = 0) -> BackEstimates:
    """Test each model on the groups whose sizes are known. The arguments are as in `estimate`."""
    sample, known = checkable(survey, "Back-estimation"), survey.known
    if len(known) < 2:
        raise NotApplicableError(
            "Back-estimation needs at least two known groups: one to hide, and one to estimate it from."
        )
    methods, level, seed = resolve(models), checked_level(level), checked_seed(seed)
    rows: dict[str, list[tuple[object, ...]]] = {name: [] for name in methods}
    notes: dict[str, list[str]] = {name: [] for name in methods}
    # No group's size has a part in the completions, so one set serves for every group.
    completed, remarks = completions_and_notes(sample, seed)
    with progress_bar("Back-estimating", len(known), after=2) as advance:
        for k, (group, size) in enumerate(known.items()):
            hiding, request = sample.hiding(k), Request((group,), level, REPLICATES, seed)
            if sample.ranges is not None:
                set_completions(request, [_hiding(one, k, np.isnan(hiding.hidden)) for one in completed], [])
            for name, method in methods.items():
                answer = method(hiding, request)
                sizes = estimate_and_limits(answer.prevalence[0], answer.probabilities, level) * survey.population
                rows[name].append((name, group, size, *sizes, bool(sizes[1] <= size <= sizes[2])))
                notes[name] += answer.notes
                if np.isnan(sizes).any():
                    notes[name].append("Empty rows of {model} count as misses, and are left out of the other scores.")
            advance(1)
    columns = ["model", "group", "size", "estimate", "lower", "upper", "covered"]
    table = pd.DataFrame([row for part in rows.values() for row in part], columns=columns)
    request = Request(survey.hidden, level, REPLICATES, seed)
    set_completions(request, completed, [])
    hidden = _hidden_estimates(survey, methods[_leading_model(table)], request)
    remarks += open_band_notes(sample, survey.hidden)
    return BackEstimates(
        table, hidden, level, [*survey.notes, LIMIT_NOTE, *remarks, *merged_notes(notes)], group_labels(survey)
    )
