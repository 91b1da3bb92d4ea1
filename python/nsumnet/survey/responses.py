"""A survey's columns of counts as they are read: after missing codes, bands, blanks and top-coding, in that order."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from nsumnet.answers.bands import Coding, coding_by_position
from nsumnet.answers.blanks import Blanks
from nsumnet.answers.codebook import Decoder
from nsumnet.answers.counts import CountReader, caps_by_position
from nsumnet.arrays import Array
from nsumnet.sampling.weights import read_weights
from nsumnet.survey.keywords import Keywords, ValueLabels, degree_name
from nsumnet.suspicions.blanks import split_questions, unasked
from nsumnet.suspicions.code_watch import CodeWatch
from nsumnet.suspicions.rows import check_rows
from nsumnet.tables.names import Names
from nsumnet.tables.numbers import read_numbers

__all__ = ["Responses", "read_responses"]


@dataclass(frozen=True, eq=False)
class Responses:
    """One row per group, known groups first, and one column per row of the frame.

    Without known groups, the stated degree takes their place.
    """

    names: list[str]
    table: Array  # NaN for no answer, and in rows without weight; for a band, a count within it
    limits: dict[str, tuple[Array, Array]]  # least and most, of the groups that have a band
    caps: Array  # top codes, or infinity
    weights: Array  # as given; 0 for a row that has neither a weight nor an answer
    silent: Array  # the rows whose counts are all blank
    degree: Array | None  # as stated
    looks_coded: bool
    blank_may_be_zero: bool  # a column has blanks and no 0, and nothing else explains that
    on_blanks: list[str]
    notes: Callable[[dict[str, Array], Array], list[str]]  # given the counts by name, and the weights


def _stand_in(lower: Array, upper: Array) -> Array:
    """A count within each band, for notes and for ordering."""
    return np.where(upper > lower, np.ceil(np.where(np.isinf(upper), 1.5 * lower, (lower + upper) / 2)), lower)


def _caps_and_codings(keywords: Keywords, columns: Names, at: list[int]) -> tuple[Array, list[Coding | None]]:
    """One top code, or one set of codes, is meant for the groups. A stated degree takes only those under its name."""
    groups = at[: len(keywords.known) + len(keywords.hidden)]
    caps = caps_by_position(keywords.top_code, columns, groups)
    codings = coding_by_position(keywords.bands, columns, at if keywords.bands == "labels" else groups)
    tops = np.array([caps.get(position, math.inf) for position in at], float)
    return tops, [codings.get(position) for position in at]


def _with_degree(read: Responses, keywords: Keywords) -> Responses:
    """Add up the last rows, which are the parts of the stated degree."""
    groups, name = len(keywords.known) + len(keywords.hidden), degree_name(keywords)
    parts = list(zip(read.names[groups:], read.table[groups:], strict=True))
    limits = {group: pair for group, pair in read.limits.items() if group in read.names[:groups]}
    names, table, caps = read.names[:groups], read.table[:groups], read.caps[:groups]
    degree = read.table[groups:].sum(axis=0)
    if not keywords.known:
        if len(limits) < len(read.limits):
            lower, upper = np.sum([read.limits.get(part, (counts, counts)) for part, counts in parts], axis=0)
            limits[name] = lower, upper
        names, table, caps = [name, *names], np.vstack([degree, table]), np.append(read.caps[groups:].sum(), caps)
    return replace(read, names=names, table=table, limits=limits, caps=caps, degree=degree)


def _weights(frame: pd.DataFrame, name: str | None, columns: Names) -> pd.Series:
    return pd.Series(1.0, frame.index) if name is None else frame.iloc[:, columns.find(name, "the survey")].rename(name)


def read_responses(frame: pd.DataFrame, keywords: Keywords, labels: ValueLabels) -> Responses:
    columns, groups = Names(frame.columns), len(keywords.known) + len(keywords.hidden)
    names = [*keywords.known, *keywords.hidden, *(keywords.degree or ())]
    positions = [columns.find(name, "the survey") for name in names]
    caps, codings = _caps_and_codings(keywords, columns, positions)

    blanks, table, cells = Blanks(), np.empty((len(names), len(frame))), []
    silent, no_degree = np.ones((2, len(frame)), bool)
    for g, at in enumerate(positions):
        column, table[g], unread = blanks.numbers(frame.iloc[:, at].rename(names[g]))
        cells.append((column, unread))
        silent &= (blank := np.isnan(table[g]) & ~unread)
        if g >= groups:
            no_degree &= blank
    weights = _weights(frame, keywords.weights, columns)
    left_out = read_numbers(weights)[0] == 0
    on_rows = check_rows(frame, table[:groups] if keywords.known else table, left_out)
    given = read_weights(weights, optional=silent)
    # Rows without weight are out of the sample, whatever they hold.
    table[:, left_out] = np.nan

    reader, decoder = CountReader(keywords.population, keywords.missing_codes), Decoder(keywords.missing_codes)
    group_watch, degree_watch, limits, gaps, lacks_zeros = CodeWatch(), CodeWatch(), {}, {}, False
    for g, (name, values, cap, coding) in enumerate(zip(names, table, caps, codings, strict=True)):
        (column, unread), named = cells[g], labels.get(columns.names[positions[g]], {})
        # Nobody knows no one at all, so a blank part of a degree is 0 only beside another part that is filled.
        watch, absent = (group_watch, silent) if g < groups else (degree_watch, no_degree)
        if (blank := np.isnan(values) & ~unread & ~left_out).any():
            gaps[name] = blank | left_out
        blank &= ~absent
        zero = blanks.zeros(column, blank) if keywords.blank_is_zero else np.zeros(len(frame), bool)
        if coding is None:
            reader.clear_codes(column, values, unread & ~left_out)
            values[zero] = 0
            watch.look(name, values, named)
            reader.check(column, values, cap)
        else:
            column = column.astype(object).mask(left_out) if left_out.any() else column
            lower, upper, coded = decoder.decode(column, values, coding, named)
            reader.count_codes(name, coded)
            lower[zero] = upper[zero] = 0
            as_written = (lower == values) & (upper == values) & (coding == "labels")
            if name in decoder.bare and coding == "labels":
                watch.look(name, lower, {})
            # A band that starts at the top code is that count exactly.
            upper[lower >= cap] = cap
            reader.check(column, lower, cap, as_written)
            values[:] = np.minimum(_stand_in(lower, upper), cap)
            if (upper > lower).any():
                limits[name] = lower.astype(np.float32), upper.astype(np.float32)
        lacks_zeros |= g < groups and bool(blank.any()) and not (values == 0).any()
    on_blanks = split_questions(frame, gaps) or unasked(frame, blanks.zeroed)

    def notes(counts: dict[str, Array], weights: Array) -> list[str]:
        on_codes = [*group_watch.notes(), *degree_watch.notes(), *decoder.notes()]
        on_counts = reader.notes(dict(zip(names, table, strict=True)) | counts, weights)
        return [*on_rows, *on_codes, *blanks.notes(), *on_counts]

    as_codes, advise = group_watch.looks_coded, lacks_zeros and not keywords.blank_is_zero and not on_blanks
    read = Responses(names, table, limits, caps, given, silent, None, as_codes, advise, on_blanks, notes)
    return _with_degree(read, keywords) if keywords.degree else read
