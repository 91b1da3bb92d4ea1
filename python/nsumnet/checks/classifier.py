"""The amortised classifier: posterior probabilities of the five shipped models, equally likely beforehand.

It is the pooled network of the estimators, with a softmax for a head and cross-entropy for a loss. It reads the known
groups as `field` does, each hidden group's unevenness, and the correlations between groups.
"""

import os
from dataclasses import asdict
from functools import cache
from pathlib import Path

import numpy as np

from nsumnet.checks.statistics import correlations, dispersions
from nsumnet.models import BUILT_IN
from nsumnet.models.design import Design
from nsumnet.models.scenario import Scenario
from nsumnet.neural import network
from nsumnet.neural.grid import COUNT_STEP, histogram
from nsumnet.neural.head import NUMPY, Backend, Tensor
from nsumnet.neural.loop import Protocol, fit
from nsumnet.neural.moments import Degrees, Ratios, Scatter
from nsumnet.neural.pool import Examples, Pool
from nsumnet.neural.scope import moment_limits
from nsumnet.neural.storage import PRETRAINED, SHIPPED, read_networks, write_networks
from nsumnet.neural.summaries import Inputs, group_histogram, hidden_moments
from nsumnet.parallel import Workers, mapper
from nsumnet.sample import Array, Sample

__all__ = ["DESIGN", "MOST_HIDDEN", "draw_labelled", "log_evidence", "train_classifier"]

MOST_HIDDEN, DETAILED = 6, 3
DESIGN = Design(hidden=MOST_HIDDEN)


def _summarise(sample: Sample) -> Inputs:
    degrees = Degrees(sample, DESIGN.respondents[1])
    scatter, w, root_n = Scatter(degrees), sample.sampling.shares, np.sqrt(degrees.n)
    # In order of ties, which makes the order of the columns irrelevant and puts the most telling groups first.
    hidden = sample.hidden[np.lexsort((sample.hidden @ sample.total, -(sample.hidden @ w)))[:MOST_HIDDEN]]
    ratios, dispersion = Ratios.of(hidden, degrees), dispersions(hidden, sample)
    each = hidden_moments(hidden, np.log1p(hidden), ratios, degrees)
    groups = np.array([*each, ratios.log_ratio, np.arcsinh(dispersion), np.ones(len(hidden))]).T
    leading = np.concatenate([groups, np.zeros((DETAILED, groups.shape[1]))])[:DETAILED]
    telling = np.minimum(ratios.reporters, 100)

    pairs = [correlations(hidden, sample, given_total=True), correlations(sample.known, sample, given_total=True)]
    linked = [[r.mean(), r.std(), r.min(), r.max()] if len(r) else np.zeros(4) for r in pairs]
    known_dispersion, share = dispersions(sample.known, sample), scatter.ratios.ties / scatter.ratios.ties.sum()
    excess = share @ (known_dispersion - np.log(1.001 - share))
    moments = [
        degrees.moments,
        degrees.anchor,
        scatter.moments,
        [len(hidden), known_dispersion.mean(), excess, np.arcsinh(excess * root_n)],
        leading.ravel(),
        telling @ groups / max(telling.sum(), 1),
        np.arcsinh(np.concatenate(linked) * root_n),
        *linked,
    ]
    return {
        "totals": histogram("totals", w, degrees.log_total[None] / COUNT_STEP),
        "groups": group_histogram(scatter),
        "moments": np.concatenate(moments)[None],
    }


def draw_labelled(seed: int, index: int, stream: int) -> tuple[int, Sample]:
    """The models take turns, on designs that do not give them away, with none to six hidden groups."""
    label, hidden = index % len(SHIPPED), index // len(SHIPPED) % (MOST_HIDDEN + 1)
    design = Design(**{**asdict(DESIGN), "hidden": max(hidden, 1)})
    sample, _ = Scenario(BUILT_IN[SHIPPED[label]], design).draw(seed, index, stream)
    return label, sample.with_hidden(np.arange(design.hidden) < hidden)


def _examples(seed: int, index: int, stream: int) -> Examples:
    label, sample = draw_labelled(seed, index, stream)
    return {"classifier": _summarise(sample) | {"truth": np.eye(len(SHIPPED))[None, label]}}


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


@cache
def _shipped() -> network.Weights:
    return read_networks(PRETRAINED / "classifier.safetensors")[0]["classifier"]


def log_evidence(sample: Sample) -> Array:
    """Log posterior probabilities of the shipped models, up to a constant. The sample has no gaps."""
    return network.pooled(NUMPY, _shipped(), _summarise(sample))[0]
