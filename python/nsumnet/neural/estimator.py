"""A trained estimator: weights, what they were trained on, and the limits within which they answer."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from nsumnet.models import priors
from nsumnet.models.design import Design
from nsumnet.models.model import Model
from nsumnet.models.priors import Prior
from nsumnet.neural.head import NUMPY
from nsumnet.neural.network import Weights, encodings, quantiles
from nsumnet.neural.scope import design_mismatch, outside_reach
from nsumnet.neural.summaries import DEGREE_TARGETS, Inputs, Summary
from nsumnet.sample import Array, Sample

__all__ = ["LOG_TARGETS", "Estimator", "Posterior", "SummaryCache", "summary_for"]

LOG_TARGETS = ("prevalence", "mean")
SummaryCache = dict[tuple[Summary, int | None], dict[str, Inputs]]


def _bounds(prior: Prior, target: str) -> tuple[float, float]:
    """The prior's bounds on the scale that the network works on."""
    if target == "mean":
        return -math.inf, math.inf
    lower, upper = priors.support(prior[target])
    if target in LOG_TARGETS:
        return math.log(lower) if lower > 0 else -math.inf, math.log(upper) if upper > 0 else -math.inf
    return lower, upper


def summary_for(kind: str, prior: Prior, design: Design) -> Summary:
    lower, upper = zip(*(_bounds(prior, target) for target in (*DEGREE_TARGETS, "prevalence")), strict=True)
    return Summary(kind, design.respondents[1], lower, upper)


@dataclass(frozen=True, eq=False)
class Posterior:
    """Quantiles on the network's scale (log for prevalence and mean degree), and NaN where it gives no number."""

    targets: dict[str, Array]  # (Q,) each
    log_prevalence: Array  # (K, Q)
    refusal: str | None = None  # why the whole survey got no number
    group_refusals: dict[int, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False, repr=False)
class Estimator:
    """A trained network. Get one from `train` or `load_estimator`, and list it in `models=`.

    name: the model's name in results.
    prior, design: what it was trained on.
    summary: "pairs", "groups" or "rows".
    targets: the parameters that it estimates.
    quantile_levels: the posterior quantiles that it gives.
    coverage: measured on held-out simulations, as {"surveys": n, "levels": {level: {target: share}}}.
    """

    name: str
    prior: Prior
    design: Design
    summary: str
    targets: tuple[str, ...]
    quantile_levels: tuple[float, ...]
    seed: int
    coverage: Mapping[str, Any]
    _training: Mapping[str, Any]
    _networks: Mapping[str, Weights]
    _stretch: Mapping[str, Array] = field(default_factory=dict)  # conformal factors, (Q,) by target
    _model: Model | None = None  # the simulator is never saved
    _clipped: bool = True  # to the prior's bounds
    _shipped: bool = False  # opened by a shipped network's name, and not changed since

    def __repr__(self) -> str:
        return f"<nsumnet.Estimator '{self.name}': {', '.join(self.targets)}, from the {self.summary} summary>"

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write one safetensors file, which `load_estimator` opens without torch or the simulator."""
        from nsumnet.neural.storage import save_estimator

        save_estimator(self, path)

    @cached_property
    def _summarise(self) -> Summary:
        return summary_for(self.summary, self.prior, self.design)

    @cached_property
    def _limits(self) -> dict[str, tuple[float, float]]:
        return {target: _bounds(self.prior, target) for target in self.targets}

    @cached_property
    def _ready(self) -> dict[str, tuple[Weights, dict[str, Array]]]:
        """Each network in double precision, with its inner network already evaluated on the grid."""
        doubles = {name: {key: w.astype(float) for key, w in net.items()} for name, net in self._networks.items()}
        return {name: (weights, encodings(NUMPY, weights)) for name, weights in doubles.items()}

    def _run(self, network: str, inputs: Inputs) -> Array:
        weights, psi = self._ready[network]
        return quantiles(NUMPY, weights, inputs, self.quantile_levels, psi)[0]

    def _finish(self, target: str, values: Array) -> Array:
        if target in self._stretch:
            median = values[..., len(self.quantile_levels) // 2, None]
            values = np.sort(median + (values - median) * self._stretch[target])
        return values.clip(*self._limits[target]) if self._clipped else values

    def _posterior(self, sample: Sample, cache: SummaryCache | None = None) -> Posterior:
        """`cache` lets estimators with the same summary share it, for one sample."""
        cache = {} if cache is None else cache
        levels, groups = len(self.quantile_levels), len(sample.hidden)
        names = [target for target in self.targets if target != "prevalence"]
        sizes = np.full((groups, levels), np.nan)
        gaps = np.asarray(np.isnan(sample.hidden).any(axis=1))

        def inputs(group: int | None) -> dict[str, Inputs]:
            """Of one group that has gaps, or of all that have none."""
            if (self._summarise, group) not in cache:
                part = (
                    sample.answered(group)
                    if group is not None
                    else sample.with_hidden(~gaps | np.array(self.summary == "rows"))
                )
                cache[self._summarise, group] = self._summarise(part)
            return cache[self._summarise, group]

        refusal = design_mismatch(self.design, self.summary, sample)
        refusal = refusal or outside_reach(self._networks["survey"], inputs(None)["survey"], names)[0]
        if refusal:
            return Posterior({name: np.full(levels, np.nan) for name in names}, sizes, refusal)
        values = self._run("survey", inputs(None)["survey"])[0]
        order = names if self.summary == "rows" else DEGREE_TARGETS
        targets = {name: self._finish(name, values[order.index(name)]) for name in names}
        if "prevalence" not in self.targets:
            return Posterior(targets, sizes, None, dict.fromkeys(range(groups), "it was not trained to estimate sizes"))
        if self.summary == "rows":
            return Posterior(targets, self._finish("prevalence", values[len(names) :]))

        refusals: dict[int, str] = {}
        batches = [] if gaps.all() else [(np.flatnonzero(~gaps).tolist(), inputs(None)["size"])]
        for group in np.flatnonzero(gaps).tolist():
            if reason := design_mismatch(self.design, self.summary, sample.answered(group)):
                refusals[group] = reason
            else:
                batches.append(([group], inputs(group)["size"]))
        for members, batch in batches:
            sizes[members] = self._finish("prevalence", self._run("size", batch)[:, 0])
            reasons = outside_reach(self._networks["size"], batch, ["prevalence"])
            refusals |= {group: reason for group, reason in zip(members, reasons, strict=True) if reason}
        sizes[list(refusals)] = np.nan
        return Posterior(targets, sizes, None, refusals)
