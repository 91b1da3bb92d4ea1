"""The `labels` and `denominators` keywords: what people call each group, and of whom it is a part."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from nsumnet.errors import InputError
from nsumnet.output.wording import option, quote
from nsumnet.survey.known_groups import people
from nsumnet.tables.names import Names, one_or_many

__all__ = ["Denominator", "read_denominators", "read_group_labels"]

Denominator = tuple[float, str | None]  # how many people, and what they are called


def _by_group(given: Any, groups: Names, keyword: str, example: str) -> dict[str, Any]:
    """Under the names as the declaration spells them."""
    if not isinstance(given, Mapping | pd.Series):
        raise InputError(f"{option(keyword)} is {quote(given)}. Give it by group, such as {example}.")
    found = {}
    for name, value in given.items():
        group = groups.names[groups.find(name, option(keyword))]
        if group in found:
            raise InputError(f"{option(keyword)} names {quote(group)} twice. Keep one.")
        found[group] = value
    return found


def _words(text: Any, what: str) -> str:
    if not isinstance(text, str) or not text.strip():
        raise InputError(f"{what} is {quote(text)}. Give it in words, or leave it out.")
    return " ".join(text.split())


def read_group_labels(given: Any, groups: Sequence[str]) -> dict[str, str] | None:
    if given is None:
        return None
    example = "{'msm': 'men who have sex with men'}; read_survey also takes 'file', for a file's variable labels"
    named = _by_group(given, Names(groups, "group"), "labels", example)
    labels = {
        group: _words(text, f"In {option('labels')}, the label of {quote(group)}") for group, text in named.items()
    }
    owners: dict[str, str] = {}
    for group in groups:
        shown = labels.get(group, group)
        if owners.setdefault(shown, group) != group:
            raise InputError(
                f"With {option('labels')}, {quote(owners[shown])} and {quote(group)} would both be called "
                f"{quote(shown)}. Give each its own label."
            )
    return labels or None


def _denominator(group: str, given: Any, population: float) -> Denominator:
    what, parts = f"In {option('denominators')}, the denominator of {quote(group)}", one_or_many(given)
    if len(parts) not in (1, 2):
        raise InputError(f"{what} is {quote(given)}. Give a number of people, or that number and their name.")
    size, name = people(parts[0], what), parts[1] if len(parts) == 2 else None
    if size > population:
        raise InputError(
            f"{what}, {size:,.12g}, is above the population of {population:,.12g}, of which it is a part. "
            f"Correct it, or {option('population')}."
        )
    return size, None if name is None else _words(name, f"{what} has a name that")


def read_denominators(given: Any, hidden: Sequence[str], population: float) -> dict[str, Denominator] | None:
    if given is None:
        return None
    named = _by_group(given, Names(hidden, "hidden group"), "denominators", "{'msm': (2800000, 'adult men')}")
    return {group: _denominator(group, value, population) for group, value in named.items()} or None
