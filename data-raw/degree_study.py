"""How well degrees are estimated, and what bands and gaps cost.

python data-raw/degree_study.py [halves coverage nuts bands banded checks]

halves    ESPHS: degrees from half of the known groups predict totals in the other half
coverage  simulated surveys: the intervals of degrees, means and overdispersions
nuts      one small survey: the grid against PyMC's NUTS on the same model
bands     ESPHS in five bands, against its exact answers
banded    simulated surveys with bands or gaps: the coverage of field, standard and killworth
checks    simulated surveys with bands or gaps: the fit check and the comparison
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

import nsumnet
from nsumnet.arrays import Array
from nsumnet.checks.comparison import compare_with_fit
from nsumnet.models.priors import Prior
from nsumnet.overdispersed.likelihood import LEAST_OVERDISPERSION
from nsumnet.overdispersed.objective import LOG_EXCESS, LOG_RATE, LOG_SIGMA
from nsumnet.survey.declaration import redeclared
from runs import SEED, Run

BANDS = {1: (0, 0), 2: (1, 1), 3: (2, 5), 4: (6, 10), 5: (11, None)}
MIDPOINTS = {1: 0, 2: 1, 3: 3.5, 4: 8, 5: 15}
POPULATION = 1e10

# Surveys that would be asked in bands: most answers are small.
BANDABLE_PRIOR: Prior = {
    "mu": nsumnet.Uniform(4, 6.5),
    "sigma": nsumnet.Uniform(0.4, 1.2),
    "prevalence": nsumnet.LogUniform(1e-4, 0.01),
}
BANDABLE_DESIGN = nsumnet.Design(respondents=(200, 1500), known_groups=(8, 24), known_prevalence=(0.02, 0.12))

# respondents, known groups, their total prevalence, mu, sigma, and the mean of log shape
SETTINGS = {
    "typical": (500, 12, 0.04, 5.5, 0.8, 1),
    "50 respondents": (50, 12, 0.04, 5.5, 0.8, 1),
    "few ties": (200, 4, 0.01, 5, 0.6, 0),
    "two known groups": (500, 2, 0.05, 5, 0.8, 1),
    "very uneven groups": (300, 10, 0.05, 5, 1.5, -1),
    "thousands of ties": (300, 20, 1, 7, 2, 3),
}


def with_data(survey: nsumnet.Survey, frame: pd.DataFrame, **keywords: Any) -> nsumnet.Survey:
    keywords |= {"weights": survey.weights, "cluster": survey.cluster, "strata": survey.strata}
    return nsumnet.Survey(frame, known=survey.known, hidden=survey.hidden, population=survey.population, **keywords)


def band_codes(survey: nsumnet.Survey) -> pd.DataFrame:
    frame, groups = survey.data, [*survey.known, *survey.hidden]
    codes = np.digitize(frame[groups].to_numpy(float), [least for least, _ in BANDS.values()])
    return frame.assign(**pd.DataFrame(codes, frame.index, groups).where(frame[groups].notna()))


def in_bands(survey: nsumnet.Survey, **keywords: Any) -> nsumnet.Survey:
    return with_data(survey, band_codes(survey), bands=BANDS, **keywords)


def at_midpoints(survey: nsumnet.Survey) -> nsumnet.Survey:
    codes = band_codes(survey)
    return with_data(survey, codes.assign(**{g: codes[g].map(MIDPOINTS) for g in [*survey.known, *survey.hidden]}))


def with_gaps(survey: nsumnet.Survey, seed: int = 0, **keywords: Any) -> nsumnet.Survey:
    """A fifth of the answers about known groups go missing, at random."""
    frame, known = survey.data, list(survey.known)
    missing = np.random.default_rng(seed).random((len(frame), len(known))) < 0.2
    return with_data(survey, frame.assign(**frame[known].mask(missing)), incomplete="keep", **keywords)


def simulated(
    rng: np.random.Generator, setting: Sequence[float], **columns: Array
) -> tuple[nsumnet.Survey, Array, Array]:
    """A survey from the degree model, with its true degrees and overdispersions. `factor` multiplies the degrees."""
    respondents, groups, total, mu, sigma, log_shape = setting
    degree = rng.lognormal(mu, sigma, int(respondents)) * columns.get("factor", 1)
    prevalence, shape = rng.dirichlet(np.full(int(groups), 2)) * total, rng.lognormal(log_shape, 1, int(groups))
    counts = rng.poisson(np.outer(degree, prevalence) * rng.gamma(shape, 1 / shape, (len(degree), len(shape))))
    known = {f"known_{k}": share * POPULATION for k, share in enumerate(prevalence)}
    frame = pd.DataFrame(counts, columns=list(known)).assign(**columns)
    return nsumnet.Survey(frame, known=known, hidden=[], population=POPULATION), degree, 1 / shape


def covered(table: pd.DataFrame, truth: Any) -> float:
    return float(((table["lower"] <= truth) & (truth <= table["upper"])).mean())


def predicted_half(survey: nsumnet.Survey, rng: np.random.Generator) -> dict[str, float]:
    """The mean squared error of log(1 + total) in a random half of the known groups, from the other half's degrees.

    The two halves' scales differ by their groups' biases. The rescaled errors take that out.
    """
    sizes, frame = pd.Series(survey.known), survey.data.dropna(subset=list(survey.known))
    seen, unseen = np.array_split(rng.permutation(sizes.index.to_numpy()), 2)
    ours = nsumnet.degrees(redeclared(survey, known=sizes[seen], hidden=[])).table["estimate"][frame.index]
    killworth = frame[seen].sum(axis=1) * survey.population / sizes[seen].sum()
    total, prevalence = frame[unseen].sum(axis=1), sizes[unseen].sum() / survey.population

    def error(predicted: pd.Series) -> float:
        return ((np.log1p(predicted) - np.log1p(total)) ** 2).mean()

    return {
        "error": error(ours * prevalence),
        "killworth_error": error(killworth * prevalence),
        "rescaled": error(ours * total.sum() / ours.sum()),
        "killworth_rescaled": error(killworth * total.sum() / killworth.sum()),
        "zero": (ours == 0).mean(),
        "killworth_zero": (killworth == 0).mean(),
    }


def halves(run: Run) -> None:
    survey, rng = nsumnet.load_esphs(), np.random.default_rng(SEED)
    table = pd.DataFrame([predicted_half(survey, rng) for _ in range(run.size(100, 1))])
    better = {f"{name}_better": (table[name] < table[f"killworth_{name}"]).mean() for name in ("error", "rescaled")}
    run.publish("degree-halves", pd.DataFrame([{"splits": len(table), **table.mean(), **better}]))


def coverage(run: Run) -> None:
    rows, surveys = [], run.size(200, 1)
    for name, setting in SETTINGS.items():
        rng, shares = np.random.default_rng(SEED), []
        mean = np.exp(setting[3] + setting[4] ** 2 / 2)
        for _ in range(surveys):
            survey, degree, overdispersion = simulated(rng, setting)
            fit = nsumnet.degrees(survey)
            shares.append([covered(fit.table, degree), covered(fit.summary, mean), covered(fit.groups, overdispersion)])
        rows.append((name, surveys, *np.mean(shares, axis=0)))
    run.publish(
        "degree-coverage", pd.DataFrame(rows, columns=["setting", "surveys", "degree", "mean", "overdispersion"])
    )


def _sampled(counts: Array, prevalence: Array, draws: int) -> tuple[Array, Array]:
    """NUTS's draws of each log degree, with the groups' mean log bias at zero, and of each log overdispersion."""
    import nutpie
    import pymc as pm

    with pm.Model() as model:
        log_rate = pm.Normal("log_rate", *LOG_RATE, shape=len(prevalence))
        overdispersion = pm.math.exp(pm.Normal("log_excess", *LOG_EXCESS, shape=len(prevalence))) + LEAST_OVERDISPERSION
        x = pm.Normal("x", 0, pm.math.exp(pm.Normal("log_sigma", *LOG_SIGMA)), shape=len(counts))
        pm.NegativeBinomial("y", mu=pm.math.exp(x[:, None] + log_rate), alpha=1 / overdispersion, observed=counts)
        pm.Deterministic("log_degree", x + (log_rate - np.log(prevalence)).mean())
        pm.Deterministic("log_overdispersion", pm.math.log(overdispersion))
    trace = nutpie.sample(
        nutpie.compile_pymc_model(model), draws=draws, tune=draws // 2, chains=4, cores=1, seed=SEED, progress_bar=False
    )
    first, second = (np.concatenate(trace.posterior[name].values) for name in ("log_degree", "log_overdispersion"))
    return first, second


def small_survey() -> nsumnet.Survey:
    return simulated(np.random.default_rng(SEED), (200, 8, 0.06, 5.5, 0.8, 0))[0]


def nuts(run: Run) -> None:
    survey, quantiles = small_survey(), []
    fit, prevalence = nsumnet.degrees(survey), np.array(list(survey.known.values())) / POPULATION
    draws, rows = _sampled(survey.data.to_numpy(), prevalence, run.size(1000, 40)), []
    for name, table, sampled in zip(("degree", "overdispersion"), (fit.table, fit.groups), draws, strict=True):
        ours, theirs = np.log(table.iloc[:, -3:].to_numpy()), np.quantile(sampled, [0.5, 0.025, 0.975], axis=0).T
        difference, widths = ours[:, 0] - theirs[:, 0], (ours[:, 2] - ours[:, 1]) / (theirs[:, 2] - theirs[:, 1])
        quantiles.append(pd.DataFrame(np.exp(theirs), columns=["median", "lower", "upper"]).assign(quantity=name))
        in_errors = np.abs(difference / sampled.std(axis=0)).max()
        rows.append((name, difference.mean(), np.abs(difference).max(), in_errors, widths.min(), widths.max()))
    columns = ["mean_log_ratio", "largest_log_ratio", "largest_in_posterior_sd", "least_width", "most_width"]
    run.publish("degree-nuts-quantiles", pd.concat(quantiles))
    run.publish("degree-nuts", pd.DataFrame(rows, columns=["quantity", *columns]))


def against_exact(survey: nsumnet.Survey, other: nsumnet.Survey, seed: int = 0) -> dict[str, float]:
    """Killworth's mean absolute log distance from the exact answers' estimates, and the ratios of mean degree."""

    def figures(one: nsumnet.Survey) -> list[Any]:
        fit = nsumnet.estimate(one, models=["killworth", "field"], replicates=2, seed=seed)
        back = nsumnet.back_estimate(one, models="killworth", seed=seed).table["estimate"]
        means = fit.degree.query("parameter == 'mean'")["estimate"]
        return [
            fit.sizes.query("model == 'killworth'")["estimate"],
            back,
            *means,
            nsumnet.degrees(one).summary["mean"][0],
        ]

    hidden, known, *means = (b / a for a, b in zip(figures(survey), figures(other), strict=True))
    distances = {"hidden_distance": np.abs(np.log(hidden)).mean(), "known_distance": np.abs(np.log(known)).mean()}
    return distances | dict(zip(("killworth_mean", "field_mean", "degrees_mean"), means, strict=True))


def bands(run: Run) -> None:
    survey = nsumnet.load_esphs()
    seeds = pd.DataFrame([against_exact(survey, in_bands(survey), seed) for seed in range(run.size(10, 1))])
    rows = {"midpoints": against_exact(survey, at_midpoints(survey)), "bands, seed 0": seeds.iloc[0].to_dict()}
    rows |= {"bands, least of 10 seeds": seeds.min().to_dict(), "bands, most of 10 seeds": seeds.max().to_dict()}
    run.publish("bands-esphs", pd.DataFrame(rows).T.rename_axis("answers").reset_index())


def sizes_covered(model: str, seed: int, prior: Any, design: nsumnet.Design, forms: Sequence[str]) -> pd.DataFrame:
    """One simulated survey's sizes in each form of answer. The hidden groups are declared alike, so none is widened."""
    survey, truth = nsumnet.simulate(model, prior=prior, design=design, population=POPULATION, seed=seed)
    declare: dict[str, Any] = {"exact": lambda s, **k: with_data(s, s.data, **k), "bands": in_bands, "gaps": with_gaps}
    models, tables = [model, "killworth"] if model == "standard" else [model], []
    for form in forms:
        sizes = nsumnet.estimate(declare[form](survey, alike=True), models=models, replicates=400).sizes
        true = np.tile(truth["sizes"], len(models))
        hit, width = (sizes["lower"] <= true) & (true <= sizes["upper"]), np.log(sizes["upper"] / sizes["lower"])
        tables.append(sizes.assign(answers=form, covered=hit, width=width, answered=sizes["lower"].notna()))
    return pd.concat(tables)


def banded(run: Run) -> None:
    forms, bandable = ("exact", "bands", "gaps"), (BANDABLE_PRIOR, BANDABLE_DESIGN)
    whole_range = (None, nsumnet.Design(respondents=(50, 1000), known_groups=(4, 24)))
    studies = [("field", "small counts", bandable, 300), ("standard", "small counts", bandable, 100)]
    tables = [
        sizes_covered(model, SEED + k, *scenario, forms).assign(surveys=name)
        for model, name, scenario, surveys in [*studies, ("field", "whole prior", whole_range, 150)]
        for k in range(run.size(surveys, 1))
    ]
    grouped = pd.concat(tables).groupby(["surveys", "model", "answers"], sort=False, as_index=False)
    table = grouped.agg(
        sizes=("covered", "size"), answered=("answered", "sum"), covered=("covered", "sum"), width=("width", "median")
    )
    run.publish("bands-coverage", table.assign(covered=table["covered"] / table["answered"]))


def checks(run: Run) -> None:
    design, rows = nsumnet.Design(respondents=200, known_groups=(6, 12), known_prevalence=(0.02, 0.12)), []
    models = ["standard", "field"]
    for model in models:
        for k in range(run.size(40, 1)):
            survey = nsumnet.simulate(model, prior=BANDABLE_PRIOR, design=design, seed=SEED + k)[0]
            for form, one in (("exact", survey), ("bands", in_bands(survey)), ("gaps", with_gaps(survey))):
                fit = nsumnet.check_fit(one, models=models)
                rows.append(
                    (model, form, *fit.summary["rejected"], compare_with_fit(one, models, fit).table.iloc[1, 1])
                )
    table = pd.DataFrame(rows, columns=["model", "answers", "standard_rejected", "field_rejected", "field_probability"])
    run.publish("bands-fit", table.groupby(["model", "answers"], sort=False, as_index=False).mean())


if __name__ == "__main__":
    Run.main(__doc__, {part.__name__: part for part in (halves, coverage, nuts, bands, banded, checks)})
