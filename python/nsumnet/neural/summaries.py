"""From a sample to the inputs of a network. Simulated and real surveys pass through the same code.

A summary gives one dict of arrays for each of its networks, with one row per example:

- `pairs`: a `survey` network reads the known groups alone and estimates degree. A `size` network reads one hidden
  group at a time, each respondent as the pair (count for that group, total count for the known groups).
- `groups`: the same, and both networks also read the known groups as a set.
- `rows`: the paper's summary. One `survey` network reads log(1 + y) of each respondent's whole row.

`anchor` and `scale` are a classical estimate and its standard error, which the network corrects. These features are
part of the stored format: changing one changes what every saved estimator computes.
"""

import math
from dataclasses import dataclass

import numpy as np

from nsumnet.neural.grid import COUNT_STEP, histogram
from nsumnet.neural.moments import Degrees, Ratios, Scatter
from nsumnet.sample import Array, Sample

__all__ = ["DEGREE_TARGETS", "KINDS", "Inputs", "Summary", "group_histogram", "hidden_moments"]

Inputs = dict[str, Array]

KINDS = ("pairs", "groups", "rows")
DEGREE_TARGETS = ("mu", "sigma", "mean")


def group_histogram(scatter: Scatter) -> Array:
    """The known groups as a set: how far each strays, and how much of that may be sampling noise."""
    groups = len(scatter.scores)
    return histogram("groups", np.full(groups, 1 / groups), scatter.scores[None] * 1.5 + 6, scatter.noise / 2 + 3)


def hidden_moments(counts: Array, log_counts: Array, ratios: Ratios, degrees: Degrees) -> list[Array]:
    """How many ties each group has, and how unevenly they fall on respondents and clusters. Each is (K,)."""
    sampling, n = degrees.sample.sampling, degrees.n
    w = sampling.shares
    excess = log_counts - np.log1p(np.multiply.outer(np.exp(ratios.log_ratio), degrees.sample.total))
    first = excess @ w
    excess -= first[:, None]
    squared = excess * excess
    second, third = squared @ w, (squared * excess) @ w
    by_cluster = sampling.cluster_totals(counts * w)
    concentration = (np.einsum("kc,kc->k", by_cluster, by_cluster) * n**2 * degrees.inflation + 0.25) / ratios.ties**2
    logs = np.log(
        [
            ratios.ties,
            ratios.ties / n,
            ratios.poisson,
            ratios.independent / ratios.poisson,
            ratios.design / ratios.independent,
            ratios.variance / ratios.poisson,
            ratios.reporters,
            concentration,
            second + 1e-3,
        ]
    )
    skew = np.arcsinh(third / (second + 1e-3) ** 1.5)
    return [*logs, ratios.ties**-0.5, ratios.unevenness, np.arcsinh(first * 10), skew]


def _room(anchor: Array, scale: Array, lower: Array | float, upper: Array | float) -> list[Array]:
    """The distance to each bound of the prior, where it is near enough to cut the posterior."""
    return [np.tanh((anchor - lower) / (4 * scale)), np.tanh((upper - anchor) / (4 * scale))]


@dataclass(frozen=True)
class Summary:
    kind: str
    most_respondents: float
    # The prior's bounds on mu, sigma, log mean degree and log prevalence.
    lower: tuple[float, ...]
    upper: tuple[float, ...]

    def __call__(self, sample: Sample) -> dict[str, Inputs]:
        """The sample has no missing answers."""
        if self.kind == "rows":
            return {"survey": self._rows(sample)}
        degrees = Degrees(sample, self.most_respondents)
        scatter = Scatter(degrees) if self.kind == "groups" else None
        sets = {"groups": group_histogram(scatter)} if scatter else {}
        survey = self._survey(degrees, scatter) | sets
        if not len(sample.hidden):
            return {"survey": survey}
        size = self._size(degrees, scatter, [*degrees.moments, *survey["anchor"][0, :2]])
        return {
            "survey": survey,
            "size": size | {name: one.repeat(len(sample.hidden), 0) for name, one in sets.items()},
        }

    def _survey(self, degrees: Degrees, scatter: Scatter | None) -> Inputs:
        anchor, scale, extra = degrees.anchor, degrees.scale, []
        if scatter:
            anchor = anchor + scatter.centre * np.array([1, 0, 1])
            scale = np.sqrt(scale**2 + scatter.centre_variance * np.array([1, 0, 1]))
            extra = scatter.moments
        room = _room(anchor, scale, np.array(self.lower[:3]), np.array(self.upper[:3]))
        return {
            "totals": histogram("totals", degrees.sample.sampling.shares, degrees.log_total[None] / COUNT_STEP),
            "moments": np.concatenate([degrees.moments, extra, anchor, np.log(scale), *room])[None],
            "anchor": anchor[None],
            "scale": scale[None],
        }

    def _size(self, degrees: Degrees, scatter: Scatter | None, shared: list[float]) -> Inputs:
        counts, w = degrees.sample.hidden, degrees.sample.sampling.shares
        ratios, log_counts = Ratios.of(counts, degrees), np.log1p(counts)
        anchor, variance = ratios.log_ratio + math.log(degrees.prevalence), ratios.variance
        if scatter:
            anchor, variance = anchor - scatter.centre, variance + scatter.spread**2 + scatter.centre_variance
            shared = shared + scatter.moments
        scale = np.sqrt(variance)
        own = [
            anchor,
            np.exp(np.minimum(anchor, 0)),
            np.log(scale),
            *_room(anchor, scale, self.lower[3], self.upper[3]),
        ]
        own += hidden_moments(counts, log_counts, ratios, degrees)
        return {
            "pairs": histogram("pairs", w, log_counts / COUNT_STEP, degrees.log_total / COUNT_STEP),
            "moments": np.concatenate([np.array(own).T, np.array([shared]).repeat(len(counts), 0)], axis=1),
            "anchor": anchor[:, None],
            "scale": scale[:, None],
        }

    @staticmethod
    def _rows(sample: Sample) -> Inputs:
        # The known groups go in order of size, so that the order of a survey's columns does not matter.
        order = np.argsort(-sample.prevalence, kind="stable")
        rows = np.log1p(np.concatenate([sample.known[order], sample.hidden])[:, sample.sampling.weights > 0])
        return {"rows": np.ascontiguousarray(rows.T)[None], "known": sample.prevalence[order][None]}
