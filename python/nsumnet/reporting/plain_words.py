"""Numbers and notes as a reader who has never used nsumnet wants them."""

import math
import re
from collections.abc import Iterable, Sequence

from nsumnet.output.display import interval
from nsumnet.output.free_text import without_free_text

__all__ = ["digits_for", "in_words", "joined", "rounded", "span"]

_FLAG = r" \((?:--[a-z-]+|nsumnet [a-z-]+|docs/[a-z-]+\.md)\)"
_ROW = r"row \d+(?: of the file)?"


def digits_for(lower: float, upper: float) -> int:
    """The significant digits that an interval warrants: two, unless it is so narrow that they would blur it."""
    if not 0 < lower < upper:
        return 2
    width = math.log(upper / lower)
    return 2 if width > 0.5 else 3 if width > 0.05 else 4


def rounded(people: float, digits: int = 2) -> str:
    if math.isnan(people):
        return "-"
    return "under 1" if 0 < people < 1 else f"{float(f'{people:.{digits}g}'):,.0f}"


def span(lower: float, upper: float, digits: int | None = None) -> str:
    digits = digits or digits_for(lower, upper)
    return interval(rounded(lower, digits), rounded(upper, digits))


def joined(items: Sequence[str]) -> str:
    return " and ".join([", ".join(items[:-1]), items[-1]] if len(items) > 1 else items)


def in_words(note: str, names: Iterable[str]) -> str:
    """A note without its prefix, flags, free text or row numbers. The quoted `names` are left as they are."""
    kept = "|".join(re.escape(f"'{name}'") for name in names)
    pattern = rf"(?P<kept>{kept})|(?P<dropped>{_FLAG}| in {_ROW}|^under field, )|\b{_ROW}"

    def replacement(match: re.Match[str]) -> str:
        return match["kept"] or ("" if match["dropped"] else "one row")

    text = re.sub(pattern, replacement, without_free_text(note).removeprefix("Warning: "))
    return text[:1].upper() + text[1:] if note.startswith("Warning: ") else text
