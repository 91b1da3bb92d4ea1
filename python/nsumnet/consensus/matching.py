"""Which of the survey's hidden groups a source is about."""

import difflib
import re
from collections.abc import Mapping

from nsumnet.tables.names import fold

__all__ = ["match_group", "nearest_group", "stem"]


def match_group(text: str, labels: Mapping[str, str]) -> str | None:
    """The one group, among {name: label}, that has this name or else this label, in any letter case."""
    if text in labels:
        return text
    by_name = [name for name in labels if fold(name) == fold(text)]
    found = by_name or [name for name, label in labels.items() if fold(label) == fold(text)]
    return found[0] if len(found) == 1 else None


def stem(text: str) -> str:
    """What is left of a name without its spaces, punctuation and plural."""
    return re.sub(r"[\W_]+", "", fold(text)).removesuffix("s")


def nearest_group(text: str, labels: Mapping[str, str]) -> str | None:
    """The group whose name or label the text resembles, or holds, if there is one."""
    spellings = {stem(label): name for name, label in labels.items()} | {stem(name): name for name in labels}
    near = difflib.get_close_matches(stem(text)[:200], list(spellings), n=1)
    held = [spelling for spelling in spellings if len(spelling) > 2 and spelling in stem(text)]
    return spellings[(near or held)[0]] if near or held else None
