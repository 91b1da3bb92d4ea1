"""A survey's columns of counts as they are read: after missing codes, bands, blanks and top-coding, in that order."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from nsumnet.answers.bands import coding_by_position
from nsumnet.answers.codebook import Decoder
from nsumnet.answers.counts import CountReader, caps_by_position
from nsumnet.arrays import Array
from nsumnet.output.wording import counted, listing, option, quote
from nsumnet.survey.keywords import Keywords, ValueLabels
from nsumnet.suspicions.code_watch import CodeWatch
from nsumnet.suspicions.summary_rows import check_summary_rows
from nsumnet.tables.names import Names
from nsumnet.tables.numbers import read_numbers

__all__ = ["Responses", "read_responses"]

# With fewer known groups, it takes the hidden ones as well to tell a total from chance.
_ENOUGH_COLUMNS = 4


@dataclass(frozen=True, eq=False)
class Responses:
    """One row per group, known groups first, and one column per row of the frame."""

    names: list[str]
    table: Array  # NaN for no answer; for a band, a count within it
    limits: dict[str, tuple[Array, Array]]  # least and most, of the groups that have a band
    caps: Array  # top codes, or infinity
    looks_coded: bool
    notes: Callable[[dict[str, Array], Array], list[str]]  # given the counts by name, and the weights


def _summary_rows(frame: pd.DataFrame, table: Array, keywords: Keywords, columns: Names) -> list[str]:
    left_out = np.zeros(len(frame), bool)
    if keywords.weights is not None:
        left_out = read_numbers(frame.iloc[:, columns.find(keywords.weights, option("weights"))])[0] == 0
    known = len(keywords.known)
    extra = [values for values in table[known:] if known < _ENOUGH_COLUMNS and not np.isnan(values).any()]
    written = [*table[:known], *extra]
    # A spreadsheet adds up missing codes like any other number, and a statistics package leaves them out.
    if codes := [code for code in keywords.missing_codes if not isinstance(code, str)]:
        check_summary_rows(frame, [np.where(np.isin(values, codes), np.nan, values) for values in written], left_out)
    return check_summary_rows(frame, written, left_out)


def _blanks_note(zeroed: dict[str, int]) -> list[str]:
    if not any(zeroed.values()):
        return []
    where = listing(f"{quote(name)} ({number:,})" for name, number in zeroed.items() if number)
    return [f"Read as 0: {counted(sum(zeroed.values()), 'blank answer')}, in {where}."]


def _stand_in(lower: Array, upper: Array) -> Array:
    """A count within each band, for notes and for ordering."""
    return np.where(upper > lower, np.ceil(np.where(np.isinf(upper), 1.5 * lower, (lower + upper) / 2)), lower)


def read_responses(frame: pd.DataFrame, keywords: Keywords, labels: ValueLabels) -> Responses:
    columns, names = Names(frame.columns), [*keywords.known, *keywords.hidden]
    positions = [columns.find(name, "the survey") for name in names]
    caps = caps_by_position(keywords.top_code, columns, positions)
    codings = coding_by_position(keywords.bands, columns, positions)

    table, words = np.empty((len(names), len(frame))), []
    for values, name, at in zip(table, names, positions, strict=True):
        values[:], unread = read_numbers(frame.iloc[:, at].rename(name))
        words.append(unread)
    first_notes = _summary_rows(frame, table, keywords, columns)
    took_part = np.zeros(len(frame), bool)
    if keywords.blank_is_zero:
        for values, unread in zip(table, words, strict=True):
            took_part |= unread | ~np.isnan(values)

    reader, decoder = CountReader(keywords.population, keywords.missing_codes), Decoder(keywords.missing_codes)
    watch, limits, zeroed = CodeWatch(), {}, {}
    for values, unread, name, at in zip(table, words, names, positions, strict=True):
        column, named = frame.iloc[:, at].rename(name), labels.get(columns.names[at], {})
        zero = np.flatnonzero(took_part & np.isnan(values) & ~unread) if keywords.blank_is_zero else np.zeros(0, int)
        zeroed[name] = len(zero)
        if at not in codings:
            reader.clear_codes(column, values, unread)
            values[zero] = 0
            watch.look(name, values, named)
            reader.check(column, values, caps[at])
            continue
        lower, upper, coded = decoder.decode(column, values, codings[at], named)
        reader.count_codes(name, coded)
        lower[zero] = upper[zero] = 0
        as_written = (lower == values) & (upper == values) & (codings[at] == "labels")
        if name in decoder.bare and codings[at] == "labels":
            watch.look(name, lower, {})
        # A band that starts at the top code is that count exactly.
        upper[lower >= caps[at]] = caps[at]
        reader.check(column, lower, caps[at], as_written)
        values[:] = np.minimum(_stand_in(lower, upper), caps[at])
        if (upper > lower).any():
            limits[name] = lower.astype(np.float32), upper.astype(np.float32)

    def notes(counts: dict[str, Array], weights: Array) -> list[str]:
        blanks = _blanks_note(zeroed)
        return [*first_notes, *watch.notes(), *decoder.notes(), *blanks, *reader.notes(counts, weights)]

    return Responses(names, table, limits, np.array([caps[at] for at in positions], float), watch.looks_coded, notes)
