"""The torch training loop: fresh simulations, validation, early stopping and checkpoints.

Every random choice follows from the seed and the epoch, so a resumed run ends where an unbroken one would.
"""

import hashlib
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import safetensors.numpy

from nsumnet.errors import InputError, require
from nsumnet.models.scenario import VALIDATION
from nsumnet.neural.head import Backend, Tensor
from nsumnet.neural.network import Inputs, Weights
from nsumnet.neural.summary import Examples
from nsumnet.output.progress import progress_bar
from nsumnet.output.writing import write_atomically
from nsumnet.training.protocols import Protocol
from nsumnet.training.supply import Pool

__all__ = ["Fitted", "fit"]

Loss = Callable[[Backend, Weights, Inputs], Tensor]


@dataclass(frozen=True, eq=False)
class Fitted:
    weights: dict[str, Weights]  # by network, each from its best epoch
    examples: Examples  # of the last epoch
    epochs: int


def _torch() -> Any:
    """Imported at first use, since estimating must start quickly and work without it."""
    require("torch", "train")
    import torch

    return torch


def _backend(torch: Any, device: Any, bfloat16: bool) -> Backend:
    def pool(inner: Callable[[Tensor], Tensor], rows: Tensor) -> Tensor:
        # A few surveys at a time stay in the processor's cache, which doubles the speed.
        step = max(2500 // rows.shape[1], 1) if device.type == "cpu" else len(rows)
        with torch.autocast(device.type, torch.bfloat16, enabled=bfloat16):
            return torch.cat([inner(some).mean(1) for some in rows.split(step)]).float()

    functional = torch.nn.functional
    return Backend(
        constant=lambda x: torch.as_tensor(x, dtype=torch.float32, device=device),
        linear=functional.linear,
        silu=functional.silu,
        relu=torch.relu_,
        softplus=functional.softplus,
        exp=torch.exp,
        concatenate=torch.cat,
        pool=pool,
    )


class _Learner:
    """One network with its optimiser, and the best weights so far."""

    def __init__(self, weights: Weights, loss: Loss, protocol: Protocol, device: Any) -> None:
        self.torch = torch = _torch()
        self.xp, self.loss, self.protocol = _backend(torch, device, protocol.bfloat16), loss, protocol
        self.weights = {
            name: self.xp.constant(value).requires_grad_(not name.startswith("fixed."))
            for name, value in weights.items()
        }
        self.free = [value for value in self.weights.values() if value.requires_grad]
        self.optimiser = torch.optim.AdamW(self.free, weight_decay=protocol.weight_decay, fused=True)
        self.best, self.best_loss, self.best_epoch = self._copy(), math.inf, -1

    def _copy(self) -> Weights:
        return {name: value.detach().cpu().numpy().copy() for name, value in self.weights.items()}

    def _loss(self, examples: Inputs, rows: Any) -> Tensor:
        return self.loss(self.xp, self.weights, {key: self.xp.constant(value[rows]) for key, value in examples.items()})

    def epoch(self, epoch: int, examples: Inputs, validation: Inputs, rng: np.random.Generator) -> None:
        protocol, count = self.protocol, len(examples["truth"])
        # Small runs take smaller batches, and so still take enough steps.
        size = protocol.batch if protocol.refresh else min(protocol.batch, max(count // 32, 32))
        batches = np.array_split(rng.permutation(count), math.ceil(count / size))
        for step, rows in enumerate(batches):
            self.optimiser.param_groups[0]["lr"] = protocol.rate((epoch + step / len(batches)) / protocol.epochs)
            self.optimiser.zero_grad()
            self._loss(examples, rows).backward()
            if not protocol.refresh:
                self.torch.nn.utils.clip_grad_norm_(self.free, 1.0, foreach=True)
            self.optimiser.step()
        count = len(validation["truth"])
        with self.torch.no_grad():
            parts = np.array_split(np.arange(count), math.ceil(count / protocol.batch))
            loss = sum(float(self._loss(validation, rows)) * len(rows) for rows in parts) / count
        if not math.isfinite(loss):
            raise InputError("Training diverged. Check that the simulator's counts and the prior are of a sane size.")
        if loss < self.best_loss:
            self.best, self.best_loss, self.best_epoch = self._copy(), loss, epoch

    def state(self) -> Inputs:
        state = {f"now/{name}": value for name, value in self._copy().items()}
        state |= {f"best/{name}": value for name, value in self.best.items()}
        for index, moments in self.optimiser.state_dict()["state"].items():
            state |= {f"adam/{index}/{name}": value.cpu().numpy() for name, value in moments.items()}
        return state | {"record": np.array([self.best_loss, self.best_epoch])}

    def restore(self, state: Inputs) -> None:
        with self.torch.no_grad():
            for name, value in self.weights.items():
                value.copy_(self.xp.constant(state[f"now/{name}"]))
        self.best = {name: state[f"best/{name}"] for name in self.weights}
        self.best_loss, self.best_epoch = float(state["record"][0]), int(state["record"][1])
        moments = {
            index: {
                name: self.torch.tensor(state[f"adam/{index}/{name}"]) for name in ("step", "exp_avg", "exp_avg_sq")
            }
            for index in range(len(self.free))
        }
        self.optimiser.load_state_dict(self.optimiser.state_dict() | {"state": moments})


@contextmanager
def _torch_device(name: str) -> Iterator[Any]:
    torch = _torch()
    try:
        device = torch.zeros(1, device=name).device
    except (RuntimeError, AssertionError, ImportError) as error:
        raise InputError(f"torch cannot use the device '{name}' here. Use 'cpu', or a device that exists.") from error
    # One thread makes the weights the same on any number of cores, and these networks are too small to need more.
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        yield device
    finally:
        torch.set_num_threads(threads)


def _save(path: Path, epochs: int, learners: dict[str, _Learner]) -> None:
    state = {f"{name}/{key}": value for name, learner in learners.items() for key, value in learner.state().items()}
    write_atomically(path, safetensors.numpy.save(state | {"epochs": np.array([epochs])}))


def _resume(path: Path, learners: dict[str, _Learner]) -> int:
    state = safetensors.numpy.load_file(path)
    for name, learner in learners.items():
        learner.restore({key.removeprefix(f"{name}/"): value for key, value in state.items()})
    return int(state["epochs"][0])


def fit(
    pool: Pool,
    initial: Callable[[np.random.Generator, Inputs], Weights],
    loss: Loss,
    protocol: Protocol,
    *,
    device: str = "cpu",
    progress: bool = True,
) -> Fitted:
    """Train one network for each set of examples that the pool gives."""
    with _torch_device(device) as where, progress_bar("Training", protocol.epochs, progress) as advance:
        validation = pool.examples(protocol.validation_surveys(), VALIDATION)
        rng = np.random.default_rng(pool.seed)
        learners = {name: _Learner(initial(rng, inputs), loss, protocol, where) for name, inputs in validation.items()}

        # The name covers all that decides the result, so another run's checkpoint is never taken for this one's.
        digest = hashlib.sha256(repr(protocol).encode())
        for learner in learners.values():
            digest.update(safetensors.numpy.save(learner.best))
        path = pool.folder and pool.folder / f"state-{digest.hexdigest()[:16]}.safetensors"
        epoch = _resume(path, learners) if path and path.exists() else 0
        advance(epoch)

        while epoch < protocol.epochs and any(epoch - one.best_epoch <= protocol.patience for one in learners.values()):
            examples = pool.examples(protocol.surveys(epoch), keep=not protocol.refresh)
            for name, learner in learners.items():
                learner.epoch(epoch, examples[name], validation[name], np.random.default_rng([pool.seed, epoch]))
            epoch += 1
            if path:
                _save(path, epoch, learners)
            advance(1)
        examples = pool.examples(protocol.surveys(epoch - 1), keep=not protocol.refresh)
    return Fitted({name: learner.best for name, learner in learners.items()}, examples, epoch)
