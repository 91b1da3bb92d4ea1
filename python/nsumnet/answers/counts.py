"""The answers to "how many do you know?": missing codes, top-coding, and what no count can be."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from nsumnet.arrays import Array
from nsumnet.errors import InputError
from nsumnet.output.wording import counted, listing, option, percent, quote, refuse, row
from nsumnet.tables import limits
from nsumnet.tables.names import Names, fold, one_or_many
from nsumnet.tables.numbers import distinct, is_blank, is_number, read_numbers, readings

USUAL_CODES = (77, 88, 97, 98, 99, 777, 888, 997, 998, 999, 7777, 8888, 9997, 9998, 9999, 88888, 99998, 99999, 999999)
_CLIPPED_SHARE = 0.05
_DECLARE = f"If they stand for no answer, declare them in {option('missing_codes')}"


def _plain(value: Any) -> float:
    point, comma = readings(value)
    number = comma if math.isnan(point) else point
    return int(number) if number.is_integer() else number


def read_codes(missing_codes: Any) -> tuple[float | str, ...]:
    """Numbers, and words such as "refused"."""
    codes = [code for code in one_or_many(missing_codes) if not is_blank(code)]
    for code in codes:
        if not is_number(code) and not isinstance(code, str):
            raise InputError(f"{option('missing_codes')} takes numbers or words, such as 98 and 99, not {quote(code)}.")
    return tuple(dict.fromkeys(_plain(code) if is_number(code) else code for code in codes))


def _cap(value: Any) -> float:
    if not 1 <= (cap := _plain(value)) < math.inf:
        raise InputError(
            f"{option('top_code')} must be a number from 1 up, or one for each column, not {quote(value)}."
        )
    return cap


def read_top_code(top_code: Any) -> float | dict[str, float] | None:
    if isinstance(top_code, Mapping | pd.Series):
        return {str(name): _cap(value) for name, value in top_code.items()}
    return None if top_code is None else _cap(top_code)


def caps_by_position(top_code: float | dict[str, float] | None, columns: Names, used: list[int]) -> dict[int, float]:
    if not isinstance(top_code, dict):
        return dict.fromkeys(used, math.inf if top_code is None else top_code)
    caps = {columns.find(name, option("top_code")): cap for name, cap in top_code.items()}
    if len(caps) < len(top_code):
        raise InputError(f"{option('top_code')} names one column twice. Keep one value for it.")
    return {**dict.fromkeys(used, math.inf), **caps}


def _piles(values: Array, cap: float) -> list[tuple[int, int]]:
    """Usual codes for no answer that stand out from the answers around them, and how often each occurs."""
    high = values[values >= 30]
    if not len(high):
        return []
    coded = np.isin(high, USUAL_CODES)
    others = high[~coded]
    piles = []
    for code, hits in zip(*np.unique(high[coded], return_counts=True), strict=True):
        # People round large answers, so the round ones say nothing of how likely 99 is.
        near = np.count_nonzero((np.abs(others - code) <= code / 4) & (others % 5 != 0))
        alone = set(str(int(code))) == {"9"} and not (others > code / 3).any()
        if code != cap and (hits > near / 2 + 1 or alone):
            piles.append((int(code), int(hits)))
    return piles


@dataclass
class CountReader:
    """Reads one column after another, and remembers what there is to say about them."""

    population: float
    codes: tuple[float | str, ...]
    takes_bands: bool = True
    coded: dict[str, int] = field(default_factory=dict)
    clipped: dict[str, tuple[Array, float]] = field(default_factory=dict)
    fractions: list[str] = field(default_factory=list)
    piles: list[str] = field(default_factory=list)
    dates: list[str] = field(default_factory=list)

    def clear_codes(self, column: pd.Series, values: Array, unread: Array) -> None:
        """Turn missing codes into NaN, in place. Any other cell must be empty or a number."""
        if not self.codes and not unread.any():
            return
        coded = np.isin(values, [code for code in self.codes if not isinstance(code, str)])
        if unread.any():
            words = {fold(code) for code in self.codes if isinstance(code, str)}
            rows, found = distinct(column[unread])
            coded[unread] = np.array([fold(cell) in words for cell in found])[rows]
        as_bands = f"if they are bands such as 2-5, set {option('bands')} to 'labels' or give their limits"
        remedy = f"{_DECLARE}; {as_bands if self.takes_bands else 'otherwise correct them'}."
        refuse(column, unread & ~coded, "answers that are not numbers", remedy)
        values[coded] = np.nan
        self.count_codes(str(column.name), coded)

    def count_codes(self, name: str, coded: Array) -> None:
        if coded.any():
            self.coded[name] = int(coded.sum())

    def check(self, column: pd.Series, values: Array, cap: float, exact: Array | None = None) -> None:
        """Top-code in place, and refuse what no count can be. `exact` marks the cells that are not codes or bands."""
        name = str(column.name)
        refuse(column, values < 0, "negative answers", f"{_DECLARE}; otherwise correct them.")
        impossible = np.isinf(values) | ((values > 0) & (values < limits.MIN_COUNT))
        refuse(column, impossible, "answers that cannot be numbers of people", "Correct them, or leave them empty.")
        piles = _piles(values if exact is None else values[exact], cap)
        self.piles += [f"{quote(name)} ({code}, {counted(hits, 'time')})" for code, hits in piles]
        # A spreadsheet counts days from 1900. People who claim to know so many say a round number, or differ.
        days = values[(values > 15_000) & (values < 60_000)]
        if len(days := days[days % 100 > 0]) > 2 * len(set(days)):
            self.dates.append(f"{quote(name)} ({days[0]:g})")
        if (above := values > cap).any():
            values[above] = cap
            self.clipped[name] = np.flatnonzero(above), cap
        refuse(
            column,
            values > self.population,
            f"answers above the whole population of {self.population:,.12g}",
            f"{_DECLARE}; otherwise correct them, or cap them with {option('top_code')}.",
        )
        if (fractional := (values > np.floor(values)) & ~above).any():
            at = int(fractional.argmax())
            self.fractions.append(f"{quote(name)} ({values[at]:g} in {row(column.index, at)})")

    def notes(self, counts: Mapping[str, Array], weights: Array) -> list[str]:
        notes = []
        if self.coded:
            where = listing(f"{quote(name)} ({number:,})" for name, number in self.coded.items())
            notes.append(f"The codes {listing(map(quote, self.codes), 10)} are read as no answer: in {where}.")
        elif self.codes:
            notes.append(f"None of the missing codes ({listing(map(quote, self.codes), 10)}) occurs in a count.")
        if 0 in self.codes:
            notes.append(f"Warning: 0 is in {option('missing_codes')}, so all who know nobody in a group are left out.")
        if self.clipped:
            total = sum(len(rows) for rows, _ in self.clipped.values())
            where = listing(f"{quote(name)} ({len(rows):,} to {cap:g})" for name, (rows, cap) in self.clipped.items())
            notes.append(f"Top-coding lowered {counted(total, 'answer')}: in {where}.")
        heavy = []
        for name, (rows, cap) in self.clipped.items():
            ties, clipped = np.nansum(counts[name] * weights), cap * weights[rows].sum()
            if clipped > _CLIPPED_SHARE * ties:
                heavy.append(f"{quote(name)} ({percent(clipped / ties)})")
        if heavy:
            notes.append(
                f"Warning: over {_CLIPPED_SHARE:.0%} of the ties come from top-coded answers in {listing(heavy, 3)}. "
                f"The estimates depend on {option('top_code')}: try other values."
            )
        if self.fractions:
            notes.append(
                f"Warning: answers that are not whole numbers are used, in {listing(self.fractions, 2)}."
                + f" If they are midpoints, declare {option('bands')}." * self.takes_bands
            )
        if self.dates:
            notes.append(
                f"Warning: counts in {listing(self.dates, 2)} look like a spreadsheet's dates. "
                "It makes a date of a band such as 2-5: restore the bands, in a column formatted as text."
            )
        if self.piles:
            notes.append(
                f"Warning: answers that look like codes for no answer are used as counts, in {listing(self.piles, 3)}. "
                f"If so, declare them in {option('missing_codes')}."
            )
        return notes


def read_counts(
    frame: pd.DataFrame, names: Sequence[str], missing_codes: Any, top_code: Any, weights: Array | None = None
) -> tuple[Array, list[str]]:
    """Columns of exact counts in any table, one row each with NaN for no answer, and what there is to say of them."""
    columns = Names(frame.columns)
    positions = [columns.find(name, "the survey") for name in names]
    caps = caps_by_position(read_top_code(top_code), columns, positions)
    reader = CountReader(limits.MAX_POPULATION, read_codes(missing_codes), takes_bands=False)
    table = np.empty((len(names), len(frame)))
    for values, name, at in zip(table, names, positions, strict=True):
        column = frame.iloc[:, at].rename(name)
        values[:], unread = read_numbers(column)
        reader.clear_codes(column, values, unread)
        reader.check(column, values, caps[at])
    return table, reader.notes(
        dict(zip(names, table, strict=True)), np.ones(len(frame)) if weights is None else weights
    )
