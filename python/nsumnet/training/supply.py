"""The supply of training examples: simulated in parallel, in fixed chunks, and kept on disk if there is a folder."""

import hashlib
from collections.abc import Callable
from pathlib import Path

import numpy as np
import safetensors.numpy

from nsumnet.errors import InputError
from nsumnet.models.scenario import TRAINING
from nsumnet.neural.network import Inputs
from nsumnet.neural.summary import Examples
from nsumnet.output.paths import expand
from nsumnet.output.writing import write_atomically
from nsumnet.training.workers import Mapper

__all__ = ["Pool", "chunks"]

Source = Callable[[int, int, int], Examples]  # seed, index, stream -> one survey's examples

CHUNK = 250


def chunks(surveys: range) -> list[range]:
    return [surveys[start : start + CHUNK] for start in range(0, len(surveys), CHUNK)]


def _flat(examples: Examples) -> Inputs:
    return {f"{name}/{key}": value for name, inputs in examples.items() for key, value in inputs.items()}


def _joined(parts: list[Inputs]) -> Inputs:
    return {key: np.concatenate([part[key] for part in parts], dtype=np.float32) for key in parts[0]}


def _simulate(source: Source, seed: int, surveys: range, stream: int) -> Inputs:
    return _joined([_flat(source(seed, index, stream)) for index in surveys])


class Pool:
    def __init__(self, source: Source, seed: int, starmap: Mapper, checkpoints: str | Path | None) -> None:
        self.source, self.seed, self.starmap = source, seed, starmap
        self.folder: Path | None = None
        self._parts: dict[tuple[int, range], Inputs] = {}
        self._last: tuple[int, range, Examples] | None = None
        if checkpoints is not None:
            # Named for what the source gives, so that a changed simulator or prior starts afresh.
            first = safetensors.numpy.save(_simulate(source, seed, range(20), TRAINING))
            self.folder = expand(checkpoints) / hashlib.sha256(first).hexdigest()[:16]
            try:
                self.folder.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise InputError(f"Cannot make the folder {checkpoints}: {error.strerror}. Name another.") from error

    def _path(self, stream: int, surveys: range) -> Path | None:
        return self.folder and self.folder / f"surveys-{stream}-{surveys.start}-{surveys.stop}.safetensors"

    def examples(self, surveys: range, stream: int = TRAINING, keep: bool = True) -> Examples:
        """The examples from a range of surveys. With `keep`, none of them is simulated twice."""
        if self._last and self._last[:2] == (stream, surveys):
            return self._last[2]
        self._last, wanted = None, chunks(surveys)
        parts = {chunk: self._parts[stream, chunk] for chunk in wanted if (stream, chunk) in self._parts}
        for chunk in wanted:
            path = self._path(stream, chunk)
            if chunk not in parts and path and path.exists():
                parts[chunk] = safetensors.numpy.load_file(path)
        missing = [chunk for chunk in wanted if chunk not in parts]
        made = self.starmap(_simulate, [(self.source, self.seed, chunk, stream) for chunk in missing])
        for chunk, part in zip(missing, made, strict=True):
            parts[chunk] = part
            if keep and (path := self._path(stream, chunk)):
                write_atomically(path, safetensors.numpy.save(part))
        self._parts = {(stream, chunk): part for chunk, part in parts.items()} if keep else {}

        examples: Examples = {}
        for label, value in sorted(_joined([parts[chunk] for chunk in wanted]).items()):
            name, key = label.split("/")
            examples.setdefault(name, {})[key] = value
        self._last = (stream, surveys, examples)
        return examples
