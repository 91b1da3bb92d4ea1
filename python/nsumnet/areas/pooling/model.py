"""A hidden group's prevalence in every area, when the areas are pooled."""

from collections.abc import Sequence

import numpy as np

from nsumnet.areas.centre import Centre
from nsumnet.areas.domains import totals_by_area
from nsumnet.areas.layout import Layout
from nsumnet.areas.pooling.evidence import Dispersion, Evidence, Tally
from nsumnet.areas.pooling.hierarchy import GRID, Hierarchy, draws_for
from nsumnet.areas.pooling.tilting import tilted
from nsumnet.areas.rates import Rates
from nsumnet.arrays import Array
from nsumnet.overdispersed.completion import completions_and_notes
from nsumnet.sampling.sample import Sample

__all__ = ["PooledModel"]

# Only each area's totals are read, and these vary little between completions.
COMPLETIONS = 10


class PooledModel:
    """Of a sample whose rows in no area have no weight."""

    def __init__(self, sample: Sample, codes: Array, layout: Layout, seed: int) -> None:
        self.codes, self.layout, self.areas, self.seed = codes, layout, len(layout.regions), seed
        self.ranges, self.draws = sample.ranges, draws_for(self.areas)
        # A guess at the top band's tail is the same in every area, and would only add noise to their ratios.
        completed, self.notes = completions_and_notes(sample, seed, guesses=False)
        chosen = completed[:: max(len(completed) // COMPLETIONS, 1)]
        centres = [Centre(one, codes, self.areas) for one in chosen]
        self.samples = [centre.balanced() for centre in centres]
        self.degree_variance = float(np.mean([centre.typical_error**2 for centre in centres]))
        weighted = self.samples[0].total * sample.sampling.shares
        self.known_ties = totals_by_area(weighted[None], codes, self.areas)[:, 0]

    def rates(self, group: int) -> Rates:
        samples = [sample.answered(group) for sample in self.samples]
        if not (samples[0].hidden[0] @ samples[0].sampling.weights > 0 and self.known_ties.any()):
            return Rates.without_ties(self.areas, self.draws, samples[0])
        if self.ranges:
            row = len(samples[0].known) + group
            samples = tilted(samples, self.ranges.lower[row], self.ranges.upper[row], self.codes, self.areas)
        return _Fit(self, samples).rates()


def _own_regions(regions: Array) -> Array:
    """Counted from zero, with a region of its own for each area whose region is not known."""
    return np.unique(np.where(regions < 0, -1 - np.arange(len(regions)), regions), return_inverse=True)[1]


class _Fit:
    """Of one group. Rates are ties for each known tie."""

    def __init__(self, model: PooledModel, samples: Sequence[Sample]) -> None:
        self.model, self.samples, layout = model, samples, model.layout
        tallies = [Tally(sample, model.codes, model.areas) for sample in samples]
        self.dispersion = Dispersion(*np.mean([tally.dispersion() for tally in tallies], axis=0))
        self.weight, self.usual = tallies[0].weight, np.zeros(model.areas)
        self.waves = [np.flatnonzero(layout.waves == wave) for wave in np.unique(layout.waves)]
        for wave in self.waves:
            self.usual[wave] = np.mean([tally.usual(wave) for tally in tallies])
        self.evidence, self.hierarchies = self._evidence(tallies), []
        for at, wave in enumerate(self.waves):
            regions, are_places = _own_regions(layout.regions[wave]), layout.are_places and len(wave) > 1
            # Every group starts from the same seed, so that its numbers do not depend on which others are declared.
            rng = np.random.default_rng([model.seed, 4, at])
            self.hierarchies.append(
                Hierarchy(rng, self.evidence.of_areas(wave), regions, self.weight[wave], are_places, model.draws)
            )

    def _evidence(self, tallies: Sequence[Tally]) -> Evidence:
        mean = Evidence.averaged([Evidence.of(tally, self.dispersion, self.usual, GRID) for tally in tallies])
        return Evidence(mean.likelihood, mean.excess, mean.assumed + self.model.degree_variance)

    def _draws(self, areas: Array, evidence: Evidence) -> Array:
        parts, order = [], []
        for wave, hierarchy in zip(self.waves, self.hierarchies, strict=True):
            if len(inside := np.flatnonzero(np.isin(areas, wave))):
                parts.append(hierarchy.ratios(np.searchsorted(wave, areas[inside]), evidence.of_areas(areas[inside])))
                order.append(inside)
        return np.concatenate(parts)[np.argsort(np.concatenate(order))] * self.usual[areas, None]

    def _without(self, respondents: Array) -> Array:
        model = self.model
        kept = ~np.isin(np.arange(len(model.codes)), respondents)
        tallies = [Tally(sample.within(kept), model.codes, model.areas) for sample in self.samples]
        return self._draws(model.codes[respondents], self._evidence(tallies))

    def rates(self) -> Rates:
        layout, unsurveyed = self.model.layout, self.weight == 0
        draws = self._draws(np.arange(self.model.areas), self.evidence)
        estimate = np.median(draws, axis=1)
        # The median of an unsurveyed area lies below its region's mean, and would make such areas add up to too little.
        for area in np.flatnonzero(unsurveyed):
            wave = (layout.waves == layout.waves[area]) & ~unsurveyed
            region = wave & (layout.regions == layout.regions[area]) & (layout.regions >= 0)
            peers = next(peers for peers in (region, wave, ~unsurveyed) if peers.any())
            estimate[area] = np.average(estimate[peers], weights=self.weight[peers])
        status = np.where(unsurveyed, "unsurveyed", "ok").astype(object)
        return Rates(estimate, draws, status, {}, self.samples[0], self._without)
