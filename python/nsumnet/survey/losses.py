"""Notes on who is left out of a survey, wholly or for one group, and who is kept in spite of a flaw."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from nsumnet.arrays import Array
from nsumnet.output.wording import counted, listing, option, percent, quote
from nsumnet.survey.keywords import Keywords
from nsumnet.tables.names import fold

_MANY_DROPPED = 0.1
_BIASED = "The estimates are biased if they differ from the rest."
_IF_BLANK = f"If an empty cell means nobody, set {option('blank_is_zero')}."
_MOST_NAMED = 40
_REDCAP = ("redcap_repeat_instrument", "repeat instrument")


def _lost(lost: Array, weights: Array) -> tuple[int, float, bool]:
    """How many respondents a mask takes, their share of the weight, and whether that calls for a warning."""
    number, share = int(np.count_nonzero(weights[lost])), weights[lost].sum() / weights.sum()
    return number, share, bool(max(share, number / np.count_nonzero(weights)) > _MANY_DROPPED)


def _out_of(number: int, share: float, weights: Array) -> str:
    return f"{number:,} of {counted(int(np.count_nonzero(weights)), 'respondent')} ({percent(share)} of the weight)"


def _gaps(known: Mapping[str, Array], among: Array) -> str:
    gaps = {name: np.count_nonzero(np.isnan(counts) & among) for name, counts in known.items()}
    return listing(f"{quote(name)}: {gaps[name]:,}" for name in sorted(gaps, key=lambda n: -gaps[n]) if gaps[name])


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
    keep, gaps = keywords.incomplete == "keep", _gaps(known, lost & (weights > 0))
    why = "answering for under half of the known groups" if keep else "lack of an answer about a known group"
    note = f"{_out_of(number, share, weights)} dropped for "
    note += f"{why} ({gaps})." if keywords.known else "lack of a stated degree, or of a part of it."
    if not many:
        return [note]
    parts = [f"Warning: {note} {_BIASED}", *[_IF_BLANK] * advise_zero]
    answered = sum(~np.isnan(counts[lost]) * 1 for counts in known.values())
    if np.max(answered) >= len(known) / 2:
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


def thin_groups(hidden: Mapping[str, Array], weights: Array, advise_zero: bool) -> list[str]:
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
            notes.append(f"Warning: {note} {_BIASED}" + f" {_IF_BLANK}" * advise_zero if many else note)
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


def on_stated_degrees(degree: Array, ties: Array, weights: Array, name: str, sets_scale: bool) -> list[str]:
    """`ties` are each respondent's largest answer about a group: groups may overlap, so their sum proves nothing."""
    used = weights > 0
    if not sets_scale:
        stated = counted(int(np.count_nonzero(used & ~np.isnan(degree))), "respondent")
        return [f"The known groups set the scale. The degrees that {stated} stated, in {quote(name)}, do not enter it."]
    notes = [
        f"Degrees are those that respondents stated, in {quote(name)}. No known group vouches for them: if people "
        "state half of their networks, every size is twice too high."
    ]
    zero, short = used & (degree == 0), used & (degree > 0) & (degree < ties)
    found = {"a degree of 0": zero, "a degree below their ties to one group": short}
    if cases := [f"{np.count_nonzero(rows):,} stated {what}" for what, rows in found.items() if rows.any()]:
        notes.append(
            "Warning: "
            * _lost(zero | short, weights)[2]
            + f"Of {counted(int(used.sum()), 'respondent')}, {' and '.join(cases)}. Their degrees and ties are used as "
            "they are, since sizes rest on sums. To leave them out, blank their degrees."
        )
    return notes
