"""Check replicate weights of each kind, made by R's `survey`, against `svyratio` and against the clusters themselves.

    python data-raw/replicate_weights.py [compare few]

The surveys are ESPHS and simulated cluster samples. Balanced replication needs two clusters in a stratum, so for it
the clusters are paired, and the comparison is with that paired design. In `few`, 0 replicates stands for the clusters.
"""

import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import nsumnet
from nsumnet.arrays import Array
from nsumnet.models.scenario import SIMULATION, Scenario
from nsumnet.neural.estimator import trained_part
from nsumnet.neural.storage import SHIPPED
from nsumnet.quantiles.levels import interval_levels
from nsumnet.sampling.replicates import Replicates
from nsumnet.sampling.sample import Sample
from nsumnet.survey.declaration import sample_of
from runs import ROOT, SEED, Run

DESIGNS: dict[str, dict[str, Any]] = {
    kind: {"cluster": "cluster", "strata": "stratum"} for kind in ("bootstrap", "jackknife", "calibrated")
}
DESIGNS |= {kind: {"cluster": "half", "strata": "pair"} for kind in ("brr", "fay")}


def plain_frame(survey: nsumnet.Survey) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The rows in use, with the columns that the R script reads, and the keywords that go with them."""
    sample = sample_of(survey)
    sample = sample.take(np.flatnonzero((sample.sampling.weights > 0) & np.isfinite(sample.hidden).all(axis=0)))
    cluster, stratum = sample.sampling.labels()
    # A stratum's odd cluster joins the one before it.
    place = cluster - sample.sampling.stratum_starts[stratum]
    place = np.minimum(place, sample.sampling.clusters_per_stratum[stratum] // 2 * 2 - 1)
    known = {f"known_{k + 1}": counts for k, counts in enumerate(sample.known)}
    hidden = {f"hidden_{k + 1}": counts for k, counts in enumerate(sample.hidden)}
    design = {"weight": sample.sampling.weights, "cluster": cluster, "stratum": stratum, "half": place % 2}
    design |= {"pair": stratum * 10_000 + place // 2, "cell": np.arange(len(cluster)) % 4, "total": sample.total}
    sizes = dict(zip(known, survey.known.values(), strict=True))
    keywords = {"known": sizes, "hidden": list(hidden), "population": survey.population, "weights": "weight"}
    return pd.DataFrame(design | known | hidden), keywords | {"alike": True}


def widths(survey: nsumnet.Survey) -> Array:
    sizes = nsumnet.estimate(survey, models=SHIPPED).sizes
    return (sizes["upper"] - sizes["lower"]).to_numpy(float)


def compared(survey: nsumnet.Survey, draws: int) -> Iterator[dict[str, Any]]:
    """For each kind and hidden group, our variances over R's; and for each network too, the ratio of widths."""
    frame, keywords = plain_frame(survey)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        frame.to_csv(folder / "survey.csv", index=False)
        subprocess.run(["Rscript", ROOT / "data-raw/replicate_weights.R", folder, str(SEED), str(draws)], check=True)
        for kind, design in DESIGNS.items():
            weights, scale, theirs = (pd.read_csv(folder / f"{kind}-{x}.csv") for x in ("weights", "scale", "variance"))
            both = pd.concat([frame, weights], axis=1)
            replicated = nsumnet.Survey(both, **keywords, replicate_weights="V", replicate_scale=scale["scale"])
            sample = sample_of(replicated)
            sampling, tied = sample.sampling, theirs["variance"].to_numpy() > 0
            degree = sample.total @ sampling.shares
            residuals = sample.hidden - np.outer(sample.hidden @ sampling.shares / degree, sample.total)
            variances = {
                "variance": sampling.ratio_variance(sample.hidden, sample.total),
                "linearised": sampling.variance(residuals * sampling.shares / degree),
            }
            ratios = {what: ours[tied] / theirs["variance"].to_numpy()[tied] for what, ours in variances.items()}
            ratios["width"] = widths(replicated) / widths(nsumnet.Survey(frame, **keywords, **design))
            for what, values in ratios.items():
                yield from ({"kind": kind, "ratio": what, "value": value} for value in values if np.isfinite(value))


def simulated(count: int) -> Iterator[nsumnet.Survey]:
    """Cluster samples of 30 to 200 clusters."""
    design = nsumnet.Design(respondents=(500, 3000), known_groups=(8, 25), complex_share=1, degrees_of_freedom=25)
    seed = SEED
    while count:
        survey, _ = nsumnet.simulate("field", design=design, seed=(seed := seed + 1))
        if 30 <= len(sample_of(survey).sampling.cluster_starts) <= 200:
            count -= 1
            yield survey


def compare(run: Run) -> None:
    draws = run.size(500, 20)
    sources = {"esphs": [nsumnet.load_esphs()], "simulated": list(simulated(run.size(8, 1)))}
    rows = [{"survey": name} | row for name, some in sources.items() for one in some for row in compared(one, draws)]
    table = pd.DataFrame(rows).groupby(["survey", "ratio", "kind"], sort=False)["value"]
    summary = table.agg(count="size", least="min", median="median", most="max")
    summary["within_15_percent"] = table.agg(lambda values: values.between(0.85, 1.15).mean())
    run.publish("replicate-weights", summary.reset_index().sort_values(["survey", "ratio"], kind="stable"))


def with_bootstrap(rng: np.random.Generator, sample: Sample, draws: int) -> Sample:
    """The sample as it would be published with Rao-Wu replicates in place of its clusters."""
    sampling = sample.sampling
    strata = [rng.multinomial(c - 1, np.full(c, 1 / c), draws) * c / (c - 1) for c in sampling.clusters_per_stratum]
    changes = np.repeat(np.hstack(strata) - 1, sampling.rows_per_cluster, axis=1).astype(np.float32)
    replicates = Replicates(changes, np.full(draws, 1 / draws))
    known, hidden = sample.known, sample.hidden
    return Sample.arrange(known, hidden, sample.prevalence, sampling.weights, replicates.units(), None, replicates)


def few(run: Run) -> None:
    """Whether intervals hold their level with few replicates, under `standard`, whose error is all from sampling."""
    design = nsumnet.Design(respondents=(300, 2000), known_groups=(5, 15), complex_share=1, degrees_of_freedom=25)
    scenario, rng, rows = Scenario.of("standard", None, design), np.random.default_rng(SEED), []
    network = trained_part(nsumnet.load_estimator("standard"))
    low, high = interval_levels(network.summary.levels)[0.95]
    for index in range(run.size(500, 3)):
        sample, truth = scenario.draw(SEED, index, SIMULATION)
        logs, versions = np.log(truth["prevalence"]), {0: sample}
        versions |= {draws: with_bootstrap(rng, sample, draws) for draws in (25, 50, 200)}
        limits = {draws: network.posterior(one).log_prevalence[:, [low, high]].T for draws, one in versions.items()}
        for draws, (lower, upper) in limits.items():
            width = np.diff(np.exp([lower, upper]), axis=0)[0] / np.diff(np.exp(limits[0]), axis=0)[0]
            covered = (lower <= logs) & (logs <= upper)
            rows.append(pd.DataFrame({"replicates": draws, "covered": covered, "width": width}).dropna())
    table = pd.concat(rows).assign(close=lambda rows: rows["width"].between(0.85, 1.15))
    summary = table.groupby("replicates").agg(
        count=("width", "size"),
        coverage=("covered", "mean"),
        median_width=("width", "median"),
        within_15_percent=("close", "mean"),
    )
    run.publish("replicate-weights-few", summary.reset_index())


if __name__ == "__main__":
    Run.main(__doc__, {"compare": compare, "few": few})
