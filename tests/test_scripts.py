"""The scripts of data-raw/, at a toy size."""

import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import nsumnet
from nsumnet.neural.estimator import trained_part

SCRIPTS = Path(__file__).parent.parent / "data-raw"


def run(script, folder, *parts):
    result = subprocess.run(
        [sys.executable, SCRIPTS / script, "--tiny", folder, *parts], capture_output=True, text=True
    )
    assert result.returncode == 0, result.stderr


def assert_like_the_published_tables(folder, count):
    tables = sorted(folder.glob("data-raw/results/*.csv"))
    assert len(tables) == count
    for path in tables:
        toy, full = pd.read_csv(path), pd.read_csv(SCRIPTS / "results" / path.name)
        assert (list(toy.columns), len(toy)) == (list(full.columns), len(full))


@pytest.fixture(autouse=True)
def _extras(needs):
    needs("torch", "statsmodels")


def test_the_study_runs_and_resumes(tmp_path, needs):
    needs("pymc", "nutpie")
    run("study.py", tmp_path, "networks", "precision", "sensitivity", "nuts", "correlations")
    assert_like_the_published_tables(tmp_path, 8)
    recall = [nsumnet.load_estimator(path) for path in tmp_path.glob("data-raw/work/estimators/paper-recall*")]
    assert sorted(trained_part(one).record["bfloat16"] for one in recall) == [False, True]
    finished = {path: path.stat().st_mtime_ns for path in tmp_path.glob("data-raw/work/**/*.*")}
    table = (tmp_path / "data-raw/results/study-nuts.csv").read_text()
    run("study.py", tmp_path, "nuts")
    assert {path: path.stat().st_mtime_ns for path in finished} == finished
    assert (tmp_path / "data-raw/results/study-nuts.csv").read_text() == table


def test_the_rwanda_estimators_are_made(tmp_path, esphs_folder):
    run("study.py", tmp_path, "rwanda")
    run("rwanda.py", tmp_path, "ours")
    made = sorted(path.name for path in tmp_path.glob("vignettes/estimators/*"))
    assert made == sorted(path.name for path in SCRIPTS.parent.glob("vignettes/estimators/*"))


def test_the_shipped_networks_are_made_and_measured(tmp_path):
    run("shipped.py", tmp_path, "field", "classifier")
    assert nsumnet.load_estimator(tmp_path / "python/nsumnet/neural/pretrained/field.safetensors").summary == "groups"
    run("calibration.py", tmp_path)
    run("checks.py", tmp_path, "field", "visibility", "fit", "classifier")
    assert_like_the_published_tables(tmp_path, 10)


def test_comparisons_are_measured(tmp_path, esphs_folder):
    run("comparisons.py", tmp_path)
    assert_like_the_published_tables(tmp_path, 7)


def test_degrees_and_bands_are_measured(tmp_path, esphs_folder):
    run("degree_study.py", tmp_path, "halves", "coverage", "bands", "banded")
    assert_like_the_published_tables(tmp_path, 4)


def test_replicate_weights_are_measured(tmp_path, esphs_folder, rscript):
    run("replicate_weights.py", tmp_path)
    assert_like_the_published_tables(tmp_path, 2)
