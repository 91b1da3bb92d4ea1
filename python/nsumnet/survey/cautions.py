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


def _lost(what: str, lost: Array, weights: Array) -> str:
    number, total = np.count_nonzero(weights[lost]), np.count_nonzero(weights)
    share = weights[lost].sum() / weights.sum()
    note = f"{number:,} of {counted(int(total), 'respondent')} ({percent(share)} of the weight) dropped {what}."
    if max(share, number / total) <= _MANY_DROPPED:
        return note
    return f"Warning: {note} The estimates are biased if they differ from the rest. An empty cell is not read as 0."


def dropped(known: Mapping[str, Array], incomplete: Array, weights: Array) -> list[str]:
    notes = []
    if zeros := int(np.count_nonzero(weights == 0)):
        notes.append(f"Left out for a weight of zero: {counted(zeros, 'row')}.")
    if weights[incomplete].any():
        gaps = {name: np.count_nonzero(weights[np.isnan(counts)]) for name, counts in known.items()}
        where = listing(f"{quote(name)}: {gaps[name]:,}" for name in sorted(gaps, key=lambda n: -gaps[n]) if gaps[name])
        notes.append(_lost(f"for lack of an answer about a known group ({where})", incomplete, weights))
    return notes


def thin_groups(hidden: Mapping[str, Array], weights: Array) -> list[str]:
    notes = []
    for name, counts in hidden.items():
        missing = np.isnan(counts)
        if not weights[~missing].any():
            notes.append(f"Warning: no respondent in use answered about {quote(name)}, so it has no estimate.")
            continue
        if weights[missing].any():
            notes.append(_lost(f"for {quote(name)} alone, for lack of an answer about it", missing, weights))
        if not weights[counts > 0].any():
            notes.append(f"Warning: no ties to {quote(name)} were reported, so only an upper limit is informative.")
    return notes


def dominant(counts: Mapping[str, Array], weights: Array, index: pd.Index) -> list[str]:
    if np.count_nonzero(weights) < _FEW_RESPONDENTS:
        return []
    notes, found = [], []
    if (share := weights.max() / weights.sum()) > 0.5:
        where = row(index, int(weights.argmax()))
        notes.append(f"Warning: {where} holds {percent(share)} of the weight. Check {option('weights')}.")
    for name, answers in counts.items():
        ties = np.where(answers > 0, answers * weights, 0)
        top = int(ties.argmax())
        if answers[top] >= _SMALL_ANSWER and ties[top] > ties.sum() / 2:
            found.append(f"{quote(name)} ({answers[top]:,.12g} in {row(index, top)}, {ties[top] / ties.sum():.0%})")
    if found:
        notes.append(
            f"Warning: one respondent supplies most of the ties to {listing(found, 10)}. "
            f"Check those answers, or cap them with {option('top_code')}."
        )
    return notes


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
