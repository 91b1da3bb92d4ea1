"""Rows that are not respondents of their own: totals, means and copies."""

import re

import numpy as np
import pandas as pd

from nsumnet.arrays import Array
from nsumnet.errors import InputError
from nsumnet.output.wording import counted, listing, quote, row
from nsumnet.tables.names import fold
from nsumnet.tables.numbers import distinct, is_blank, is_number, read_numbers

__all__ = ["check_rows", "side_columns"]

_SUMMARY = re.compile(
    r"(\w+ )?((sub|grand)?-?tota(l|ls|ux|les?|al)|sum|somme|suma|summe|gesamt|overall|means?|average|avg|median|"
    r"moyenne|promedio|média|mittelwert|jumlah?|toplam|итого|всего|среднее|合计|总计|合計|平均|جمع|المجموع)( \w+)?\W*"
)
_FRACTION = re.compile(r"-?\d+[.,]0*[1-9]\d*")
_EDGE = 6  # rows at either end, where several summaries may stand together
_FEWEST = 10  # rows with ties, or ties, among which chance gives no match


def side_columns(frame: pd.DataFrame) -> list[pd.Series]:
    """The first and last 50 columns, where identifiers and waves stand in a wide file."""
    return [frame.iloc[:, at] for at in range(frame.shape[1]) if not 50 <= at < frame.shape[1] - 50]


def _is_summary_word(cell: object) -> bool:
    return isinstance(cell, str) and bool(_SUMMARY.fullmatch(fold(cell)))


def _unlike_respondents(frame: pd.DataFrame, table: Array) -> set[int]:
    """Rows at either end that hold only counts, or start with a word such as "Total", where the others do not."""
    rows = sorted({*range(len(frame))[:_EDGE], *range(len(frame))[-_EDGE:]})
    details, found = {}, set()
    for at, cells in zip(rows, frame.iloc[rows].to_numpy(object), strict=True):
        filled = [(place, cell) for place, cell in enumerate([frame.index[at], *cells]) if not is_blank(cell)]
        details[at] = len(filled) - 1 - np.count_nonzero(~np.isnan(table[:, at]))
        place, text = next((pair for pair in filled if isinstance(pair[1], str) and not is_number(pair[1])), (0, ""))
        if _is_summary_word(text):
            between = (frame.iloc[:, place - 1] if place else frame.index).to_numpy()[_EDGE:-_EDGE]
            found |= set() if any(map(_is_summary_word, between[:2000])) else {at}
    bare = {at for at in rows if details[at] == 0} if np.median(list(details.values())) > 2 else set()
    return {at for at in found | bare if np.nansum(table[:, at])}


def _totals(table: Array, ties: Array, rows: Array) -> list[int]:
    """Those of some rows that add up all before them, back to the last that did: over half of them, or five times."""
    found: list[int] = []
    ties, start = ties[rows], 0
    left_over = np.cumsum(ties) - 2 * ties
    while len(found) < 5:
        ends = start + np.flatnonzero(abs(left_over[start:] - ties[:start].sum()) < 1e-6)
        blocks = (rows[start : end + 1] for end in ends[:100] if np.count_nonzero(ties[start:end]) >= 3)
        block = next((block for block in blocks if _adds_up(table[:, block], -1)), None)
        if block is None:
            return found if start > len(rows) / 2 and np.count_nonzero(ties[:start]) > _FEWEST else []
        found, start = [*found, block[-1]], start + len(block)
    return found


def _adds_up(table: Array, at: int) -> bool:
    return np.allclose(np.nansum(table, axis=1), 2 * np.nan_to_num(table[:, at]), rtol=0, atol=1e-6)


def _summaries(table: Array, ties: Array, unlike: set[int]) -> set[int]:
    """Rows that add up others, and the `unlike` ones that hold a quarter of all ties, or their mean."""
    rows, top = np.arange(len(ties)), int(ties.argmax())
    found = {*_totals(table, ties, rows), *_totals(table, ties, rows[::-1])}
    # The row with most ties may add up all the others, or a block of them just above or below it.
    above, below = (
        np.searchsorted(np.cumsum(side), ties[top], "right") for side in (ties[:top][::-1], ties[top + 1 :])
    )
    # In fewer than four groups, chance could match a block.
    blocks = [(top - above, top + 1), (top, top + below + 1)] * bool(np.sum(table[:, top] > 0) >= 4)
    for start, stop in [(0, len(ties)), *blocks]:
        if np.count_nonzero(ties[start:stop]) > _FEWEST and _adds_up(table[:, start:stop], top - start):
            found.add(top)
    if unlike and len(others := np.setdiff1d(rows, [*found, *unlike])) >= _FEWEST:
        means = pd.DataFrame(table[:, others].T).mean().to_numpy()
        found |= {at for at in unlike if ties[at] > ties.sum() / 4 or (abs(table[:, at] - means) <= 0.5).all()}
    return found


def _copies(frame: pd.DataFrame, table: Array, ties: Array) -> tuple[Array, str]:
    """Rows that repeat another's answers and identifier, or many that repeat answers too rare for chance."""
    factors = np.random.default_rng(0).random(len(table))
    answers = pd.factorize(sum(np.nan_to_num(row, nan=-1) * by for row, by in zip(table, factors, strict=True)))[0]
    for column in side_columns(frame):
        head = set(map(str, column.array[:400] if column.dtype == object else column.iloc[:400].unique()))
        if len(head) > max(min(len(column), 400) / 4, 20) and not any(map(_FRACTION.fullmatch, head)):
            names, given = distinct(column)[0], (ties > 0) & ~(column.isna() | column.isin([""])).to_numpy()
            shared = pd.Index(names).duplicated() & given
            copies = shared & pd.Index(answers * len(names) + names).duplicated() if shared.any() else shared
            # An identifier is shared mostly by copies. A wave's or a household's is shared by different answers.
            if ties[copies].sum() >= _FEWEST and 2 * copies.sum() > shared.sum():
                # Nor does it follow the answers, as their sum does.
                beside_ties = pd.DataFrame({0: read_numbers(column, usual=".")[0], 1: ties})
                if not beside_ties.corr("spearman")[0][1] > 0.8:
                    return copies, f"the {quote(column.name)} and the answers"
    # Were the groups independent, a row would have this many twins.
    twins, again = np.full(len(ties), float(len(ties))), pd.Index(answers).duplicated()
    for codes in (pd.factorize(counts, use_na_sentinel=False)[0] for counts in table if again.sum() >= 5):
        twins *= np.bincount(codes)[codes] / len(codes)
    rare = (twins < 0.002) & (ties > 0)
    return rare & again & (len(set(answers[rare & again])) >= max(5, rare.sum() / 20)), "the unusual answers"


def check_rows(frame: pd.DataFrame, table: Array, left_out: Array | None = None) -> list[str]:
    """Refuse totals and means, and warn of doubtful rows, but for those `left_out`. `table` holds uncapped counts."""
    used = np.ones(len(frame), bool) if left_out is None else ~left_out
    with np.errstate(invalid="ignore", over="ignore"):
        ties = sum((np.where(abs(counts) < 1e12, counts, 0) for counts in table), np.zeros(len(frame)))
        unlike = _unlike_respondents(frame, table)
        summaries, (copies, alike) = _summaries(table, ties, unlike), _copies(frame, table, ties * used)
    if rows := [row(frame.index, at) for at in sorted(summaries) if used[at]]:
        raise InputError(
            f"The survey holds totals or means in {listing(rows)}, which sum up other rows and are not respondents. "
            "Remove every row of totals, subtotals or means."
        )
    notes = []
    if rows := [row(frame.index, at) for at in sorted(unlike) if used[at]]:
        notes.append(
            f"Warning: rows that look like totals or means count as respondents: {listing(rows)}. "
            "If they are, remove them."
        )
    if copies.any():
        notes.append(
            f"Warning: {alike} of earlier rows are repeated in {counted(int(copies.sum()), 'row')} or more, from "
            f"{row(frame.index, int(copies.argmax()))} on, and count twice. If they are duplicates, remove them."
        )
    return notes
