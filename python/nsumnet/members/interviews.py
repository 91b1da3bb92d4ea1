"""What members answered: how many people they know in some groups, how many of those are aware, and their weights."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from nsumnet.answers.counts import CountReader, read_codes, read_counts
from nsumnet.arrays import Array
from nsumnet.errors import InputError
from nsumnet.output.wording import counted, listing, option, percent, quote, refuse, row
from nsumnet.sampling.weights import read_weights
from nsumnet.suspicions.rows import check_rows
from nsumnet.suspicions.uneven_weights import doubtful_weights
from nsumnet.tables import limits
from nsumnet.tables.numbers import read_numbers

__all__ = ["Answers", "given_weights", "inverse_sizes", "read_answers"]

_DOMINANT = 0.25  # of the weighted contacts, from one member
_FEW_MEMBERS = 30


@dataclass(frozen=True, eq=False)
class Answers:
    """A row for each group and a column for each member, with NaN for no answer."""

    contacts: Array
    aware: Array

    @property
    def paired(self) -> Array:
        return ~np.isnan(self.contacts) & ~np.isnan(self.aware)


def _refuse_excess(index: pd.Index, contacts: Sequence[str], aware: Sequence[str], answers: Answers) -> None:
    if excess := np.argwhere((answers.aware > answers.contacts).T).tolist():
        where = (
            f"{row(index, at)} ({answers.aware[g, at]:g} in {quote(aware[g])}, {answers.contacts[g, at]:g} in "
            f"{quote(contacts[g])})"
            for at, g in excess
        )
        raise InputError(
            f"More people are aware than the member has contacts, in {listing(where)}. Correct those answers, and "
            f"check that {option('aware')} lists the groups in the order of {option('contacts')}. If they are codes "
            f"for no answer, declare them in {option('missing_codes')}."
        )


def _on_answers(answers: Answers, weights: Array, index: pd.Index) -> list[str]:
    used, notes = weights > 0, []
    if gaps := int(np.sum(~answers.paired.all(axis=0) & used)):
        notes.append(
            f"Answers are missing for {counted(gaps, 'member')}. A member's group counts towards transmission only "
            "with both its answers, and each group's mean contacts are of those who answered."
        )
    contacts = answers.contacts.sum(axis=0, where=answers.paired)
    if alone := int(np.sum((contacts == 0) & answers.paired.any(axis=0) & used)):
        notes.append(
            f"No contacts in these groups are reported by {counted(alone, 'member')}. They add nothing to "
            "transmission, and count as zeros in popularity."
        )
    shares = weights * contacts / (weights @ contacts)
    if (informative := int(np.sum(shares > 0))) < _FEW_MEMBERS:
        notes.append(
            f"Warning: with contacts from only {counted(informative, 'member')}, the intervals are too narrow."
        )
    elif shares.max() > _DOMINANT:
        notes.append(
            f"Warning: one member has {percent(shares.max())} of the weighted contacts, in "
            f"{row(index, int(shares.argmax()))}. Check their answers and their weight, or try {option('top_code')}."
        )
    return notes


def read_answers(
    frame: pd.DataFrame, contacts: Sequence[str], aware: Sequence[str], weights: Array, missing: Any, top_code: Any
) -> tuple[Answers, list[str]]:
    names = [*contacts, *aware]
    table, notes = read_counts(frame, names, missing, None, weights)
    on_rows = check_rows(frame, table)
    _refuse_excess(frame.index, contacts, aware, Answers(*np.split(table, 2)))
    if top_code is not None:
        table, notes = read_counts(frame, names, missing, top_code, weights)
    known, knowing = np.split(table, 2)
    # Interviewers skip the second question where the first is answered with 0. And a cap on contacts caps both.
    answers = Answers(known, np.where(known == 0, 0, np.minimum(knowing, known)))
    if not weights @ answers.contacts.sum(axis=0, where=answers.paired) > 0:
        raise InputError(
            f"No member reports a contact, and how many are aware. Check {option('contacts')} and {option('aware')}."
        )
    if skipped := np.count_nonzero((known == 0) & np.isnan(knowing)):
        notes.append(f"Where a member has no contacts in a group, a blank for the aware is read as 0 ({skipped:,}).")
    return answers, [*notes, *on_rows, *_on_answers(answers, weights, frame.index)]


def given_weights(column: pd.Series, missing_codes: Any) -> tuple[Array, list[str]]:
    weights = read_weights(column)
    notes = doubtful_weights(column, weights, read_codes(missing_codes))
    if weightless := int(np.sum(weights == 0)):
        notes.append(f"The answers of {counted(weightless, 'member')} with a weight of 0 are left out.")
    return weights, notes


def inverse_sizes(column: pd.Series, missing_codes: Any) -> tuple[Array, list[str]]:
    """Respondent-driven sampling finds members about in proportion to how many others they know."""
    sizes, unread = read_numbers(column)
    reader = CountReader(limits.MAX_POPULATION, read_codes(missing_codes), takes_bands=False)
    reader.clear_codes(column, sizes, unread)
    reader.check(column, sizes, np.inf)
    unusable = ~(sizes > 0)
    refuse(column, unusable & unusable.all(), "no size above 0", f"Name another column in {option('network_size')}.")
    notes = [f"Members are weighted by 1 over their network size, {quote(column.name)}."]
    if unusable.any():
        # Someone who was recruited knows at least one member, so a 0 is no more of an answer than a blank is.
        sizes[unusable] = median = np.median(sizes[~unusable])
        rows = listing((row(column.index, at) for at in np.flatnonzero(unusable).tolist()), 3)
        notes.append(
            f"The network size is 0 or missing for {counted(int(unusable.sum()), 'member')}: "
            f"{rows}. They stay in, with the median of the others, {median:g}."
        )
    if reader.piles:
        notes.append(
            f"Warning: network sizes that look like codes for no answer are used as sizes, in {listing(reader.piles)}. "
            f"If they are codes, declare them in {option('missing_codes')}."
        )
    return 1 / sizes, notes
