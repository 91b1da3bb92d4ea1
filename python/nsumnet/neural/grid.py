"""Mean pooling on a grid.

Each member of a set is shared between the grid nodes around it, so the DeepSets mean of an inner network is

    sum_i w_i psi(x_i)  ~  histogram @ psi(nodes)

and the network's cost does not depend on the size of the set.
"""

from functools import cache

import numpy as np

from nsumnet.arrays import Array

__all__ = ["COUNT_STEP", "GRIDS", "histogram", "nodes"]

# Nodes along each axis. Counts lie on log(1 + y), one node every COUNT_STEP.
GRIDS = {"totals": (24,), "pairs": (18, 20), "groups": (13, 7)}
COUNT_STEP = 0.45


@cache
def nodes(grid: str) -> Array:
    """(nodes, axes) coordinates between -2 and 2, in the order of `histogram`."""
    axes = np.meshgrid(*(np.linspace(-2, 2, size) for size in GRIDS[grid]), indexing="ij")
    return np.stack(axes, axis=-1).reshape(-1, len(axes))


def _split(position: Array, size: int) -> tuple[Array, Array]:
    position = np.minimum(np.maximum(position, 0), size - 1 - 1e-9)
    lower = position.astype(np.intp)
    return lower, position - lower


def histogram(grid: str, weights: Array, *positions: Array) -> Array:
    """(sets, nodes), from positions in units of nodes: (sets, n) on the first axis, (n,) on the second if any."""
    shape, sets = GRIDS[grid], len(positions[0])
    row, down = _split(positions[0], shape[0])
    index = row + shape[0] * np.arange(sets)[:, None]
    stride, corners = 1, [(0, weights)]
    if len(shape) == 2:
        column, across = _split(positions[1], shape[1])
        stride, index = shape[1], index * shape[1] + column
        corners = [(0, weights - weights * across), (1, weights * across)]
    size = sets * shape[0] * stride
    result = np.zeros(size + stride + 1)
    for offset, mass in corners:
        lower = mass * down
        result[offset : offset + size] += np.bincount(index.ravel(), (mass - lower).ravel(), size)
        result[offset + stride : offset + stride + size] += np.bincount(index.ravel(), lower.ravel(), size)
    return result[:size].reshape(sets, -1)
