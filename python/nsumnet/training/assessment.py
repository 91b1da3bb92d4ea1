"""Assessment of an estimator on simulated surveys. Every statistic and plot derives from one long table."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from nsumnet.arguments import checked_seed, whole_number
from nsumnet.drawing.figure import draw
from nsumnet.errors import InputError, require
from nsumnet.models.design import Design
from nsumnet.models.priors import Prior
from nsumnet.models.scenario import ASSESSMENT, ModelLike
from nsumnet.neural.estimator import Estimator, as_estimator
from nsumnet.neural.trained import LOG_TARGETS
from nsumnet.output.charts import BLUE, RED, Chart, Points, Scale, against_truth
from nsumnet.output.display import Displayed, Table, interval, number
from nsumnet.quantiles.levels import estimate_and_limits, interval_levels
from nsumnet.training.evaluation import evaluate, quantile_matrix, scenario_for
from nsumnet.training.workers import Workers, mapper

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["Assessment", "assess"]


class Assessment(Displayed):
    """table: survey, respondents (effective), parameter, group (from 1; 0 if none), truth, probability, quantile.

    Prevalence and mean degree are on the log scale. An empty row is a miss, and is left out of the other statistics.
    """

    def __init__(self, table: pd.DataFrame) -> None:
        self.table, self.notes = table, []
        if empty := table["quantile"].isna().mean():
            self.notes.append(f"{empty:.2%} of the rows were out of the estimator's range, and count as misses.")

    @cached_property
    def _intervals(self) -> pd.DataFrame:
        probabilities, parts = tuple(self.table["probability"].unique()), []
        for parameter, rows in self.table.groupby("parameter", sort=False):
            truth, quantiles = quantile_matrix(rows)
            for level in interval_levels(probabilities):
                estimate, lower, upper = estimate_and_limits(quantiles, probabilities, level).T
                part = {"truth": truth, "estimate": estimate, "lower": lower, "upper": upper}
                parts.append(pd.DataFrame({"parameter": parameter, "level": level, **part}))
        return pd.concat(parts, ignore_index=True).assign(covered=lambda t: t["truth"].between(t["lower"], t["upper"]))

    @cached_property
    def summary(self) -> pd.DataFrame:
        """By parameter and level: bias, mean_absolute_error, correlation, coverage with its 95% interval, width."""
        wilson, rows = require("statsmodels.stats.proportion", "train").proportion_confint, []
        for (parameter, level), t in self._intervals.groupby(["parameter", "level"], sort=False):
            error, answered = t["estimate"] - t["truth"], t.dropna()
            varies = min(answered["estimate"].nunique(), answered["truth"].nunique()) > 1
            correlation = answered["estimate"].corr(answered["truth"]) if varies else np.nan
            coverage = (t["covered"].mean(), *wilson(t["covered"].sum(), len(t), method="wilson"))
            width = (t["upper"] - t["lower"]).mean()
            rows.append((parameter, level, error.mean(), error.abs().mean(), correlation, *coverage, width))
        columns = ["parameter", "level", "bias", "mean_absolute_error", "correlation"]
        return pd.DataFrame(rows, columns=[*columns, "coverage", "coverage_lower", "coverage_upper", "width"])

    def plot(self, *, kind: str = "estimates") -> "Figure":
        """ "estimates": against truth, with intervals coloured by coverage. "calibration": coverage against level."""
        if kind == "estimates":
            return draw(_recovery_chart(self._intervals[self._intervals["level"] == self._intervals["level"].max()]))
        if kind == "calibration":
            return draw(_calibration_chart(self.summary))
        raise InputError(f"There is no plot of kind {kind!r}. Use 'estimates' or 'calibration'.")

    def _tables(self) -> list[Table]:
        level = self.summary["level"].max()
        rows = [
            [
                r.parameter,
                *(number(x, 3) for x in (r.bias, r.mean_absolute_error, r.correlation, r.width, r.coverage)),
                interval(number(r.coverage_lower, 3), number(r.coverage_upper, 3)),
            ]
            for r in self.summary[self.summary["level"] == level].itertuples()
        ]
        header = ["parameter", "bias", "mean absolute error", "correlation", "width", "coverage", "its 95% interval"]
        title = f"{level * 100:g}% intervals on {self.table['survey'].nunique():,} simulated surveys"
        return [Table(title, header, "lrrrrrr", rows)]


def _recovery_chart(intervals: pd.DataFrame) -> Chart:
    x, y = Scale("Truth"), Scale(f"Median, with {intervals['level'].iloc[0] * 100:g}% interval")
    panels = [
        against_truth(rows, "truth", title=f"{parameter}: {rows['covered'].mean():.1%} covered", x=x, y=y)
        for parameter, rows in intervals.groupby("parameter", sort=False)
    ]
    return Chart(panels, {"covers the truth": BLUE, "misses it": RED})


def _calibration_chart(summary: pd.DataFrame) -> Chart:
    x, y = Scale("Nominal level"), Scale("Coverage, with 95% binomial interval")
    table = summary.rename(
        columns={"level": "x", "coverage": "y", "coverage_lower": "lower", "coverage_upper": "upper"}
    )
    panels = [
        Points(rows, diagonal=True, joined=True, title=parameter, x=x, y=y)
        for parameter, rows in table.groupby("parameter", sort=False)
    ]
    return Chart(panels, shared="y")


def assess(
    estimator: Estimator | str,
    *,
    model: ModelLike | None = None,
    prior: Prior | None = None,
    design: Design | None = None,
    surveys: int = 1000,
    seed: int = 0,
    workers: Workers = 1,
) -> Assessment:
    """Run an estimator (or a path, or a shipped network's name) on surveys that it has not seen.

    They come from its own model, prior and design, except for those given. Needs the `train` extra.
    """
    estimator = as_estimator(estimator)
    scenario, surveys = scenario_for(estimator, model, prior, design), whole_number("surveys", surveys, 1, 10_000_000)
    with mapper(workers) as starmap:
        table = evaluate(estimator, scenario, surveys, checked_seed(seed), ASSESSMENT, starmap, progress=True)
    parameter = table["target"].mask(table["target"].isin(LOG_TARGETS), "log_" + table["target"])
    if isinstance(scenario.model.prior["prevalence"], tuple):
        # Groups with priors of their own are judged apart.
        parameter = parameter.mask(table["group"] > 0, parameter + "_" + table["group"].astype(str))
    return Assessment(table.assign(target=parameter).rename(columns={"target": "parameter"}))
