"""The networks, written once for NumPy and torch: weights are a plain dict, and `xp` is the backend.

Both are DeepSets, phi(mean_i psi(x_i)). `pooled` takes the mean on a grid and adds the moments; `whole_row` is the
paper's, with one outer network per quantile.
"""

import itertools
from collections.abc import Callable, Mapping

import numpy as np

from nsumnet.arrays import Array
from nsumnet.neural.grid import GRIDS, nodes
from nsumnet.neural.head import Backend, Tensor

__all__ = ["Inputs", "Weights", "encodings", "pooled", "pooled_weights", "whole_row", "whole_row_weights"]

Inputs = dict[str, Array]  # with a row for each example
Weights = dict[str, Tensor]

WIDTH, GRID_WIDTH, GRID_ENCODING, ROW_ENCODING = 128, 32, 24, 64


def _layers(rng: np.random.Generator, name: str, *widths: int) -> Weights:
    """Glorot-uniform weights for consecutive layers."""
    weights: Weights = {}
    for layer, (before, after) in enumerate(itertools.pairwise(widths)):
        limit = np.sqrt(6 / (before + after))
        weights[f"{name}.{layer}.weight"] = rng.uniform(-limit, limit, (after, before))
        weights[f"{name}.{layer}.bias"] = np.zeros(after)
    return weights


def _apply(
    xp: Backend, weights: Weights, name: str, x: Tensor, activation: Callable[[Tensor], Tensor] | None = None
) -> Tensor:
    """All the layers of one name, with the activation, if any, after each."""
    layer = 0
    while f"{name}.{layer}.weight" in weights:
        x = xp.linear(x, weights[f"{name}.{layer}.weight"], weights[f"{name}.{layer}.bias"])
        x, layer = activation(x) if activation else x, layer + 1
    return x


def pooled_weights(rng: np.random.Generator, inputs: Inputs, outputs: int, depth: int) -> Weights:
    """Starting weights, with an output of zero: the untrained network gives the anchor, give or take its scale."""
    moments, grids = inputs["moments"], [grid for grid in GRIDS if grid in inputs]
    weights: Weights = {"fixed.mean": moments.mean(0, float), "fixed.sd": np.maximum(moments.std(0, float), 0.05)}
    for grid in grids:
        weights |= _layers(rng, f"psi.{grid}", len(GRIDS[grid]), GRID_WIDTH, GRID_WIDTH, GRID_ENCODING)
        weights[f"psi.{grid}.0.weight"] *= 4
        weights[f"psi.{grid}.0.bias"] = rng.uniform(-2, 2, GRID_WIDTH)
    weights |= _layers(rng, "phi", moments.shape[1] + GRID_ENCODING * len(grids), *[WIDTH] * (depth + 1))
    return weights | {name: value * 0 for name, value in _layers(rng, "out", WIDTH, outputs).items()}


def encodings(xp: Backend, weights: Weights) -> dict[str, Tensor]:
    """psi at the nodes of each grid that the network reads."""
    grids = [grid for grid in GRIDS if f"psi.{grid}.0.weight" in weights]
    return {grid: _apply(xp, weights, f"psi.{grid}", xp.constant(nodes(grid)), xp.silu) for grid in grids}


def pooled(xp: Backend, weights: Weights, inputs: Inputs, psi: Mapping[str, Tensor] | None = None) -> Tensor:
    """(B, outputs)."""
    moments = inputs["moments"]
    if "fixed.least" in weights:
        # Real surveys stray beyond anything simulated, and a network is not to be trusted there.
        moments = moments.clip(weights["fixed.least"], weights["fixed.most"])
    means = [inputs[grid] @ at_nodes for grid, at_nodes in (psi or encodings(xp, weights)).items()]
    x = xp.concatenate([(moments - weights["fixed.mean"]) / weights["fixed.sd"], *means], -1)
    return _apply(xp, weights, "out", _apply(xp, weights, "phi", x, xp.silu))


def whole_row_weights(rng: np.random.Generator, inputs: Inputs, targets: int, levels: int, depth: int) -> Weights:
    features = inputs["rows"].shape[-1] + inputs["known"].shape[-1]
    weights = _layers(rng, "psi", features, *[WIDTH] * depth) | _layers(rng, "encoding", WIDTH, ROW_ENCODING)
    for level in range(levels):
        weights |= _layers(rng, f"phi{level}", ROW_ENCODING, WIDTH, WIDTH) | _layers(rng, f"out{level}", WIDTH, targets)
    return weights


def whole_row(xp: Backend, weights: Weights, inputs: Inputs, levels: int) -> Tensor:
    """(B, targets, levels)."""
    # Every row carries the same known prevalences, so their part of the first layer is a bias.
    first, columns = weights["psi.0.weight"], inputs["rows"].shape[-1]
    bias = weights["psi.0.bias"] + first[:, columns:] @ inputs["known"][0]
    inner = weights | {"psi.0.weight": first[:, :columns], "psi.0.bias": bias}
    # The encoding layer is linear, so it may follow the mean.
    mean = xp.pool(lambda rows: _apply(xp, inner, "psi", rows, xp.relu), inputs["rows"])
    encoding = _apply(xp, weights, "encoding", mean)
    heads = [_apply(xp, weights, f"out{t}", _apply(xp, weights, f"phi{t}", encoding, xp.relu)) for t in range(levels)]
    return xp.concatenate([head[..., None] for head in heads], -1)
