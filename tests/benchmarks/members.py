"""The tree bootstrap: 1,000 members with 2,000 replicates, read from a file, against importing pandas."""

import resource
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.append(str(Path(__file__).parents[2] / "data-raw"))

from visibility_study import AWARE, CONTACTS, Country

# It prints the CPU seconds of its first call, so that whatever that call imports is counted.
MEASURE = f"""
import sys, time
from nsumnet.members.measurement import measure_visibility
begun = time.process_time()
measure_visibility(sys.argv[1], {CONTACTS}, {AWARE}, "network_size", id="id", recruiter="recruiter", public=sys.argv[2])
print(time.process_time() - begun)
"""


def importing_pandas():
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run([sys.executable, "-c", "import pandas"], check=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def members():
    rng = np.random.default_rng(0)
    country, pandas = Country.drawn(rng), statistics.median(importing_pandas() for _ in range(5))
    with tempfile.TemporaryDirectory() as folder:
        paths = Path(folder) / "members.csv", Path(folder) / "public.csv"
        country.by_chains(rng, 1000, 8, 0.6).to_csv(paths[0], index=False)
        country.public(rng, 2000).data.to_csv(paths[1], index=False)
        ours = statistics.median(
            float(subprocess.check_output([sys.executable, "-c", MEASURE, *paths])) for _ in range(5)
        )
    yield (
        f"visibility of 1,000 members ({ours:.2f} s) against importing pandas ({pandas:.2f} s)",
        ours / pandas,
        "<=",
        2,
    )
