"""`nsumnet break-down` from a cold start, against importing pandas. tests/benchmarks/run.py runs it."""

import statistics
import subprocess
import sys
import time
from pathlib import Path


def seconds(*command):
    begun = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - begun


def areas():
    command = Path(sys.executable).with_name("nsumnet"), "break-down", "--esphs", "--by", "region"
    pairs = [(seconds(*command), seconds(sys.executable, "-c", "import pandas")) for _ in range(7)]
    ours, pandas = map(statistics.median, zip(*pairs, strict=True))
    yield f"break-down --esphs ({ours:.2f} s) against importing pandas ({pandas:.2f} s)", ours / pandas, "<=", 4
