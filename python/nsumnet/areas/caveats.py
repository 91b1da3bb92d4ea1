"""The notes of a breakdown: what it assumes, and why a row is empty or has only a limit."""

from collections.abc import Collection, Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from nsumnet.areas.populations import Populations
from nsumnet.areas.totals import Total
from nsumnet.arrays import Array
from nsumnet.output.wording import counted, listing, option, percent, quote
from nsumnet.survey.subgroups import Areas

__all__ = ["assumptions", "gaps", "on_populations", "on_totals"]

MOST_NAMED = 10
# The share of the survey's weight that may lie in the wrong area without a warning.
MISPLACED = 0.1


def _names(names: Iterable[str]) -> str:
    return listing(map(quote, names), MOST_NAMED)


def assumptions(areas: Areas, known_groups: int) -> list[str]:
    notes = [
        "The comparison rests on two assumptions that the survey cannot test: that respondents' contacts live in "
        "their own area, and that a group is reported equally well in every area or wave. Contacts elsewhere draw "
        "ratios towards 1. Stigma that is stronger in one area or year looks like a lower prevalence there.",
        "The intervals of ratios cover sampling error, and the error in each area's degree from known groups that are "
        "not spread evenly.",
    ]
    if len(areas.names) == 1:
        notes.append(f"Warning: column {quote(areas.column)} has one value, so there is nothing to compare.")
    elif known_groups < 3:
        notes.append(
            f"Warning: {counted(known_groups, 'known group')} cannot show how evenly known groups are spread, so "
            "that error rests on a broad prior, and the intervals are wide. Ask about three or more."
        )
    return notes


def _refused(refusals: Mapping[str, Mapping[str, str]]) -> list[str]:
    """A note for each of the first few areas without a number, and one for the rest."""
    groups_by_cause: dict[tuple[str, str], list[str]] = {}
    for group, reasons in refusals.items():
        for area, reason in reasons.items():
            groups_by_cause.setdefault((area, reason), []).append(group)
    remedy = f"Merge small areas with their neighbours in the column that {option('by')} names."
    causes, notes = list(groups_by_cause.items()), []
    for (area, reason), groups in causes[:MOST_NAMED]:
        which = "" if len(groups) == len(refusals) else f" for {_names(groups)}"
        notes.append(f"Warning: no number in {quote(area)}{which}, which is outside the range of uneven: {reason}.")
    if rest := dict.fromkeys(area for (area, _), _ in causes[MOST_NAMED:]):
        notes.append(f"Warning: also outside the range of uneven: {_names(rest)}.")
    return [*notes[:-1], f"{notes[-1]} {remedy}"] if notes else []


def gaps(
    table: pd.DataFrame, names: Sequence[str], refusals: Mapping[str, Mapping[str, str]], reference: str | None
) -> list[str]:
    notes = _refused(refusals)
    for group, rows in table.groupby("group", sort=False):
        status = dict(zip(names, rows["status"], strict=True))
        empty = [name for name, one in status.items() if one == "no_ties"]
        if empty and not set(status.values()) - {"no_ties", "out_of_range"} and not rows["ties"].any():
            notes.append(f"Warning: nobody reported a tie to {quote(group)}, so nothing can be said of where it is.")
        elif empty:
            notes.append(f"Nobody in {_names(empty)} reported a tie to {quote(group)}: only the upper limit informs.")
        if reference is not None and "no_reference" in status.values():
            lack = "no ties, so its ratios have only lower limits" if reference in empty else "no number, so no ratios"
            notes.append(
                f"Warning: for {quote(group)}, the reference {quote(reference)} has {lack}. "
                f"Name another in {option('reference')}, or leave it out."
            )
        if bounded := [name for name, one in status.items() if one == "at_bound"]:
            notes.append(f"The interval for {quote(group)} reaches a bound in {_names(bounded)}, which sets it.")
    return notes


def on_populations(census: Populations, names: Sequence[str], weights: Array, table: pd.DataFrame) -> list[str]:
    notes = []
    if census.unsurveyed:
        notes.append(f"Warning: {option('populations')} lists {_names(census.unsurveyed)}, with no respondent in use.")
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
            f"{percent(people[most] / people.sum())} of the people. Shares allow for that. The whole survey, with "
            f"which ratios compare and on which field's total rests, does not. Check {option('weights')}."
        )
    full = table[table["upper"] == np.resize(census.people, len(table))]
    if capped := [(row.group, names[at % len(names)]) for at, row in zip(full.index, full.itertuples(), strict=True)]:
        where = listing((f"{quote(group)} in {quote(area)}" for group, area in capped), MOST_NAMED)
        notes.append(f"Sizes are capped at the area's population: {where}.")
    return notes


def on_totals(hidden: Sequence[str], totals: Mapping[int, Total], visible: Collection[int]) -> list[str]:
    notes = []
    if own := [group for k, group in enumerate(hidden) if k not in totals]:
        notes.append(
            f"The sizes of {_names(own)} share out field's national estimate, and carry its uncertainty. That error "
            "is the same in every area, so compare areas by their ratios or shares. An outside estimate in "
            f"{option('totals')} can take its place."
        )
    for k, (estimate, lower, upper) in totals.items():
        unused = " Its visibility is not used." if k in visible else ""
        notes.append(
            f"The sizes of {quote(hidden[k])} share out the outside total of {estimate:,.0f} "
            f"(95% interval {lower:,.0f} to {upper:,.0f}), and carry its uncertainty, not field's.{unused}"
        )
    return notes
