"""Why counts are blank, where that is not the respondent's doing. Each takes, by group, masks of the rows."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from nsumnet.arrays import Array
from nsumnet.output.wording import listing, quote, row
from nsumnet.suspicions.rows import side_columns
from nsumnet.tables.names import Names, fold
from nsumnet.tables.numbers import read_numbers

__all__ = ["split_questions", "unasked"]

_EXPECTED = 20  # answers that a set of blank rows would have held


def _words(header: object) -> set[str]:
    return set(re.findall(r"[^\W\d_]+|\d+", fold(header)))


def split_questions(frame: pd.DataFrame, blanks: Mapping[str, Array]) -> list[str]:
    """A column such as `ard/teachers` has counts where `teachers` is blank, and only there."""
    pairs, headers = [], [_words(header) for header in frame.columns] if blanks else []
    for name, blank in blanks.items():
        own = _words(name.rpartition("/")[2])
        for at in [at for at, words in enumerate(headers) if words and (own <= words or words <= own)][:20]:
            values, worded = read_numbers(frame.iloc[:, at], usual=".")
            if (blank | np.isnan(values) & ~worded).all() and pd.Series(values).nunique() + worded.any() > 2:
                pairs.append(f"{quote(frame.columns[at])} where {quote(name)} is blank")
    remedy = "If a form changed and they are one question, join the two columns: those blanks are not zeros."
    return [f"Warning: there are answers in {listing(pairs, 2)}. {remedy}"] if pairs else []


def _unasked(blank: Array, sets: Array, activity: Array) -> int | None:
    """A row of a set that is wholly blank, though it answers so much else that chance cannot explain it."""
    active = np.bincount(sets, activity) * (np.bincount(sets, ~blank) == 0)
    expected = active.max() * np.count_nonzero(~blank) / max(activity.sum() - active.max(), 0.1)
    return int(np.argmax(sets == active.argmax())) if expected >= _EXPECTED else None


def unasked(frame: pd.DataFrame, zeroed: Mapping[str, Array]) -> list[str]:
    """A group is blank in a long run of rows, or for everyone with one value of a column such as a wave."""
    found = {}
    others = [column for column in side_columns(frame) if zeroed and column.name not in Names(zeroed)]
    few = [column.astype(str) for column in others if column.iloc[:500].astype(str).nunique() <= 12]
    waves = [(quote(column.name), pd.factorize(column, use_na_sentinel=False)[0]) for column in few]
    answered = sum(~blank for blank in zeroed.values())
    for name, blank in zeroed.items():
        activity = 0.1 + answered - ~blank
        if (at := _unasked(blank, np.cumsum(~blank) * 2 + blank, activity)) is not None:
            found[name] = f"a run from {row(frame.index, at)}"
        for wave, sets in waves:
            # A filter question explains nearly every blank, and rightly makes them zeros.
            if (at := _unasked(blank, sets, activity)) is not None and blank[sets != sets[at]].mean() > 0.03:
                found.setdefault(name, f"all with one value of {wave}")
    where = listing((f"{quote(name)} ({rows})" for name, rows in found.items()), 2)
    remedy = "If they were not asked, give those cells a missing code."
    return [f"Warning: whole sets of respondents have blanks, read as 0, for {where}. {remedy}"] * bool(found)
