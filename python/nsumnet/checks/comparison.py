"""Model comparison: which of the shipped models most likely produced a survey, and whether even that one fits."""

import math
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from nsumnet.checks.fit import FitCheck, check_fit
from nsumnet.checks.statistics import checkable, complete_part
from nsumnet.drawing.figure import draw
from nsumnet.errors import NotApplicableError
from nsumnet.neural.classifier import DESIGN, MOST_HIDDEN, log_evidence
from nsumnet.neural.estimator import shipped, trained_part
from nsumnet.neural.scope import design_mismatch
from nsumnet.neural.storage import SHIPPED
from nsumnet.output.charts import Chart, Intervals, Mark, Scale
from nsumnet.output.display import Displayed, Table, number
from nsumnet.overdispersed.completion import completions_and_notes
from nsumnet.sizes.methods import Models, Network, resolve
from nsumnet.survey.declaration import Survey
from nsumnet.threads import one_blas_thread

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["ModelComparison", "compare_models", "compare_with_fit"]

# Odds below this are too short to choose on.
CLOSE_ODDS = 3


class ModelComparison(Displayed):
    """table: model, probability."""

    def __init__(self, table: pd.DataFrame, notes: list[str]) -> None:
        self.table, self.notes = table, notes

    def plot(self) -> "Figure":
        """A bar for each model."""
        marks = [
            Mark(model, probability, remark="no number" if math.isnan(probability) else f"{probability:.3f}")
            for model, probability in self.table.itertuples(index=False)
        ]
        return draw(Chart([Intervals(marks, bars=True, x=Scale("Posterior probability"))]))

    def _tables(self) -> list[Table]:
        rows = [[row.model, number(row.probability, 3)] for row in self.table.itertuples()]
        return [Table("Model probabilities, equal beforehand", ["model", "probability"], "lr", rows)]


@one_blas_thread
def compare_with_fit(survey: Survey, models: Models, fit: FitCheck | None) -> ModelComparison:
    """`compare_models`, reusing a fit check if one is at hand."""
    sample, notes = complete_part(checkable(survey, "The comparison of models"), survey.hidden, DESIGN.respondents[1])
    methods = resolve(models, SHIPPED)
    names = [name for name, method in methods.items() if name in SHIPPED and method == Network(shipped(name))]
    notes += [
        f"{name} is not among the classifier's five, so it is not compared." for name in methods if name not in names
    ]
    if not names:
        raise NotApplicableError(f"Only five shipped models can be compared. List any of: {', '.join(SHIPPED)}.")

    completed = completions_and_notes(sample, seed=0, guesses=False)[0]
    # field's prior reaches furthest, so data that it and the standard model both refuse are beyond the classifier.
    refusals = [trained_part(shipped(name)).posterior(completed[0]).refusal for name in ("field", "standard")]
    if reason := design_mismatch(DESIGN, completed[0]) or (all(refusals) and refusals[-1]):
        notes.append(f"Warning: no probabilities from the classifier: {reason}. The fit check still applies.")
        return ModelComparison(pd.DataFrame({"model": names, "probability": np.nan}), [*survey.notes, *notes])
    if len(sample.hidden) > MOST_HIDDEN:
        notes.append(f"The comparison reads the {MOST_HIDDEN} hidden groups with the most ties.")
    if sample.ranges is not None:
        notes.append(
            f"The probabilities are averaged over {len(completed)} draws of the counts behind bands and gaps. Those "
            "come from a model much like field, which favours it. The fit check has no such leaning."
        )

    chosen = [SHIPPED.index(name) for name in names]
    evidence = np.array([log_evidence(one)[chosen] for one in completed], float)
    odds = np.exp(evidence - evidence.max(axis=1, keepdims=True))
    probabilities = (odds / odds.sum(axis=1, keepdims=True)).mean(axis=0)
    odds = probabilities / probabilities.max()
    best = names[int(odds.argmax())]
    if len(close := [name for name, one in zip(names, odds, strict=True) if one > 1 / CLOSE_ODDS]) > 1:
        notes.append(f"The survey cannot tell these models apart: {', '.join(close)}.")
    verdict = (fit or check_fit(survey, models=best)).summary.set_index("model").loc[best]
    if verdict["rejected"]:
        notes.append(f"Warning: even the most probable model fails the fit check. {verdict['sentence']}")
    else:
        notes.append(f"The most probable model, {best}, passes the fit check.")
    return ModelComparison(pd.DataFrame({"model": names, "probability": probabilities}), [*survey.notes, *notes])


def compare_models(survey: Survey, *, models: Models = None) -> ModelComparison:
    """Posterior probabilities of the shipped models, or of those listed, taken as equally likely beforehand."""
    return compare_with_fit(survey, models, None)
