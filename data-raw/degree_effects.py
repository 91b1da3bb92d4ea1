"""How well the regression of degree holds.

coverage     simulated surveys of 600 in 40 clusters: a cluster-level and a personal effect
statsmodels  exact answers and no design: against statsmodels' Poisson regression with a robust variance
bands        ESPHS in five bands, against its exact answers
placebo      ESPHS with covariates drawn at random, whose true ratios are 1
"""

from typing import Any

import numpy as np
import pandas as pd

import nsumnet
from degree_study import in_bands, with_data, with_gaps
from runs import SEED, Run

POPULATION, GROUPS = 1e7, 8
TRUTH = {"urban": 1.6, "female": 0.7}  # a cluster's, and a person's
SETTINGS: dict[str, dict[str, Any]] = {
    "exact": {},
    "bands": {"coarsened": in_bands},
    "a fifth missing": {"coarsened": with_gaps},
    "bands, 30 ties each": {"coarsened": in_bands, "ties": 30},
    "uneven weights": {"weight_sd": 0.6},
    "degrees spread more in towns": {"urban_sd": 0.8},
    "4 urban clusters": {"urban_clusters": 4},
}


def simulated(
    rng: np.random.Generator, ties: float = 3, weight_sd: float = 0, urban_sd: float = 0, urban_clusters: int = 16
) -> nsumnet.Survey:
    """Degrees are log-normal within clusters and between them, and each group is known unevenly."""

    def noise(sd: float, count: int) -> np.ndarray:
        return rng.lognormal(-(sd**2) / 2, sd, count)

    cluster = np.arange(600) // 15
    urban, female = (cluster < urban_clusters).astype(int), rng.integers(0, 2, 600)
    degree = TRUTH["urban"] ** urban * TRUTH["female"] ** female * noise(0.3, 40)[cluster] * noise(0.7, 600)
    degree *= noise(urban_sd, 600) ** urban
    shares, shape = rng.dirichlet(np.full(GROUPS, 4)), rng.lognormal(0.5, 0.7, GROUPS)
    counts = rng.poisson(np.outer(degree * ties, shares) * rng.gamma(shape, 1 / shape, (600, GROUPS)))
    known = {f"known_{k}": share * ties / 300 * POPULATION for k, share in enumerate(shares)}
    frame = pd.DataFrame(counts, columns=list(known))
    frame = frame.assign(cluster=cluster, urban=urban, female=female, weight=noise(weight_sd, 600))
    return nsumnet.Survey(frame, known=known, hidden=[], population=POPULATION, weights="weight", cluster="cluster")


def coverage(run: Run) -> None:
    rows = []
    for name, setting in SETTINGS.items():
        rng, options = np.random.default_rng(SEED), dict(setting)
        coarsened = options.pop("coarsened", lambda survey: survey)
        surveys = (coarsened(simulated(rng, **options)) for _ in range(run.size(1000 if name == "exact" else 400, 1)))
        fits = pd.concat([nsumnet.degrees(survey, formula="~ urban + female").effects for survey in surveys])
        for term, fit in fits.groupby("term", sort=False):
            covered = ((fit["lower"] <= TRUTH[term]) & (TRUTH[term] <= fit["upper"])).mean()
            errors, width = np.log(fit["ratio"] / TRUTH[term]), np.log(fit["upper"] / fit["lower"]).mean()
            rows.append((name, term, len(fit), covered, errors.mean(), errors.std(), width))
    columns = ["setting", "term", "surveys", "covered", "log_bias", "log_sd", "log_width"]
    run.publish("effects-coverage", pd.DataFrame(rows, columns=columns))


def against_statsmodels(rng: np.random.Generator) -> tuple[float, float]:
    """The largest gap between log ratios, and the mean ratio of our intervals' log widths to theirs."""
    import statsmodels.api as sm

    survey, formula = simulated(rng), "~ female * age + area"
    frame = survey.data.assign(age=rng.uniform(18, 80, 600), area=rng.choice(list("abc"), 600))
    plain = nsumnet.Survey(frame, known=survey.known, hidden=[], population=POPULATION)
    ours = np.log(nsumnet.degrees(plain, formula=formula).effects.set_index("term"))
    totals = frame.assign(total=frame[list(survey.known)].sum(axis=1))
    fit = sm.GLM.from_formula(f"total {formula}", totals, family=sm.families.Poisson()).fit(cov_type="HC0")
    theirs = fit.conf_int().assign(b=fit.params).rename(lambda term: term.replace("[T.", "[")).loc[ours.index]
    return (ours["ratio"] - theirs["b"]).abs().max(), ((ours["upper"] - ours["lower"]) / (theirs[1] - theirs[0])).mean()


def statsmodels(run: Run) -> None:
    rng = np.random.default_rng(SEED)
    gaps, widths = np.array([against_statsmodels(rng) for _ in range(run.size(50, 1))]).T
    table = pd.DataFrame({"surveys": [len(gaps)], "largest_gap": [gaps.max()], "width_ratio": [widths.mean()]})
    run.publish("effects-statsmodels", table)


def bands(run: Run) -> None:
    exact = nsumnet.load_esphs()
    surveys = {"exact": exact, "bands": in_bands(exact)}
    fits = {name: nsumnet.degrees(one, formula="~ sex + age.cat + region").effects for name, one in surveys.items()}
    run.publish("effects-esphs", pd.concat(fits, names=["answers"]).reset_index(0))


def placebo(run: Run) -> None:
    survey, rng, fits = nsumnet.load_esphs(), np.random.default_rng(SEED), []
    frame = survey.data
    cluster = pd.factorize(frame[survey.cluster])[0]
    for _ in range(run.size(200, 1)):
        columns = {}
        for copy in "abc":
            columns[f"half_of_clusters_{copy}"] = (rng.random(cluster.max() + 1) < 0.5)[cluster] * 1
            columns[f"half_of_people_{copy}"] = (rng.random(len(frame)) < 0.5) * 1
            columns[f"one_person_in_50_{copy}"] = (rng.random(len(frame)) < 0.02) * 1
        fits.append(nsumnet.degrees(with_data(survey, frame.assign(**columns)), formula="+".join(columns)).effects)
    table = pd.concat(fits).eval("covered = lower <= 1 <= upper")
    covered = table.groupby(table["term"].str[:-2])["covered"].agg(effects="size", covered="mean")
    run.publish("effects-placebo", covered.reset_index())


if __name__ == "__main__":
    Run.main(__doc__, {"coverage": coverage, "statsmodels": statsmodels, "bands": bands, "placebo": placebo})
