"""Declare and estimate one survey of 26 groups. Prints the time, and the whole process's peak memory."""

import json
import re
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

import nsumnet

respondents, rng = int(sys.argv[1]), np.random.default_rng(0)
degree, known = rng.lognormal(5, 0.8, respondents), {f"known{k}": 500_000 for k in range(22)}
hidden = [f"hidden{k}" for k in range(4)]
frame = pd.DataFrame({name: rng.poisson(degree * 0.005) for name in [*known, *hidden]})
frame["village"], frame["weight"] = np.arange(respondents) // 20, rng.uniform(0.5, 2, respondents)
frame["region"] = frame["village"] % 10
design = {"weights": "weight", "strata": "region", "cluster": "village" if sys.argv[2] == "clustered" else None}

begun = time.perf_counter()
sizes = nsumnet.estimate(nsumnet.Survey(frame, known=known, hidden=hidden, population=10**8, **design)).sizes
elapsed = time.perf_counter() - begun
assert sizes["estimate"].between(450_000, 550_000).all()
# getrusage would report the parent's peak where that is higher. This file is Linux's.
peak = int(re.search(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text())[1]) * 1024 / 1e6
print(json.dumps({"seconds": elapsed, "megabytes": peak}))
