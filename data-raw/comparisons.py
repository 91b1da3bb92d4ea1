"""Measure `uneven`, `break_down` and `draws`. `respondents` and `halved` need ESPHS.

python data-raw/comparisons.py [respondents tails halved areas waves bands draws]
"""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

import nsumnet
from nsumnet.models.scenario import ASSESSMENT, Scenario
from nsumnet.neural.estimator import shipped, trained_part
from nsumnet.quantiles.curve import normal_scores
from nsumnet.quantiles.levels import LEVELS
from runs import SEED, Run
from simulated_areas import HIDDEN, POPULATION, country, two_waves

NAMES = slice(10, None)  # of ESPHS's known groups
BANDS = {0: (0, 0), 1: (1, 1), 2: (2, 4), 3: (5, None)}


def scored(lower: pd.Series, upper: pd.Series, truth: pd.Series | np.ndarray | float) -> pd.DataFrame:
    """Whether each 95% interval covers, and its width and interval score on the log scale. No interval is a miss."""
    with np.errstate(divide="ignore", invalid="ignore"):
        below, above = np.log(lower / truth), np.log(upper / truth)
    width = above - below
    score = width + 40 * (below.clip(lower=0) - above.clip(upper=0))
    return pd.DataFrame({"coverage": (below <= 0) & (above >= 0), "log_width": width, "score": score})


def finite_means(rows: pd.DataFrame) -> dict[str, float]:
    """An interval that reaches zero or infinity counts towards coverage, but has no width."""
    return {"intervals": len(rows), **rows.replace(np.inf, np.nan).astype(float).mean().to_dict()}


def esphs_by_names(kind: str) -> tuple[pd.DataFrame, dict]:
    """ESPHS's complete respondents, and a declaration in which only its 12 names are known."""
    esphs = nsumnet.load_esphs()
    groups = list(esphs.known)
    names = {name: esphs.known[name] for name in groups[NAMES]}
    hidden = [group for group in (*groups, *esphs.hidden) if group not in names]
    weights = None if kind == "500, unweighted" else "indweight"
    keywords = {"known": names, "hidden": hidden, "population": esphs.population, "weights": weights}
    return esphs.data.dropna(subset=groups), keywords


def samples_of(frame: pd.DataFrame, kind: str, rng: np.random.Generator) -> Iterator[tuple[pd.DataFrame, dict]]:
    """Endless samples of real respondents, each with its design."""
    clusters = frame["cluster"].unique()
    while True:
        if kind == "half the clusters":
            chosen = rng.choice(clusters, len(clusters) // 2, replace=False)
            yield frame[frame["cluster"].isin(chosen)], {"cluster": "cluster", "strata": "region"}
        else:
            yield frame.sample(500, replace=kind == "500, with replacement", random_state=rng), {}


def on_real_respondents(kind: str, samples: int) -> pd.DataFrame:
    """ESPHS as the population. Widths and scores are over the cases where Killworth's lower limit is above zero."""
    frame, keywords = esphs_by_names(kind)
    whole = nsumnet.estimate(nsumnet.Survey(frame, **keywords), models="killworth", replicates=2).sizes["estimate"]
    models, fits = ["uneven", "standard", "killworth"], []
    for index, (rows, design) in zip(
        range(samples), samples_of(frame, kind, np.random.default_rng(SEED)), strict=False
    ):
        survey = nsumnet.Survey(rows, **keywords, **design)
        fits.append(nsumnet.estimate(survey, models=models, replicates=1000, seed=index).sizes)
    sizes, truth = pd.concat(fits), np.tile(whole, samples)
    scores = {model: scored(rows["lower"], rows["upper"], truth) for model, rows in sizes.groupby("model", sort=False)}
    comparable = np.isfinite(scores["killworth"]["score"].to_numpy())
    for rows in scores.values():
        rows.loc[~comparable, ["log_width", "score"]] = np.nan
    return pd.DataFrame([{"sample": kind, "model": model, **finite_means(rows)} for model, rows in scores.items()])


def respondents(run: Run) -> None:
    kinds = ("500", "500, with replacement", "half the clusters", "500, unweighted")
    run.publish("uneven-esphs", pd.concat(on_real_respondents(kind, run.size(400, 2)) for kind in kinds))


def tails(run: Run) -> None:
    """The correlation of the truth's normal scores under `uneven`, in two halves of one simulated survey."""
    scenario, network = Scenario.of("uneven", design=nsumnet.Design(respondents=(200, 3000))), shipped("uneven")
    scores = []
    for index in range(run.size(2000, 10)):
        sample, truth = scenario.draw(SEED, index, ASSESSMENT)
        odd = sample.sampling.labels()[0] % 2 == 1
        halves = [trained_part(network).posterior(sample.within(half)).log_prevalence for half in (odd, ~odd)]
        for k, value in enumerate(np.log(truth["prevalence"])):
            if sample.hidden[k, odd].any() and sample.hidden[k, ~odd].any():
                scores.append([np.interp(value, half[k], normal_scores(LEVELS)) for half in halves])
    pairs = pd.DataFrame(scores).dropna()
    run.publish("uneven-halves", pd.DataFrame({"groups": [len(pairs)], "correlation": [pairs[0].corr(pairs[1])]}))


def when_halved(kind: str, pairs: int) -> dict[str, float | str]:
    """Two samples of ESPHS, with each hidden tie of the second kept with probability one half."""
    frame, keywords = esphs_by_names(kind)
    hidden = keywords["hidden"] = [group for group in keywords["hidden"] if group not in ("msm", "idu")]
    rng, tables = np.random.default_rng(SEED), []
    samples = samples_of(frame, kind, rng)
    for index in range(pairs):
        first, second = next(samples)[0].assign(wave=1), next(samples)[0].assign(wave=2)
        second[hidden] = rng.binomial(second[hidden].to_numpy(int), 0.5)
        survey = nsumnet.Survey(pd.concat([first, second], ignore_index=True), **keywords)
        tables.append(nsumnet.break_down(survey, "wave", reference=1, seed=index).table.query("area == 2"))
    table = pd.concat(tables)
    return {"sample": kind, **finite_means(scored(table["ratio_lower"], table["ratio_upper"], 0.5))}


def halved(run: Run) -> None:
    rows = [when_halved(kind, run.size(300, 2)) for kind in ("500", "500, with replacement", "500, unweighted")]
    run.publish("break-down-halved", pd.DataFrame(rows))


def across_areas(bias_sd: float, countries: int) -> pd.DataFrame:
    """Ratios, shares and sizes. For group 'c', an outside total with a log-normal error replaces field's."""
    rng, tables = np.random.default_rng(SEED), []
    for index in range(countries):
        survey, populations, truth = country(rng, bias_sd)
        outside = truth["size"][-len(populations) :].sum() * rng.lognormal(0, 0.2)
        totals = {"c": outside * np.exp([0, -1.96 * 0.2, 1.96 * 0.2])}
        table = nsumnet.break_down(survey, "area", populations=populations, totals=totals, seed=index).table
        tables.append(table.join(truth.add_prefix("true_")))
    table = pd.concat(tables, ignore_index=True)
    sizes, own = scored(table["lower"], table["upper"], table["true_size"]), table["group"] != "c"
    scores = {
        "ratio": scored(table["ratio_lower"], table["ratio_upper"], table["true_ratio"]),
        "share": scored(table["share_lower"], table["share_upper"], table["true_share"]),
        "size, from field": sizes[own],
        "size, from an outside total": sizes[~own],
    }
    return pd.DataFrame([{"bias_sd": bias_sd, "of": name, **finite_means(rows)} for name, rows in scores.items()])


def areas(run: Run) -> None:
    run.publish("break-down-areas", pd.concat(across_areas(sd, run.size(400, 2)) for sd in (0, 0.5)))


def across_waves(surveys: int) -> pd.DataFrame:
    """The same answers, with the clusters declared as shared, and as if each wave had its own."""
    rng, tables = np.random.default_rng(SEED), []
    for index in range(surveys):
        frame, known, change = two_waves(rng)
        for clusters, strata in {"shared": None, "taken as independent": "wave"}.items():
            keywords: dict[str, Any] = {
                "known": known,
                "hidden": HIDDEN,
                "population": POPULATION,
                "cluster": "cluster",
            }
            table = nsumnet.break_down(
                nsumnet.Survey(frame, **keywords, strata=strata), "wave", reference=1, seed=index
            ).table
            tables.append(table.query("area == 2").assign(clusters=clusters, truth=change))
    return pd.DataFrame(
        {"clusters": clusters, **finite_means(scored(rows["ratio_lower"], rows["ratio_upper"], rows["truth"]))}
        for clusters, rows in pd.concat(tables).groupby("clusters")
    )


def waves(run: Run) -> None:
    run.publish("break-down-waves", across_waves(run.size(400, 2)))


def in_bands(countries: int) -> pd.DataFrame:
    """The same answers exact and in four bands. A slope of log ratio on the truth under 1 draws the areas together."""
    rng, tables = np.random.default_rng(SEED), []
    for index in range(countries):
        exact, _, truth = country(rng, 0)
        frame, groups = exact.data, [*exact.known, *HIDDEN]
        frame[groups] = np.digitize(frame[groups], [1, 2, 5])
        design: dict[str, Any] = {"weights": exact.weights, "cluster": exact.cluster, "strata": exact.strata}
        banded = nsumnet.Survey(frame, known=exact.known, hidden=HIDDEN, population=POPULATION, bands=BANDS, **design)
        for answers, survey in {"exact": exact, "banded": banded}.items():
            tables.append(
                nsumnet.break_down(survey, "area", seed=index).table.assign(answers=answers, truth=truth["ratio"])
            )
    result = []
    for answers, rows in pd.concat(tables, ignore_index=True).groupby("answers", sort=False):
        found = rows[rows["ratio"] > 0]
        slope = np.polyfit(np.log(found["truth"]), np.log(found["ratio"]), 1)[0]
        scores = scored(rows["ratio_lower"], rows["ratio_upper"], rows["truth"])
        result.append({"answers": answers, **finite_means(scores), "slope": slope})
    return pd.DataFrame(result)


def bands(run: Run) -> None:
    run.publish("break-down-bands", in_bands(run.size(40, 1)))


def draws_coverage(model: str, surveys: int, design: nsumnet.Design | None = None, prior: Any = None) -> pd.DataFrame:
    """Of the sum and the ratio of every pair of hidden groups, on the model's own simulations."""
    hits = []
    for index in range(surveys):
        survey, truth = nsumnet.simulate(model, prior=prior, design=design, seed=SEED + index)
        sizes = (
            nsumnet.estimate(survey, models=model).draws(seed=index)["size"].to_numpy().reshape(-1, len(survey.hidden))
        )
        for j, k in combinations(range(len(survey.hidden)), 2):
            for name, combine in {"sum": np.add, "ratio": np.divide}.items():
                lower, upper = np.quantile(combine(sizes[:, j], sizes[:, k]), [0.025, 0.975])
                hits.append((name, lower <= combine(truth["sizes"][j], truth["sizes"][k]) <= upper))
    rows = pd.DataFrame(hits, columns=["of", "covered"]).groupby("of", sort=False, as_index=False)
    return rows.agg(intervals=("covered", "size"), coverage=("covered", "mean"))


def draws(run: Run) -> None:
    settings: dict[str, Any] = {
        "shipped": {},
        "paper's": {"prior": nsumnet.PAPER_PRIOR, "design": nsumnet.PAPER_DESIGN},
    }
    tables = [
        draws_coverage(model, run.size(1200, 2), **setting).assign(model=model, prior=name)
        for model in ("field", "standard")
        for name, setting in settings.items()
    ]
    run.publish("draws", pd.concat(tables)[["model", "prior", "of", "intervals", "coverage"]])


if __name__ == "__main__":
    Run.main(__doc__, {part.__name__: part for part in (respondents, tails, halved, areas, waves, bands, draws)})
