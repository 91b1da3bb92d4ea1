"""What the reader of a consensus must be told."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from nsumnet.consensus.matching import nearest_group, stem
from nsumnet.consensus.method_error import RECORD, Z
from nsumnet.consensus.scale_up import Seen
from nsumnet.consensus.sources import Source, named
from nsumnet.output.display import people
from nsumnet.output.wording import listing, quote

__all__ = ["METHOD_NOTE", "on_conflicts", "on_names", "on_scale_up", "on_sources"]

METHOD_NOTE = (
    "Each source is allowed a method error beyond its own limits: in published comparisons, about a factor of "
    f"{math.exp(Z * RECORD.median):.0f} each way at 95%. A bias that the sources share is left out."
)

ByGroup = Mapping[str, Sequence[Source]]


def on_names(groups: ByGroup, seen: Mapping[str, Seen]) -> Iterator[str]:
    """Names that may be slips. Each stays a group of its own."""
    labels, first = {name: one.label for name, one in seen.items()}, {stem(name): name for name in seen}
    strangers = []
    for group, rows in groups.items():
        twin = first.setdefault(stem(group), group)
        if group in seen:
            continue
        if near := nearest_group(group, labels) or (twin if twin != group else None):
            yield (
                f"Warning: {quote(group)} in {rows[0].place} is taken for a group of its own. "
                f"Did you mean {quote(near)}? If so, spell it that way."
            )
        elif seen:
            strangers.append(quote(group))
    if strangers:
        yield f"The survey has no hidden group with the name or label {listing(strangers)}."


def on_sources(groups: ByGroup) -> Iterator[str]:
    counts = {group: sum(one.estimate > 0 for one in rows) for group, rows in groups.items()}
    for rows in groups.values():
        floors, estimates = [one for one in rows if one.floor > 0], [one for one in rows if one.estimate > 0]
        highest = max(floors, key=lambda one: one.floor, default=None)
        if highest and estimates and highest.floor > max(one.estimate for one in estimates):
            yield (
                f"Warning: the floor of {people(highest.floor)}, from {named([highest])}, is above every source's "
                "estimate. Check that it counts each person once, and is of the same group and place."
            )
        times = Counter((one.source, one.estimate) for one in estimates)
        if twice := [one for one in estimates if times[one.source, one.estimate] > 1]:
            yield f"Warning: {named(twice)} give the same estimate. Each counts, so remove any repeat."
    if several := [quote(group) for group, rows in groups.items() if len({r.floor for r in rows if r.floor > 0}) > 1]:
        yield f"Of several floors for {listing(several)}, the highest is used: they may count the same members."
    if stated := [one for rows in groups.values() for one in rows if one.method_error >= 0 and one.estimate > 0]:
        yield f"A stated method_error replaces the record's in {named(stated)}. The interval holds only if it is right."
    if bare := [quote(group) for group, count in counts.items() if count == 0]:
        yield f"The sources hold no estimate of {listing(bare)}. A floor alone gives no consensus."


def on_scale_up(table: pd.DataFrame, seen: Mapping[str, Seen]) -> Iterator[str]:
    floors = dict(zip(table["group"], table["floor"], strict=True))
    present = {group: one for group, one in seen.items() if group in floors}
    if absent := [quote(group) for group in seen if group not in present]:
        yield f"No source is about {listing(absent)}, for which the survey's own estimate stands alone."
    if silent := [quote(group) for group, one in present.items() if math.isnan(one.estimate)]:
        yield f"The survey has no ties or no number for {listing(silent)}, and adds nothing to the sources."
    if joined := [quote(group) for group, one in present.items() if one.joins]:
        yield (
            f"The scale-up estimate joins the sources of {listing(joined)}, with its own interval and no further "
            "error: a visibility is given, or the group is declared alike."
        )
    if beside := [quote(group) for group, one in present.items() if one.estimate > 0 and not one.is_size]:
        yield (
            f"The scale-up estimate of {listing(beside)} is not combined: it counts only members whom contacts know "
            "of. Do not reuse the implied visibility as a visibility: the sources would count twice."
        )
    if short := [quote(group) for group, one in present.items() if one.upper < floors[group]]:
        yield f"Warning: the whole scale-up interval of {listing(short)} lies below the members known to exist."


def on_conflicts(table: pd.DataFrame, sources: pd.DataFrame) -> Iterator[str]:
    if alone := [quote(group) for group in table["group"][table["sources"] == 1]]:
        yield f"Only one estimate stands behind the consensus of {listing(alone)}, and nothing checks it."
    if marked := [f"{quote(row.source)} for {quote(row.group)}" for row in sources[sources["conflicts"]].itertuples()]:
        yield (
            f"Warning: the rest of the evidence conflicts with {listing(marked)}. Every source is kept. Check that all "
            "are of the same group, place and time."
        )
