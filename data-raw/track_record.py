"""Derive the widening of `field` from real groups of known size, and score it on surveys that it was not fitted to.

    python data-raw/track_record.py [record esphs rwanda]

A hidden group is never a first name, and is often rarer than every known group. Four tests imitate that. Each real
group that is not a name, and is at most 5% of its population, is estimated from: all the rest; those at least three
times larger; those at most a third as large; and the names alone. Nothing here draws a random number.
"""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

import nsumnet
from nsumnet.arrays import Array
from nsumnet.models import field
from nsumnet.models.priors import support
from nsumnet.quantiles.levels import LEVELS, interval_levels
from nsumnet.sizes import widening
from nsumnet.survey.declaration import sample_of
from runs import ROOT, Run

LARGEST_SHARE, SIZE_GAP, LEAST_KNOWN = 0.05, 3, 4
INTERVALS = interval_levels(LEVELS)
MEDIAN = LEVELS.index(0.5)
# The thresholds that a fold may choose among: the interval's least factor, and the known groups on each side.
THRESHOLDS = list(itertools.product((2, 3, 4, 5, 6), (1, 2, 3)))


def read_groups() -> pd.DataFrame:
    return pd.read_csv(ROOT / "data-raw/track-record/groups.csv")


def four_tests(groups: pd.DataFrame) -> Iterator[tuple[str, Any, pd.DataFrame]]:
    """The test's name, the group to estimate, and the groups to estimate it from."""
    for _, survey in groups.groupby("survey", sort=False):
        targets = survey[(survey["kind"] != "name") & (survey["size"] <= LARGEST_SHARE * survey["population"])]
        for target in targets.itertuples():
            rest = survey.drop(target.Index)
            tests = {
                "rest": rest,
                "larger": rest[rest["size"] >= target.size * SIZE_GAP],
                "smaller": rest[rest["size"] <= target.size / SIZE_GAP],
                "names": rest[rest["kind"] == "name"],
            }
            yield from ((test, target, known) for test, known in tests.items() if len(known) >= LEAST_KNOWN)


def exact_quantiles(target: Any, known: pd.DataFrame) -> Array:
    """The posterior of a size under `field`'s bias model, which stands in for the network where there are no rows.

    Each group's log(mean count / size) is Normal(centre, s^2 + log_se^2), with flat priors on the centre and on log s.
    """
    spreads = np.geomspace(*support(field.PRIOR["bias_sd"]), 60)
    log_rate = np.log(known["mean_count"] / known["size"]).to_numpy()
    precision = 1 / (spreads[:, None] ** 2 + known["log_se"].to_numpy() ** 2)
    information = precision.sum(axis=1)
    centres = precision @ log_rate / information
    misfit = (precision * (log_rate - centres[:, None]) ** 2 - np.log(precision)).sum(axis=1) + np.log(information)
    chance_of_spread = special.softmax(-misfit / 2)

    means, sds = np.log(target.mean_count) - centres, np.sqrt(spreads**2 + 1 / information + target.log_se**2)
    log_size = np.linspace(means.min() - 8, means.max() + 8, 1601)
    cumulative = special.ndtr((log_size[:, None] - means) / sds) @ chance_of_spread
    return np.exp(np.interp(LEVELS, cumulative, log_size))


def record_cases() -> pd.DataFrame:
    """A row for each test of each group: `field`'s quantiles before widening, and whether the rule doubts them."""
    rows = []
    for test, target, known in four_tests(read_groups()):
        quantiles, sizes = exact_quantiles(target, known), known["size"].to_numpy()
        estimate = quantiles[MEDIAN]
        rows.append(
            {
                "survey": target.survey,
                "test": test,
                "size": target.size,
                "quantiles": quantiles,
                "error": np.log(target.size / estimate),
                "doubted": bool(widening.doubt(quantiles, sizes)),
                "factor": min(estimate / quantiles[0], quantiles[-1] / estimate),
                "each_side": min((sizes <= estimate).sum(), (sizes >= estimate).sum()),
            }
        )
    return pd.DataFrame(rows)


def record_sd(cases: pd.DataFrame) -> float:
    """The root mean square of the log errors, where the known groups could not vouch."""
    return float(np.sqrt((cases.loc[cases["doubted"], "error"] ** 2).mean()))


def widened(cases: pd.DataFrame, sd: float) -> pd.DataFrame:
    wider = [widening.widen(row.quantiles, LEVELS, sd) if row.doubted else row.quantiles for row in cases.itertuples()]
    return cases.assign(quantiles=wider)


def with_thresholds(cases: pd.DataFrame, factor: float, each_side: int) -> pd.DataFrame:
    return cases.assign(doubted=(cases["factor"] < factor) | (cases["each_side"] < each_side))


def scores(cases: pd.DataFrame) -> dict[str, float]:
    """Coverage at each level, and the mean interval score of the 95% intervals on the log scale."""
    quantiles, size = np.log(np.array(cases["quantiles"].tolist())), np.log(cases["size"].to_numpy())
    coverage = {
        f"coverage_{level * 100:.0f}": ((quantiles[:, lower] <= size) & (size <= quantiles[:, upper])).mean()
        for level, (lower, upper) in INTERVALS.items()
    }
    lower, upper = quantiles[:, 0], quantiles[:, -1]
    miss = np.maximum(lower - size, 0) + np.maximum(size - upper, 0)
    return {"cases": len(cases), **coverage, "interval_score": (upper - lower + 2 / 0.05 * miss).mean()}


def left_out(cases: pd.DataFrame, refit_thresholds: bool = False) -> pd.DataFrame:
    """Each survey's cases, widened by a rule that was fitted to the other surveys."""
    folds = []
    for survey, own in cases.groupby("survey", sort=False):
        others = cases[cases["survey"] != survey]
        if refit_thresholds:
            candidates = {pair: with_thresholds(others, *pair) for pair in THRESHOLDS}
            merit = {pair: scores(widened(one, record_sd(one)))["interval_score"] for pair, one in candidates.items()}
            best = min(merit, key=merit.__getitem__)
            others, own = candidates[best], with_thresholds(own, *best)
        folds.append(widened(own, record_sd(others)))
    return pd.concat(folds)


def score_table(rules: dict[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.DataFrame(
        {"rule": rule, "test": test, **scores(rows)}
        for rule, cases in rules.items()
        for test, rows in [*cases.groupby("test"), ("all", cases)]
    )


def record(run: Run) -> None:
    cases = record_cases()
    sd = record_sd(cases)
    constants = [("sd of the log error, where doubted", sd)]
    constants += [(f"factor at {level:g}", np.exp(sd * special.ndtri((1 + level) / 2))) for level in INTERVALS]
    constants += [("median error, as a factor", np.exp(cases["error"].abs().median()))]
    constants += [("share of cases doubted", cases["doubted"].mean())]
    run.publish("track-record-constants", pd.DataFrame(constants, columns=["measure", "value"]))
    rules = {"never widened": cases, "widened": left_out(cases), "thresholds refitted": left_out(cases, True)}
    run.publish("track-record", score_table(rules))


def esphs_cases(esphs: nsumnet.Survey, alike: bool) -> pd.DataFrame:
    """The four tests through `estimate`, on the survey's own rows."""
    groups, rows = read_groups(), []
    design = {keyword: getattr(esphs, keyword) for keyword in ("population", "weights", "cluster", "strata")}
    for test, target, known in four_tests(groups[groups["survey"] == "Rwanda 2011"]):
        survey = nsumnet.Survey(esphs.data, known=known[["group", "size"]], hidden=target.group, alike=alike, **design)
        quantiles = nsumnet.estimate(survey, models="field").quantiles["size"].to_numpy()
        rows.append({"test": test, "size": target.size, "quantiles": quantiles})
    return pd.DataFrame(rows)


def esphs(run: Run) -> None:
    survey = nsumnet.load_esphs()
    rules = {"never widened": esphs_cases(survey, alike=True), "widened": esphs_cases(survey, alike=False)}
    run.publish("track-record-esphs", score_table(rules))


def summarised(survey: nsumnet.Survey) -> pd.DataFrame:
    """A survey's rows of the record. `log_se` is that of a group's log mean, less the average of all groups'."""
    sample = sample_of(survey)
    weighted = sample.known * sample.sampling.shares
    means = weighted.sum(axis=1)
    influence = weighted / means[:, None]
    errors = np.sqrt(sample.sampling.variance(influence - influence.mean(axis=0)))
    sizes = pd.DataFrame(survey.known.items(), columns=["group", "size"])
    return sizes.assign(population=survey.population, mean_count=means, log_se=errors)


def rwanda(run: Run) -> None:
    run.publish("track-record-rwanda", summarised(nsumnet.load_esphs()))


if __name__ == "__main__":
    Run.main(__doc__, {"record": record, "esphs": esphs, "rwanda": rwanda})
