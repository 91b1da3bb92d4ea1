"""The `pairs` summary, which serves any questionnaire and sample size.

A `survey` network reads the known groups alone and estimates degree. A `size` network reads one hidden group at a time,
each respondent as the pair (count for that group, total count for the known groups). Each corrects an `anchor` and a
`scale`: a classical estimate and its standard error.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from nsumnet.arrays import Array
from nsumnet.neural import network
from nsumnet.neural.grid import COUNT_STEP, histogram
from nsumnet.neural.head import Backend, Tensor, cumulative_gaps, normal_head
from nsumnet.neural.moments import Features, Ratios, Totals, hidden_features
from nsumnet.neural.network import Inputs, Weights
from nsumnet.neural.scope import design_mismatch, moment_limits, outside_reach, span_reached
from nsumnet.neural.summary import DEGREE_TARGETS, Examples, Networks, Posterior, Summary
from nsumnet.quantiles.levels import LEVELS
from nsumnet.sampling.sample import Sample

__all__ = ["Bias", "Pairs"]

WORDS = {"mu": "a mean log degree", "sigma": "a spread of log degree", "mean": "a mean degree"}


@dataclass(frozen=True, eq=False)
class Bias:
    """What the known groups say of misreporting, on the log scale. `pairs` allows for none."""

    centre: float = 0  # how much more than their share of ties the typical known group gets
    centre_variance: float = 0
    spread: float = 0  # between groups
    features: Features = field(default_factory=dict)
    sets: Inputs = field(default_factory=dict)  # further histograms, of one row each


def _room(distance: Array, scale: Array) -> Array:
    """The distance to a bound of the prior, where it is near enough to cut the posterior."""
    return np.tanh(distance / (4 * scale))


def _outside_prior(
    weights: Weights, inputs: Inputs, outputs: Sequence[str], targets: Sequence[str]
) -> list[str | None]:
    """For each example, why its data point well outside the prior, if they do."""
    reasons: list[str | None] = [None] * len(inputs["anchor"])
    for example, column in reversed(np.argwhere(outside_reach(weights, inputs["anchor"], inputs["scale"])).tolist()):
        if (name := outputs[column]) in targets:
            value = float(inputs["anchor"][example, column])
            value = math.exp(value) if name in ("prevalence", "mean") else value
            reasons[example] = (
                f"the data point to {WORDS.get(name, 'a prevalence')} near {value:.3g}, outside its prior"
            )
    return reasons


class _Question(NamedTuple):
    sample: Sample
    survey: Inputs
    sizes: list[Inputs]
    groups: list[int]  # the hidden group of each example in `sizes`
    refusals: dict[int, str]  # of the other groups


def _stacked(parts: Sequence[Inputs]) -> Inputs:
    return parts[0] if len(parts) == 1 else {name: np.concatenate([one[name] for one in parts]) for name in parts[0]}


def _answers(networks: Networks, questions: Sequence[_Question]) -> Iterator[Posterior]:
    """Each question's posterior, from one forward pass of each network."""
    degrees = networks.run("survey", _stacked([question.survey for question in questions]))
    by_example: Iterator[tuple[Array, str | None]] = iter(())
    if parts := [part for question in questions for part in question.sizes]:
        batch = _stacked(parts)
        reasons = _outside_prior(networks.weights["size"], batch, ["prevalence"], ["prevalence"])
        by_example = zip(networks.run("size", batch)[:, 0], reasons, strict=True)
    for (sample, _, _, groups, refusals), degree in zip(questions, degrees, strict=True):
        targets = {name: degree[DEGREE_TARGETS.index(name)] for name in networks.parameters}
        sizes = np.full((len(sample.hidden), networks.levels), np.nan)
        for group, (quantiles, reason) in zip(groups, by_example, strict=False):
            if reason:
                refusals[group] = reason
            else:
                sizes[group] = quantiles
        yield (
            Posterior(targets, sizes, None, refusals) if networks.has_sizes else networks.without_sizes(sample, targets)
        )


class Pairs(Summary):
    kind = "pairs"
    levels = LEVELS

    def bias(self, totals: Totals) -> Bias:
        return Bias()

    def survey_features(self, totals: Totals, bias: Bias) -> tuple[Features, Array]:
        """Numbers and then (3,) arrays for mu, sigma and log mean degree, in the file format's order; and the scale."""
        shifted = np.array([1, 0, 1])
        anchor = totals.anchor + bias.centre * shifted
        scale = np.sqrt(totals.scale**2 + bias.centre_variance * shifted)
        features = {
            **totals.features,
            **bias.features,
            "anchor": anchor,  # the moment estimates
            "log_scale": np.log(scale),  # their standard errors
            "room_below": _room(anchor - np.array(self.lower[:3]), scale),  # how near the prior's bounds are
            "room_above": _room(np.array(self.upper[:3]) - anchor, scale),
        }
        return features, scale

    def size_features(self, totals: Totals, bias: Bias, degree: Array) -> tuple[Features, Array]:
        """(K,) arrays and then the numbers that all groups share, in the order of the file format; and the scale."""
        counts = totals.sample.hidden
        ratios = Ratios.of(counts, totals)
        anchor = ratios.log_ratio + math.log(totals.prevalence) - bias.centre
        scale = np.sqrt(ratios.variance + bias.spread**2 + bias.centre_variance)
        features = {
            "anchor": anchor,  # Killworth's log prevalence
            "prevalence": np.exp(np.minimum(anchor, 0)),  # near 1, a Binomial parts from a Poisson
            "log_scale": np.log(scale),  # the anchor's standard error
            "room_below": _room(anchor - self.lower[3], scale),  # how near the prior's bounds are
            "room_above": _room(self.upper[3] - anchor, scale),
            **hidden_features(counts, ratios, totals),
            **totals.features,
            "mu": degree[0],  # the survey network's anchors
            "sigma": degree[1],
            **bias.features,
        }
        return features, scale

    def __call__(self, sample: Sample) -> Examples:
        totals, w = Totals(sample, self.most_respondents), sample.sampling.shares
        bias, groups = self.bias(totals), len(sample.hidden)
        features, scale = self.survey_features(totals, bias)
        survey = {
            "totals": histogram("totals", w, totals.log_total[None] / COUNT_STEP),
            "moments": np.hstack(list(features.values()))[None],
            "anchor": features["anchor"][None],
            "scale": scale[None],
        }
        if not groups:
            return {"survey": survey | bias.sets}
        features, scale = self.size_features(totals, bias, features["anchor"])
        moments = np.empty((groups, len(features)))
        for column, value in enumerate(features.values()):
            moments[:, column] = value
        size = {
            "pairs": histogram("pairs", w, np.log1p(sample.hidden) / COUNT_STEP, totals.log_total / COUNT_STEP),
            "moments": moments,
            "anchor": features["anchor"][:, None],
            "scale": scale[:, None],
        }
        shared_sets = {name: one.repeat(groups, 0) for name, one in bias.sets.items()}
        return {"survey": survey | bias.sets, "size": size | shared_sets}

    def _inputs(self, sample: Sample, gaps: Array, cache: dict[Any, Any], group: int | None) -> Examples:
        """Of one hidden group that has gaps, or of all that have none."""
        if (self, group) not in cache:
            cache[self, group] = self(sample.with_hidden(~gaps) if group is None else sample.answered(group))
        return cache[self, group]

    def _question(self, networks: Networks, sample: Sample, cache: dict[Any, Any]) -> _Question | Posterior:
        """What to ask the networks about a sample; or their refusal, if they may not speak."""
        gaps = np.asarray(np.isnan(sample.hidden).any(axis=1))
        inputs = partial(self._inputs, sample, gaps, cache)
        if reason := design_mismatch(networks.design, sample):
            return networks.refusing(sample, reason)
        survey = inputs(None)["survey"]
        if reason := _outside_prior(networks.weights["survey"], survey, DEGREE_TARGETS, networks.parameters)[0]:
            return networks.refusing(sample, reason)
        if not networks.has_sizes:
            return _Question(sample, survey, [], [], {})

        groups, refusals = np.flatnonzero(~gaps).tolist(), {}
        sizes = [inputs(None)["size"]] if groups else []
        for group in np.flatnonzero(gaps).tolist():
            if reason := design_mismatch(networks.design, sample.answered(group)):
                refusals[group] = reason
            else:
                groups.append(group)
                sizes.append(inputs(group)["size"])
        return _Question(sample, survey, sizes, groups, refusals)

    def posterior(self, networks: Networks, sample: Sample, cache: dict[Any, Any]) -> Posterior:
        question = self._question(networks, sample, cache)
        return question if isinstance(question, Posterior) else next(_answers(networks, [question]))

    def posteriors(self, networks: Networks, samples: Iterable[Sample]) -> list[Posterior]:
        questions = [self._question(networks, sample, {}) for sample in samples]
        answers = _answers(networks, [one for one in questions if isinstance(one, _Question)])
        return [one if isinstance(one, Posterior) else next(answers) for one in questions]

    def initial(self, rng: np.random.Generator, examples: Inputs, depth: int) -> Weights:
        return network.pooled_weights(rng, examples, examples["truth"].shape[1] * (len(self.levels) + 1), depth)

    def forward(
        self, xp: Backend, weights: Weights, inputs: Inputs, psi: Mapping[str, Array] | None = None
    ) -> tuple[Tensor, Tensor]:
        v = network.pooled(xp, weights, inputs, psi).reshape(*inputs["anchor"].shape, len(self.levels) + 1)
        scale = inputs["scale"][..., None] * xp.exp(v[..., -1:].clip(-8, 8))
        gaps = cumulative_gaps(xp, v[..., :-1] + xp.constant(normal_head(self.levels)[0]))
        return inputs["anchor"][..., None] + scale * gaps, scale

    def reach(self, examples: Inputs) -> Weights:
        return span_reached(examples["anchor"], examples["scale"], examples["truth"]) | moment_limits(examples)
