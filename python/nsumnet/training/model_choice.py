"""Training the classifier of the shipped models: a softmax for a head, and cross-entropy for a loss."""

import os
from dataclasses import asdict
from pathlib import Path

import numpy as np

from nsumnet.models import BUILT_IN
from nsumnet.models.design import Design
from nsumnet.models.scenario import Scenario
from nsumnet.neural import network
from nsumnet.neural.classifier import DESIGN, MOST_HIDDEN, summarise
from nsumnet.neural.head import Backend, Tensor
from nsumnet.neural.network import Inputs
from nsumnet.neural.scope import moment_limits
from nsumnet.neural.storage import SHIPPED, write_networks
from nsumnet.neural.summary import Examples
from nsumnet.sampling.sample import Sample
from nsumnet.training.loop import fit
from nsumnet.training.protocols import Protocol
from nsumnet.training.supply import Pool
from nsumnet.training.workers import Workers, mapper

__all__ = ["draw_labelled", "train_classifier"]


def draw_labelled(seed: int, index: int, stream: int) -> tuple[int, Sample]:
    """The models take turns, on designs that do not give them away, with none to six hidden groups."""
    label, hidden = index % len(SHIPPED), index // len(SHIPPED) % (MOST_HIDDEN + 1)
    design = Design(**{**asdict(DESIGN), "hidden": max(hidden, 1)})
    sample, _ = Scenario(BUILT_IN[SHIPPED[label]], design).draw(seed, index, stream)
    return label, sample.with_hidden(np.arange(design.hidden) < hidden)


def _examples(seed: int, index: int, stream: int) -> Examples:
    label, sample = draw_labelled(seed, index, stream)
    return {"classifier": summarise(sample) | {"truth": np.eye(len(SHIPPED))[None, label]}}


def _initial(rng: np.random.Generator, inputs: Inputs) -> network.Weights:
    return network.pooled_weights(rng, inputs, len(SHIPPED), depth=2)


def _cross_entropy(xp: Backend, weights: network.Weights, batch: Inputs) -> Tensor:
    return -(network.pooled(xp, weights, batch).log_softmax(-1) * batch["truth"]).sum(-1).mean()


def train_classifier(
    path: str | os.PathLike[str], simulations: int, seed: int, workers: Workers = 1, checkpoints: Path | None = None
) -> None:
    protocol = Protocol(simulations, weight_decay=0.5)
    with mapper(workers) as starmap:
        fitted = fit(Pool(_examples, seed, starmap, checkpoints), _initial, _cross_entropy, protocol)
    weights = fitted.weights["classifier"] | moment_limits(fitted.examples["classifier"])
    facts = {"classes": SHIPPED, "range": asdict(DESIGN), "seed": seed, "training": asdict(protocol)}
    write_networks(path, {"classifier": weights}, facts)
