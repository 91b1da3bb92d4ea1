"""Speed and memory, each as a ratio of two measurements in this run. Run it on an otherwise idle machine.

    python tests/benchmarks/run.py [PART ...]

It needs Linux, the dev extra, R's survey package and ESPHS. It exits with 1 if a target is missed.
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from areas import areas
from commands import busy, commands, startup
from consensus import consensus, regression
from files import wide_files
from members import members
from planning import planning
from timing import seconds

import nsumnet
from nsumnet.baselines.nuts import sample_posterior
from nsumnet.neural.head import pinball
from nsumnet.survey.declaration import sample_of

HERE = Path(__file__).parent
PAPER = {"prior": nsumnet.PAPER_PRIOR, "design": nsumnet.PAPER_DESIGN}


def output(*command):
    return subprocess.run(list(map(str, command)), check=True, capture_output=True, text=True).stdout


def nuts():
    surveys = [nsumnet.simulate("standard", **PAPER, seed=seed)[0] for seed in range(4)]

    def sample(survey):
        return seconds(lambda: sample_posterior(sample_of(survey), nsumnet.PAPER_PRIOR, 0, cores=1))

    def network(survey):
        return seconds(lambda: nsumnet.estimate(survey, models="standard").sizes, 300)

    sample(surveys[0])  # compiles
    slow, fast = np.mean([(sample(survey), network(survey)) for survey in surveys[1:]], axis=0)
    yield f"one network ({fast * 1000:.2f} ms) against Binomial NUTS ({slow:.1f} s)", slow / fast, ">=", 10_000


def held_out_loss(estimator):
    table = nsumnet.assess(estimator, surveys=2000, seed=99).table
    table = table[table["probability"].isin([0.025, 0.5, 0.975]) & (table["parameter"] != "log_mean")]
    return table.assign(loss=pinball(table["truth"] - table["quantile"], table["probability"])).pivot(
        index="survey", columns=["parameter", "probability"], values="loss"
    )


def training():
    def timed(**options):
        begun = time.perf_counter()
        estimator = nsumnet.train("recall", **PAPER, seed=2026, progress=False, **options)
        return time.perf_counter() - begun, held_out_loss(estimator).sum(axis=1, skipna=False)

    timed(simulations=50, epochs=1)  # imports torch
    slow, theirs = timed(summary="rows", protocol="paper")
    for simulations in (250, 500, 1000, 2000, 4000, 8000, 16_000):
        fast, ours = timed(simulations=simulations)
        # Surveys that either estimator refuses have no loss, so both are scored on the rest.
        both = ours.notna() & theirs.notna()
        if ours[both].mean() <= theirs[both].mean():
            label = (
                f"training to the paper's loss ({ours[both].mean():.3f} <= {theirs[both].mean():.3f} on {both.sum()} "
                f"surveys; {simulations} simulations, {fast:.1f} s against {slow:.0f} s)"
            )
            yield label, slow / fast, ">=", 10
            return
    yield "training never reached the paper's loss", 0, ">=", 10


def bootstrap():
    survey = nsumnet.load_esphs()
    frame = survey.data.dropna(subset=list(survey.known))
    frame["degree"] = frame[list(survey.known)].sum(axis=1) * survey.population / sum(survey.known.values())
    with tempfile.TemporaryDirectory() as folder:
        frame.to_csv(Path(folder) / "esphs.csv")
        slow = float(output("Rscript", HERE / "bootstrap.R", Path(folder) / "esphs.csv"))
    fast = seconds(lambda: nsumnet.estimate(survey, models="killworth").sizes, 30)
    yield f"Killworth's bootstrap ({fast * 1000:.1f} ms) against R's survey ({slow:.1f} s)", slow / fast, ">=", 1000


def bands():
    def timed(form):
        return json.loads(output(sys.executable, HERE / "large_survey.py", 200_000, "estimate", form))["seconds"]

    banded, exact = np.median([(timed("banded"), timed("clustered")) for _ in range(3)], axis=0)
    yield f"200,000 banded respondents ({banded:.1f} s) against exact ones ({exact:.2f} s)", banded / exact, "<=", 15


def scaling():
    sizes = (10_000, 100_000, 1_000_000)
    for case in ("estimate clustered", "estimate unclustered", "degrees clustered", "degrees banded"):
        runs = [json.loads(output(sys.executable, HERE / "large_survey.py", n, *case.split())) for n in sizes]
        for n, small, large in zip(sizes[1:], runs, runs[1:], strict=False):
            for what, unit in (("seconds", "s"), ("megabytes", "MB")):
                label = f"{case}, {n // 10:,} to {n:,} respondents: {small[what]:.2f} to {large[what]:.2f} {unit}"
                yield label, large[what] / small[what], "<=", 10
        yield f"{case}, a million respondents: peak memory over 2 GB", runs[-1]["megabytes"] / 2000, "<=", 1


def main():
    every = (
        nuts,
        training,
        bootstrap,
        commands,
        startup,
        busy,
        bands,
        scaling,
        members,
        consensus,
        regression,
        planning,
        areas,
        wide_files,
    )
    parts, missed = {part.__name__: part for part in every}, False
    for name in sys.argv[1:] or parts:
        for label, ratio, side, target in parts[name]():
            met = side is None or (ratio >= target if side == ">=" else ratio <= target)
            missed |= not met
            verdict = f" (target {side} {target:,}: {'met' if met else 'MISSED'})" if side else ""
            print(f"{label}: {ratio:,.2f}{verdict}", flush=True)
    sys.exit(int(missed))


if __name__ == "__main__":
    main()
