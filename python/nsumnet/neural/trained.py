"""Trained networks at work: from a sample to a posterior, with any conformal stretch, within the prior's bounds."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from nsumnet.arrays import Array
from nsumnet.models.design import Design
from nsumnet.models.model import Model
from nsumnet.models.priors import Prior, support
from nsumnet.neural.groups import Groups
from nsumnet.neural.head import NUMPY
from nsumnet.neural.network import Inputs, Weights, encodings
from nsumnet.neural.pairs import Pairs
from nsumnet.neural.rows import Rows
from nsumnet.neural.summary import DEGREE_TARGETS, Networks, Posterior, Summary
from nsumnet.sampling.sample import Sample

__all__ = ["LOG_TARGETS", "SUMMARIES", "Trained", "prior_bounds", "summary_for"]

LOG_TARGETS = ("prevalence", "mean")
SUMMARIES: dict[str, type[Pairs | Rows]] = {"pairs": Pairs, "groups": Groups, "rows": Rows}


def prior_bounds(prior: Prior, target: str) -> tuple[float, float]:
    """On the scale that the network works on."""
    if target == "mean":
        return -math.inf, math.inf
    lower, upper = support(prior[target])
    if target in LOG_TARGETS:
        return math.log(lower) if lower > 0 else -math.inf, math.log(upper) if upper > 0 else -math.inf
    return lower, upper


def summary_for(kind: str, prior: Prior, design: Design) -> Summary:
    lower, upper = zip(*(prior_bounds(prior, target) for target in (*DEGREE_TARGETS, "prevalence")), strict=True)
    return SUMMARIES[kind](design.respondents[1], lower, upper)


@dataclass(frozen=True, eq=False)
class Trained:
    """What the package needs of an `Estimator`, and its users do not."""

    summary: Summary
    design: Design
    bounds: Mapping[str, tuple[float, float]]  # the prior's, for each target in order
    weights: Mapping[str, Weights]  # by network
    record: Mapping[str, Any]  # of its training: the protocol, `epochs_run` and `built_in`
    stretch: Mapping[str, Array] = field(default_factory=dict)  # conformal factors, (Q,) by target
    model: Model | None = None  # the simulator, which is never saved
    clipped: bool = True  # to the prior's bounds
    shipped: bool = False  # opened by a shipped network's name, and not changed since

    @property
    def built_in(self) -> str | None:
        """The name of its simulator, if that is one of nsumnet's."""
        return self.record["built_in"]

    @cached_property
    def _networks(self) -> Networks:
        # In double precision, with each inner network already evaluated on its grid.
        doubles = {name: {key: w.astype(float) for key, w in net.items()} for name, net in self.weights.items()}
        psi = {name: encodings(NUMPY, weights) for name, weights in doubles.items()}
        run = partial(_run, self.summary, doubles, psi)
        parameters = [target for target in self.bounds if target != "prevalence"]
        levels = len(self.summary.levels)
        return Networks(self.design, parameters, "prevalence" in self.bounds, levels, self.weights, run)

    def _finish(self, target: str, values: Array) -> Array:
        if target in self.stretch:
            median = values[..., len(self.summary.levels) // 2, None]
            values = np.sort(median + (values - median) * self.stretch[target])
        return values.clip(*self.bounds[target]) if self.clipped and target in self.bounds else values

    def posterior(self, sample: Sample, cache: dict[Any, Any] | None = None) -> Posterior:
        """`cache` lets estimators with the same summary share it, for one sample."""
        return self._finished(self.summary.posterior(self._networks, sample, {} if cache is None else cache))

    def posteriors(self, samples: Iterable[Sample]) -> list[Posterior]:
        """The same for each of many samples, with one forward pass for all."""
        return list(map(self._finished, self.summary.posteriors(self._networks, samples)))

    def _finished(self, raw: Posterior) -> Posterior:
        targets = {name: self._finish(name, values) for name, values in raw.targets.items()}
        return replace(raw, targets=targets, log_prevalence=self._finish("prevalence", raw.log_prevalence))


def _run(
    summary: Summary, weights: Mapping[str, Weights], psi: Mapping[str, Inputs], network: str, inputs: Inputs
) -> Array:
    return summary.forward(NUMPY, weights[network], inputs, psi[network])[0]
