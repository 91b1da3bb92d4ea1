"""The notes of a breakdown: what it assumes, and why a row is empty or has only a limit."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from nsumnet.areas.layout import Layout, Reference
from nsumnet.areas.populations import Populations
from nsumnet.areas.totals import Total
from nsumnet.arrays import Array
from nsumnet.output.wording import counted, listing, option, percent, quote
from nsumnet.sampling.sample import Sample
from nsumnet.survey.subgroups import Areas

__all__ = ["ASSUMPTIONS", "on_degrees", "on_pooling", "on_populations", "on_refusals", "on_rows", "on_totals"]

MOST_CAUSES = 3
# The share of the survey's weight that may lie in the wrong area without a warning.
MISPLACED = 0.1

ASSUMPTIONS = [
    "This rests on two assumptions that the survey cannot test: that respondents' contacts live in their own area, "
    "and that a group is reported equally well in every area or wave."
]


def _names(names: Iterable[str]) -> str:
    return listing(map(quote, names))


def on_pooling(areas: Areas, layout: Layout, within: Any) -> list[str]:
    towards = "the whole survey's" if within is None else f"its {quote(within)}"
    elsewhere = "contacts who live elsewhere and " * layout.are_places
    notes = [
        f"Pooled: the less an area's answers say, the nearer its ratio is drawn to {towards}. Intervals allow for "
        f"{elsewhere}errors of a whole area, and hold least well for extreme areas.",
        "The survey cannot test that a group is reported about equally well everywhere. Stronger stigma looks like a "
        "lower prevalence.",
    ]
    if not layout.are_places:
        notes.append(f"By its name, {quote(areas.column)} is a time, so no contacts are taken to live elsewhere.")
    return notes + layout.notes


def on_degrees(areas: Areas, sample: Sample) -> list[str]:
    if len(areas.names) == 1:
        return [f"Warning: column {quote(areas.column)} has one value, so there is nothing to compare."]
    if sample.stated:
        return [
            "No known group can show whether respondents state their degrees alike in every area. The intervals allow "
            "for an assumed error in each area's, with a standard deviation of 5% to 40%."
        ]
    if len(sample.known) < 3:
        return [
            f"Warning: {counted(len(sample.known), 'known group')} cannot show how evenly known groups are spread, so "
            "that error rests on a broad prior, and the intervals are wide. Ask about three or more."
        ]
    return []


def on_refusals(refusals: Mapping[str, Mapping[str, str]]) -> list[str]:
    """A note for each area without a number, or one for all if they are many."""
    groups_by_cause: dict[tuple[str, str], list[str]] = {}
    for group, reasons in refusals.items():
        for area, reason in reasons.items():
            groups_by_cause.setdefault((area, reason), []).append(group)
    notes = []
    for (area, reason), groups in groups_by_cause.items():
        which = "" if len(groups) == len(refusals) else f" for {_names(groups)}"
        notes.append(f"Warning: no number in {quote(area)}{which}, which is outside the range of uneven: {reason}.")
    if len(notes) > MOST_CAUSES:
        empty, (area, reason) = dict.fromkeys(area for area, _ in groups_by_cause), next(iter(groups_by_cause))
        notes = [
            f"Warning: rows are empty in {counted(len(empty), 'area')}: {_names(empty)}. In {quote(area)}, for one, "
            f"uneven gives no number: {reason}."
        ]
    return notes + [f"Set {option('pool')} to give every area a number, or merge small areas."] * bool(notes)


def _where(table: pd.DataFrame, names: Sequence[str], chosen: pd.Series) -> str:
    """Some rows, by group and area; empty if there are none."""
    rows = table[chosen]
    return listing((f"{quote(one)} in {quote(names[at % len(names)])}" for at, one in rows["group"].items()), 4)


def on_rows(table: pd.DataFrame, names: Sequence[str], reference: Reference | None) -> list[str]:
    notes = []
    for group, rows in table.groupby("group", sort=False):
        status = dict(zip(names, rows["status"], strict=True))
        empty = [name for name, one in status.items() if one == "no_ties"]
        if empty and not set(status.values()) - {"no_ties", "out_of_range"} and not rows["ties"].any():
            notes.append(f"Warning: nobody reported a tie to {quote(group)}, so nothing can be said of where it is.")
        elif empty:
            notes.append(f"Nobody in {_names(empty)} reported a tie to {quote(group)}: only the upper limit informs.")
        if reference and (alone := [name for name, one in status.items() if one == "no_reference"]):
            lack = (
                "no ties, so its ratios have only lower limits"
                if reference.name in empty
                else "no number, so no ratios"
            )
            fault = f"the reference {quote(reference.name)} has {lack}"
            if reference.name not in status:
                fault = f"{reference.name} has no ties or no number, for {_names(alone)}"
            notes.append(
                f"Warning: for {quote(group)}, {fault}. Name another in {option('reference')}, or leave it out."
            )
        if bounded := [name for name, one in status.items() if one == "at_bound"]:
            notes.append(f"The interval for {quote(group)} reaches a bound in {_names(bounded)}, which sets it.")
    if borrowed := dict.fromkeys(names[at % len(names)] for at in table.index[table["status"] == "unsurveyed"]):
        notes.append(
            f"Unsurveyed rows, in {_names(borrowed)}, have their region's ratio or the nation's, and an interval as "
            "wide as the differences between areas."
        )
    if where := _where(table, names, table["fragile"]):
        notes.append(f"Fragile: without one respondent, the interval would include 1 for {where}.")
    return notes


def on_populations(
    census: Populations, names: Sequence[str], weights: Array, table: pd.DataFrame, pooled: bool
) -> list[str]:
    notes = []
    if census.unsurveyed and not pooled:
        notes.append(
            f"Warning: {option('populations')} lists {_names(census.unsurveyed)}, with no respondent in use. "
            f"Set {option('pool')} to give such areas a number."
        )
    if (table["status"] == "out_of_range").any():
        notes.append(
            "An area without a number keeps a rough part of each group, which is not shown. So the other areas' shares "
            "add up to less than 1, and their sizes to less than the total."
        )
    people = np.array(census.people[: len(names) - len(census.unsurveyed)], float)
    excess = weights[: len(people)] - people / people.sum()
    if excess.clip(0).sum() > MISPLACED:
        most = int(excess.argmax())
        notes.append(
            f"Warning: {quote(names[most])} has {percent(weights[most])} of the survey's weight, but "
            f"{percent(people[most] / people.sum())} of the people. Shares allow for that; ratios and field's "
            f"total do not. Check {option('weights')}."
        )
    if where := _where(table, names, table["upper"] == np.resize(census.people, len(table))):
        notes.append(f"Sizes are capped at the area's population: {where}.")
    return notes


def on_totals(hidden: Sequence[str], totals: Mapping[int, Total], visible: Collection[int]) -> list[str]:
    notes = []
    if own := [group for k, group in enumerate(hidden) if k not in totals]:
        notes.append(
            f"The sizes of {_names(own)} share out field's national estimate, whose error is the same in every area: "
            f"compare areas by ratios. {option('totals')} can take its place."
        )
    for k, total in totals.items():
        lower, upper = np.interp([0.025, 0.975], total.probabilities, total.quantiles)
        unused = " Its visibility is not used." if k in visible else ""
        notes.append(
            f"The sizes of {quote(hidden[k])} share out {total.origin} of {total.estimate:,.0f} "
            f"(95% interval {lower:,.0f} to {upper:,.0f}), and carry its uncertainty, not field's.{unused}"
        )
    return notes
