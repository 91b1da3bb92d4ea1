"""Rows that sum up other rows, and so are not respondents: totals, subtotals and means, wherever they stand.

Among many rows of small counts, some equal the sum of their neighbours by chance. So a match counts only when chance
cannot explain it, or when the row also calls itself a total.
"""

import math
import re
from collections.abc import Iterable, Iterator
from itertools import product

import numpy as np
import pandas as pd

from nsumnet.arrays import Array
from nsumnet.errors import InputError
from nsumnet.output.wording import listing, quote, row
from nsumnet.tables.names import fold
from nsumnet.tables.numbers import is_blank, is_number

__all__ = ["check_summary_rows"]

_WORD = re.compile(
    r"\b((sub|grand)?-?tota(l|ls|ux|les)|sum|somme|suma|summe|gesamt|overall|means?|average|avg|median|moyenne|"
    r"promedio|média|mittelwert|итого|всего)\b"
)
_CHANCE = 1e-7  # that a survey of true respondents is refused
_EDGE = 6  # rows at either end, where several summaries may stand together
_FEWEST = 3  # rows with ties that a total must add up
_MOST_LOOKED_AT = 2000
_FIRST_COLUMNS = 50  # where a label may stand


def _filled(values: Array) -> Array:
    """As a spreadsheet adds them: text and blanks are nothing."""
    return np.where(np.abs(values) < 1e12, values, 0)


def _labels(frame: pd.DataFrame, rows: Iterable[int]) -> dict[int, str]:
    """The short text by which any of these rows calls itself a total or a mean."""
    rows = list(rows)
    texts = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)] + _text_columns(frame)
    return {
        at: cell
        for column in texts
        for at, cell in zip(rows, column.take(rows), strict=True)
        if isinstance(cell, str) and len(cell) < 40 and _WORD.search(fold(cell))
    }


def _text_columns(frame: pd.DataFrame) -> list[pd.Series]:
    return [frame.iloc[:, at] for at, dtype in enumerate(frame.dtypes.iloc[:_FIRST_COLUMNS]) if dtype.kind in "OU"]


def _sums_of_rows_above(table: list[Array], ties: Array) -> Array:
    """The rows that equal, in every column, the sum of a run of rows directly above them."""
    reached = np.concatenate([[0], np.cumsum(ties)])
    ends = np.flatnonzero(ties[_FEWEST:] >= reached[_FEWEST:-1] - reached[: -_FEWEST - 1] - 1e-6) + _FEWEST
    starts = np.searchsorted(reached, reached[ends] - ties[ends] - 1e-6)
    with_ties = np.concatenate([[0], np.cumsum(ties > 0)])
    match = (with_ties[ends] - with_ties[starts] >= _FEWEST) & (
        abs(reached[ends] - reached[starts] - ties[ends]) < 1e-6
    )
    for values in table:
        starts, ends = starts[match], ends[match]
        if not len(ends):
            return ends
        sums = np.concatenate([[0], np.cumsum(np.maximum(_filled(values), 0))])
        match = abs(sums[ends] - sums[starts] - np.maximum(_filled(values[ends]), 0)) < 1e-6
    return ends[match]


def _chance_of_a_match(table: list[Array]) -> Array:
    """For each row, the most that chance can give: that other rows with as many ties split them just as it does.

    That is the multinomial's mode, by Stirling's formula. Answers that are all round count in fives.
    """
    heaped = np.logical_and.reduce([_filled(values) % 5 == 0 for values in table])
    ties, log_chance = np.zeros((2, len(heaped)))
    for values in table:
        counts = np.maximum(_filled(values), 0) / np.where(heaped, 5, 1)
        ties += counts
        log_chance -= np.log1p(2 * np.pi * counts) / 2
    return np.exp(log_chance + np.log1p(2 * np.pi * ties) / 2)


def _subtotals(frame: pd.DataFrame, table: list[Array], ties: Array) -> list[int]:
    below = len(ties) - 1 - _sums_of_rows_above([values[::-1] for values in table], ties[::-1])
    matches = np.union1d(_sums_of_rows_above(table, ties), below)
    if not len(matches):
        return []
    chance = _chance_of_a_match(table)
    matches = matches[np.argsort(chance[matches], kind="stable")][:_MOST_LOOKED_AT]
    # Among the rows that are at least as unlikely to match, chance gives a Poisson number of matches.
    ordered = np.sort(chance)
    expected = 2 * np.cumsum(ordered)[np.searchsorted(ordered, chance[matches], side="right") - 1]
    log_chances = [k * math.log(mean + 1e-300) - math.lgamma(k + 1) for k, mean in enumerate(expected, 1)]
    certain = max((k for k, log_chance in enumerate(log_chances, 1) if log_chance < math.log(_CHANCE)), default=0)
    found = list(matches[:certain])
    # A word such as "average" may be a true respondent's answer to another question, but then it is common.
    rest = list(_labels(frame, matches[certain:]))
    if not rest:
        return found
    others = np.setdiff1d(np.linspace(0, len(ties) - 1, 30).astype(int), matches)
    return found + (rest if len(_labels(frame, others)) <= 2 else [])


def _bodies(rows: int, at: int) -> Iterator[tuple[int, int]]:
    """Where the respondents may start and stop, if a few rows at either end are summaries."""
    for start, cut in product(range(_EDGE + 1), repeat=2):
        if rows - cut - start - (start <= at < rows - cut) >= 5:
            yield start, rows - cut


def _is_grand_total(table: list[Array], at: int) -> bool:
    """Whether the largest row is the sum of the others. With dozens of ties, chance does not bring that about."""
    cells = np.array([_filled(values[at]) for values in table])
    if cells.sum() < 30 or (np.count_nonzero(cells) < 2 and len(table[0]) < 30):
        return False
    bodies = list(_bodies(len(table[0]), at))
    for values, cell in zip(table, cells, strict=True):
        sums = np.concatenate([[0], np.cumsum(_filled(values))])
        bodies = [(a, b) for a, b in bodies if abs(sums[b] - sums[a] - cell * (1 + (a <= at < b))) < 1e-3]
        if not bodies:
            return False
    with_ties = np.logical_or.reduce([values > 0 for values in table])
    return any(np.count_nonzero(with_ties[start:stop]) > 5 for start, stop in bodies)


def _is_mean(table: list[Array], at: int, runs: list[tuple[int, int]]) -> bool:
    """Whether a row is the mean of some run of rows, to as many decimals as it shows."""
    cells = np.array([values[at] for values in table])
    if not np.isfinite(cells).all():
        return False
    decimals = next((places for places in range(6) if np.allclose(cells, cells.round(places), 0, 1e-9)), 6)
    for values, cell in zip(table, cells, strict=True):
        others = np.where(np.arange(len(values)) == at, np.nan, values)
        sums, counts = (np.concatenate([[0], np.cumsum(part)]) for part in (_filled(others), ~np.isnan(others)))
        means = [(sums[stop] - sums[start]) / max(counts[stop] - counts[start], 1) for start, stop in runs]
        runs = [run for run, mean in zip(runs, means, strict=True) if abs(mean - cell) <= 0.5001 * 10.0**-decimals]
        if not runs:
            return False
    return True


def _means(table: list[Array]) -> list[int]:
    """Rows of fractions, among whole counts, that are the means of all rows or of those up to the next such row."""
    rows = len(table[0])
    fractions = np.zeros(rows, np.int16)
    for values in table:
        fractions += values > np.floor(values)
    marked = np.flatnonzero(fractions)
    if not 0 < len(marked) <= max(rows / 4, 1):
        return []
    edges, found = [-1, *marked, rows], []
    for k in {*range(min(len(marked), _EDGE)), len(marked) - 1}:
        before, at, after = edges[k : k + 3]
        # The midpoint of a band is a half, and a mean that was filled in for a gap recurs down its column.
        own = [np.count_nonzero(values == values[at]) <= 2 for values in table if values[at] % 0.5 > 0]
        runs = [(start, stop) for start, stop in ((before + 1, at), (at + 1, after)) if stop - start >= _FEWEST]
        stands_out = sum(own) >= min(2, len(table)) and sum(own) > len(own) * 2 / 3
        if stands_out and _is_mean(table, at, [*runs, *_bodies(rows, at)]):
            found.append(at)
    return found


def _is_filled_in(frame: pd.DataFrame, at: int) -> bool:
    """Whether a row has a respondent's other details, so that its means may have been imputed."""
    cells = list(frame.iloc[at, :_FIRST_COLUMNS])
    return not (_labels(frame, [at]) or any(map(is_blank, cells)) or all(map(is_number, cells)))


def _labelled_ends(frame: pd.DataFrame, left_out: Array) -> dict[int, str]:
    """Rows at either end that call themselves summaries, where the rows in between do not."""
    rows = len(frame)
    ends = sorted({*range(min(_EDGE, rows)), *range(max(rows - _EDGE, 0), rows)})
    labelled = _labels(frame, (at for at in ends if not left_out[at]))
    return {
        at: label
        for at, label in sorted(labelled.items())
        if all(column.isin([label]).sum() <= 1 for column in _text_columns(frame))
    }


def _totals(frame: pd.DataFrame, table: list[Array]) -> set[int]:
    ties = np.zeros(len(frame))
    for values in table:
        ties += np.fmax(values, 0)
    ties = _filled(ties)
    totals = set(_subtotals(frame, table, ties)) if len(frame) > _FEWEST else set()
    largest = int(ties.argmax())
    if ties[largest] > ties.sum() / 8 and _is_grand_total(table, largest):
        totals.add(largest)
    return totals


def check_summary_rows(frame: pd.DataFrame, table: list[Array], left_out: Array) -> list[str]:
    """Refuse summaries in columns of counts as they were written, unless the rows are left out by their weight."""
    with np.errstate(invalid="ignore", over="ignore"):
        totals, labelled = _totals(frame, table), _labelled_ends(frame, left_out)
        rounded_means = [at for at in labelled if _is_mean(table, at, list(_bodies(len(frame), at)))]
        means = {*_means(table), *rounded_means} - totals
    imputed = {at for at in means if _is_filled_in(frame, at)}
    found = []
    for kind, rows in (("totals", totals), ("means", means - imputed)):
        if counted := [row(frame.index, at) for at in sorted(rows) if not left_out[at]]:
            found.append(f"{kind} in {listing(counted)}")
    if found:
        raise InputError(
            f"The survey holds {' and '.join(found)}, which sum up other rows and are not respondents. "
            "Remove every row of totals, subtotals or means."
        )
    doubtful = [f"{row(frame.index, at)} ({quote(label)})" for at, label in labelled.items()]
    doubtful += [row(frame.index, at) for at in sorted(imputed) if not left_out[at]]
    if not doubtful:
        return []
    return [
        f"Warning: rows that look like totals or means count as respondents: {listing(doubtful)}. "
        "If they are not, remove them."
    ]
