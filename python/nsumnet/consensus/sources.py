"""A user's table of sources, checked: a row for each estimate of a group's size, or for a floor under it."""

import math
import os
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from nsumnet.consensus.typed_sizes import decimal_marks, has_two_readings, is_empty, parts, size_of
from nsumnet.errors import InputError
from nsumnet.output.wording import listing, option, quote, row
from nsumnet.sampling.units import label_of
from nsumnet.side_tables import read_columns
from nsumnet.tables.names import Names, fold
from nsumnet.tables.numbers import is_blank, is_number, readings

__all__ = ["Source", "Sources", "named", "read_sources"]

Sources: TypeAlias = pd.DataFrame | str | os.PathLike[str]

SIZES = ("estimate", "lower", "upper", "floor")
COLUMNS = ("group", "source", *SIZES, "method_error")
MOST_PEOPLE = 1e10
MOST_ERROR = 5  # a factor of 18,000 at 95%
LEAST_SD = 1e-6  # of a log size; below it, a source claims to be exact
# Other headers that mean one of ours, in any letter case.
SPELLINGS = {"method error": "method_error"} | {
    gap.join(words).format(side): side
    for side in ("lower", "upper")
    for words in (("{}", "limit"), ("{}", "bound"), ("{}", "ci"), ("ci", "{}"), ("{}", "95%", "ci"))
    for gap in " _."
}


class Source(NamedTuple):
    """What was left empty is NaN."""

    place: str  # its row, for messages
    group: str
    source: str
    estimate: float
    lower: float
    upper: float
    floor: float
    method_error: float


def named(sources: Iterable[Source]) -> str:
    return listing(f"{quote(one.source)} for {quote(one.group)} in {one.place}" for one in sources)


def _frame(given: Sources) -> tuple[pd.DataFrame, Sequence[str]]:
    """With value labels in place of the codes of groups and sources, as Stata's and SPSS's files have them."""
    try:
        table = read_columns(given, "sources", [*COLUMNS, *SPELLINGS])
    except InputError as error:
        if option("sheet") in str(error) or option("encoding") in str(error):
            raise InputError(f"{error} The sources have no such option: save them alone, as CSV in UTF-8.") from error
        raise
    labels = {name: dict(labels) for name, labels in table.labels.items() if fold(name) in COLUMNS[:2]}
    return table.frame.astype(object).replace(labels) if labels else table.frame, table.notes


def _cells(frame: pd.DataFrame) -> tuple[dict[str, dict[str, Any]], list[str]]:
    """Each row's cells by our headers, under the row's place; and a note of the columns left unread."""
    headers = Names((SPELLINGS.get(fold(name), name) for name in frame.columns), owner="The table of sources")
    if absent := [quote(name) for name in COLUMNS[:3] if name not in headers]:
        has = listing(map(quote, frame.columns), 10) or "none"
        raise InputError(f"The table of sources has no column {' or '.join(absent)}. It has {has}. Add or rename one.")
    wanted = [name for name in COLUMNS if name in headers]
    positions = [headers.find(name, "sources") for name in wanted]
    rows = frame.iloc[:, positions].itertuples(index=False, name=None)
    cells = {
        row(frame.index, at): dict.fromkeys(COLUMNS) | dict(zip(wanted, values, strict=True))
        for at, values in enumerate(rows)
        if not all(map(is_blank, values))
    }
    unread = [quote(name) for at, name in enumerate(frame.columns) if at not in positions and fold(name)]
    note = f"In the sources, these columns are not read: {listing(unread, 10)}. Those read are {', '.join(COLUMNS)}."
    return cells, [note] if unread else []


def _refusal(place: str, cells: dict[str, Any], problem: str) -> InputError:
    names = ", ".join(quote(label_of(cells[name])) for name in ("group", "source") if label_of(cells[name]))
    return InputError(f"In the sources, {place}{f' ({names})' if names else ''} {problem}")


def _written_sizes(place: str, cells: dict[str, Any]) -> list[tuple[str, Any]]:
    """Each size in a row, as written. A limit may come twice: beside its estimate, and in its own column."""
    if (together := parts(cells["estimate"])) is None:
        raise _refusal(
            place,
            cells,
            f"has {quote(cells['estimate'])} as its estimate. Write a number of people, alone or with its 95% limits, "
            "as in 18,100 (11,300-29,700). A count of members who are known to exist goes in the column 'floor'.",
        )
    apart = [(name, cells[name]) for name in SIZES[1:] if not is_empty(cells[name])]
    for name, cell in apart:
        if not is_number(cell):
            raise _refusal(place, cells, f"has {quote(cell)} under '{name}'. Write one number of people, or nothing.")
    return [*together.items(), *apart]


def _method_error(place: str, cells: dict[str, Any]) -> float:
    if is_empty(cell := cells["method_error"]):
        return math.nan
    if not 0 <= (error := float(np.fmin(*readings(cell)))) <= MOST_ERROR:
        raise _refusal(
            place,
            cells,
            f"has {quote(cell)} as its method_error. Give a standard deviation of log size, from 0 to {MOST_ERROR}: "
            "0.35 allows a factor of two each way.",
        )
    return error


def _problem(one: Source) -> str | None:
    estimate, lower, upper = one.estimate, one.lower, one.upper
    if not one.group:
        return "names no group. Write the group on every row."
    if any(abs(size) > MOST_PEOPLE for size in (estimate, lower, upper, one.floor)) or one.floor < 0:
        return "has a size that cannot be a number of people. Correct it."
    if math.isnan(estimate):
        if math.isnan(lower) and math.isnan(upper):
            return None if one.floor >= 0 else "has neither an estimate nor a floor. Give one, or remove the row."
        if not 0 < lower <= upper:
            return "has no estimate, and no range above zero. A count of known members goes in the column 'floor'."
    elif estimate <= 0:
        return f"has an estimate of {estimate:g}. Sizes are combined on the log scale, so give one above zero."
    elif lower > estimate or upper < estimate:
        limits = " and ".join(f"{limit:,.10g}" for limit in (lower, upper) if not math.isnan(limit))
        return f"has limits ({limits}) that do not hold its estimate, {estimate:,.10g}. Correct them, or remove them."
    spread = upper > np.fmin(estimate, lower) * (1 + LEAST_SD) or 0 < lower < estimate * (1 - LEAST_SD)
    if one.method_error < LEAST_SD and not spread:
        return "has a method_error of 0 and no interval, which would make it exact. Give limits, or a larger error."
    return None


def _source(place: str, cells: dict[str, Any], written: list[tuple[str, Any]], decimals: set[str]) -> Source:
    sizes: dict[str, float] = {}
    for name, cell in written:
        if sizes.setdefault(name, size := size_of(cell, decimals)) != size:
            raise _refusal(place, cells, f"has two different {name} limits: one is beside the estimate. Keep one.")
    names = label_of(cells["group"]), label_of(cells["source"]) or "unnamed"
    estimate, lower, upper, floor = (sizes.get(name, math.nan) for name in SIZES)
    one = Source(place, *names, estimate, lower, upper, floor, _method_error(place, cells))
    if problem := _problem(one):
        raise _refusal(place, cells, problem)
    return one


def _on_marks(sources: list[Source], written: list[list[tuple[str, Any]]], decimals: set[str]) -> Iterator[str]:
    """Say how sizes such as "18.100" were read, unless it is by the English custom."""
    pairs = zip(sources, written, strict=True)
    doubtful = [(one, cell) for one, sizes in pairs for _, cell in sizes if has_two_readings(cell)]
    for mark in ".,":
        if found := [(one, cell) for one, cell in doubtful if mark in cell]:
            one, cell = found[0]
            reading = f"{quote(cell)}, from {named([one])}, is read as {size_of(cell, decimals):.10g}"
            if mark in decimals:
                yield f"Warning: {reading}, since other sizes have '{mark}' as a decimal mark. If not, remove it."
            elif mark == ".":
                yield f"A dot before three digits is taken to part thousands: {reading}."


def _on_gaps(sources: list[Source]) -> Iterator[str]:
    limits = [(one, (one.lower > 0) + (one.upper > 0)) for one in sources if one.estimate > 0]
    if found := [one for one, sides in limits if sides == 0]:
        yield f"No limits are given by {named(found)}, so the method's error alone is allowed for."
    if found := [one for one, sides in limits if sides == 1]:
        yield f"Only one limit above zero is given by {named(found)}. The other is taken to lie the same factor away."
    if found := [one for one in sources if math.isnan(one.estimate) and one.upper > 0]:
        yield f"Only a range is given by {named(found)}. Its geometric middle stands for the estimate."
    if found := [one for one, _ in limits if one.estimate < 100 and one.estimate % 1]:
        yield f"Warning: the estimate of {named(found)} is small, and not whole. Give people, not thousands or shares."


def read_sources(given: Sources) -> tuple[list[Source], list[str]]:
    """The rows in their order, and notes on how they were read."""
    frame, file_notes = _frame(given)
    cells, unread = _cells(frame)
    if not cells:
        raise InputError("The table of sources has no rows. Give one for each estimate: group, source, estimate.")
    written = [_written_sizes(place, one) for place, one in cells.items()]
    decimals = decimal_marks(cell for sizes in written for _, cell in sizes)
    sources = [_source(*one, sizes, decimals) for one, sizes in zip(cells.items(), written, strict=True)]
    notes = [*file_notes, *unread, *_on_marks(sources, written, decimals), *_on_gaps(sources)]
    middles = [one.estimate if one.estimate > 0 else math.sqrt(one.lower * one.upper) for one in sources]
    return [one._replace(estimate=middle) for one, middle in zip(sources, middles, strict=True)], notes
