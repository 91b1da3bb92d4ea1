"""Runs the cases of the four `cases.csv` files in ../shared, judged as their READMEs say, and prints those that fail.

    python tests/shared_cases.py [--commands] [PART_OF_A_NAME ...]

`--commands` runs each as a process of its own, within the READMEs' limits of memory and time.
"""

import contextlib
import csv
import functools
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import traceback
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

ESPHS = os.environ.get("NSUMNET_ESPHS")
SHARED = Path(ESPHS).parent if ESPHS else Path(__file__).parents[2] / "shared"
# These two folders' cases share a command, and their twins differ from them in its files.
COMMANDS = {
    "inputs": "--population 2000000 --hidden homeless,inject_drugs --weights weight --cluster village --strata region",
    "more-inputs": "--population 4200000 --hidden sex_workers,msm --models killworth --replicates 50",
}
FOLDERS = [*COMMANDS, "hard-inputs", "design-inputs"]


class Case(NamedTuple):
    folder: str
    name: str
    arguments: str
    expect: list[str]
    clean: str | None
    mention: str


class Outcome(NamedTuple):
    status: int
    out: str
    err: str
    report: str


def _older_case(folder, row):
    def command(survey, known, flags):
        return f"estimate {survey} --known {known} {COMMANDS[folder]} --format csv {flags}"

    expect = row["expect"].split(" or ")
    twin = next((word for word in expect if "." in word), None)
    design = " ".join(re.findall(r"--(?:weights|cluster|strata) \w+", row["flags"]))
    return Case(
        folder,
        f"{row['survey']} {row['known']} {row['flags'].removeprefix(design)}".strip(),
        command(row["survey"], row["known"], row["flags"]),
        ["same" if word == twin else "said" if word == "warning" else word for word in expect],
        twin and command(twin, "known.csv", design),
        row["mention"],
    )


def cases(folder):
    with (SHARED / folder / "cases.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            if folder in COMMANDS:
                yield _older_case(folder, row)
            else:
                expect = row["expect"].split(" or ")
                yield Case(folder, row["case"], row["arguments"], expect, row["clean"], row["mention"])


def _in_process(arguments):
    from nsumnet.cli import main

    out, err = (io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True) for _ in range(2))
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            status = main(arguments)
        except SystemExit as stopped:
            status = stopped.code
        except Exception:
            status = 1
            traceback.print_exc()
    return status or 0, *(stream.buffer.getvalue().decode() for stream in (out, err))


def _as_command(arguments):
    import resource

    done = subprocess.run(
        [sys.executable, "-m", "nsumnet", *arguments],
        capture_output=True,
        text=True,
        timeout=60 if arguments[0] == "report" else 20,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30)),
    )
    return done.returncode, done.stdout, done.stderr


@functools.cache
def run(folder, line, runner):
    with tempfile.TemporaryDirectory() as scratch:
        for word in shlex.split(line):
            if (SHARED / folder / word).is_file():
                shutil.copyfile(SHARED / folder / word, Path(scratch, word))
        before = os.getcwd()
        os.chdir(scratch)
        try:
            found = runner(shlex.split(line))
        finally:
            os.chdir(before)
        return Outcome(*found, "".join(page.read_text("utf-8") for page in Path(scratch).glob("*.html")))


def _figures(outcome):
    """A table's rows of numbers, in an order that does not depend on their names."""
    table = pd.read_csv(io.StringIO(outcome.out)).drop(columns=["area", "group"], errors="ignore")
    numbers = table.select_dtypes("number").to_numpy(float)
    return numbers[np.lexsort(numbers.round(6).T)]


def fault(case, runner=_in_process):
    """What is wrong with a case's outcome, if anything."""
    found = run(case.folder, case.arguments, runner)
    twin = run(case.folder, case.clean, runner) if case.clean else None

    def mentions(text):
        text = re.sub(r"\S+\.(csv|tsv|tab|xlsx?|sav|dta|rds|rda)\b", "", text).casefold()
        return any(wording.casefold() in text for wording in case.mention.split("|"))

    def warns(outcome):
        return any(mentions(line) for line in outcome.err.splitlines() if line.startswith("Warning"))

    def same():
        ours, theirs = _figures(found), _figures(twin)
        return ours.shape == theirs.shape and np.allclose(ours, theirs, rtol=1e-9, equal_nan=True)

    answered = {
        "same": same,
        "said": lambda: mentions(found.err),
        "warning": lambda: warns(found) and not warns(twin),
        "shows": lambda: mentions(found.out),
        "absent": lambda: bool(found.report) and not mentions(found.report),
    }
    if twin and twin.status:
        return f"its twin is refused: {twin.err}"
    if found.status == 0:
        is_right = any(answered[word]() for word in case.expect if word in answered)
    else:
        is_right = "error" in case.expect and found.status in (1, 2) and mentions(found.err)
    if not is_right or "Traceback" in found.err:
        return f"expected {' or '.join(case.expect)} {case.mention!r}, got exit {found.status}: {found.err}"


if __name__ == "__main__":
    runner = _as_command if "--commands" in sys.argv else _in_process
    sought = [word for word in sys.argv[1:] if word != "--commands"] or [""]
    chosen = [case for name in FOLDERS for case in cases(name) if any(word in f"{name}/{case.name}" for word in sought)]
    failed = 0
    for case in chosen:
        if found := fault(case, runner):
            failed += 1
            print(f"{case.folder}/{case.name}: {found.strip()[:300]}\n", flush=True)
    print(f"{len(chosen) - failed} of {len(chosen)} cases have their expected outcome.")
    sys.exit(failed > 0)
