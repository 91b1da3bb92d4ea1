"""What a reader of the estimates should know about data that can be used, but look doubtful."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from nsumnet.arrays import Array
from nsumnet.output.wording import counted, listing, option, percent, quote, row

_MANY_DROPPED = 0.1
# Among fewer respondents, or with a smaller answer, chance alone often gives one of them most of the ties.
_FEW_RESPONDENTS = 10
_SMALL_ANSWER = 5
_IMPLAUSIBLE_DEGREE = 10_000
_BIASED = "The estimates are biased if they differ from the rest."
_IF_BLANK = f"If an empty cell means nobody, set {option('blank_is_zero')}."
_MOST_NAMED = 40


def _lost(lost: Array, weights: Array) -> tuple[int, float, bool]:
    """How many respondents a mask takes, their share of the weight, and whether that calls for a warning."""
    number, share = int(np.count_nonzero(weights[lost])), weights[lost].sum() / weights.sum()
    return number, share, bool(max(share, number / np.count_nonzero(weights)) > _MANY_DROPPED)


def _out_of(number: int, share: float, weights: Array) -> str:
    return f"{number:,} of {counted(int(np.count_nonzero(weights)), 'respondent')} ({percent(share)} of the weight)"


def _gaps(known: Mapping[str, Array], among: Array) -> str:
    gaps = {name: np.count_nonzero(np.isnan(counts) & among) for name, counts in known.items()}
    return listing(f"{quote(name)}: {gaps[name]:,}" for name in sorted(gaps, key=lambda n: -gaps[n]) if gaps[name])


def weightless(counts: Mapping[str, Array], weights: Array) -> list[str]:
    """Rows with neither weight nor answers only hold a cluster's place, and go unmentioned."""
    rows = np.flatnonzero(weights == 0)
    answered = np.logical_or.reduce([~np.isnan(values[rows]) for values in counts.values()])
    return [f"Left out for a weight of zero: {counted(int(answered.sum()), 'row')}."] if answered.any() else []


def dropped(known: Mapping[str, Array], lost: Array, weights: Array, blank_is_zero: bool, keep: bool) -> list[str]:
    if not weights[lost].any():
        return []
    number, share, many = _lost(lost, weights)
    why = "answering for under half of the known groups" if keep else "lack of an answer about a known group"
    note = f"{_out_of(number, share, weights)} dropped for {why} ({_gaps(known, lost & (weights > 0))})."
    if not many:
        return [note]
    parts = [f"Warning: {note} {_BIASED}"]
    if not blank_is_zero:
        parts.append(_IF_BLANK)
    if not keep:
        parts.append(
            f"To use those who answered for at least half of the known groups, set {option('incomplete')} to 'keep'."
        )
    return [" ".join(parts)]


def kept(known: Mapping[str, Array], partial: Array, weights: Array) -> list[str]:
    if not weights[partial].any():
        return []
    number, share, _ = _lost(partial, weights)
    return [
        f"{_out_of(number, share, weights)} kept with gaps in the known groups "
        f"({_gaps(known, partial & (weights > 0))}). The gaps are taken to be missing at random."
    ]


def thin_groups(hidden: Mapping[str, Array], weights: Array, blank_is_zero: bool) -> list[str]:
    unanswered, no_ties = [], []
    losses: dict[bool, dict[str, tuple[int, float]]] = {True: {}, False: {}}  # by whether they are many
    for name, counts in hidden.items():
        missing = np.isnan(counts)
        if not weights[~missing].any():
            unanswered.append(quote(name))
            continue
        if weights[missing].any():
            number, share, many = _lost(missing, weights)
            losses[many][name] = number, share
        if not weights[counts > 0].any():
            no_ties.append(quote(name))

    notes = []
    if unanswered:
        outcome = "it has no estimate" if len(unanswered) == 1 else "they have no estimates"
        notes.append(f"Warning: no respondent in use answered about {listing(unanswered, _MOST_NAMED)}, so {outcome}.")
    for many, groups in losses.items():
        if groups:
            note = _dropped_for(groups, weights)
            notes.append(f"Warning: {note} {_BIASED}" + f" {_IF_BLANK}" * (not blank_is_zero) if many else note)
    if no_ties:
        names = listing(no_ties, _MOST_NAMED)
        notes.append(f"Warning: no ties to {names} were reported, so only an upper limit is informative.")
    return notes


def _dropped_for(groups: Mapping[str, tuple[int, float]], weights: Array) -> str:
    if len(groups) == 1:
        [(name, lost)] = groups.items()
        return f"{_out_of(*lost, weights)} dropped for {quote(name)} alone, for lack of an answer about it."
    worst_first = sorted(groups.items(), key=lambda group: -group[1][0])
    each = (f"{quote(name)} ({number:,}, {percent(share)})" for name, (number, share) in worst_first)
    return (
        f"Some of {counted(int(np.count_nonzero(weights)), 'respondent')} are dropped for a hidden group alone, for "
        f"lack of an answer about it. In number and share of the weight: {listing(each, _MOST_NAMED)}."
    )


def dominant(counts: Mapping[str, Array], weights: Array, index: pd.Index) -> list[str]:
    if np.count_nonzero(weights) < _FEW_RESPONDENTS:
        return []
    found, heaviest = [], weights.max()
    for name, answers in counts.items():
        # In a large survey, this bound settles it at a fraction of the cost.
        if answers.max() * heaviest < answers @ weights / 2:
            continue
        ties = np.where(answers > 0, answers * weights, 0)
        top = int(ties.argmax())
        if answers[top] >= _SMALL_ANSWER and ties[top] > ties.sum() / 2:
            found.append(f"{quote(name)} ({answers[top]:,.12g} in {row(index, top)}, {ties[top] / ties.sum():.0%})")
    remedy = f"Check those answers, or cap them with {option('top_code')}."
    return [f"Warning: one respondent supplies most of the ties to {listing(found, 10)}. {remedy}"] if found else []


def implausible(known: Mapping[str, Array], sizes: Mapping[str, float], weights: Array, population: float) -> list[str]:
    """Signs that the sizes are in other units than people, or belong to other columns."""
    notes = []
    used = weights > 0
    if above := [quote(name) for name, counts in known.items() if (used & (counts > sizes[name])).any()]:
        notes.append(
            f"Warning: some answers about {listing(above)} are above the size of the whole group. "
            f"Check {option('known')}, or cap them with {option('top_code')}."
        )
    ties = sum(float(np.nansum(counts * weights)) for counts in known.values()) / weights.sum()
    if (degree := ties * population / sum(sizes.values())) > _IMPLAUSIBLE_DEGREE:
        notes.append(
            f"Warning: the answers imply that a respondent knows {degree:,.0f} people on average, where hundreds are "
            f"usual. Check that {option('known')} and {option('population')} are both numbers of people."
        )
    return notes
