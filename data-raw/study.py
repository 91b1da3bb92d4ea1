"""Seymour and Marsh's simulation study, whole. Seeded and resumable: run it again after an interruption.

    python data-raw/study.py [networks precision sensitivity nuts correlations rwanda]

Tables go to data-raw/results/ and figures to vignettes/figures/.
"""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import nsumnet
from nsumnet.baselines.nuts import sample_posterior
from nsumnet.models import BUILT_IN, latent, paper
from nsumnet.models.design import DrawnDesign
from nsumnet.models.model import Simulator, Ties, poisson
from nsumnet.models.priors import Prior
from nsumnet.models.scenario import ASSESSMENT, Scenario
from nsumnet.neural.estimator import trained_part
from nsumnet.output.writing import write_atomically
from nsumnet.quantiles.levels import LEVELS
from nsumnet.training.assessment import Assessment
from nsumnet.training.workers import mapper
from runs import ROOT, SEED, Run
from rwanda import train_for_rwanda

PARAMETERS = ["mu", "sigma", "log_prevalence_1", "log_prevalence_2", "log_prevalence_3"]
MEASURES = ["bias", "mean_absolute_error", "correlation", "coverage", "width"]

# The paper halves both shapes for its wider prior. It does not specify its broad one: ours halves the second shape
# alone, which doubles the means and so puts more mass in the right tail.
PRIORS: dict[str, Prior] = {
    "training": {},
    "wider": {"prevalence": (nsumnet.Beta(1, 100), nsumnet.Beta(1, 300), nsumnet.Beta(0.5, 500))},
    "broad": {"prevalence": (nsumnet.Beta(2, 100), nsumnet.Beta(2, 300), nsumnet.Beta(1, 500))},
}


def scenario(model: str) -> Scenario:
    return Scenario.of(paper.MODELS[model], paper.PRIOR, paper.DESIGN)


def assessments(run: Run, surveys: int, prior: str = "training") -> Iterator[tuple[dict[str, str], Assessment]]:
    """The paper's architecture, ours on the paper's prior, and the shipped network, for each model."""
    for model, simulator in paper.MODELS.items():
        estimators = {
            "paper": run.trained(f"paper-{model}", scenario(model), "rows"),
            "ours": run.trained(f"ours-{model}", scenario(model), "pairs"),
            "shipped": nsumnet.load_estimator(model),
        }
        options = {"model": simulator, "prior": {**paper.PRIOR, **PRIORS[prior]}, "design": paper.DESIGN}
        for kind, estimator in estimators.items():
            assessment = run.assessed(f"{kind}-{model}-{prior}", estimator, surveys=surveys, **options)
            yield {"estimator": kind, "model": model}, assessment


def measures(labels: dict[str, str], assessment: Assessment) -> pd.DataFrame:
    rows = assessment.summary[(assessment.summary["level"] == 0.95) & assessment.summary["parameter"].isin(PARAMETERS)]
    return rows.assign(**labels)[[*labels, "parameter", *MEASURES]]


def networks(run: Run) -> None:
    tables = []
    for labels, assessment in assessments(run, run.size(1000, 10)):
        tables.append(measures(labels, assessment))
        if labels["estimator"] != "shipped" and (not run.tiny or labels["model"] == "sbm"):
            figure = Assessment(assessment.table[assessment.table["parameter"].isin(PARAMETERS)]).plot()
            figure.savefig(run.path("vignettes/figures/study-{estimator}-{model}.png".format(**labels)), dpi=70)
            plt.close(figure)
    run.publish("study-performance", pd.concat(tables))
    epochs = [
        (model, trained_part(run.trained(f"paper-{model}", scenario(model), "rows")).record["epochs_run"])
        for model in paper.MODELS
    ]
    run.publish("study-epochs", pd.DataFrame(epochs, columns=["model", "epochs"]))


def precision(run: Run) -> None:
    """Whether training the inner network in bfloat16 costs accuracy: the recall model, both ways, from one seed."""
    tables = []
    for label, bfloat16 in {"bfloat16": True, "float32": False}.items():
        # The study's own network serves for the precision that the study runs in.
        name = "paper-recall" if bfloat16 == run.bfloat16 else f"paper-recall-{label}"
        estimator = replace(run, bfloat16=bfloat16).trained(name, scenario("recall"), "rows")
        assessment = run.assessed(f"{name}-precision", estimator, surveys=run.size(1000, 10))
        tables.append(
            measures({"precision": label}, assessment).assign(epochs=trained_part(estimator).record["epochs_run"])
        )
    run.publish("study-precision", pd.concat(tables))


def sensitivity(run: Run) -> None:
    tables = [
        measures({"prior": prior, **labels}, assessment)
        for prior in PRIORS
        for labels, assessment in assessments(run, run.size(1000, 10), prior)
    ]
    run.publish("study-sensitivity", pd.concat(tables))


def nuts_quantiles(run: Run, model: str, surveys: int, likelihood: str) -> pd.DataFrame:
    """NUTS on the first surveys that the networks are assessed on. Each fit is kept in a file of its own."""
    paths = [run.path(f"data-raw/work/study/nuts/{model}-{likelihood}-{index}.csv") for index in range(surveys)]
    missing = [index for index, path in enumerate(paths) if not path.exists()]
    with mapper(run.workers) as starmap:
        for start in range(0, len(missing), 16):
            drawn = {index: scenario(model).draw(SEED, index, ASSESSMENT) for index in missing[start : start + 16]}
            fit = partial(sample_posterior, poisson_limit=likelihood == "poisson", cores=1)
            fits = starmap(fit, [(sample, paper.PRIOR, index) for index, (sample, _) in drawn.items()])
            for (index, (_, truth)), draws in zip(drawn.items(), fits, strict=True):
                values = draws.values.reshape(-1, len(PARAMETERS))
                quantiles = np.quantile(np.column_stack([values[:, :2], np.log(values[:, 2:])]), LEVELS, axis=0)
                table = pd.DataFrame(quantiles.T, columns=list(map(str, LEVELS)))
                table["truth"] = [truth["mu"], truth["sigma"], *np.log(truth["prevalence"])]
                table["rhat"], table["ess"] = draws.diagnostics()
                write_atomically(paths[index], table.assign(divergences=draws.divergences).to_csv(index=False).encode())
    return pd.concat([pd.read_csv(path).assign(model=model, parameter=PARAMETERS) for path in paths], ignore_index=True)


def nuts(run: Run) -> None:
    surveys = run.size(200, 1)
    fits = pd.concat(nuts_quantiles(run, model, surveys, "poisson") for model in paper.MODELS)
    for level, (lower, upper) in {50: ("0.25", "0.75"), 80: ("0.1", "0.9"), 95: ("0.025", "0.975")}.items():
        fits[f"nuts_{level}"] = fits["truth"].between(fits[lower], fits[upper])
    table = fits.groupby(["model", "parameter"], sort=False, as_index=False)[["nuts_50", "nuts_80", "nuts_95"]].mean()
    ours = pd.concat(measures(*pair) for pair in assessments(run, surveys))
    ours = ours.pivot(index=["model", "parameter"], columns="estimator", values="coverage").add_suffix("_95")
    run.publish("study-nuts", table.join(ours, on=["model", "parameter"]))

    diagnostics = fits[fits["parameter"] == "mu"].groupby("model", sort=False, as_index=False)
    run.publish(
        "study-nuts-diagnostics",
        diagnostics.agg(
            worst_rhat=("rhat", "max"),
            least_ess=("ess", "min"),
            fits_with_rhat_over_1_05=("rhat", lambda rhat: (rhat > 1.05).sum()),
            fits_with_divergences=("divergences", np.count_nonzero),
        ),
    )

    points, models = ["0.025", "0.5", "0.975"], list(paper.MODELS)[: run.size(4, 1)]
    limit, exact = (
        pd.concat([nuts_quantiles(run, model, run.size(5, 1), likelihood) for model in models], ignore_index=True)
        for likelihood in ("poisson", "binomial")
    )
    gaps = (limit[points] - exact[points]).abs()
    gaps = exact.assign(gap=gaps.mean(axis=1), worst=gaps.max(axis=1), width=exact["0.975"] - exact["0.025"])
    agreement = gaps.groupby("parameter", sort=False, as_index=False).agg(
        surveys=("gap", "size"), mean_gap=("gap", "mean"), largest_gap=("worst", "max"), mean_width=("width", "mean")
    )
    run.publish("study-poisson-limit", agreement)


def correlations(run: Run) -> None:
    """Correlations of y / d between hidden groups, at the paper's settings, over many draws of what it leaves open."""
    rng, design = np.random.default_rng(SEED), DrawnDesign(2000, np.array(paper.DESIGN.known), 3)
    published = pd.read_csv(ROOT / "data-raw/published/correlations.csv")
    # Centres at the paper's three distances from one another, placed about the origin.
    d23, d13, d12 = published["distance"].dropna()
    along = (d12**2 + d13**2 - d23**2) / (2 * d12)
    corners = np.array([[0, d12, along], [0, 0, np.sqrt(d13**2 - along**2)]])

    def placed(rng: np.random.Generator, _parameters: object, design: DrawnDesign) -> np.ndarray:
        z, centres = rng.standard_normal((design.respondents, 2)), corners - corners.mean(axis=1, keepdims=True)
        return design.for_hidden(latent.sample_normalised(latent.log_kernel(z, centres, bandwidth=0.8)))

    cases: dict[str, tuple[Simulator, dict[str, float]]] = {
        "blocks": (BUILT_IN["sbm"].simulator, {"homophily": 10}),
        "latent": (Ties(poisson, (placed,)), {}),
        "uneven recall": (BUILT_IN["recall"].simulator, {"recall": 0.5, "recall_concentration": 3}),
        "even recall": (BUILT_IN["recall"].simulator, {"recall": 0.8, "recall_concentration": 200}),
    }
    rows = []
    for case, (simulator, nuisance) in cases.items():
        assert isinstance(simulator, Ties)
        # The paper does not give the prevalences here. These are the mean of its main text's prior, Beta(2, 50).
        parameters = {"mu": 5.75, "sigma": 0.65, "prevalence": np.full(3, 2 / 52), **nuisance}
        draws = []
        for _ in range(run.size(500, 5)):
            degree, rates = simulator.affected(rng, parameters, design).ties(rng, parameters)
            per_tie = simulator.counts(rng, degree, rates)[:, 3:].T / degree
            draws.append(np.asarray(np.corrcoef(per_tie))[np.triu_indices(3, 1)])
        for pair, values in zip(itertools.combinations("123", 2), np.transpose(draws), strict=True):
            rows.append((case, "-".join(pair), *np.quantile(values, [0.5, 0.025, 0.975])))
    run.publish("study-correlations", pd.DataFrame(rows, columns=["case", "pair", "median", "lower", "upper"]))


def rwanda(run: Run) -> None:
    train_for_rwanda(run, "paper")


if __name__ == "__main__":
    Run.main(__doc__, {part.__name__: part for part in (networks, precision, sensitivity, nuts, correlations, rwanda)})
