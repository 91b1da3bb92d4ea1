"""`combine` on a hundred groups, and the regression of degree on ESPHS, in imports of pandas."""

import resource
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd


def cpu_seconds(*arguments, repeats=7):
    times = []
    for _ in range(repeats):
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True)
        times.append(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)
    return statistics.median(times)


def consensus():
    sizes = np.random.default_rng(0).lognormal(9, 0.8, 400)
    typed = [f"{size:,.0f} ({size / 1.5:,.0f}-{size * 1.5:,.0f})" for size in sizes]
    sources = pd.DataFrame({"group": np.arange(400) // 4, "source": list("abcd") * 100, "estimate": typed})
    pandas, start = cpu_seconds("-c", "import pandas"), cpu_seconds("-m", "nsumnet", "--help")
    with tempfile.TemporaryDirectory() as folder:
        sources.assign(floor=2000).to_csv(path := Path(folder) / "sources.csv", index=False)
        ours = cpu_seconds("-m", "nsumnet", "combine", path) - start
    yield f"100 groups beyond start-up ({ours:.2f} s) against importing pandas ({pandas:.2f} s)", ours / pandas, "<=", 1


def regression():
    pandas = cpu_seconds("-c", "import pandas")
    ours = cpu_seconds("-m", "nsumnet", "degrees", "--esphs", "--formula", "~ sex + age.cat + region")
    yield f"degrees --esphs --formula ({ours:.2f} s) against importing pandas ({pandas:.2f} s)", ours / pandas, "<=", 5
