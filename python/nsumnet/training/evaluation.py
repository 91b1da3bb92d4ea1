"""An estimator run on simulated surveys, by the same path as on a real one. One long table holds the outcome."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from nsumnet.arrays import Array
from nsumnet.errors import InputError
from nsumnet.models import BUILT_IN
from nsumnet.models.design import Design
from nsumnet.models.priors import Parameters, Prior
from nsumnet.models.scenario import ModelLike, Scenario, as_model
from nsumnet.neural.estimator import Estimator, trained_part
from nsumnet.neural.trained import LOG_TARGETS
from nsumnet.output.progress import progress_bar
from nsumnet.quantiles.levels import interval_levels
from nsumnet.training.supply import chunks
from nsumnet.training.workers import Mapper

__all__ = ["evaluate", "measured_coverage", "quantile_matrix", "scenario_for", "true_values"]


def true_values(parameters: Parameters, target: str) -> Array:
    """A target's values on the network's scale."""
    values = np.atleast_1d(parameters.get(target, math.nan))
    return np.log(np.maximum(values, 1e-300)) if target in LOG_TARGETS else values


def scenario_for(estimator: Estimator, model: ModelLike | None, prior: Prior | None, design: Design | None) -> Scenario:
    """What the estimator was trained on, but for the parts given."""
    trained = trained_part(estimator)
    model = model or trained.model or BUILT_IN.get(trained.built_in or "")
    if model is None:
        raise InputError(f"A saved estimator holds no code. Give the simulator of '{estimator.name}' as model=.")
    chosen = as_model(model)
    inherited = {name: entry for name, entry in estimator.prior.items() if name in chosen.prior or callable(model)}
    return Scenario.of(replace(chosen, prior={**chosen.prior, **inherited}), prior, design or estimator.design)


def _evaluate(
    estimator: Estimator, scenario: Scenario, seed: int, surveys: range, stream: int
) -> list[tuple[Any, ...]]:
    rows = []
    for index in surveys:
        sample, parameters = scenario.draw(seed, index, stream)
        posterior = trained_part(estimator).posterior(sample)
        for target in estimator.targets:
            estimates = posterior.log_prevalence if target == "prevalence" else posterior.targets[target][None]
            for group, (truth, values) in enumerate(zip(true_values(parameters, target), estimates, strict=True)):
                number = group + 1 if target == "prevalence" else 0
                rows.append((index, sample.sampling.effective_respondents, target, number, truth, values))
    return rows


def evaluate(
    estimator: Estimator,
    scenario: Scenario,
    surveys: int,
    seed: int,
    stream: int,
    starmap: Mapper,
    progress: bool = False,
) -> pd.DataFrame:
    """A row for each survey, target, hidden group and quantile level. Prevalence and mean degree are logs."""
    tasks = [(estimator, scenario, seed, chunk, stream) for chunk in chunks(range(surveys))]
    with progress_bar("Simulating surveys", len(tasks), progress, after=2) as advance:
        rows = [row for part in starmap(_evaluate, tasks, advance) for row in part]
    table = pd.DataFrame([row[:-1] for row in rows], columns=["survey", "respondents", "target", "group", "truth"])
    table = table.loc[table.index.repeat(len(estimator.quantile_levels))].reset_index(drop=True)
    table["probability"] = np.tile(estimator.quantile_levels, len(rows))
    table["quantile"] = np.concatenate([row[-1] for row in rows])
    return table[table["truth"].notna()].reset_index(drop=True)


def quantile_matrix(table: pd.DataFrame) -> tuple[Array, Array]:
    """The truths (N,) and quantiles (N, Q) of a long table."""
    levels = table["probability"].nunique()
    return table["truth"].to_numpy()[::levels], table["quantile"].to_numpy().reshape(-1, levels)


def measured_coverage(table: pd.DataFrame) -> dict[str, Any]:
    """The record of coverage that an estimator stores. An empty row is a miss."""
    levels: dict[str, dict[str, float]] = {}
    for target, rows in table.groupby("target", sort=False):
        truth, values = quantile_matrix(rows)
        for level, (lower, upper) in interval_levels(tuple(rows["probability"].unique())).items():
            covered = (values[:, lower] <= truth) & (truth <= values[:, upper])
            levels.setdefault(str(level), {})[str(target)] = round(float(covered.mean()), 4)
    return {"surveys": int(table["survey"].nunique()), "levels": levels}
