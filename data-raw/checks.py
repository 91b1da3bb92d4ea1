"""Measure `field`, visibility and the checks: on ESPHS, and on simulations that nothing was trained on.

python data-raw/checks.py [esphs field visibility fit classifier]
"""

import numpy as np
import pandas as pd
from scipy import special

import nsumnet
from nsumnet.arrays import Array
from nsumnet.checks.fit import compare_statistics
from nsumnet.models import BUILT_IN, field
from nsumnet.models.design import DrawnDesign
from nsumnet.models.model import Model, Ties, poisson
from nsumnet.models.priors import Parameters, Prior
from nsumnet.models.scenario import ASSESSMENT, Scenario
from nsumnet.neural.classifier import DESIGN, log_evidence
from nsumnet.neural.estimator import trained_part
from nsumnet.neural.scope import design_mismatch
from nsumnet.neural.storage import SHIPPED
from nsumnet.training.model_choice import draw_labelled
from runs import SEED, Run

AGE_BANDS = nsumnet.Design(known=(0.19, 0.27, 0.33, 0.16, 0.09))
FIRST_NAMES = nsumnet.Design(known=tuple(np.geomspace(0.0002, 0.002, 12)))
DOZEN = nsumnet.Design(respondents=2000, known=(0.01,) * 12)


def esphs(run: Run) -> None:
    survey = nsumnet.load_esphs()
    summary = nsumnet.back_estimate(survey).summary.merge(nsumnet.compare_models(survey).table, how="left")
    run.publish("esphs", summary.merge(nsumnet.check_fit(survey).summary.drop(columns="sentence"), how="left"))
    nsumnet.estimate(survey).plot().savefig(run.path("docs/rwanda.png"), dpi=110)


def _heavy_tailed(rng: np.random.Generator, parameters: Parameters, design: DrawnDesign) -> Array:
    # Beyond e^12 the Poisson sampler would overflow. Such a group is a miss either way.
    return np.exp((parameters["bias_sd"] * rng.standard_t(3, len(design.known) + design.hidden)).clip(max=12))


STRESSES = {
    "t3 biases": (Model("t3", Ties(poisson, (_heavy_tailed, field.unevenness)), field.PRIOR, 3), None),
    "heaping": (nsumnet.heaping("field"), None),
    "age bands": (field.MODEL, AGE_BANDS),
    "first names": (field.MODEL, FIRST_NAMES),
}


def size_row(assessment_summary: pd.DataFrame) -> pd.Series:
    return assessment_summary.query("parameter == 'log_prevalence' and level == 0.95").iloc[0]


def capped_coverage(surveys: int) -> float:
    """On surveys in which some answers, and at most 1% of them, exceed 95 and are capped there."""
    scenario, estimator = (
        Scenario.of("field", design=nsumnet.Design(respondents=(30, 5000))),
        nsumnet.load_estimator("field"),
    )
    hits: list[Array] = []
    index = 0
    while len(hits) < surveys:
        sample, truth = scenario.draw(SEED, index := index + 1, ASSESSMENT)
        if 0 < (np.concatenate([sample.known, sample.hidden]) > 95).mean() <= 0.01:
            capped = type(sample)(
                sample.known.clip(max=95), sample.hidden.clip(max=95), sample.prevalence, sample.sampling
            )
            limits = np.exp(trained_part(estimator).posterior(capped).log_prevalence)
            hits.append((limits[:, 0] <= truth["prevalence"]) & (truth["prevalence"] <= limits[:, -1]))
    return float(np.mean(hits))


def width_at(bias_sd: float, surveys: int) -> float:
    prior = {"bias_sd": bias_sd, "mu": 5.5, "sigma": 0.8, "prevalence": 0.01}
    return float(
        size_row(nsumnet.assess("field", prior=prior, design=DOZEN, surveys=surveys, seed=SEED).summary)["width"]
    )


def field_under_stress(run: Run) -> None:
    surveys, estimator = run.size(2000, 5), nsumnet.load_estimator("field")
    rows = [
        (
            f"coverage: {name}",
            size_row(run.assessed(name, estimator, model=model, design=design, surveys=surveys).summary)["coverage"],
        )
        for name, (model, design) in STRESSES.items()
    ]
    rows.append(("coverage: capped at 95", capped_coverage(surveys // 2)))
    rows += [(f"width: s = {bias_sd}", width_at(bias_sd, surveys // 4)) for bias_sd in (0.05, 0.8)]
    run.publish("field", pd.DataFrame(rows, columns=["measure", "value"]))


def visibility_coverage(model: str, surveys: int) -> float:
    """The true visibility is drawn from the stated interval, and only that share of the group is reported."""
    rng, hits = np.random.default_rng(SEED), []
    prior: Prior = {
        "mu": nsumnet.Uniform(4, 6),
        "sigma": nsumnet.Uniform(0.4, 1.2),
        "prevalence": nsumnet.LogUniform(1e-3, 0.03),
    }
    design = nsumnet.Design(respondents=400, known=(0.01,) * 8, hidden=4)
    for index in range(surveys):
        survey, truth = nsumnet.simulate(
            model if model in SHIPPED else "standard", prior=prior, design=design, seed=index
        )
        sizes = truth["sizes"] / special.expit(rng.normal(0, special.logit(0.7) / 1.959964, design.hidden))
        stated = dict.fromkeys(survey.hidden, (0.5, 0.3, 0.7))
        fit = nsumnet.estimate(survey, models=model, visibility=stated, replicates=200).sizes
        hits.append((fit["lower"] <= sizes) & (sizes <= fit["upper"]))
    return float(np.mean(hits))


def visibility(run: Run) -> None:
    rows = [(model, visibility_coverage(model, run.size(500, 2))) for model in (*SHIPPED, "killworth", "pimle")]
    run.publish("visibility", pd.DataFrame(rows, columns=["model", "coverage"]))


def false_alarms(name: str, surveys: range) -> pd.DataFrame:
    """The fit check's tables for a model's own surveys."""
    model, tables = BUILT_IN[name], []
    scenario = Scenario.of(model, design=nsumnet.Design(respondents=(50, 500), known_groups=(3, 12), hidden=3))
    assert isinstance(model.simulator, Ties)
    for index in surveys:
        sample, _ = scenario.draw(SEED, index, ASSESSMENT)
        tables.append(compare_statistics(sample, {name: (model.simulator, model.prior)}, index, progress=False))
    return pd.concat(tables)


def fit(run: Run) -> None:
    table = pd.concat(false_alarms(name, range(run.size(500, 1))) for name in SHIPPED)
    rates = table.assign(below=table["p_value"] < 0.05).groupby(["model", "statistic"], sort=False, as_index=False)
    run.publish("fit-false-alarms", rates.agg(surveys=("below", "size"), share_below_005=("below", "mean")))


def classified(surveys: int) -> tuple[Array, Array]:
    """True labels and probabilities, for the fresh surveys that the classifier answers."""
    drawn = (draw_labelled(SEED, index, ASSESSMENT) for index in range(surveys))
    pairs = [(label, log_evidence(sample)) for label, sample in drawn if not design_mismatch(DESIGN, sample)]
    return np.array([pair[0] for pair in pairs]), special.softmax([pair[1] for pair in pairs], axis=1)


def calibration_error(labels: Array, probabilities: Array, bins: int = 10) -> float:
    """The expected gap between the top probability and how often it is right, over bins of equal width."""
    confidence = probabilities.max(axis=1)
    gaps = np.bincount(
        (confidence * bins).astype(int).clip(max=bins - 1), confidence - (probabilities.argmax(1) == labels)
    )
    return float(np.abs(gaps).sum() / len(labels))


def field_ranks_first(surveys: int) -> float:
    """Among its surveys with 500 respondents, 12 known groups, s of 0.3 and 20 expected ties per group, or more."""
    design = nsumnet.Design(respondents=(500, 20_000), known_groups=(12, 60))
    scenario = Scenario.of("field", {"bias_sd": nsumnet.LogUniform(0.3, 1.5)}, design)
    first: list[bool] = []
    index = 0
    while len(first) < surveys:
        sample, truth = scenario.draw(SEED, index := index + 1, ASSESSMENT)
        if sample.sampling.respondents * truth["mean"] * sample.prevalence.min() >= 20:
            first.append(SHIPPED[log_evidence(sample).argmax()] == "field")
    return float(np.mean(first))


def classifier(run: Run) -> None:
    labels, probabilities = classified(run.size(10_000, 10))
    names = np.array(SHIPPED)
    confusion = pd.crosstab(names[labels], names[probabilities.argmax(axis=1)], normalize="index")
    run.publish(
        "confusion", confusion.reindex(index=names, columns=names, fill_value=0).rename_axis("truth").reset_index()
    )
    rows = [("expected calibration error", calibration_error(labels, probabilities))]
    rows.append(("field ranks first", field_ranks_first(run.size(500, 2))))
    run.publish("classifier", pd.DataFrame(rows, columns=["measure", "value"]))


if __name__ == "__main__":
    Run.main(
        __doc__,
        {
            "esphs": esphs,
            "field": field_under_stress,
            "visibility": visibility,
            "fit": fit,
            "classifier": classifier,
        },
    )
