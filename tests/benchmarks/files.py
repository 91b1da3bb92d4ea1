"""`estimate` on files at the manual's limits and just past them, each within 2 GB of address space.

    python tests/benchmarks/files.py

As a script it prints each one's CPU time, peak memory and outcome. `wide_files` gives ratios, for run.py.
"""

import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

# Rows, columns and known groups.
SHAPES = [
    (240, 20_000, 5),
    (240, 20_001, 5),
    (5000, 20_000, 5),
    (5001, 20_000, 5),
    (5_000_000, 8, 5),
    (5_000_001, 8, 5),
    (5_000_000, 20, 5),
    (5_000_000, 21, 5),
    (2000, 1003, 1000),
    (2000, 1004, 1001),
]


def write(folder, rows, columns, groups):
    """The rows repeat a first few, but for their ids."""
    rng, first = np.random.default_rng(0), 20_000 if columns < 200 else 240
    degree, names = rng.lognormal(0, 0.6, first), [f"known{at}" for at in range(groups)]
    used = {name: rng.poisson(2 * degree) for name in names}
    used |= {"hidden": rng.poisson(0.4 * degree), "weight": rng.uniform(0.5, 2, first).round(4)}
    others = pd.DataFrame(rng.integers(0, 9, (first, columns - groups - 3))).add_prefix("x")
    header, *lines = pd.concat([pd.DataFrame(used), others], axis=1).to_csv(index=False).splitlines()
    with (folder / "survey.csv").open("w") as file:
        file.write(f"id,{header}\n")
        file.writelines(f"{at},{lines[at % first]}\n" for at in range(rows))
    pd.Series(30_000 + 10 * np.arange(groups), names, name="size").to_csv(folder / "known.csv")


def measure(rows, columns, groups):
    """CPU seconds, peak resident megabytes, and the error if there was one."""
    with tempfile.TemporaryDirectory() as scratch:
        write(Path(scratch), rows, columns, groups)
        flags = "survey.csv --known known.csv --hidden hidden --weights weight --population 4200000"
        with subprocess.Popen(
            [sys.executable, "-m", "nsumnet", "estimate", *flags.split()],
            cwd=scratch,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30)),
        ) as command:
            said = command.stderr.read()
            _, status, usage = os.wait4(command.pid, 0)
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1000, said.splitlines()[-1] if status else ""


def wide_files():
    narrow, wide = (measure(240, columns, 5) for columns in (10, 20_000))
    assert not narrow[2] and not wide[2]
    yield f"20,000 columns ({wide[0]:.1f} s) against 10 ({narrow[0]:.1f} s)", wide[0] / narrow[0], "<=", 4


if __name__ == "__main__":
    for shape in SHAPES:
        seconds, megabytes, error = measure(*shape)
        print(f"{shape}: {seconds:.1f} s, {megabytes:.0f} MB. {error or 'Answered.'}", flush=True)
