"""The time of a default plan, and of the report's last part, on ESPHS."""

import resource
import statistics
import subprocess
import sys
import time

import nsumnet
from nsumnet.reporting.analysis import Analysis
from nsumnet.reporting.next_survey import next_survey


def cpu_seconds(*arguments):
    """Of a fresh Python."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def planning():
    pandas = statistics.median(cpu_seconds("-c", "import pandas") for _ in range(7))
    ours = cpu_seconds("-m", "nsumnet", "plan", "--esphs")
    yield f"plan --esphs ({ours:.1f} s) against importing pandas ({pandas:.2f} s)", ours / pandas, "<=", 40

    analysis = Analysis(nsumnet.load_esphs(), None, {}, None, 0)
    nsumnet.break_down(analysis.survey, "region")  # opens the network, as the report's earlier parts do
    begun = time.process_time()
    next_survey(analysis)
    part = time.process_time() - begun
    yield f"the report's last part ({part:.2f} s) against importing pandas", part / pandas, "<=", 1


if __name__ == "__main__":
    for row in planning():
        print(*row)
