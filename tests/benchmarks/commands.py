"""Whole commands on ESPHS: against importing pandas, against the last release, and on a busy machine."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from timing import in_turn

ROOT = Path(__file__).parents[2]
RELEASE = "d18d1aa"
# As a user has it, with BLAS free to take every core.
USUAL = {name: value for name, value in os.environ.items() if not name.endswith("_NUM_THREADS")}
ONE_THREAD = USUAL | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def python(*arguments, environment=USUAL):
    return lambda: subprocess.run(
        [sys.executable, *map(str, arguments)], env=environment, check=True, capture_output=True
    )


def report(folder, environment=USUAL):
    options = ["--esphs", "--by", "region", "--output", Path(folder) / "report.html"]
    return python("-m", "nsumnet", "report", *options, environment=environment)


def commands():
    with tempfile.TemporaryDirectory() as folder:
        for name, run, target in [
            ("estimate", python("-m", "nsumnet", "estimate", "--esphs"), 4),
            ("break-down", python("-m", "nsumnet", "break-down", "--esphs", "--by", "region"), 4),
            ("degrees", python("-m", "nsumnet", "degrees", "--esphs"), 6),
            ("report", report(folder), 10),
            ("check", python("-m", "nsumnet", "check", "--esphs"), None),
        ]:
            ours, pandas = in_turn([run, python("-c", "import pandas")], 7 if target else 3)
            label = f"{name} --esphs ({ours:.2f} s) against importing pandas ({pandas:.2f} s)"
            yield label, ours / pandas, target and "<=", target


def startup():
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE, "python"], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        environments = [USUAL | {"PYTHONPATH": str(Path(root) / "python")} for root in (ROOT, folder)]
        for label, arguments in [
            ("import nsumnet", ["-c", "import nsumnet"]),
            ("estimate --example", ["-m", "nsumnet", "estimate", "--example"]),
        ]:
            ours, released = in_turn([python(*arguments, environment=one) for one in environments], 21)
            yield f"{label} ({ours:.3f} s) against release 0.2.0 ({released:.3f} s)", ours / released, "<=", 1


def busy():
    spinners = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(os.cpu_count())]
    try:
        with tempfile.TemporaryDirectory() as folder:
            usual, one = in_turn([report(folder), report(folder, ONE_THREAD)], 5)
    finally:
        for spinner in spinners:
            spinner.kill()
    yield f"the report on a busy machine ({usual:.1f} s) against one thread there ({one:.1f} s)", usual / one, "<=", 1.2
