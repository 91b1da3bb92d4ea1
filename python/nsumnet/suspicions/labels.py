"""Labels of clusters, strata or areas that may not divide the respondents as they were meant to."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

import pandas as pd

from nsumnet.answers.blanks import is_error
from nsumnet.answers.phrases import means_no_answer
from nsumnet.output.free_text import free_text
from nsumnet.output.wording import listing, quote
from nsumnet.tables.names import fold
from nsumnet.tables.numbers import is_blank

__all__ = ["doubtful_labels"]

# Accents and Arabic vowel signs, and spaces or punctuation that do not stand between two digits.
_SLIGHT = re.compile(r"[\u0300-\u036f\u064b-\u065f]|(?<!\d)[\s_.'\u2019-]+(?!\d)|(?<=[^\W\d])[\s_-]+")
_NO_VALUE = re.compile(r"-(9{2,}|8{2,})")
_SHORTENED = re.compile(r"\d([.,]\d+)?[eE]\+\d\d|\d{5}[1-9]0{6,}")


def doubtful_labels(names: Iterable[str], column: Any) -> list[str]:
    words = pd.Series([name for name in names if not (name.isdigit() and len(name) < 12)], dtype=object)
    bare = words.map(lambda name: _SLIGHT.sub("", unicodedata.normalize("NFKD", fold(name))))
    # Two letters, such as NC or DK, are more often a place than no answer.
    phrases = [word for word in words if len(word) > 3 and not re.search(r"\d", word) and means_no_answer(word)]
    marks = [word for word in words if is_blank(word) or is_error(word) or _NO_VALUE.fullmatch(word)]
    doubts = {
        "may mean no value, but is read as a label. If so, fill in or remove those rows": marks + phrases,
        "differ only in letter case, accents or spacing, and are kept apart. If they are the same, spell them alike": (
            sorted(words[bare.duplicated(keep=False)], key=fold)
        ),
        "seem to have lost digits in a spreadsheet, which joins different codes. Save the original's codes as text": (
            [word for word in words if _SHORTENED.fullmatch(word)] if words.str.contains(r"\+|0{6}$").all() else []
        ),
    }
    return [
        f"Warning: {listing(map(free_text, found), 4)} in column {quote(column)} {doubt}."
        for doubt, found in doubts.items()
        if found
    ]
