"""Zheng, Salganik and Gelman's model, as a likelihood on a grid of degrees.

    y_ik ~ NegativeBinomial(mean exp(x_i + log_rate_k), shape a_k),    x_i ~ Normal(0, sigma^2)

x is log degree less its mean, so the model never sees a group's size. At a node of the grid, a respondent's log
likelihood is a sum of terms, each a feature of their answers times an entry of a table. So one matrix product gives it
for every respondent and node. A group has two terms for its exact answers (the count, and whether there is one), and
one for each of its bands. A gap has none.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from nsumnet.arrays import Array
from nsumnet.overdispersed.negative_binomial import chance_between
from nsumnet.sampling.sample import Sample
from nsumnet.threads import side_by_side

__all__ = ["Likelihood", "Nodes", "Parameters", "normalised", "overdispersion_of"]

# Nearer to Poisson than this, huge counts would make posteriors, and so the grid's steps, endlessly narrow.
LEAST_OVERDISPERSION = 1e-3
MOST_NODES = 10_000
CELLS = 500_000  # in a block of respondents by nodes

Result = TypeVar("Result")


def overdispersion_of(log_excess: Array) -> Array:
    """1 / a, from the unbounded parameter that stands for it."""
    return np.exp(log_excess) + LEAST_OVERDISPERSION


@dataclass(frozen=True, eq=False)
class Parameters:
    """One vector of unbounded numbers: G log rates, G log excesses of overdispersion, and log sigma."""

    vector: Array

    @property
    def log_rate(self) -> Array:
        return self.vector[:-1].reshape(2, -1)[0]

    @property
    def log_excess(self) -> Array:
        return self.vector[:-1].reshape(2, -1)[1]

    @property
    def shape(self) -> Array:
        return 1 / overdispersion_of(self.log_excess)

    @property
    def sigma(self) -> float:
        return float(np.exp(self.vector[-1]))

    def moved(self, log_rate: float, log_excess: float) -> "Parameters":
        """With every group's two parameters moved by these amounts."""
        return Parameters(np.concatenate([self.log_rate + log_rate, self.log_excess + log_excess, self.vector[-1:]]))


@dataclass(frozen=True, eq=False)
class Nodes:
    """The grid: Q values of x, each standing for a cell of some width."""

    x: Array
    widths: Array

    def log_prior(self, sigma: float, centre: Array | float = 0.0) -> Array:
        """The log of each cell's normal mass, less a constant: (Q,), or (n, Q) for (n, 1) centres."""
        return np.log(self.widths / sigma) - ((self.x - centre) / sigma) ** 2 / 2


def normalised(logs: Array) -> tuple[Array, Array]:
    """(n, Q) log masses -> each row as probabilities, and the log of its sum."""
    peak = logs.max(axis=1, keepdims=True)
    # The floor spares the processor subnormal numbers, which are slow.
    masses = logs - peak
    np.exp(np.maximum(masses, -100, out=masses), out=masses)
    sums = masses.sum(axis=1, keepdims=True)
    masses /= sums
    return masses, (peak + np.log(sums))[:, 0]


class Likelihood:
    """Of (G, n) answers, each given by its limits. A gap is NaN, or runs from 0 to infinity."""

    def __init__(self, lower: Array, upper: Array) -> None:
        self.lower, self.upper = lower, upper
        self.groups, self.respondents = lower.shape
        self.exact = lower == upper
        self.answered = (lower > 0) | (upper < np.inf)
        self.largest = lower.max(axis=1, initial=0, where=self.answered)

        bands = [np.zeros((0, 3))]
        for k, banded in enumerate(self.answered & ~self.exact):
            # As complex numbers, pairs of limits sort quickly.
            distinct = np.unique(np.column_stack([lower[k, banded], upper[k, banded]]).astype(float).view(complex))
            bands.append(np.column_stack([np.full(len(distinct), k), distinct.real, distinct.imag]))
        group, self.band_lower, self.band_upper = np.concatenate(bands).T[:, :, None]  # (B, 1) each
        self.band_group = group[:, 0].astype(int)
        self.term_group = np.concatenate([np.arange(self.groups), np.arange(self.groups), self.band_group])

    @classmethod
    def of(cls, sample: Sample) -> "Likelihood":
        """Of the respondents who carry weight, with the known groups first."""
        used = slice(None) if sample.sampling.weights.all() else sample.sampling.weights > 0
        if sample.ranges is not None:
            return cls(sample.ranges.lower[:, used], sample.ranges.upper[:, used])
        counts = np.concatenate([sample.known, sample.hidden]) if len(sample.hidden) else sample.known
        counts = counts[:, used]
        return cls(counts, counts)

    def features(self, rows: slice) -> Array:
        """(n, F) what each term is multiplied by."""
        lower, upper, exact = self.lower[:, rows], self.upper[:, rows], self.exact[:, rows]
        in_band = (lower[self.band_group] == self.band_lower) & (upper[self.band_group] == self.band_upper)
        return np.vstack([np.where(exact, lower, 0), exact, in_band], dtype=float).T

    def table(self, parameters: Parameters, nodes: Nodes) -> Array:
        """(F, Q) each term at each node."""
        mean = np.exp((parameters.log_rate[:, None] + nodes.x).clip(-200, 200))
        shape = parameters.shape[:, None]
        bands = chance_between(self.band_lower, self.band_upper, mean[self.band_group], shape[self.band_group])
        return np.vstack([-np.log1p(shape / mean), -shape * np.log1p(mean / shape), np.log(bands + 1e-300)])

    def blocks(self, nodes: Nodes) -> Iterator[slice]:
        """The respondents, in blocks that take little memory."""
        step = max(CELLS // max(len(nodes.x), len(self.term_group)), 1)
        return (slice(start, start + step) for start in range(0, self.respondents, step))

    def by_block(self, work: Callable[[slice], Result], nodes: Nodes) -> Iterator[tuple[slice, Result]]:
        """Each block, with the result of some work on it."""
        blocks = list(self.blocks(nodes))
        return zip(blocks, side_by_side(work, blocks, pays=len(blocks) > 1), strict=True)

    def at_nodes(self, parameters: Parameters, nodes: Nodes) -> Iterator[tuple[slice, Array]]:
        """Each block, with its (n, Q) log likelihoods, less the exact counts' coefficients."""
        table = self.table(parameters, nodes)
        return self.by_block(lambda rows: self.features(rows) @ table, nodes)

    def nodes(self, parameters: Parameters, step: float = 1.0) -> Nodes:
        """Nodes `step` posterior standard deviations apart: closer at high degrees, where answers say more.

        At a step of one, the sum over nodes misses a normal integral by 5 parts in a billion.
        """
        sigma, log_rate, shape = parameters.sigma, parameters.log_rate, parameters.shape[:, None]
        # Someone who knows nobody, or who gave the largest answer, may lie far out in the prior's tail.
        least = min(-6 * sigma, -np.logaddexp.reduce(log_rate) - 2)
        most = max(6 * sigma + sigma**2, (np.log1p(self.largest) - log_rate).max() + 1)
        x = np.linspace(least, most, 1000)
        mean = np.exp(np.minimum(log_rate[:, None] + x, 100))
        fisher, largest = shape * mean / (shape + mean), self.largest[:, None]
        # Where a group's mean is far beyond all its answers, no posterior lies, unless a wild answer about another
        # group drags it there. That answer's curvature then matches the pull of the groups and the prior against it.
        ordinary = (fisher / (1 + (mean / (3 * largest + 10)) ** 2)).sum(axis=0)
        wild = np.minimum((largest * fisher / (shape + mean)).sum(axis=0), fisher.sum(axis=0) + np.abs(x) / sigma**2)
        # The 2 keeps nodes close enough for the skewed posteriors of those who know nobody.
        density = np.sqrt(np.maximum(ordinary, wild) + 1 / sigma**2 + 2) / step
        position = np.concatenate([[0], np.cumsum(density[1:] + density[:-1])]) * (x[1] - x[0]) / 2
        positions, spacing = np.linspace(0, position[-1], min(int(position[-1]) + 2, MOST_NODES), retstep=True)
        chosen = np.interp(positions, position, x)
        return Nodes(chosen, spacing / np.interp(chosen, x, density))
