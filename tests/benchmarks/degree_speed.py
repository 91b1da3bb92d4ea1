"""The speed and memory of `degrees`, as a part of run.py. As a script, it measures one survey of 26 groups."""

import json
import re
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

import nsumnet

BANDS = {1: (0, 0), 2: (1, 1), 3: (2, 5), 4: (6, 10), 5: (11, None)}


def degree_benchmarks(seconds, output):
    """Rows for run.py, which lends its tools for timing work and for running a command."""
    command = Path(sys.executable).with_name("nsumnet")
    pandas = seconds(lambda: output(sys.executable, "-c", "import pandas"), 7)
    degrees = seconds(lambda: output(command, "degrees", "--esphs"), 7)
    yield f"degrees --esphs ({degrees:.2f} s) against importing pandas ({pandas:.2f} s)", degrees / pandas, "<=", 6

    sizes = (10_000, 100_000, 1_000_000)
    for answers in ("exact", "banded"):
        runs = [json.loads(output(sys.executable, __file__, n, answers)) for n in sizes]
        for n, small, large in zip(sizes[1:], runs, runs[1:], strict=False):
            label = f"degrees, {answers}, {n // 10:,} to {n:,} respondents: {small['seconds']:.2f} to "
            yield f"{label}{large['seconds']:.2f} s", large["seconds"] / small["seconds"], "<=", 10
        yield f"degrees, {answers}, a million respondents: peak memory over 2 GB", runs[-1]["megabytes"] / 2000, "<=", 1


def measure(respondents, answers):
    rng = np.random.default_rng(0)
    degree, known = rng.lognormal(5, 0.8, respondents), {f"known{k}": 500_000 for k in range(22)}
    hidden = [f"hidden{k}" for k in range(4)]

    def column():
        counts = rng.poisson(degree * 0.005 * rng.gamma(2, 0.5, respondents))
        return np.digitize(counts, [least for least, _ in BANDS.values()]) if answers == "banded" else counts

    frame = pd.DataFrame({name: column() for name in [*known, *hidden]})
    frame["village"], frame["weight"] = np.arange(respondents) // 20, rng.uniform(0.5, 2, respondents)
    frame["region"] = frame["village"] % 10
    design = {"weights": "weight", "strata": "region", "cluster": "village"}

    begun = time.process_time()
    bands = BANDS if answers == "banded" else None
    survey = nsumnet.Survey(frame, known=known, hidden=hidden, population=10**8, bands=bands, **design)
    table = nsumnet.degrees(survey, by="region").table
    elapsed = time.process_time() - begun
    assert 0.93 < ((table["lower"] < degree) & (degree < table["upper"])).mean() < 0.97
    # getrusage would report the parent's peak where that is higher. This file is Linux's.
    peak = int(re.search(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text())[1]) * 1024 / 1e6
    return {"seconds": elapsed, "megabytes": peak}


if __name__ == "__main__":
    print(json.dumps(measure(int(sys.argv[1]), sys.argv[2])))
