"""A breakdown on a map, as plain tables: which polygon is which area, and what colour it gets."""

import difflib
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from nsumnet.areas.boundaries import Boundaries, Feature, read_boundaries
from nsumnet.errors import InputError
from nsumnet.output.wording import counted, listing, option, quote
from nsumnet.sampling.units import label_of, plain_label
from nsumnet.tables.names import fold

__all__ = ["MapTables", "map_tables"]

# Each name that matches nothing needs mending, so more are listed than in other notes.
MOST_NAMED = 20
# Only findings have a hue.
COLOURS = {
    "higher: twice or more": "#B34700",
    "higher": "#F0A35E",
    "lower": "#7DB9DE",
    "lower: half or less": "#0B5A94",
    "no clear difference": "#E2E2E2",
    "rests on one respondent": "#B4B4B4",
    "reference": "#7A7A7A",
    "not surveyed": "#F4EFE1",
    "no number": "#FFFFFF",
}


class MapTables(NamedTuple):
    rings: pd.DataFrame  # area, polygon, ring, x, y. The area is "" where no row matches; rings after 0 are holes
    fills: pd.DataFrame  # group, area, ratio, kind, colour, wave. The wave is "" unless `by` had one beside the place
    legend: pd.DataFrame  # kind, colour
    notes: list[str]


def _bare(name: str) -> str:
    """Without letter case, accents, spaces and leading zeros. Numbers keep their points."""
    letters = unicodedata.normalize("NFKD", fold(plain_label(name)))
    return "".join(
        c for c in letters if not unicodedata.combining(c) and c not in " -_'\N{RIGHT SINGLE QUOTATION MARK}"
    )


def _matches(texts: Iterable[str], places: Iterable[str]) -> list[str]:
    """The place that each text names, or "". A looser spelling counts where it fits one place only."""
    places = set(places)
    bare = {place: _bare(place) for place in places}
    uses = Counter(bare.values())
    loosely = {spelling: place for place, spelling in bare.items() if uses[spelling] == 1}
    return [text if text in places else loosely.get(_bare(text), "") for text in texts]


def _readings(names: pd.Series) -> list[tuple[pd.Series, pd.Series]]:
    """Places and waves: each name is a place, or joins the two with a comma in either order."""
    readings = [(names, names.str[:0])]
    if names.str.contains(", ", regex=False).all():
        last, first = names.str.rpartition(", "), names.str.partition(", ")
        readings += [(last[0], last[2]), (first[2], first[0])]
    return readings


def _texts(features: Sequence[Feature]) -> dict[str, list[str]]:
    """By property, what each feature has in it."""
    keys = dict.fromkeys(key for feature in features for key in feature.properties)
    cells = {key: [feature.properties.get(key) for feature in features] for key in keys}
    return {key: [label_of(c) if isinstance(c, str | int | float) else "" for c in one] for key, one in cells.items()}


def _with_nearest(names: Sequence[str], spare: Iterable[str]) -> str:
    spellings = {_bare(text): text for text in spare if text}

    def worded(name: str) -> str:
        near = difflib.get_close_matches(_bare(name), list(spellings), n=1, cutoff=0.3)
        return f"{quote(name)} (nearest: {quote(spellings[near[0]])})" if near else quote(name)

    return listing([*map(worded, names[:MOST_NAMED]), *names[MOST_NAMED:]], MOST_NAMED)


def _notes(key: str, texts: Sequence[str], areas: Sequence[str], places: Sequence[str]) -> list[str]:
    notes = [f"The map's areas are found by its property {quote(key)}."]
    spare, uses = [text for text, area in zip(texts, areas, strict=True) if not area], Counter(areas)
    if lacking := [place for place in places if place not in uses]:
        notes.append(
            f"Warning: not on the map, since no polygon has that name: {_with_nearest(lacking, spare)}. "
            f"Spell them alike in the survey and in {option('boundaries')}."
        )
    if spare:
        notes.append(f"No row for {counted(len(spare), 'feature')}, drawn in white: {listing(map(quote, spare))}.")
    if shared := [quote(place) for place in places if uses[place] > 1]:
        notes.append(f"Several features are named {listing(shared)}. All of them get that area's colour.")
    return notes


def _kind(row: Any, has_reference: bool) -> str:
    if row.status == "unsurveyed":
        return "not surveyed"
    if has_reference and row.ratio_lower == row.ratio_upper == 1:
        return "reference"
    if getattr(row, "fragile", False):
        return "rests on one respondent"
    if row.ratio_lower > 1:
        return "higher" if row.ratio < 2 else "higher: twice or more"
    if row.ratio_upper < 1:
        return "lower" if row.ratio > 0.5 else "lower: half or less"
    return "no number" if np.isnan(row.ratio) else "no clear difference"


def _rings(features: Sequence[Feature], areas: Sequence[str]) -> pd.DataFrame:
    polygons = [(area, one) for area, feature in zip(areas, features, strict=True) for one in feature.polygons]
    rings = [(area, number, at, ring) for number, (area, one) in enumerate(polygons) for at, ring in enumerate(one)]
    labels = pd.DataFrame([ring[:3] for ring in rings], columns=["area", "polygon", "ring"])
    x, y = np.concatenate([ring[3] for ring in rings]).T
    return labels.loc[labels.index.repeat([len(ring[3]) for ring in rings])].reset_index(drop=True).assign(x=x, y=y)


def map_tables(table: pd.DataFrame, boundaries: Boundaries, reference: str | None = None) -> MapTables:
    """From a breakdown's table. The property that names the most areas is the one that is matched."""
    features = read_boundaries(boundaries)
    texts = _texts(features)
    trials = [
        (key, places, waves, _matches(texts[key], places))
        for places, waves in _readings(table["area"].map(label_of))
        for key in texts
    ]

    def merit(trial: tuple[str, pd.Series, pd.Series, list[str]]) -> tuple[int, int, bool]:
        """Of equals, a district's name goes before its province's, and any property before a feature's number."""
        return len(set(trial[3]) - {""}), trial[3].count(""), trial[0].lower() not in ("id", "fid", "objectid")

    key, places, waves, areas = max(trials, key=merit)
    if not any(areas):
        names = _with_nearest(list(places.unique()), {text for column in texts.values() for text in column})
        held = listing((quote(key) for key in texts if any(texts[key])), 10) or "none"
        raise InputError(
            f"No property of {option('boundaries')} holds the areas' names: {names}. It has {held}. "
            "Spell the names alike in the survey and there."
        )
    kinds = [_kind(row, reference is not None) for row in table.itertuples()]
    fills = table[["group", "area", "ratio"]].assign(area=places, kind=kinds, colour=[COLOURS[kind] for kind in kinds])
    fills["wave"] = waves if fills.duplicated(["group", "area"]).any() else ""
    shown = {*fills.loc[fills["area"].isin(areas), "kind"], *["no number"] * (not all(areas))}
    legend = pd.DataFrame([entry for entry in COLOURS.items() if entry[0] in shown], columns=["kind", "colour"])
    return MapTables(_rings(features, areas), fills, legend, _notes(key, texts[key], areas, list(places.unique())))
