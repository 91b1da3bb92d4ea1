"""The prior of the method error in `combine`, and how well the consensus holds.

record        fits the prior, and scores it with each country left out of the fit
calibration   coverage on sources simulated from the model
nuts          the grid's quantiles against PyMC's

Each set of the record has its own method error, from one log-normal. Eleven countries leave that log-normal uncertain,
so the prior is the predictive one: it averages over a grid of medians and log sds, by their likelihood. Every country
counts alike, since a user's will be a new one.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import logsumexp, ndtri, softmax

from nsumnet.arrays import Array
from nsumnet.consensus.combining import combine
from nsumnet.consensus.method_error import RECORD, ErrorPrior, Evidence, Posterior, Z, log_sd_of
from runs import ROOT, SEED, Run

LEVELS = (0.5, 0.8, 0.95)
LOG_MEDIANS, LOG_SDS = np.reshape(np.meshgrid(np.log(np.geomspace(0.3, 1.5, 21)), np.arange(0.025, 1, 0.05)), (2, -1))


class Comparison(NamedTuple):
    """One set of the record."""

    country: str
    whole: Evidence
    splits: list[tuple[Evidence, Evidence]]  # each technique, and the set's other techniques


def _evidence(rows: pd.DataFrame, floor: float = math.nan) -> Evidence:
    estimate, lower, upper = rows[["estimate", "lower", "upper"]].to_numpy(float).T
    stated = rows["method_error"].to_numpy() if "method_error" in rows else np.full(len(rows), np.nan)
    return Evidence(np.log(estimate), log_sd_of(estimate, lower, upper), stated, floor)


def read_record() -> list[Comparison]:
    comparisons = []
    for _, rows in pd.read_csv(ROOT / "data-raw/outside-estimates/estimates.csv").groupby("set"):
        masks = [rows["technique"] == technique for technique in rows["technique"].unique()]
        splits = [(_evidence(rows[mask]), _evidence(rows[~mask])) for mask in masks]
        comparisons.append(Comparison(rows["country"].iloc[0], _evidence(rows), splits))
    return comparisons


def scored(record: Sequence[Comparison], prior: ErrorPrior) -> pd.DataFrame:
    """A z-test between each technique's consensus and the rest's, with standard errors from their 95% limits."""
    rows = []
    for one in record:
        for split in one.splits:
            lower, middle, upper = np.log([Posterior(side, prior).quantiles((0.025, 0.5, 0.975)) for side in split]).T
            reach, distance = math.hypot(*(upper - lower)) / 2, abs(middle[0] - middle[1])
            agree = [distance <= reach * ndtri((1 + level) / 2) / Z for level in LEVELS]
            rows.append((one.country, *agree, 2 * reach + 40 * max(distance - reach, 0)))
    return pd.DataFrame(rows, columns=["country", *(f"agree_{level * 100:.0f}" for level in LEVELS), "score"])


def log_likelihoods(record: Sequence[Comparison]) -> Array:
    """(grid, sets), less a constant."""
    priors = list(map(ErrorPrior, np.exp(LOG_MEDIANS), LOG_SDS))
    return logsumexp([[Posterior(one.whole, prior).log_mass for one in record] for prior in priors], axis=2)


def fitted_prior(likelihoods: Array, countries: pd.Series) -> ErrorPrior:
    """The log-normal with the mean and variance of a new set's log method error."""
    weights = 1 / countries.map(countries.value_counts()).to_numpy()
    # The weights add up to their effective number of sets.
    shares = softmax(likelihoods @ weights * weights.sum() / (weights @ weights))
    mean = shares @ LOG_MEDIANS
    return ErrorPrior(math.exp(mean), math.sqrt(shares @ (LOG_SDS**2 + (LOG_MEDIANS - mean) ** 2)))


def record(run: Run) -> None:
    whole = read_record()[:: run.size(1, 70)]
    likelihoods, countries = log_likelihoods(whole), pd.Series([one.country for one in whole])
    run.publish("consensus-prior", pd.DataFrame([fitted_prior(likelihoods, countries)]))
    parts = []
    for country in countries.unique():
        prior = fitted_prior(likelihoods[:, countries != country], countries[countries != country])
        parts.append(scored([one for one in whole if one.country == country], prior))
    tests = pd.concat(parts)
    by_country = pd.concat([tests, tests.assign(country="all")]).groupby("country", sort=False)
    run.publish("consensus-left-out", by_country.mean().assign(tests=by_country.size()).reset_index())

    table = pd.read_csv(ROOT / "data-raw/outside-estimates/estimates.csv")[: run.size(999, 9)]
    marks = combine(table.assign(group=table["set"], source=table["technique"])).sources["conflicts"]
    run.publish("consensus-conflicts", pd.DataFrame({"sources": [len(marks)], "marked": [marks.mean()]}))


def simulated_sources(rng: np.random.Generator, groups: int, count: int, floors: bool) -> tuple[pd.DataFrame, Array]:
    """A table of sources, and the true sizes. A third of the sources have no limits.

    The flat prior makes a size's log distance above its floor uniform. Here that runs to 8, and so reaches the floor.
    """
    truth = np.exp(rng.uniform(9, 14, groups))
    e = RECORD.median * np.exp(RECORD.log_sd * rng.standard_normal((groups, 1)))
    s = rng.uniform(0.02, 0.6, (groups, count)) * (rng.random((groups, count)) > 1 / 3)
    estimate = truth[:, None] * np.exp(np.hypot(s, e) * rng.standard_normal(s.shape))
    factor = np.where(s > 0, np.exp(Z * s), np.nan)
    floor = truth * np.exp(-rng.uniform(0, 8, groups)) if floors else np.full(groups, np.nan)
    columns = {"estimate": estimate, "lower": estimate / factor, "upper": estimate * factor}
    names = {"group": [f"{at:06}" for at in range(groups) for _ in range(count)], "source": [*range(count)] * groups}
    table = pd.DataFrame(names | {name: values.ravel() for name, values in columns.items()})
    return table.assign(floor=floor.repeat(count)), truth


def calibration(run: Run) -> None:
    rng, rows = np.random.default_rng(SEED), []
    for count, floors in [(1, False), (2, False), (3, False), (6, False), (1, True), (3, True)]:
        sources, truth = simulated_sources(rng, run.size(4000, 5), count, floors)
        result = combine(sources)
        sizes = result.quantiles.pivot(index="group", columns="probability", values="size")
        tails = [(round((1 - level) / 2, 3), round((1 + level) / 2, 3)) for level in LEVELS]
        covered = [((sizes[low] <= truth) & (truth <= sizes[high])).mean() for low, high in tails]
        rows.append((count, floors, len(truth), *covered, result.sources["conflicts"].mean()))
    columns = ["sources", "floors", "groups", *(f"covered_{level * 100:.0f}" for level in LEVELS), "marked"]
    run.publish("consensus-calibration", pd.DataFrame(rows, columns=columns))


def _sampled(evidence: Evidence, draws: int) -> Array:
    import pymc as pm

    least = math.log(evidence.floor) if evidence.floor > 0 else evidence.y.min() - 30
    with pm.Model():
        x = pm.Uniform("x", least, evidence.y.max() + 30, initval=max(evidence.y.mean(), least + 0.1))
        e = pm.LogNormal("e", math.log(RECORD.median), RECORD.log_sd)
        errors = np.isnan(evidence.stated_error) * e + np.nan_to_num(evidence.stated_error)
        pm.Normal("y", x, pm.math.sqrt(evidence.s**2 + errors**2), observed=evidence.y)
        trace = pm.sample(draws, chains=2, cores=1, nuts_sampler="nutpie", random_seed=SEED, progressbar=False)
    return trace.posterior["x"].to_numpy().ravel()


def nuts(run: Run) -> None:
    table = pd.read_csv(ROOT / "data-raw/outside-estimates/estimates.csv").set_index("set")
    cases = {
        "three that agree": _evidence(table.loc[115]),
        "four that disagree": _evidence(table.loc[88]),
        "a floor among the sources": _evidence(table.loc[109], floor=2000),
        "a floor above both": _evidence(table.loc[23], floor=6000),
        "a stated error": _evidence(table.loc[76].assign(method_error=[np.nan, np.nan, 0.1])),
    }
    rows, probabilities = [], (0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975)
    for name, evidence in list(cases.items())[: run.size(5, 1)]:
        x = _sampled(evidence, run.size(100_000, 200))
        gaps = np.log(Posterior(evidence).quantiles(probabilities)) - np.quantile(x, probabilities)
        rows.append((name, len(x), np.abs(gaps).max() / x.std()))
    run.publish("consensus-nuts", pd.DataFrame(rows, columns=["case", "draws", "largest_gap_in_sd"]))


if __name__ == "__main__":
    Run.main(__doc__, {"record": record, "calibration": calibration, "nuts": nuts})
