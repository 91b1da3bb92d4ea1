"""The fit check: could a model have produced this survey?

Each simulated survey has the real one's size, weights, clusters and strata, and nuisance parameters from the prior.
Degree and the hidden prevalences are then set so that the expected totals, and the spread of the known total, match
the observed ones. What remains to differ is the pattern that the model predicts.

With bands or gaps, each simulation is matched to a completion of the survey, and then loses what the survey lost.
"""

import math
import textwrap
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from nsumnet.arguments import checked_seed
from nsumnet.checks.coarsening import Coarsening
from nsumnet.checks.statistics import STATISTICS, checkable, complete_part, statistics
from nsumnet.drawing.figure import draw
from nsumnet.errors import NotApplicableError
from nsumnet.models import BUILT_IN, priors
from nsumnet.models.clustering import heterogeneity_of
from nsumnet.models.design import DrawnDesign
from nsumnet.models.model import Ties
from nsumnet.models.priors import Prior
from nsumnet.neural.lognormal import match_moments
from nsumnet.neural.storage import SHIPPED
from nsumnet.output.charts import BLUE, GREY, RED, Chart, Intervals, Mark, Scale
from nsumnet.output.display import Displayed, Table, interval, number
from nsumnet.output.progress import progress_bar
from nsumnet.overdispersed.completion import completions_and_notes
from nsumnet.sampling.sample import Sample
from nsumnet.sizes.methods import Models, Network, resolve
from nsumnet.survey.declaration import Survey
from nsumnet.threads import one_blas_thread, side_by_side

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["FitCheck", "check_fit", "compare_statistics"]

# The least two-sided p-value is then 2 / 300, which Holm's factor of six leaves under 0.05.
SIMULATIONS, MOST_RESPONDENTS, ALPHA = 299, 5000, 0.05
MOST_PRINTED = 12

Generative = tuple[Ties, Prior]


def _matched(rng: np.random.Generator, model: Generative, observed: Sample, spread: float) -> Sample:
    (ties, prior), sampling, known = model, observed.sampling, len(observed.known)
    w, total = sampling.shares, max(observed.total @ sampling.shares, 1e-12)
    prevalence = (observed.hidden @ w / total * observed.prevalence.sum()).clip(1e-12, 0.9)
    parameters = priors.draw(rng, prior, 0) | {"mu": 0.0, "sigma": spread, "prevalence": prevalence}
    heterogeneity = None if sampling.is_simple else heterogeneity_of(rng, sampling)
    design = DrawnDesign(len(w), observed.prevalence, len(prevalence), heterogeneity)
    degree, rates = ties.affected(rng, parameters, design).ties(rng, parameters)

    # The model's own effects spread the known total, and degree supplies the rest.
    reach = rates[:, :known].sum(axis=1) + 1e-300
    variances = [w @ (x - w @ x) ** 2 for x in (np.log(reach / (w @ reach) + 0.05), np.log(degree))]
    degree = degree ** np.sqrt(max(spread**2 - variances[0], min(spread, 0.2) ** 2) / max(variances[1], 1e-3))
    degree = np.minimum(degree * total / (w @ (degree * reach)), 1e15)
    scale = observed.hidden @ w / np.maximum((w * degree) @ rates[:, known:], 1e-300)
    rates = np.minimum(rates * np.concatenate([np.ones(known), np.minimum(scale, 1e200)]), 1e3)
    counts = np.ascontiguousarray(ties.counts(rng, degree, rates).T, dtype=float)
    return Sample(counts[:known], counts[known:], observed.prevalence, sampling)


def _spread(sample: Sample) -> float:
    """The standard deviation of log degree, by moments."""
    w, logs = sample.sampling.shares, np.log1p(sample.total)
    return match_moments(float(w @ logs), float(w @ (logs - w @ logs) ** 2))[1]


def compare_statistics(sample: Sample, models: dict[str, Generative], seed: int, progress: bool = True) -> pd.DataFrame:
    """The table of `check_fit`, for a sample with no missing hidden answers."""
    coarsened = Coarsening(sample)
    observed = statistics(coarsened(sample))
    # Real surveys' tails would raise the totals past those of any model that could have made the bands.
    targets = [(one, _spread(one)) for one in completions_and_notes(sample, seed, guesses=False)[0]]

    def simulated(task: tuple[str, int]) -> list[float]:
        rng = np.random.default_rng([seed, task[1]])
        matched = _matched(rng, models[task[0]], *targets[task[1] % len(targets)])
        return list(statistics(coarsened(matched)).values())

    tasks = [(name, index) for name in models for index in range(SIMULATIONS)]
    values: list[list[float]] = []
    with progress_bar("Checking fit", len(tasks), progress, after=2) as advance:
        for one in side_by_side(simulated, tasks, pays=sample.known.size > 20_000):
            values.append(one)
            advance(1)

    rows = []
    for name, draws in zip(models, np.reshape(values, (len(models), SIMULATIONS, -1)), strict=True):
        for (statistic, value), column in zip(observed.items(), draws.T, strict=True):
            tail = min((column <= value).sum(), (column >= value).sum())
            p_value = min(2 * (tail + 1) / (SIMULATIONS + 1), 1)
            rows.append((name, statistic, value, *np.quantile(column, [0.025, 0.975]), p_value))
    return pd.DataFrame(rows, columns=["model", "statistic", "observed", "lower", "upper", "p_value"])


def _sentence(model: str, rows: pd.DataFrame, rejected: bool) -> str:
    if not rejected:
        return f"{model} is not rejected: it could have produced what these statistics show."
    worst = rows[rows["p_value"] * len(rows) < ALPHA]
    faults = [
        f"a {'higher' if row.observed > row.upper else 'lower'} {STATISTICS[row.statistic]}"
        for row in worst.itertuples()
    ]
    listed = " and ".join([", ".join(faults[:-1]), faults[-1]] if len(faults) > 1 else faults)
    return f"{model} is rejected: the survey has {listed} than it produces."


class FitCheck(Displayed):
    """table: model, statistic, observed, lower, upper (the middle 95% of simulations), p_value (two-sided).

    summary: model, p_value (the smallest, Holm-adjusted), rejected (below 0.05), sentence.
    """

    def __init__(self, table: pd.DataFrame, notes: list[str]) -> None:
        self.table, self.notes = table, notes
        verdicts = []
        for model, rows in table.groupby("model", sort=False):
            adjusted = min(rows["p_value"].min() * len(rows), 1.0)
            verdicts.append((model, adjusted, adjusted < ALPHA, _sentence(model, rows, adjusted < ALPHA)))
        self.summary = pd.DataFrame(verdicts, columns=["model", "p_value", "rejected", "sentence"])

    def plot(self) -> "Figure":
        """Each model's range beside the observed value, a panel for each statistic."""
        panels = [_statistic_panel(name, rows) for name, rows in self.table.groupby("statistic", sort=False)]
        legend = {"observed": GREY, "95% of simulations": BLUE, "the same, where p < 0.05": RED}
        return draw(Chart(panels, legend, shared="y"))

    def _tables(self) -> list[Table]:
        """The verdicts, and then every statistic if they are few, or else those furthest from the simulations."""
        shown, title = self.table, "The survey beside each model's simulations"
        if len(shown) > MOST_PRINTED:
            shown = shown.sort_values("p_value", kind="stable").groupby("model").head(1).sort_index()
            title += f": the worst statistic of each, among {len(self.table)} rows"
        rows = [
            [r.model, r.statistic, number(r.observed), interval(number(r.lower), number(r.upper)), number(r.p_value, 3)]
            for r in shown.itertuples()
        ]
        verdicts = [textwrap.wrap(sentence, 100, subsequent_indent="  ") for sentence in self.summary["sentence"]]
        return [
            Table("", [], "l", [[line] for lines in verdicts for line in lines]),
            Table(title, ["model", "statistic", "observed", "95% of simulations", "p"], "llrrr", rows),
        ]


def _statistic_panel(statistic: str, rows: pd.DataFrame) -> Intervals:
    marks = [
        Mark(row.model, math.nan, row.lower, row.upper, RED if row.p_value < ALPHA else BLUE, bold=True)
        for row in rows.itertuples()
    ]
    scale = Scale(log="overdispersion" in statistic and rows["upper"].max() > 10 * rows["lower"].min())
    return Intervals(marks, title=STATISTICS[statistic].capitalize(), x=scale, line=rows["observed"].iloc[0])


@one_blas_thread
def check_fit(survey: Survey, *, models: Models = None, seed: int = 0) -> FitCheck:
    """Compare the survey with simulations from each model: by default, the five shipped ones."""
    sample, notes = complete_part(checkable(survey, "The fit check"), survey.hidden, MOST_RESPONDENTS)
    generative: dict[str, Generative] = {}
    for name, method in resolve(models, SHIPPED).items():
        model = BUILT_IN.get(method.trained.built_in or "") if isinstance(method, Network) else None
        if isinstance(method, Network) and model and isinstance(model.simulator, Ties):
            generative[name] = (model.simulator, method.estimator.prior)
        else:
            notes.append(f"{name} has no built-in simulator, so its fit is not checked.")
    if not generative:
        raise NotApplicableError(
            f"The fit check needs a model with a built-in simulator. List any of: {', '.join(SHIPPED)}."
        )
    if sample.ranges is not None:
        notes.append(
            "The simulations get the survey's bands and gaps. In both, a band counts as its middle, and a gap as the "
            "count that the respondent's other answers suggest."
        )
    return FitCheck(compare_statistics(sample, generative, checked_seed(seed)), [*survey.notes, *notes])
