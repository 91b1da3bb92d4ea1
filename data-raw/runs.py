"""What the scripts here share: where they write, their common options, and work that is done only once."""

import argparse
import time
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

import nsumnet
from nsumnet.models.scenario import Scenario
from nsumnet.neural.estimator import trained_part
from nsumnet.output.writing import write_atomically
from nsumnet.training.assessment import Assessment
from nsumnet.training.protocols import PAPER_PROTOCOL, Protocol
from nsumnet.training.task import Task
from nsumnet.training.workers import Workers, read_workers

ROOT = Path(__file__).resolve().parent.parent
SEED = 2026


@dataclass(frozen=True)
class Run:
    root: Path
    workers: Workers
    tiny: bool
    bfloat16: bool

    @classmethod
    def main(cls, description: str | None, parts: Mapping[str, Callable[["Run"], None]]) -> None:
        """Run the parts that the command line names."""
        parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
        parser.add_argument("parts", nargs="*", help=f"any of: {' '.join(parts)} (default: all)")
        parser.add_argument("--workers", default=1, type=read_workers, help="processes, or a Dask scheduler's address")
        parser.add_argument("--tiny", metavar="FOLDER", type=Path, help="run at a toy size, writing under FOLDER")
        parser.add_argument("--bfloat16", action="store_true", help="faster whole-row training, if the CPU has it")
        options = parser.parse_args()
        if unknown := set(options.parts) - set(parts):
            parser.error(f"no such part: {', '.join(sorted(unknown))}")
        for name in options.parts or parts:
            parts[name](cls(options.tiny or ROOT, options.workers, bool(options.tiny), options.bfloat16))

    def path(self, relative: str) -> Path:
        (self.root / relative).parent.mkdir(parents=True, exist_ok=True)
        return self.root / relative

    def size(self, full: int, tiny: int) -> int:
        return tiny if self.tiny else full

    def publish(self, name: str, table: pd.DataFrame) -> None:
        table.to_csv(self.path(f"data-raw/results/{name}.csv"), index=False, float_format="%.5g")
        print(f"\n{name}\n{table.to_string(index=False, float_format='%.3f', max_rows=100)}", flush=True)

    def trained(self, name: str, scenario: Scenario, summary: str, depth: int = 2) -> nsumnet.Estimator:
        """The estimator of this name, trained now unless an earlier run finished it."""
        path = self.path(f"data-raw/work/estimators/{name}.safetensors")
        if not path.exists():
            protocol = replace(PAPER_PROTOCOL, bfloat16=self.bfloat16) if summary == "rows" else Protocol()
            protocol = replace(protocol, simulations=32, epochs=1) if self.tiny else protocol
            begun, folder = time.process_time(), self.path("data-raw/work/checkpoints")
            task = Task.of(scenario, summary, depth=depth)
            estimator = task.run(protocol, SEED, workers=self.workers, checkpoints=folder, progress=False)
            print(f"{name}: {time.process_time() - begun:.0f} s of this process's CPU", flush=True)
            replace(estimator, name=name).save(path)
        return nsumnet.load_estimator(path)

    def assessed(self, name: str, estimator: nsumnet.Estimator, surveys: int, **scenario: Any) -> Assessment:
        """The assessment of this name, made now unless an earlier run made it with the same weights."""
        weights = b"".join(
            w.tobytes() for _, net in sorted(trained_part(estimator).weights.items()) for _, w in sorted(net.items())
        )
        path = self.path(f"data-raw/work/assessments/{name}-{surveys}-{zlib.crc32(weights):x}.csv")
        if not path.exists():
            assessment = nsumnet.assess(estimator, surveys=surveys, seed=SEED, workers=self.workers, **scenario)
            write_atomically(path, assessment.table.to_csv(index=False).encode())
        return Assessment(pd.read_csv(path))
