"""`break_down`: each hidden group compared between the areas or waves of one survey."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from nsumnet.areas import caveats
from nsumnet.areas.apportioning import Whole, ratios, with_sizes
from nsumnet.areas.by_area import COLUMNS, Breakdown
from nsumnet.areas.domains import totals_by_area
from nsumnet.areas.national import national_totals
from nsumnet.areas.populations import read_populations
from nsumnet.areas.rates import AreaModel, completed_by_area, pooled
from nsumnet.areas.totals import read_totals
from nsumnet.arguments import checked_level, checked_seed
from nsumnet.arrays import Array
from nsumnet.errors import InputError
from nsumnet.output.wording import option
from nsumnet.overdispersed.open_bands import open_band_notes
from nsumnet.quantiles.levels import LEVELS, interval_levels
from nsumnet.sampling.sample import Sample
from nsumnet.sizes.visibility import read_visibility
from nsumnet.survey.declaration import Survey, sample_of
from nsumnet.survey.subgroups import areas_of

__all__ = ["break_down"]

DRAWS = 8000


def _checked_level(level: Any) -> float:
    levels = interval_levels(LEVELS)
    if checked_level(level) not in levels:
        raise InputError(f"There is no interval of level {level:g}. Use {', '.join(map(str, levels))}.")
    return checked_level(level)


def _counts(sample: Sample, codes: Array, areas: int) -> tuple[Array, Array]:
    """(K, A) respondents who answered for each group, and the ties that they reported."""
    counted = np.isfinite(sample.hidden) & (sample.sampling.weights > 0)
    respondents = totals_by_area(counted, codes, areas).astype(int)
    return respondents.T, totals_by_area(np.where(counted, sample.hidden, 0), codes, areas).T


def break_down(
    survey: Survey,
    by: str,
    *,
    reference: Any = None,
    populations: Mapping[Any, float] | pd.Series | pd.DataFrame | str | os.PathLike[str] | None = None,
    totals: Mapping[str, tuple[float, float, float]] | None = None,
    visibility: Mapping[str, float | tuple[float, float, float]] | None = None,
    level: float = 0.95,
    seed: int = 0,
) -> Breakdown:
    """Compare each hidden group's prevalence between areas, or between waves.

    by: the column that holds each respondent's area or wave.
    reference: the area that the others are compared with; by default, the whole survey.
    populations: the people in each area, as a mapping, a table or a file. It adds each area's share and size.
    totals: by hidden group, an outside (estimate, lower, upper) with 95% limits, to share out in place of `field`'s.
    visibility: as in `estimate`. It changes sizes only, since it cancels from ratios and shares.
    level: of the intervals; 0.5, 0.8, 0.9 or 0.95.
    seed: of the draws from which the limits come.
    """
    sample = sample_of(survey)
    if not survey.hidden:
        raise InputError("The survey has no hidden group to break down. Name at least one column in hidden (--hidden).")
    level, seed, areas = _checked_level(level), checked_seed(seed), areas_of(survey, by)
    compared = None if reference is None else areas.find(reference, "reference")
    outside, visible = read_totals(totals, survey.hidden, survey.population), read_visibility(visibility, survey.hidden)
    if outside and populations is None:
        raise InputError(f"{option('totals')} is shared among the areas by their people. Give {option('populations')}.")
    census = None if populations is None else read_populations(populations, areas, survey.population)
    unsurveyed = census.unsurveyed if census else []
    names, codes = [*areas.names, *unsurveyed], areas.codes
    sample = sample.within(codes >= 0)

    completed, completion_notes = completed_by_area(sample, codes, seed)
    each = DRAWS // len(completed)
    models = [AreaModel(one, codes, len(names), each, (seed, m)) for m, one in enumerate(completed)]
    whole = Whole.of(sample, codes, len(names), seed, each * len(models))
    national, national_notes = national_totals(survey, outside, visible, level, seed) if census else ([], [])
    respondents, ties = _counts(sample, codes, len(names))

    parts, refusals = [], {}
    for k, group in enumerate(survey.hidden):
        rates = pooled([model.rates(k) for model in models])
        rows = ratios(rates, whole, compared, level)
        if census:
            rows = with_sizes(rows, rates, np.array(census.people, float), national[k], models[0].known_ties, level)
        labels = names if unsurveyed else list(areas.values)
        parts.append(rows.assign(group=group, area=labels, respondents=respondents[k], ties=ties[k]))
        refusals[group] = {names[area]: why for area, why in rates.refusals.items() if area < len(areas.names)}
    table = pd.concat(parts, ignore_index=True).reindex(columns=COLUMNS)

    against = None if compared is None else names[compared]
    notes = [*survey.notes, *areas.notes, *completion_notes, *open_band_notes(sample, survey.hidden)]
    notes += caveats.assumptions(areas, len(sample.known)) + caveats.gaps(table, names, refusals, against)
    if census:
        notes += census.notes + caveats.on_populations(census, names, whole.weights, table)
        notes += caveats.on_totals(survey.hidden, outside, visible) + national_notes
    elif visible:
        notes.append(f"Visibility cancels from ratios, so it changes nothing without {option('populations')}.")
    return Breakdown(table, list(dict.fromkeys(notes)), areas.column, against, level)
