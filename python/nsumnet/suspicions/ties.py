"""Ties that do not fit the other respondents', or the sizes of the known groups."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from nsumnet.arrays import Array
from nsumnet.output.wording import listing, option, quote, row

__all__ = ["dominant", "implausible"]

# Among fewer respondents, or with a smaller answer, chance alone often gives one of them most of the ties.
_FEW_RESPONDENTS, _SMALL_ANSWER = 10, 5
_IMPLAUSIBLE_DEGREE, _EXPECTED_TIES = 10_000, 30


def dominant(counts: Mapping[str, Array], weights: Array, index: pd.Index) -> list[str]:
    found, heaviest = [], weights.max()
    for name, answers in counts.items() if np.count_nonzero(weights) >= _FEW_RESPONDENTS else ():
        # In a large survey, this bound settles it at a fraction of the cost.
        if answers.max() * heaviest < answers @ weights / 2:
            continue
        ties = np.where(answers > 0, answers * weights, 0)
        top = int(ties.argmax())
        if answers[top] >= _SMALL_ANSWER and ties[top] > ties.sum() / 2:
            found.append(f"{quote(name)} ({answers[top]:,.12g} in {row(index, top)}, {ties[top] / ties.sum():.0%})")
    remedy = f"Check those answers, or cap them with {option('top_code')}."
    return [f"Warning: one respondent supplies most of the ties to {listing(found, 3)}. {remedy}"] if found else []


def implausible(known: Mapping[str, Array], sizes: Mapping[str, float], weights: Array, population: float) -> list[str]:
    """Signs that the sizes are in other units than people, or that sizes and columns do not belong together."""
    notes, used = [], weights > 0
    if above := [quote(name) for name, counts in known.items() if (used & (counts > sizes[name])).any()]:
        notes.append(f"some answers about {listing(above)} are above the size of the whole group")
    means = {name: float(np.nansum(counts * weights)) / weights.sum() for name, counts in known.items()}
    per_member = sum(means.values()) / sum(sizes.values())
    if (degree := per_member * population) > _IMPLAUSIBLE_DEGREE:
        notes.append(f"the answers imply that a respondent knows {degree:,.0f} people on average, not some hundreds")
    due = {name: size * per_member for name, size in sizes.items() if size * per_member * used.sum() > _EXPECTED_TIES}
    if unseen := [quote(name) for name in due if means[name] < due[name] / 100]:
        notes.append(f"nobody knows anyone in {listing(unseen)}, or nearly, despite its size. That inflates estimates")
    remedy = f"Check the answers, {option('known')} and {option('population')}."
    return [f"Warning: {note}. {remedy}" for note in notes]
