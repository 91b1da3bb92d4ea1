"""The `bands` keyword: which counts each code stands for."""

import math
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from nsumnet.answers.phrases import Band, band_in, means_no_answer
from nsumnet.errors import InputError
from nsumnet.output.wording import option, quote
from nsumnet.tables.names import Names, fold
from nsumnet.tables.numbers import is_blank, is_number, readings

__all__ = ["Bands", "Coding", "Key", "Limits", "coding_by_position", "key_of", "overlaps", "placed", "read_bands"]

Key = float | str
Limits = dict[Key, tuple[float, float | None]]
Coding = str | Limits  # of one column: "labels", or each code's limits
Bands = Coding | dict[str, Coding] | None

_EXAMPLE = "Give 'labels', or each code's band, as in {1: (0, 0), 2: (1, 4), 3: (5, None)} or 1=0,2=1-4,3=5+."
_MOST_CODES = 1000


def key_of(code: Any) -> Key:
    """The form in which two spellings of a code are equal: 1, 1.0 and "01", or "Many" and "many"."""
    if not is_number(code):
        return fold(code)
    point, comma = readings(code)
    number = comma if math.isnan(point) else point
    return int(number) if number.is_integer() else number


def placed(band: Band, others: Iterable[Band]) -> Band:
    """A band such as "under 5" starts above any lower band, and at 1 where 0 is an answer of its own."""
    if band.lower >= 0:
        return band
    below = [upper for lower, upper in others if 0 <= upper < band.upper and (lower < upper or upper == 0)]
    return Band(max(below, default=-1) + 1, band.upper)


def overlaps(bands: Iterable[Band]) -> list[tuple[Band, Band]]:
    return [(first, second) for first, second in pairwise(sorted(set(bands))) if second.lower <= first.upper]


def _limits(given: Any) -> Band | None:
    if isinstance(given, str | pd.Interval):
        return band_in(given)
    if is_number(given):
        return Band(float(given), float(given))
    if not isinstance(given, tuple | list | np.ndarray) or np.shape(np.array(given, object)) != (2,):
        return None
    lower, upper = given[0], math.inf if is_blank(given[1]) else given[1]
    return Band(float(key_of(lower)), float(key_of(upper))) if is_number(lower) and is_number(upper) else None


def _band(code: Any, given: Any) -> Band:
    band, said = _limits(given), f"{option('bands')} gives code {quote(code)} the band {quote(given)}"
    if is_blank(given) or (isinstance(given, str) and means_no_answer(given)):
        raise InputError(f"{said}. Declare a code for no answer in {option('missing_codes')} instead.")
    if band is None:
        raise InputError(f"{said}, which cannot be read. {_EXAMPLE}")
    if band.lower > band.upper:
        raise InputError(f"{said}, which is upside down. Give the least number of people first.")
    from_zero = isinstance(given, str) and band.lower == -math.inf
    ends = ([] if from_zero else [band.lower]) + ([] if band.upper == math.inf else [band.upper])
    if not all(0 <= end < 1e12 and float(end).is_integer() for end in ends):
        raise InputError(f"{said}. Its limits must be whole numbers of people, from 0 up.")
    return band


def _pairs(text: str) -> list[tuple[str, str]]:
    """1=0,2=1-4,3=5+ as codes and bands."""
    pairs = [piece.partition("=") for piece in text.split(",") if piece.strip()]
    if not all(equals for _, equals, _ in pairs):
        raise InputError(f"{option('bands')} is {quote(text)}. {_EXAMPLE}")
    return [(code.strip(), band.strip()) for code, _, band in pairs]


def _coding(given: Any, missing_codes: Iterable[Key]) -> Coding:
    if isinstance(given, str) and fold(given) == "labels":
        return "labels"
    if not isinstance(given, str | Mapping | pd.Series):
        raise InputError(f"{option('bands')} is {quote(given)}. {_EXAMPLE}")
    pairs: list[tuple[Any, Any]] = _pairs(given) if isinstance(given, str) else list(given.items())
    if not 0 < len(pairs) <= _MOST_CODES:
        raise InputError(f"{option('bands')} must have 1 to {_MOST_CODES:,} codes, not {len(pairs):,}. {_EXAMPLE}")
    bands: dict[Key, Band] = {}
    missing = set(map(key_of, missing_codes))
    for code, band in pairs:
        key = key_of(code)
        if is_blank(code):
            raise InputError(
                f"{option('bands')} has an empty code. To read blanks as 0, set {option('blank_is_zero')}."
            )
        if key in bands or key in missing:
            where = f"twice in {option('bands')}"
            if key in missing:
                where = f"in both {option('bands')} and {option('missing_codes')}"
            raise InputError(f"Code {quote(code)} is {where}. Remove one of the two.")
        bands[key] = _band(code, band)
    bands = {key: placed(band, bands.values()) for key, band in bands.items()}
    if crossing := overlaps(bands.values()):
        first, second = crossing[0]
        raise InputError(f"In {option('bands')}, the bands {first} and {second} overlap. Put each count in one band.")
    return {key: (int(lower), None if upper == math.inf else int(upper)) for key, (lower, upper) in bands.items()}


def _is_coding(value: Any) -> bool:
    if isinstance(value, str):
        return fold(value) == "labels" or ("=" in value and band_in(value) is None)
    return isinstance(value, Mapping | pd.Series)


def read_bands(bands: Any, missing_codes: Iterable[Key]) -> Bands:
    """None, "labels", each code's limits, or one of the last two for each of some columns."""
    if bands is None:
        return None
    by_column = [_is_coding(value) for _, value in bands.items()] if isinstance(bands, Mapping | pd.Series) else []
    if not any(by_column):
        return _coding(bands, missing_codes)
    if not all(by_column):
        raise InputError(
            f"{option('bands')} mixes codes and columns. Give the codes once, or under each column's name."
        )
    return {str(name): _coding(coding, missing_codes) for name, coding in bands.items()}


def coding_by_position(bands: Any, columns: Names, used: list[int]) -> dict[int, Coding]:
    """The coding of each column that has one."""
    if not isinstance(bands, dict) or not any(map(_is_coding, bands.values())):
        return {} if bands is None else dict.fromkeys(used, bands)
    codings = {columns.find(name, option("bands")): coding for name, coding in bands.items()}
    if len(codings) < len(bands):
        raise InputError(f"{option('bands')} names one column twice. Keep one set of bands for it.")
    return codings
