"""`break_down`: each hidden group compared between the areas or waves of one survey."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from nsumnet.areas import caveats
from nsumnet.areas.apportioning import Whole, ratios, with_sizes
from nsumnet.areas.by_area import COLUMNS, Breakdown
from nsumnet.areas.domains import totals_by_area
from nsumnet.areas.fragile import fragile
from nsumnet.areas.layout import read_layout, read_reference
from nsumnet.areas.national import national_totals
from nsumnet.areas.pooling.model import PooledModel
from nsumnet.areas.populations import read_populations
from nsumnet.areas.rates import DirectModel
from nsumnet.areas.totals import OutsideTotals, read_totals
from nsumnet.arguments import checked_level, checked_seed
from nsumnet.arrays import Array
from nsumnet.errors import InputError
from nsumnet.output.wording import option
from nsumnet.overdispersed.open_bands import open_band_notes
from nsumnet.quantiles.levels import LEVELS, interval_levels
from nsumnet.sampling.sample import Sample
from nsumnet.sizes.visibility import Visibilities, read_visibility
from nsumnet.survey.declaration import Survey, hidden_labels, sample_of
from nsumnet.survey.subgroups import areas_of
from nsumnet.threads import one_blas_thread

__all__ = ["break_down"]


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


def _check_options(pool: Any, within: Any, populations: Any, sheet: Any, has_totals: bool) -> None:
    if pool not in (True, False, None):
        raise InputError(f"pool is {pool!r}. Give True or False; the column of regions goes in {option('within')}.")
    if within is not None and not pool:
        raise InputError(f"{option('within')} says which areas are pooled together. Set {option('pool')} too.")
    if has_totals and populations is None:
        raise InputError(f"{option('totals')} is shared among the areas by their people. Give {option('populations')}.")
    if sheet is not None and populations is None:
        raise InputError(f"{option('populations_sheet')} names a sheet of a workbook. Give {option('populations')}.")


@one_blas_thread
def break_down(
    survey: Survey,
    by: str | Sequence[str],
    *,
    reference: Any = None,
    populations: Mapping[Any, float] | pd.Series | pd.DataFrame | str | os.PathLike[str] | None = None,
    totals: OutsideTotals | None = None,
    visibility: Visibilities | None = None,
    level: float = 0.95,
    seed: int = 0,
    pool: bool = False,
    within: str | None = None,
    populations_sheet: str | None = None,
) -> Breakdown:
    """Compare each hidden group's prevalence between areas, or between waves.

    by: the column that holds each respondent's area or wave; or two columns, such as district and wave.
    reference: the area that the others are compared with; by default, the whole survey. With two columns, a pair; or a
        wave alone, to compare each area with itself in that wave.
    populations: the people in each area, as a mapping, a table or a file. It adds each area's share and size.
    totals: what to share out in place of `field`'s: a result of `combine`, or by hidden group an outside
        (estimate, lower, upper) with 95% limits.
    visibility: as in `estimate`. It changes sizes only, since it cancels from ratios and shares.
    level: of the intervals; 0.5, 0.8, 0.9 or 0.95.
    seed: of the draws from which the limits come.
    pool: let the areas inform one another, so that each gets a number however few its respondents.
    within: with `pool`, the column of the regions that hold the areas. `populations` may have it too, for those that
        were not surveyed.
    populations_sheet: the sheet, if `populations` is a workbook.
    """
    sample = sample_of(survey)
    if not survey.hidden:
        raise InputError("The survey has no hidden group to break down. Name at least one column in hidden (--hidden).")
    level, seed, areas = _checked_level(level), checked_seed(seed), areas_of(survey, by)
    (outside, total_notes), visible = read_totals(totals, survey), read_visibility(visibility, survey.hidden)
    _check_options(pool, within, populations, populations_sheet, bool(outside))
    census = None if populations is None else read_populations(populations, areas, survey, populations_sheet, within)
    unsurveyed = census.unsurveyed if census else []
    names, codes, sample = [*areas.names, *unsurveyed], areas.codes, sample.within(areas.codes >= 0)
    compared, layout = read_reference(reference, areas, len(names)), read_layout(survey, areas, within, census)

    model = PooledModel(sample, codes, layout, seed) if pool else DirectModel(sample, codes, len(names), seed)
    whole = Whole.of(sample, codes, len(names), seed, model.draws)
    national, national_notes = national_totals(survey, outside, visible, level, seed) if census else ([], [])
    respondents, ties = _counts(sample, codes, len(names))

    parts, refusals = [], {}
    for k, group in enumerate(survey.hidden):
        rates = model.rates(k)
        rows = ratios(rates, whole, compared, level)
        rows["fragile"] = fragile(rows, rates, codes, whole, compared, level)
        if census:
            rows = with_sizes(rows, rates, np.array(census.people, float), national[k], model.known_ties, level, seed)
        values = names if unsurveyed else list(areas.values)
        parts.append(rows.assign(group=group, area=values, respondents=respondents[k], ties=ties[k]))
        refusals[group] = {names[area]: why for area, why in rates.refusals.items() if area < len(areas.names)}
    table = pd.concat(parts, ignore_index=True).reindex(columns=COLUMNS)

    notes = [*survey.notes, *areas.notes, *model.notes, *open_band_notes(sample, survey.hidden)]
    notes += caveats.on_pooling(areas, layout, within) if pool else caveats.ASSUMPTIONS
    notes += caveats.on_degrees(areas, sample) + caveats.on_refusals(refusals) + caveats.on_rows(table, names, compared)
    if census:
        notes += census.notes + caveats.on_populations(census, names, whole.weights, table, pool)
        notes += total_notes + caveats.on_totals(survey.hidden, outside, visible) + national_notes
    elif visible:
        notes.append(f"Visibility cancels from ratios, so it changes nothing without {option('populations')}.")
    labels = hidden_labels(survey)
    against = compared.name if compared else None
    return Breakdown(table, list(dict.fromkeys(notes)), areas.column, against, level, pooled=bool(pool), labels=labels)
