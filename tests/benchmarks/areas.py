"""`nsumnet break-down` on 1,000 areas of 40 respondents, in a process of its own. It needs Linux."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

AREAS, RESPONDENTS, POPULATION = 1000, 40, 10_000_000
KNOWN, HIDDEN = {f"known_{k}": 20_000 + 5000 * k for k in range(12)}, ["a", "b", "c"]


def write_files(folder):
    rng, area = np.random.default_rng(0), np.arange(AREAS).repeat(RESPONDENTS)
    degree = rng.lognormal(5.5, 0.6, len(area))
    rates = {name: size / POPULATION for name, size in KNOWN.items()}
    rates |= {name: 0.003 * rng.lognormal(0, 0.7, AREAS)[area] * rng.exponential(1, len(area)) for name in HIDDEN}
    frame = pd.DataFrame({name: rng.poisson(degree * rate) for name, rate in rates.items()})
    design = {"area": area, "region": area // 25, "cluster": frame.index // 5, "w": rng.uniform(0.8, 1.2, len(area))}
    frame.assign(**design).to_csv(folder / "survey.csv", index=False)
    pd.Series(KNOWN, name="size").to_csv(folder / "known.csv")
    pd.DataFrame({"area": range(AREAS), "population": POPULATION // AREAS}).to_csv(folder / "people.csv", index=False)


def cost(folder, *arguments):
    """CPU seconds, and peak megabytes."""
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, *arguments], cwd=folder, **quiet) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{arguments} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def areas():
    command = (
        f"-m nsumnet break-down survey.csv --known known.csv --hidden {','.join(HIDDEN)} --population {POPULATION}"
    )
    command += " --weights w --cluster cluster --strata region --by area --populations people.csv --format csv"
    with tempfile.TemporaryDirectory() as folder:
        write_files(Path(folder))
        pandas = np.median([cost(folder, "-c", "import pandas")[0] for _ in range(5)])
        for flags in ("", " --pool", " --pool --within region"):
            seconds, megabytes = cost(folder, *(command + flags).split())
            label = f"break-down{flags}, 1,000 areas of 40"
            if flags:
                yield f"{label} ({seconds:.1f} s) against importing pandas ({pandas:.2f} s)", seconds / pandas, "<=", 20
            else:
                yield f"{label}: CPU time over 20 s", seconds / 20, "<=", 1
            yield f"{label}: peak memory over 2 GB", megabytes / 2000, "<=", 1
