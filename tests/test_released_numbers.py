"""With the same seed, a program gives the numbers that it gave under each release, and its checkpoints resume."""

import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from safetensors.numpy import load_file

import nsumnet

ROOT = Path(__file__).parent.parent
RECORDED = [ROOT / "tests/fixtures" / name for name in ("released-numbers.json", "released-numbers-0.2.0.json")]
RELEASE = "e971c82"
MODELS = ("field", "standard", "sbm", "latent", "recall")


def estimates():
    fit = nsumnet.estimate(nsumnet.load_example(), models=[*MODELS, "killworth", "pimle"])
    seen = nsumnet.estimate(nsumnet.load_example(), level=0.8, visibility={"msm": (0.5, 0.3, 0.7)}, seed=3)
    return {"sizes": fit.sizes, "degree": fit.degree, "quantiles": fit.quantiles, "with visibility": seen.sizes}


def back_estimates():
    result = nsumnet.back_estimate(nsumnet.load_example())
    return {"table": result.table, "summary": result.summary}


def fit_check():
    result = nsumnet.check_fit(nsumnet.load_example())
    return {"table": result.table, "summary": result.summary}


def comparison():
    return {"table": nsumnet.compare_models(nsumnet.load_example()).table}


def simulations():
    design, tables = nsumnet.Design(respondents=(30, 60), known_groups=(3, 4), hidden=2), {}
    for seed, model in enumerate(MODELS):
        survey, truth = nsumnet.simulate(model, design=design, seed=seed)
        tables[model] = survey.data
        tables[f"{model}'s truth"] = pd.DataFrame(truth)
        tables[f"{model}'s known groups"] = pd.DataFrame([survey.known])
    return tables


def example_with(frame=None, **changes):
    example = nsumnet.load_example()
    names = ("known", "hidden", "population", "weights", "cluster", "strata")
    declared = {name: getattr(example, name) for name in names}
    return nsumnet.Survey(example.data if frame is None else frame, **declared | changes)


def widened_sizes():
    fit = nsumnet.estimate(example_with(), models=["field", "uneven"], visibility={"msm": (0.5, 0.3, 0.7)})
    return {"sizes": fit.sizes, "dependence": fit.dependence, "draws": fit.draws(5, seed=2)}


def breakdowns():
    survey = example_with()
    regions = sorted(survey.data["region"].unique())
    people = dict.fromkeys(regions, survey.population / len(regions))
    outside = {"populations": people, "totals": {"msm": (9000, 7000, 12000)}, "level": 0.8, "seed": 4}
    small = survey.data.assign(district=pd.factorize(survey.data["village"])[0] ** 2 // 900)
    return {
        "ratios": nsumnet.break_down(survey, "region").table,
        "reference": nsumnet.break_down(survey, "region", reference=regions[1]).table,
        "sizes": nsumnet.break_down(survey, "region", **outside).table,
        "small areas": nsumnet.break_down(example_with(small), "district").table,
    }


def degrees():
    result = nsumnet.degrees(example_with(), "region")
    return {"table": result.table[:20], "summary": result.summary, "groups": result.groups}


def bands_and_gaps():
    example = nsumnet.load_example()
    frame, groups = example.data[::3].reset_index(drop=True), [*example.known, *example.hidden]
    frame[groups] = frame[groups].apply(lambda counts: pd.cut(counts, [-1, 0, 1, 4, 10, np.inf], labels=False))
    frame.loc[::7, groups[0]] = np.nan
    survey = example_with(frame, bands={0: (0, 0), 1: (1, 1), 2: (2, 4), 3: (5, 10), 4: (11, None)}, incomplete="keep")
    return {
        "sizes": nsumnet.estimate(survey, models=["field", "killworth"], replicates=50).sizes,
        "ratios": nsumnet.break_down(survey, "region").table,
        "degrees": nsumnet.degrees(survey).summary,
    }


def replicate_weights():
    frame = nsumnet.load_example().data
    halves = np.random.default_rng(0).integers(0, 2, (30, len(frame)))[:, pd.factorize(frame["village"])[0]]
    frame = frame.assign(**{f"rep{at}": 2 * frame["weight"] * half for at, half in enumerate(halves)})
    survey = example_with(frame, cluster=None, strata=None, replicate_weights="rep")
    return {"sizes": nsumnet.estimate(survey, models=["field", "killworth"]).sizes}


SINCE_0_1_0 = [estimates, back_estimates, fit_check, comparison, simulations]
SINCE_0_2_0 = [widened_sizes, breakdowns, degrees, bands_and_gaps, replicate_weights]


@pytest.mark.parametrize("work", [*SINCE_0_1_0, *SINCE_0_2_0])
def test_the_recorded_numbers_come_back(work):
    found = work()
    for name, columns in json.loads(RECORDED[work in SINCE_0_2_0].read_text())[work.__name__].items():
        expected = pd.DataFrame(columns)
        # Another processor may round the last digits differently.
        leading = found[name].iloc[:, : expected.shape[1]]
        pd.testing.assert_frame_equal(leading, expected, check_dtype=False, rtol=1e-9, atol=1e-300, obj=name)


TRAINING = """
import nsumnet

def train(summary, **options):
    design = nsumnet.Design(respondents=40, known=[0.02, 0.01, 0.03], hidden=1)
    return nsumnet.train("sbm", design=design, summary=summary, simulations=60, epochs=3, progress=False, **options)
"""
INTERRUPTED = """
from nsumnet.neural import loop

save = loop._save

def save_and_stop(*arguments):
    save(*arguments)
    raise KeyboardInterrupt

for summary in ("pairs", "groups", "rows"):
    loop._save = save
    train(summary).save(f"{summary}.safetensors")
    loop._save = save_and_stop
    try:
        train(summary, checkpoints=summary)
    except KeyboardInterrupt:
        pass
"""


@pytest.fixture(scope="module")
def released_runs(tmp_path_factory, needs):
    """A checkpoint is named for the last bits of its simulations, so the release makes them on this processor."""
    needs("torch", "joblib")
    needs(shutil.which("git"), reason="git is not installed")
    archive = subprocess.run(["git", "archive", RELEASE, "python"], cwd=ROOT, capture_output=True)
    needs(archive.returncode == 0, reason=f"this copy lacks the commit {RELEASE}")
    folder = tmp_path_factory.mktemp("release")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    environment = os.environ | {"PYTHONPATH": str(folder / "python")}
    subprocess.run([sys.executable, "-c", TRAINING + INTERRUPTED], cwd=folder, env=environment, check=True)
    return folder


def test_a_run_that_the_release_began_resumes_to_the_weights_that_it_would_have_reached(released_runs):
    names = {}
    exec(TRAINING, names)
    for summary in ("pairs", "groups", "rows"):
        (state,) = released_runs.glob(f"{summary}/*/state-*")
        interrupted = state.read_bytes()
        names["train"](summary, checkpoints=released_runs / summary).save(released_runs / "resumed.safetensors")
        assert list(released_runs.glob(f"{summary}/*/state-*")) == [state]
        assert state.read_bytes() != interrupted
        resumed, unbroken = (load_file(released_runs / f"{name}.safetensors") for name in ("resumed", summary))
        np.testing.assert_equal(resumed, unbroken)
