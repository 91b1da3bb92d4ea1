"""Measure the shipped networks on simulations, and record their coverage in their files.

python data-raw/calibration.py [coverage oracle paper clusters]
"""

import runpy
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import special, stats

import nsumnet
from nsumnet.arrays import Array
from nsumnet.models import paper
from nsumnet.models.scenario import ASSESSMENT, Scenario
from nsumnet.neural.estimator import trained_part
from nsumnet.neural.storage import NAMED
from nsumnet.training.assessment import Assessment
from nsumnet.training.evaluation import measured_coverage
from runs import ROOT, SEED, Run


def coverage_by_third(assessment: Assessment) -> pd.DataFrame:
    """95% coverage of each parameter within each third of sample size, prevalence and degree."""
    rows = assessment.table[assessment.table["probability"] == 0.025].reset_index(drop=True)
    upper = assessment.table.loc[assessment.table["probability"] == 0.975, "quantile"].to_numpy()
    rows["covered"] = rows["truth"].between(rows["quantile"], upper)

    def of_survey(parameter: str) -> pd.Series:
        return rows["survey"].map(
            rows[(rows["parameter"] == parameter) & (rows["group"] <= 1)].set_index("survey")["truth"]
        )

    prevalence = rows["truth"].where(rows["group"] > 0, of_survey("log_prevalence"))
    splits = {"respondents": rows["respondents"], "prevalence": prevalence, "mu": of_survey("mu")}
    return pd.concat(
        rows.assign(split=split, third=pd.qcut(values, 3, labels=False) + 1)
        .groupby(["parameter", "split", "third"], as_index=False)
        .agg(coverage=("covered", "mean"))
        for split, values in splits.items()
    )


def coverage(run: Run) -> None:
    levels, thirds = [], []
    for name in NAMED:
        assessment = run.assessed(name, nsumnet.load_estimator(name), surveys=run.size(20_000, 30))
        empty = assessment.table.assign(empty=assessment.table["quantile"].isna()).groupby("parameter")["empty"].mean()
        levels.append(assessment.summary.assign(model=name).join(empty, on="parameter"))
        thirds.append(coverage_by_third(assessment).assign(model=name))
        record = measured_coverage(
            assessment.table.assign(target=assessment.table["parameter"].str.removeprefix("log_"))
        )
        path = run.path(f"python/nsumnet/neural/pretrained/{name}.safetensors")
        replace(nsumnet.load_estimator(name), coverage=record).save(path)
    run.publish("coverage", pd.concat(levels)[["model", "parameter", "level", "coverage", "width", "empty"]])
    run.publish("coverage-by-third", pd.concat(thirds)[["model", "parameter", "split", "third", "coverage"]])


def exact_posterior(hidden_ties: float, known_ties: float, known_prevalence: float) -> tuple[Array, float]:
    """The 2.5%, 50% and 97.5% points of log p, and its sd, from p / (p + P) ~ Beta(hidden ties, known ties)."""
    points = special.logit(stats.beta.ppf([0.025, 0.5, 0.975], hidden_ties, known_ties)) + np.log(known_prevalence)
    return points, float(np.sqrt(special.polygamma(1, [hidden_ties, known_ties]).sum()))


def against_closed_form(model: str, surveys: int) -> dict[str, float]:
    """On simple standard-model samples with small prevalences, and data well inside the prior."""
    prior = {
        "prevalence": nsumnet.LogUniform(1e-5, 0.05),
        "mu": nsumnet.Uniform(3, 7),
        "sigma": nsumnet.Uniform(0.3, 2),
    }
    design = nsumnet.Design(
        respondents=(100, 4000), known_groups=(1, 25), known_prevalence=(0.005, 0.5), complex_share=0
    )
    scenario, estimator, errors = Scenario.of("standard", prior, design), nsumnet.load_estimator(model), []
    for index in range(surveys):
        sample, _ = scenario.draw(SEED, index, ASSESSMENT)
        network = trained_part(estimator).posterior(sample).log_prevalence[:, [0, 4, 8]]
        for ties, (lower, median, upper) in zip(sample.hidden.sum(axis=1), network, strict=True):
            if ties >= 10 and sample.prevalence.max() < 0.05:
                exact, sd = exact_posterior(ties, sample.total.sum(), sample.prevalence.sum())
                errors.append([(median - exact[1]) / sd, (upper - lower) / (exact[2] - exact[0]) - 1])
    median_error, width_error = np.abs(errors).mean(axis=0)
    return {"groups": len(errors), "median_error_in_sd": median_error, "relative_width_error": width_error}


def oracle(run: Run) -> None:
    run.publish(
        "closed-form", pd.DataFrame([{"model": "standard", **against_closed_form("standard", run.size(3000, 20))}])
    )


def on_paper_design(model: str, estimator: nsumnet.Estimator, surveys: int) -> pd.DataFrame:
    """The paper's rows for one model, with its published error and width beside ours."""
    assessment = nsumnet.assess(
        estimator, model=paper.MODELS[model], prior=paper.PRIOR, design=paper.DESIGN, surveys=surveys, seed=SEED
    )
    rows = assessment.summary.query("level == 0.95").assign(model=model)
    published = pd.read_csv(ROOT / "data-raw/published/performance.csv")
    rows = rows.merge(published, on=["model", "parameter"], suffixes=("", "_paper"))
    rows["better"] = (rows["mean_absolute_error"] < rows["mean_absolute_error_paper"]) & (
        rows["width"] < rows["width_paper"]
    )
    columns = ["mean_absolute_error", "mean_absolute_error_paper", "width", "width_paper", "coverage", "better"]
    return rows[["model", "parameter", *columns]]


def paper_design(run: Run) -> None:
    parts = []
    for model in ("sbm", "latent", "recall"):
        retrained = run.trained(f"ours-{model}", Scenario.of(paper.MODELS[model], paper.PRIOR, paper.DESIGN), "pairs")
        for kind, estimator in {"shipped": nsumnet.load_estimator(model), "ours": retrained}.items():
            parts.append(on_paper_design(model, estimator, run.size(5000, 20)).assign(estimator=kind))
    run.publish("paper-design", pd.concat(parts).sort_values("estimator", kind="stable"))


def clusters(run: Run) -> None:
    measure = runpy.run_path(str(ROOT / "tests/neural/test_cluster_samples.py"))["coverage"]
    rows = [{"model": name, **measure(name, run.size(1000, 5))} for name in NAMED]
    run.publish("cluster-samples", pd.DataFrame(rows))


if __name__ == "__main__":
    Run.main(__doc__, {"coverage": coverage, "oracle": oracle, "paper": paper_design, "clusters": clusters})
