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


def _caps_and_codings(keywords: Keywords, columns: Names, at: list[int]) -> tuple[list[float], list[Coding | None]]:
    """One top code, or one set of codes, is meant for the groups. A stated degree takes only those under its name."""
    groups = at[: len(keywords.known) + len(keywords.hidden)]
    caps = caps_by_position(keywords.top_code, columns, groups)
    codings = coding_by_position(keywords.bands, columns, at if keywords.bands == "labels" else groups)
    return [caps.get(position, math.inf) for position in at], [codings.get(position) for position in at]


def _with_degree(read: Responses, keywords: Keywords) -> Responses:
    """Add up the last rows, which are the parts of the stated degree."""
    groups, name = len(keywords.known) + len(keywords.hidden), degree_name(keywords)
    parts = list(zip(read.names[groups:], read.table[groups:], strict=True))
    limits = {group: pair for group, pair in read.limits.items() if group in read.names[:groups]}
    names, table, caps, degree = (
        read.names[:groups],
        read.table[:groups],
        read.caps[:groups],
        read.table[groups:].sum(0),
    )
    if not keywords.known:
        if len(limits) < len(read.limits):
            lower, upper = np.sum([read.limits.get(part, (counts, counts)) for part, counts in parts], axis=0)
            limits[name] = lower, upper
        names, table, caps = [name, *names], np.vstack([degree, table]), np.append(read.caps[groups:].sum(), caps)
    return replace(read, names=names, table=table, limits=limits, caps=caps, degree=degree)


def read_responses(frame: pd.DataFrame, keywords: Keywords, labels: ValueLabels) -> Responses:
    columns, groups = Names(frame.columns), [*keywords.known, *keywords.hidden]
    names = [*groups, *(keywords.degree or ())]
    positions = [columns.find(name, "the survey") for name in names]
    caps, codings = _caps_and_codings(keywords, columns, positions)

    blanks, table, cells, silent = Blanks(), np.empty((len(names), len(frame))), [], np.ones(len(frame), bool)
    for values, name, at in zip(table, names, positions, strict=True):
        column, values[:], unread = blanks.numbers(frame.iloc[:, at].rename(name))
        cells.append((column, unread))
        silent &= np.isnan(values) & ~unread
    weights = pd.Series(1.0, frame.index)
    if keywords.weights is not None:
        weights = frame.iloc[:, columns.find(keywords.weights, "the survey")].rename(keywords.weights)
    left_out = read_numbers(weights)[0] == 0
    on_rows = check_rows(frame, table[: len(groups)] if keywords.known else table, left_out)
    given = read_weights(weights, optional=silent)
    # Rows without weight are out of the sample, whatever they hold.
    table[:, left_out] = np.nan

    reader, decoder = CountReader(keywords.population, keywords.missing_codes), Decoder(keywords.missing_codes)
    watches, limits, gaps, lacks_zeros = (CodeWatch(), CodeWatch()), {}, {}, False
    for values, (column, unread), name, at, cap, coding in zip(
        table, cells, names, positions, caps, codings, strict=True
    ):
        named, watch, unread = labels.get(columns.names[at], {}), watches[name not in groups], unread & ~left_out
        if (blank := np.isnan(values) & ~unread).any():
            gaps[name] = blank
        blank = blank & ~silent & ~left_out
        if name not in groups and keywords.degree:
            # Nobody's whole network is empty, so a blank part is 0 only beside another that is filled.
            blank &= (~np.isnan(table[len(groups) :])).any(axis=0)
        zero = blanks.zeros(column, blank) if keywords.blank_is_zero else np.zeros(len(frame), bool)
        if coding is None:
            reader.clear_codes(column, values, unread)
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
        lacks_zeros |= name in groups and bool(blank.any()) and not (values == 0).any()
    on_blanks = split_questions(frame, gaps) or unasked(frame, blanks.zeroed)

    def notes(counts: dict[str, Array], weights: Array) -> list[str]:
        on_codes = [note for watch in watches for note in watch.notes()]
        read = dict(zip(names, table, strict=True)) | counts
        return [*on_rows, *on_codes, *decoder.notes(), *blanks.notes(), *reader.notes(read, weights)]

    advise = lacks_zeros and not keywords.blank_is_zero and not on_blanks
    read = Responses(
        names,
        table,
        limits,
        np.array(caps, float),
        given,
        silent,
        None,
        watches[0].looks_coded,
        advise,
        on_blanks,
        notes,
    )
    return _with_degree(read, keywords) if keywords.degree else read
