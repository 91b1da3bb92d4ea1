"""A hidden group's reported prevalence in every area, as joint draws.

Each area is a domain of the survey, and `uneven` gives its sampling error. The design's covariance joins areas that
share clusters, and each area's degree errs as `centre` says. Only ratios between these rates mean anything.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from nsumnet.areas.centre import Centre
from nsumnet.areas.domains import AreaSums, domain, rows_by_area, totals_by_area
from nsumnet.areas.influence import influences
from nsumnet.arrays import Array
from nsumnet.errors import InputError
from nsumnet.neural.estimator import shipped, trained_part
from nsumnet.neural.moments import Ratios, Totals
from nsumnet.output.progress import progress_bar
from nsumnet.overdispersed.completion import completions_and_notes
from nsumnet.quantiles.curve import correlated_scores, correlation_of, normal_scores, through
from nsumnet.quantiles.levels import LEVELS, bounds_reached
from nsumnet.sampling.sample import Sample

__all__ = ["SHARED_TAIL", "AreaModel", "DirectModel", "Rates", "completed_by_area", "prepared", "with_one_tie"]

# Much of uneven's interval is for a tail that the sample may have missed. Two independent samples of one population
# miss the same tail, so their errors have a correlation of about 0.5 (data-raw/comparisons.py tails). Areas' tails are
# alike but not the same, so they are given half of that.
SHARED_TAIL = 0.25
# With this many design degrees of freedom, a correlation between areas counts for half.
HALF_TRUSTED = 3
# For an area without a number: the sd of log prevalence between areas, and between the clusters of one.
AREA_SD, CLUSTER_SD = 1.0, 0.5
DRAWS = 8000
SCORES = normal_scores(LEVELS)


@dataclass(frozen=True, eq=False)
class Rates:
    """Of one group. An area without a number has a rough rate, since it is still part of the whole."""

    estimate: Array  # (A,)
    draws: Array  # (A, N)
    status: Array  # (A,)
    refusals: dict[int, str]  # why an area has no number
    sample: Sample  # of this group alone, with exact counts
    # From some respondents, of different areas, to the draws that each one's area would have without them.
    without: Callable[[Array], Array]

    @classmethod
    def without_ties(cls, areas: int, draws: int, sample: Sample) -> "Rates":
        nothing = np.zeros((areas, draws))
        return cls(
            nothing[:, 0], nothing, np.full(areas, "no_ties", object), {}, sample, lambda rows: nothing[: len(rows)]
        )

    @classmethod
    def joined(cls, parts: Sequence["Rates"]) -> "Rates":
        """Over the completions of a survey."""
        at_bound = np.mean([part.status == "at_bound" for part in parts], axis=0) >= 0.5
        return cls(
            np.mean([part.estimate for part in parts], axis=0),
            np.concatenate([part.draws for part in parts], axis=1),
            np.where(at_bound, "at_bound", "ok").astype(object),
            {area: reason for part in parts for area, reason in part.refusals.items()},
            replace(parts[0].sample, hidden=np.mean([part.sample.hidden for part in parts], axis=0)),
            lambda respondents: np.concatenate([part.without(respondents) for part in parts], axis=1),
        )


def completed_by_area(sample: Sample, codes: Array, seed: int) -> tuple[list[Sample], list[str]]:
    """Exact samples, and notes. Each area's counts come from its own fit: one for all would draw the areas together."""
    drawn, notes = completions_and_notes(sample, seed)
    completed = list(drawn)  # built once, since the areas' counts are written into them
    if sample.ranges is None:
        return completed, notes
    fewest = shipped("uneven").design.effective_respondents[0]
    in_use = rows_by_area(np.where(sample.sampling.weights > 0, codes, -1), codes.max() + 1)
    is_inexact = sample.ranges.lower < sample.ranges.upper
    refitted = [rows for rows in in_use if len(rows) >= fewest and is_inexact[:, rows].any()]
    with progress_bar("Fitting each area's bands and gaps", len(refitted), after=5) as advance:
        for rows in refitted:
            with suppress(InputError):
                own = completions_and_notes(domain(sample, rows), seed)[0]
                for whole, part in zip(completed, own, strict=False):
                    whole.known[:, rows], whole.hidden[:, rows] = part.known, part.hidden
            advance(1)
    return completed, notes


def with_one_tie(area: Sample) -> Sample:
    """One tie for a typical respondent, in each group that has none. Exact upper limits are made so."""
    hidden, in_use = area.hidden.copy(), area.sampling.weights > 0
    for group in np.flatnonzero(~(hidden[:, in_use] > 0).any(axis=1)):
        if len(rows := np.flatnonzero(in_use & np.isfinite(hidden[group]))):
            weights, total = area.sampling.shares[rows], area.total[rows]
            unusual = abs(np.log(weights * weights.sum() / (weights @ weights)))
            unusual += abs(np.log1p(total) - np.log1p(np.average(total, weights=weights))) / 4
            hidden[group, rows[unusual.argmin()]] = 1
    return replace(area, hidden=hidden)


def prepared(sample: Sample, codes: Array, areas: int) -> tuple[Centre, Sample, list[Sample]]:
    """An exact sample's degrees; and the whole and each area as `uneven` reads them, before `with_one_tie`."""
    centre = Centre(sample, codes, areas)
    sample = centre.balanced()
    # The known groups' total prevalence cancels from every ratio, so it may as well be in the network's range.
    total = sample.prevalence.sum()
    in_range = np.clip(total, *shipped("uneven").design.known_prevalence)
    sample = replace(sample, prevalence=sample.prevalence * in_range / total)
    return centre, sample, [domain(sample, rows) for rows in rows_by_area(codes, areas)]


class AreaModel:
    """`uneven` on each area of an exact sample. An area whose number is in no column's `codes` was not surveyed."""

    def __init__(self, sample: Sample, codes: Array, areas: int, draws: int, seed: Sequence[int]) -> None:
        centre, self.sample, self.domains = prepared(sample, codes, areas)
        self.codes, self.areas, self.seed, self.network = codes, areas, seed, trained_part(shipped("uneven"))
        self.degree_errors = centre.errors(np.random.default_rng([*seed, 0]), draws)

        weights = sample.sampling.shares
        self.known_ties = totals_by_area((self.sample.total * weights)[None], codes, areas)[:, 0]
        self.empty = totals_by_area(np.nan_to_num(sample.hidden) * weights, codes, areas) == 0
        self.posteriors = self.network.posteriors(map(with_one_tie, self.domains))

    def _correlation(self, group: int, chosen: Array) -> Array:
        """Between the errors of the chosen areas' log rates."""
        sample = self.sample.answered(group)
        weighted = np.array([sample.hidden[0], sample.total]) * sample.sampling.weights
        totals = totals_by_area(weighted, self.codes, self.areas)[self.codes].T
        ties, known_ties = weighted / np.maximum(totals, 1e-300)
        residuals = (ties - known_ties) * (totals[0] > 0)
        covariance = AreaSums(sample.sampling, self.codes, self.areas).covariance(residuals)[np.ix_(chosen, chosen)]
        freedom = np.array([self.domains[area].answered(group).sampling.degrees_of_freedom for area in chosen])
        trust = np.sqrt(freedom / (freedom + HALF_TRUSTED))
        by_design = correlation_of(covariance) * np.outer(trust, trust) + np.diag(1 - trust**2)
        return SHARED_TAIL + (1 - SHARED_TAIL) * by_design

    def _rough(self, group: int, area: int, usual: float) -> tuple[float, float]:
        """The mean and sd of the log rate of an area without a number: the usual rate, moved by what it reported."""
        part = self.domains[area].answered(group)
        if not part.total @ part.sampling.weights > 0:
            return usual, AREA_SD
        seen = Ratios.of(part.hidden, Totals(part, math.inf))
        own = float(seen.log_ratio[0]) + math.log(part.prevalence.sum())
        # Twice the standard error, since so few respondents understate it.
        variance = 4 * max(seen.variance[0], seen.independent[0])
        variance += CLUSTER_SD**2 / (part.sampling.degrees_of_freedom + 1)
        weight = AREA_SD**2 / (AREA_SD**2 + variance)
        return usual + weight * (own - usual), math.sqrt(weight * variance)

    def rates(self, group: int) -> Rates:
        # Every group starts from the same seed, so that its numbers do not depend on which others are declared.
        rng, count = np.random.default_rng([*self.seed, 1]), self.degree_errors.shape[1]
        quantiles = np.array([posterior.log_prevalence[group] for posterior in self.posteriors])
        reasons = [posterior.refusal or posterior.group_refusals.get(group) for posterior in self.posteriors]
        refusals = {area: reason for area, reason in enumerate(reasons) if reason}
        answering = np.flatnonzero([not reason for reason in reasons])
        medians, logs = quantiles[:, len(LEVELS) // 2].copy(), np.full((self.areas, count), np.nan)

        scores = np.full(logs.shape, np.nan)
        if len(answering):
            scores[answering] = correlated_scores(rng, self._correlation(group, answering), count)
            for area in answering.tolist():
                logs[area] = through(scores[area], SCORES, quantiles[area])
            usual = math.log(np.average(np.exp(medians[answering]), weights=self.known_ties[answering]))
            for area in refusals:
                medians[area], sd = self._rough(group, area, usual)
                logs[area] = rng.normal(medians[area], sd, count)

        # Without ties, half of the draws are zero and half are those of one tie: the mid-p limit of a Poisson count.
        empty = self.empty[:, group] & np.isin(np.arange(self.areas), answering)
        draws = np.exp(logs + self.degree_errors)
        draws[empty] *= rng.random((empty.sum(), count)) < 0.5
        status = np.where(bounds_reached(quantiles, *self.network.bounds["prevalence"]), "at_bound", "ok")
        sample = self.sample.answered(group)
        without = partial(self._without, sample, scores, draws)
        return Rates(np.where(empty, 0, np.exp(medians)), draws, status, refusals, sample, without)

    def _without(self, sample: Sample, scores: Array, draws: Array, respondents: Array) -> Array:
        """Each draw keeps its score. Where the network has no number, the draws move as the ratio of ties does."""
        areas, rows = self.codes[respondents], rows_by_area(self.codes, self.areas)
        moved = draws[areas] * np.exp(-influences(sample, self.codes, self.areas)[respondents, None])
        parts = [domain(sample, rows[at]).within(rows[at] != one) for at, one in zip(areas, respondents, strict=True)]
        posteriors = self.network.posteriors(map(with_one_tie, parts))
        for new, area, part, posterior in zip(moved, areas, parts, posteriors, strict=True):
            if not np.isnan(scores[area, 0] + posterior.log_prevalence[0, 0]):
                new[:] = np.exp(through(scores[area], SCORES, posterior.log_prevalence[0]) + self.degree_errors[area])
                if not part.hidden[0] @ part.sampling.weights:
                    new[::2] = 0
        return moved


class DirectModel:
    """Each area from its own answers alone, over the completions of a sample."""

    def __init__(self, sample: Sample, codes: Array, areas: int, seed: int) -> None:
        completed, self.notes = completed_by_area(sample, codes, seed)
        each = DRAWS // len(completed)
        self.models = [AreaModel(one, codes, areas, each, (seed, m)) for m, one in enumerate(completed)]
        self.draws, self.known_ties = each * len(completed), self.models[0].known_ties

    def rates(self, group: int) -> Rates:
        return Rates.joined([model.rates(group) for model in self.models])
