"""The `rows` summary, which is the paper's: one network reads log(1 + y) of each respondent's whole row.

It serves one questionnaire and one sample size, and can have any parameter for a target.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from nsumnet.arrays import Array
from nsumnet.models.design import Design
from nsumnet.neural import network
from nsumnet.neural.head import Backend, Tensor, cumulative_gaps
from nsumnet.neural.network import Inputs, Weights
from nsumnet.neural.scope import outside_reach, sampling_mismatch, span_reached
from nsumnet.neural.summary import Examples, Networks, Posterior, Summary
from nsumnet.quantiles.levels import PAPER_LEVELS
from nsumnet.sampling.sample import Sample

__all__ = ["Rows"]


def _shape_mismatch(design: Design, sample: Sample) -> str | None:
    known = np.sort(design.known or ())
    if sample.sampling.respondents != design.respondents[0]:
        return f"it takes exactly {design.respondents[0]:,} respondents, not {sample.sampling.respondents:,}"
    if len(known) != len(sample.prevalence) or not np.allclose(np.sort(sample.prevalence), known, rtol=1e-3, atol=0):
        return f"it takes {len(known)} known groups of prevalence {', '.join(f'{share:.3g}' for share in known)}"
    if len(sample.hidden) != design.hidden:
        return f"it takes exactly {design.hidden} hidden groups, not {len(sample.hidden)}"
    if np.isnan(sample.hidden[:, sample.sampling.weights > 0]).any():
        return "it takes no missing answers"
    return None


def _column_means(inputs: Inputs) -> tuple[Array, Array]:
    """With their standard errors. They stand in for the anchors that this summary lacks."""
    rows = inputs["rows"]
    return rows.mean(axis=1), (np.array([one.std(axis=0) for one in rows]) + 0.01) / math.sqrt(rows.shape[1])


class Rows(Summary):
    kind = "rows"
    levels = PAPER_LEVELS

    def __call__(self, sample: Sample) -> Examples:
        # The known groups go in order of size, so that the order of a survey's columns does not matter.
        order = np.argsort(-sample.prevalence, kind="stable")
        rows = np.log1p(np.concatenate([sample.known[order], sample.hidden])[:, sample.sampling.weights > 0])
        return {"survey": {"rows": np.ascontiguousarray(rows.T)[None], "known": sample.prevalence[order][None]}}

    def posterior(self, networks: Networks, sample: Sample, cache: dict[Any, Any]) -> Posterior:
        if reason := sampling_mismatch(networks.design, sample) or _shape_mismatch(networks.design, sample):
            return networks.refusing(sample, reason)
        inputs = self(sample)["survey"]
        if outside_reach(networks.weights["survey"], *_column_means(inputs)).any():
            return networks.refusing(sample, "the counts are far from any that its prior gives")
        values, parameters = networks.run("survey", inputs)[0], len(networks.parameters)
        targets = dict(zip(networks.parameters, values[:parameters], strict=True))
        return (
            Posterior(targets, values[parameters:]) if networks.has_sizes else networks.without_sizes(sample, targets)
        )

    def initial(self, rng: np.random.Generator, examples: Inputs, depth: int) -> Weights:
        return network.whole_row_weights(rng, examples, examples["truth"].shape[1], len(self.levels), depth)

    def forward(
        self, xp: Backend, weights: Weights, inputs: Inputs, psi: Mapping[str, Array] | None = None
    ) -> tuple[Tensor, None]:
        return cumulative_gaps(xp, network.whole_row(xp, weights, inputs, len(self.levels))), None

    def reach(self, examples: Inputs) -> Weights:
        means, errors = _column_means(examples)
        return span_reached(means, errors, means)
