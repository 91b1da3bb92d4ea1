"""Sizes as reports print them: "18,100", "18.100", "18 100", or with limits, "18,100 (95% CI 11,300 to 29,700)"."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from nsumnet.tables.numbers import is_blank, is_number, readings

__all__ = ["decimal_marks", "has_two_readings", "is_empty", "parts", "size_of"]

_DASHES = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2015\u2212", "-"))
_EMPTY = re.compile(r"-+|\.\.+|n\.?[adr]\.?|none", re.IGNORECASE)
_ABOUT = re.compile(r"^(?:[~\u2248]|about|approx\.?)\s*", re.IGNORECASE)
# What reports call a 95% interval. Any other level is left unread, since it would be taken for 95%.
_INTERVAL = r"(?:CI|CrI|UI|PI|IC|confidence interval|credible interval|range)"
_CAPTION = re.compile(rf"(?<![\d.,])95 ?%(?: ?{_INTERVAL})? ?[:=,]?|\b{_INTERVAL}(?: ?95 ?%)? ?[:=,]?", re.IGNORECASE)
_NUMBER = r"\d+(?:[.,'\u2019\u066b\u066c]\d+| \d{3}(?!\d))*"
_LIMITS = rf"(?P<lower>-?{_NUMBER}) ?(?:-+|to|a|\u00e0|bis|[;,~]|\.\.+) ?(?P<upper>{_NUMBER})"
_FORMS = [
    re.compile(form, re.IGNORECASE)
    for form in (
        rf"(?P<estimate>{_NUMBER}) ?[(\[{{] ?{_LIMITS} ?[)\]}}]",
        rf"[(\[{{]? ?(?P<lower>{_NUMBER}) ?(?:-+|to) ?(?P<upper>{_NUMBER}) ?[)\]}}]?",
        rf"(?P<estimate>{_NUMBER})(?:[;,]? |;)(?P<lower>{_NUMBER}) ?(?:-+|to) ?(?P<upper>{_NUMBER})",
    )
]


def is_empty(cell: Any) -> bool:
    """A size cannot be zero, so a dash stands for none."""
    return is_blank(cell) or (isinstance(cell, str) and bool(_EMPTY.fullmatch(cell.translate(_DASHES).strip())))


def parts(cell: Any) -> dict[str, Any] | None:
    """The estimate, lower and upper that a cell holds, each as written. None if it holds something else."""
    if is_empty(cell):
        return {}
    if not isinstance(cell, str) or is_number(cell):
        return {"estimate": cell} if is_number(cell) else None
    text = _ABOUT.sub("", unicodedata.normalize("NFKC", cell).translate(_DASHES).strip())
    if is_number(text):
        return {"estimate": text}
    text = " ".join(_CAPTION.sub(" ", text).split())
    found = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    return found.groupdict() if found and all(map(is_number, found.groupdict().values())) else None


def has_two_readings(cell: Any) -> bool:
    point, comma = readings(cell)
    return abs(point - comma) > 0


def decimal_marks(cells: Iterable[Any]) -> set[str]:
    """The marks that some cell uses for decimals beyond doubt, as "950.5" does."""
    marks = set()
    for cell in cells:
        point, comma = readings(cell)
        if isinstance(cell, str) and math.isnan(point) != math.isnan(comma):
            marks |= {"," if math.isnan(point) else "."} & set(cell)
    return marks


def size_of(cell: Any, decimals: set[str]) -> float:
    """People come whole, so the mark in "18.100" or "18,100" parts thousands, unless it is one of `decimals`."""
    point, comma = readings(cell)
    if not has_two_readings(cell):
        return comma if math.isnan(point) else point
    smaller, larger = sorted((point, comma), key=abs)
    return smaller if decimals & set(cell) else larger
