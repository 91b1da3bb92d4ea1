"""Notes on who is left out of a survey, wholly or for one group, and who is kept in spite of a flaw."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from nsumnet.arrays import Array
from nsumnet.output.wording import counted, listing, option, percent, quote
from nsumnet.survey.keywords import Keywords
from nsumnet.tables.names import fold

_MANY_DROPPED = 0.1
_BIASED = "They may differ from the rest."
_IF_BLANK = f"If an empty cell means nobody, set {option('blank_is_zero')}."
_REDCAP = ("redcap_repeat_instrument", "repeat instrument")


def _lost(lost: Array, weights: Array) -> tuple[int, float, bool]:
    """How many respondents a mask takes, their share of the weight, and whether that calls for a warning."""
    number, share = int(np.count_nonzero(weights[lost])), weights[lost].sum() / weights.sum()
    return number, share, bool(max(share, number / np.count_nonzero(weights)) > _MANY_DROPPED)


def _out_of(number: int, share: float, weights: Array) -> str:
    return f"{number:,} of {counted(int(np.count_nonzero(weights)), 'respondent')} ({percent(share)} of the weight)"


def gaps_in(known: Mapping[str, Array], among: Array) -> str:
    gaps = {name: np.count_nonzero(np.isnan(counts) & among) for name, counts in known.items()}
    worst_first = sorted(filter(gaps.get, gaps), key=lambda name: -gaps[name])
    return listing((f"{quote(name)}: {gaps[name]:,}" for name in worst_first), 3)


def weightless(weights: Array, silent: Array) -> list[str]:
    """Rows with neither weight nor answers only hold a cluster's place, and go unmentioned."""
    answered = int(np.count_nonzero((weights == 0) & ~silent))
    return [f"Left out for a weight of zero: {counted(answered, 'row')}."] if answered else []


def repeating_instrument(frame: pd.DataFrame, silent: Array) -> tuple[Array, list[str]]:
    """The rows without counts that REDCap adds for each instance of another form. They are not respondents."""
    at = [at for at, header in enumerate(frame.columns if silent.any() else ()) if fold(header) in _REDCAP]
    rows = silent & (frame.iloc[:, at].astype("string").fillna("") != "").any(axis=1).to_numpy()
    note = f"Left out: {counted(int(rows.sum()), 'row')} without counts, which belong to a REDCap repeating instrument."
    return rows, [note] if rows.any() else []


def dropped(
    known: Mapping[str, Array], lost: Array, weights: Array, keywords: Keywords, advise_zero: bool
) -> list[str]:
    if not weights[lost].any():
        return []
    number, share, many = _lost(lost, weights)
    keep, gaps = keywords.incomplete == "keep", gaps_in(known, lost & (weights > 0))
    why = "answering for under half of the known groups" if keep else "lack of an answer about a known group"
    note = f"{_out_of(number, share, weights)} dropped for "
    note += (
        f"{why} ({gaps})."
        if keywords.known
        else "lack of a stated degree" + ", or of a part of it" * (len(keywords.degree or ()) > 1) + "."
    )
    if not many:
        return [note]
    answered = np.sum([~np.isnan(counts[lost]) for counts in known.values()], axis=0)
    if advise_zero:
        return [f"Warning: {note} {_IF_BLANK}"]
    could_keep = f" To keep those who answered for half, set {option('incomplete')} to 'keep'."
    return [f"Warning: {note} {_BIASED}" + could_keep * bool(answered.max() >= len(known) / 2)]


def kept(known: Mapping[str, Array], partial: Array, weights: Array) -> list[str]:
    if not weights[partial].any():
        return []
    number, share, _ = _lost(partial, weights)
    return [
        f"{_out_of(number, share, weights)} kept with gaps in the known groups "
        f"({gaps_in(known, partial & (weights > 0))}). The gaps are taken to be missing at random."
    ]


def thin_groups(hidden: Mapping[str, Array], weights: Array, advise_zero: bool) -> list[str]:
    missing = {name: np.isnan(counts) for name, counts in hidden.items()}
    answered = [name for name in hidden if weights[~missing[name]].any()]
    notes = []
    if unanswered := [quote(name) for name in hidden if name not in answered]:
        notes.append(f"Warning: no respondent in use answered about {listing(unanswered)}, so there is no estimate.")
    losses = {name: _lost(missing[name], weights) for name in answered if weights[missing[name]].any()}
    for many in (True, False):
        if names := sorted((name for name in losses if losses[name][2] == many), key=lambda name: -losses[name][0]):
            note = (
                f"{_out_of(*losses[names[0]][:2], weights)} dropped for {quote(names[0])} alone, for lack of an answer"
            )
            others = listing((f"{losses[name][0]:,} for {quote(name)}" for name in names[1:]), 3)
            note += f"; likewise {others}." if others else " about it."
            notes.append(f"Warning: {note} {_IF_BLANK if advise_zero else _BIASED}" if many else note)
    if no_ties := [quote(name) for name in answered if not weights[hidden[name] > 0].any()]:
        notes.append(f"Warning: no ties to {listing(no_ties)} were reported, so only an upper limit is informative.")
    return notes


def on_stated_degrees(degree: Array, ties: Array, weights: Array, name: str) -> list[str]:
    """`ties` are each respondent's largest answer about a group: groups may overlap, so their sum proves nothing."""
    notes = [
        f"Degrees are those that respondents stated, in {quote(name)}. If they leave out half of the people whom "
        "they know, every size is twice too high."
    ]
    used = weights > 0
    zero, short = used & (degree == 0), used & (degree > 0) & (degree < ties)
    found = {"a degree of 0": zero, "a degree below their ties to one group": short}
    if cases := [f"{np.count_nonzero(rows):,} stated {what}" for what, rows in found.items() if rows.any()]:
        note = f"{' and '.join(cases)}, of {counted(int(used.sum()), 'respondent')}. They are used as they are, since "
        note += "sizes rest on sums. To leave them out, blank their degrees."
        notes.append(f"Warning: {note}" if _lost(zero | short, weights)[2] else note)
    parts = np.where(used & np.isfinite(degree), degree, 0) * weights
    if parts.any() and (share := parts.max() / parts.sum()) > max(0.05, 20 / used.sum()):
        notes.append(
            f"One stated degree, of {degree[parts.argmax()]:,.0f}, is {share:.0%} of their sum. "
            f"To cap them, give {option('top_code')} under their column's name."
        )
    return notes
