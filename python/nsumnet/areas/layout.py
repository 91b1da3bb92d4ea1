"""How the rows of a breakdown stand to one another: their waves, their regions, and what each is compared with."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from nsumnet.areas.populations import Populations
from nsumnet.arrays import Array
from nsumnet.errors import InputError
from nsumnet.output.wording import listing, option, quote
from nsumnet.sampling.units import label_of, plain_label
from nsumnet.survey.declaration import Survey, column_of, sample_of
from nsumnet.survey.subgroups import Areas, areas_of
from nsumnet.tables.names import Names, fold, one_or_many

__all__ = ["Layout", "Reference", "read_layout", "read_reference", "wave_column"]

TIME_WORDS = ("wave", "round", "year", "quarter", "month", "date", "period")


def wave_column(areas: Areas) -> str | None:
    """The column named for a time; or else, of two that cross, the one with fewer values."""
    columns = sorted(areas.parts, key=lambda column: (len(set(areas.parts[column])), column == next(iter(areas.parts))))
    named = [column for column in columns if set(re.findall("[a-z]+", fold(column))) & set(TIME_WORDS)]
    if named:
        return named[0]
    crossed = len(set(areas.parts[columns[-1]])) < len(areas.names)
    return columns[0] if crossed else None


def _places_and_waves(areas: Areas) -> tuple[list[str], list[str]]:
    """Each area's two names, if `by` is a place and a wave. Otherwise, every area is a place, in a wave of no name."""
    waves = wave_column(areas)
    if waves is None or len(areas.parts) == 1:
        return list(areas.names), [""] * len(areas.names)
    places = next(column for column in areas.parts if column != waves)
    return list(map(label_of, areas.parts[places])), list(map(label_of, areas.parts[waves]))


@dataclass(frozen=True, eq=False)
class Reference:
    name: str
    rows: Array  # (A,) the area that each is compared with, or -1 if it has none


def read_reference(given: Any, areas: Areas, count: int) -> Reference | None:
    """An area; or a wave alone, to compare each place with itself in that wave. `count` includes unsurveyed areas."""
    if given is None:
        return None
    places, waves = _places_and_waves(areas)
    if len(one_or_many(given)) == 1 and (text := label_of(one_or_many(given)[0])) in Names(waves):
        distinct = list(dict.fromkeys(waves))
        wave = distinct[Names(distinct).find(text, option("reference"))]
        in_wave = {place: at for at, place in enumerate(places) if waves[at] == wave}
        rows = [in_wave.get(place, -1) for place in places] + [-1] * (count - len(places))
        return Reference(f"the same area in {wave}", np.array(rows))
    at = areas.find(given, "reference")
    return Reference(areas.names[at], np.full(count, at))


@dataclass(frozen=True, eq=False)
class Layout:
    """Arrays are (A,), with the unsurveyed areas last."""

    waves: Array  # the areas of one wave are pooled together
    regions: Array  # -1 where it is not known
    are_places: bool
    notes: list[str]


def _surveyed_regions(survey: Survey, areas: Areas, regions: Areas) -> Array:
    inside = (areas.codes >= 0) & (regions.codes >= 0) & (sample_of(survey).sampling.weights > 0)
    pairs = pd.DataFrame({"area": areas.codes[inside], "region": regions.codes[inside]}).drop_duplicates()
    if len(split := pairs[pairs["area"].duplicated(keep=False)]):
        area = split["area"].iloc[0]
        among = listing(quote(regions.names[at]) for at in split.loc[split["area"] == area, "region"])
        raise InputError(
            f"{quote(areas.names[area])} lies in more than one value of {quote(regions.column)}: {among}. "
            f"{option('within')} must name regions that hold whole areas. If different areas share a name, name both "
            f"columns in {option('by')} too."
        )
    found = np.full(len(areas.names), -1)
    found[pairs["area"]] = pairs["region"]
    return found


def _regions(survey: Survey, areas: Areas, within: Any, census: Populations | None) -> tuple[Array, list[str]]:
    """An unsurveyed area's region is the one that `populations` gives it, which the survey need not have reached."""
    column_of(survey, within, "within")
    regions = areas_of(survey, within)
    spellings = [*enumerate(regions.stored), *enumerate(regions.names)]
    positions = {fold(plain_label(text)): at for at, text in spellings}
    found, notes = _surveyed_regions(survey, areas, regions).tolist(), []
    if census:
        # Surveyed areas show how the table spells their regions.
        listed = [fold(plain_label(text)) for text in census.regions]
        positions |= {text: at for text, at in zip(listed, found, strict=False) if text and at >= 0}
        for text in listed[len(found) :]:
            found.append(positions.setdefault(text, len(regions.names) + len(positions)) if text else -1)
    names = [*areas.names, *(census.unsurveyed if census else ())]
    if lost := [quote(name) for name, at in zip(names, found, strict=True) if at < 0]:
        remedy = f" Give {option('populations')} a column {quote(regions.column)}." * bool(census and census.unsurveyed)
        notes.append(
            f"No {quote(regions.column)} is known for {listing(lost)}, so the nation stands in for it.{remedy}"
        )
    return np.array(found), notes


def read_layout(survey: Survey, areas: Areas, within: Any, census: Populations | None) -> Layout:
    count = len(census.people) if census else len(areas.names)
    regions, notes = (np.zeros(count, int), []) if within is None else _regions(survey, areas, within, census)
    waves = _places_and_waves(areas)[1]
    # An unsurveyed area's name ends or begins with its wave, like the others'.
    for name in census.unsurveyed if census else ():
        waves.append(next((wave for wave in set(waves) if wave in name.split(", ")), waves[0]))
    column = wave_column(areas)
    if column is not None and len(areas.parts) > 1:
        notes.append(f"Column {quote(column)} is taken for the wave, and each wave's areas are pooled on their own.")
    are_places = column is None or len(areas.parts) > 1
    return Layout(pd.factorize(np.array(waves))[0], regions, are_places, notes)
