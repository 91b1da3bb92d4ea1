"""Who recruited whom, from each member's id with either the recruiter's id or the coupons that they handed out.

Two cells are the same code if they are written alike but for surrounding space and a final ".0" or ",0". A code with no
such match is then matched whatever its letter case, inner spaces and leading zeros.
"""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

import numpy as np
import pandas as pd

from nsumnet.arrays import Array
from nsumnet.errors import InputError
from nsumnet.members.bootstrap import NOBODY
from nsumnet.output.wording import cells, counted, listing, option, quote, row
from nsumnet.sampling.units import label_of
from nsumnet.tables.names import fold
from nsumnet.tables.numbers import is_blank

__all__ = ["read_chains"]

# What files hold in place of a seed's recruiter, or of a coupon that was not given.
_USUAL_MARKS = re.compile(r"seed|none|-+|0|-\d+|99+")
_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?(e[+-]?\d+)?")
_NEARLY_ALL = 0.9  # of the members, in what then counts as a single chain

Found = list[set[int]]  # for each member, those who fit as their recruiter


def _codes(column: pd.Series) -> list[str]:
    return ["" if is_blank(cell) else re.sub(r"^(-?\d+)[.,]00?$", r"\1", label_of(cell)) for cell in column]


def _loosely(code: str) -> str:
    """A long code that was saved as a number has lost its last digits, so numbers are compared as floats."""
    text = fold(code).replace(" ", "").removeprefix("'")
    return repr(float(text)).removesuffix(".0") if _NUMBER.fullmatch(text) and math.isfinite(float(text)) else text


def _is_mark(code: str, missing_codes: Collection[object]) -> bool:
    loose = _loosely(code)
    return bool(_USUAL_MARKS.fullmatch(loose)) or any(loose == _loosely(label_of(one)) for one in missing_codes)


def _rows(index: pd.Index, positions: Iterable[int]) -> str:
    return listing((row(index, at) for at in positions), 3)


def _refuse_repeats(column: pd.Series, ids: Sequence[str], remedy: str = "") -> None:
    holders = defaultdict(list)
    for member, code in enumerate(ids):
        holders[fold(code)].append(member)
    repeated = [f"{quote(ids[at[0]])} in {_rows(column.index, at)}" for code, at in holders.items() if code and at[1:]]
    if repeated:
        raise InputError(
            f"Column {quote(column.name)} has ids that are repeated: {listing(repeated, 4)}. Give each member one row "
            f"and an id of their own.{remedy}"
        )


class _Holders:
    """The members who hold each code."""

    def __init__(self, columns: Iterable[pd.Series]) -> None:
        self._exact: dict[str, set[int]] = defaultdict(set)
        self._loose: dict[str, set[int]] = defaultdict(set)
        for column in columns:
            for member, code in enumerate(_codes(column)):
                self._exact[code].add(member)
                self._loose[_loosely(code)].add(member)

    def of(self, code: str) -> set[int]:
        return (self._exact.get(code) or self._loose.get(_loosely(code), set())) if code else set()


def _by_recruiter(ids: pd.Series, named: pd.Series, missing_codes: Collection[object]) -> tuple[Found, list[str]]:
    _refuse_repeats(ids, _codes(ids))
    holders, codes = _Holders([ids]), _codes(named)
    found = list(map(holders.of, codes))
    absent = [at for at, code in enumerate(codes) if code and not found[at] and not _is_mark(code, missing_codes)]
    note = (
        f"The recruiters of {counted(len(absent), 'member')} are not in the file ({_rows(ids.index, absent)}). "
        "Each of those members starts a chain, as a seed does."
    )
    return found, [note] if absent else []


def _by_coupons(ids: pd.Series, coupons: Sequence[pd.Series], codes: Collection[object]) -> tuple[Found, list[str]]:
    holders = _Holders(coupons)
    # A mark such as 0 or 99 is an ordinary coupon if exactly one member handed it out.
    brought = ["" if _is_mark(code, codes) and len(holders.of(code)) != 1 else code for code in _codes(ids)]
    _refuse_repeats(ids, brought, f" If such a value marks the seeds, declare it in {option('missing_codes')}.")
    found = list(map(holders.of, brought))
    unissued = [at for at, code in enumerate(brought) if code and not found[at]]
    note = (
        f"Nobody handed out the coupons of {counted(len(unissued), 'member')} "
        f"({_rows(ids.index, unissued)}). Each starts a chain: a seed, or one whose recruiter is not in the file."
    )
    return found, [note] if unissued else []


def _seeds_of(recruiters: Array, ids: pd.Series) -> Array:
    """(n,) the seed from whom each member descends."""
    ancestors = np.where(recruiters == NOBODY, np.arange(len(recruiters)), recruiters)
    for _ in range(len(recruiters).bit_length()):
        ancestors = ancestors[ancestors]
    # Whoever has no seed now has an ancestor on a circle, and everyone on a circle is such an ancestor.
    on_circle = np.isin(np.arange(len(recruiters)), ancestors[recruiters[ancestors] != NOBODY])
    if on_circle.any():
        raise InputError(
            f"Recruiters go round in a circle, or members recruit themselves: in column {quote(ids.name)}, "
            f"{cells(ids, on_circle)}. Correct who recruited them. A seed has no recruiter."
        )
    return ancestors


def _on_chains(seeds: Array, keyword: str) -> str:
    sizes = np.unique(seeds, return_counts=True)[1]
    if len(sizes) > len(seeds) / 2:
        return (
            f"Warning: a recruiter was found for only {len(seeds) - len(sizes):,} of {counted(len(seeds), 'member')}. "
            f"If more were recruited, the intervals are too narrow: check {option('id')} and {option(keyword)}."
        )
    if sizes.max() >= _NEARLY_ALL * len(seeds):
        return (
            f"Warning: {'all' if len(sizes) == 1 else 'nearly all'} members descend from a single seed. The tree "
            "bootstrap resamples recruits within that chain, and cannot show how much another seed's would differ."
        )
    return (
        f"The members form {counted(len(sizes), 'chain')}, the largest of {sizes.max():,}. "
        "The intervals are from the tree bootstrap."
    )


def _on_spelling(recruiters: Array, own: pd.Series, theirs: Sequence[pd.Series]) -> list[str]:
    """Each link joins a cell in the member's own row to one in the recruiter's."""
    written, offered = own.tolist(), list(zip(*theirs, strict=True))
    as_given = [{cell for cell in cells_of if not is_blank(cell)} for cells_of in offered]
    respelt = [at for at, by in enumerate(recruiters) if by != NOBODY and written[at] not in as_given[by]]
    note = (
        f"The recruiters of {counted(len(respelt), 'member')} were found despite stray spaces, letter case, leading "
        f"zeros, or a number saved as text ({_rows(own.index, respelt)})."
    )
    return [note] if respelt else []


def read_chains(
    ids: pd.Series, recruiter: pd.Series | None, coupons: Sequence[pd.Series], missing_codes: Collection[object]
) -> tuple[Array | None, list[str]]:
    """The position of each member's recruiter, or NOBODY; or None, if nothing says who recruited whom."""
    if recruiter is not None:
        (found, notes), keyword, link = _by_recruiter(ids, recruiter, missing_codes), "recruiter", (recruiter, [ids])
    elif coupons:
        (found, notes), keyword, link = _by_coupons(ids, coupons, missing_codes), "coupons", (ids, list(coupons))
    else:
        _refuse_repeats(ids, _codes(ids))
        return None, []
    recruiters = np.array([min(candidates, default=NOBODY) for candidates in found])
    if doubtful := [at for at, candidates in enumerate(found) if len(candidates) > 1]:
        notes.append(
            f"Warning: several members fit as the recruiter in {_rows(ids.index, doubtful)}, and the first in the file "
            f"is taken. Check {option(keyword)}."
        )
    return recruiters, [_on_chains(_seeds_of(recruiters, ids), keyword), *notes, *_on_spelling(recruiters, *link)]
