"""Declare and analyse one survey of 26 groups. Prints the time, and the whole process's peak memory.

python tests/benchmarks/large_survey.py RESPONDENTS estimate|degrees clustered|unclustered|banded
"""

import json
import re
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

import nsumnet

BANDS = {1: (0, 0), 2: (1, 1), 3: (2, 5), 4: (6, 10), 5: (11, None)}

respondents, analysis, form = int(sys.argv[1]), sys.argv[2], sys.argv[3]
rng = np.random.default_rng(0)
degree, known = rng.lognormal(5, 0.8, respondents), {f"known{k}": 500_000 for k in range(22)}
hidden = [f"hidden{k}" for k in range(4)]


def answers():
    counts = rng.poisson(degree * 0.005 * rng.gamma(2, 0.5, respondents))
    return np.digitize(counts, [least for least, _ in BANDS.values()]) if form == "banded" else counts


frame = pd.DataFrame({name: answers() for name in [*known, *hidden]})
frame["village"], frame["weight"] = np.arange(respondents) // 20, rng.uniform(0.5, 2, respondents)
frame["region"] = frame["village"] % 10
design = {"weights": "weight", "strata": "region", "cluster": None if form == "unclustered" else "village"}

begun = time.perf_counter()
bands = BANDS if form == "banded" else None
survey = nsumnet.Survey(frame, known=known, hidden=hidden, population=10**8, bands=bands, **design)
table = nsumnet.estimate(survey).sizes if analysis == "estimate" else nsumnet.degrees(survey, by="region").table
elapsed = time.perf_counter() - begun
if analysis == "estimate":
    assert table["estimate"].between(450_000, 550_000).all()
else:
    assert 0.93 < ((table["lower"] < degree) & (degree < table["upper"])).mean() < 0.97
# getrusage would report the parent's peak where that is higher. This file is Linux's.
peak = int(re.search(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text())[1]) * 1024 / 1e6
print(json.dumps({"seconds": elapsed, "megabytes": peak}))
