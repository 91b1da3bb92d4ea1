"""The cumulative-gap quantile head and the pinball loss, for NumPy arrays and torch tensors alike.

    q_t = anchor + scale * (v_1 + sum_{1 < j <= t} softplus(v_j))
    rho_tau(e) = max(tau e, (tau - 1) e),    e = theta - q

Gaps are positive, so quantiles cannot cross; the expected loss is least at the posterior quantiles.
"""

from collections.abc import Callable
from functools import cache
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from nsumnet.arrays import Array

__all__ = ["NUMPY", "Backend", "Tensor", "cumulative_gaps", "normal_head", "pinball"]

Tensor = Any


class Backend(NamedTuple):
    """The few operations that NumPy and torch spell differently."""

    constant: Callable[[Array], Tensor]
    linear: Callable[[Tensor, Tensor, Tensor], Tensor]
    silu: Callable[[Tensor], Tensor]
    relu: Callable[[Tensor], Tensor]
    softplus: Callable[[Tensor], Tensor]
    exp: Callable[[Tensor], Tensor]
    concatenate: Callable[..., Tensor]
    pool: Callable[[Callable[[Tensor], Tensor], Tensor], Tensor]  # f, (B, n, F) -> mean of f over n


NUMPY = Backend(
    constant=lambda x: x,
    linear=lambda x, weight, bias: x @ weight.T + bias,
    silu=lambda x: x / (1 + np.exp(np.minimum(-x, 60))),
    relu=lambda x: np.maximum(x, 0),
    softplus=lambda x: np.logaddexp(0, x),
    exp=np.exp,
    concatenate=np.concatenate,
    pool=lambda inner, rows: inner(rows).mean(axis=1),
)


def cumulative_gaps(xp: Backend, v: Tensor) -> Tensor:
    """(..., Q) free outputs -> (..., Q) increasing quantiles."""
    return xp.concatenate([v[..., :1], xp.softplus(v[..., 1:])], -1).cumsum(-1)


def pinball(error: Tensor, levels: Tensor) -> Tensor:
    """(..., Q) truths less quantiles -> (..., Q) losses."""
    return error * (levels - 0.5) + abs(error) / 2


@cache
def normal_head(levels: tuple[float, ...]) -> tuple[Array, Array]:
    """The outputs v that give a standard normal's quantiles, and the expected loss at each level if it is one."""
    normal = NormalDist()
    z = np.array([normal.inv_cdf(level) for level in levels])
    return np.concatenate([z[:1], np.log(np.expm1(np.diff(z)))]), np.array([normal.pdf(one) for one in z])
