"""The keywords of a survey's declaration, checked against one another and against its columns."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd

from nsumnet.answers.bands import Bands, read_bands
from nsumnet.answers.counts import read_codes, read_top_code
from nsumnet.errors import InputError
from nsumnet.output.wording import option, quote
from nsumnet.sampling.weights import read_scale, replicate_names
from nsumnet.survey.group_names import Denominator, read_denominators, read_group_labels
from nsumnet.survey.known_groups import check_sizes, read_population, read_sizes
from nsumnet.tables import limits
from nsumnet.tables.frames import as_pandas
from nsumnet.tables.names import Names, one_or_many, split_lists

__all__ = ["KEYWORDS", "Keywords", "ValueLabels", "degree_name", "keywords_among", "position_of", "read_keywords"]

ValueLabels = Mapping[str, Mapping[Any, str]]  # by column, then by stored value

_DESIGN = ("weights", "cluster", "strata")


@dataclass(frozen=True, eq=False)
class Keywords:
    """Each in a plain form that `Survey` takes again, and gives as an attribute."""

    known: dict[str, float]
    hidden: tuple[str, ...]
    population: float
    weights: str | None
    cluster: str | None
    strata: str | None
    top_code: float | dict[str, float] | None
    missing_codes: tuple[float | str, ...]
    alike: bool | tuple[str, ...]
    bands: Bands
    blank_is_zero: bool
    incomplete: str
    replicate_weights: tuple[str, ...] | None
    replicate_scale: float | tuple[float, ...] | None
    labels: dict[str, str] | None
    denominators: dict[str, Denominator] | None
    degree: tuple[str, ...] | None


KEYWORDS = tuple(field.name for field in fields(Keywords))


def keywords_among(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """From the `locals()` of a function whose signature spells the keywords out for `help()` and for editors."""
    return {name: arguments[name] for name in KEYWORDS}


def degree_name(keywords: Keywords) -> str:
    return " + ".join(keywords.degree or ())


def position_of(name: Any, columns: Names, keyword: str) -> int:
    if not isinstance(name, Hashable):
        raise InputError(f"{option(keyword)} must be the name of one column of the survey, not a list of values.")
    return columns.find(name, option(keyword))


def _read_alike(alike: Any, hidden: tuple[str, ...]) -> bool | tuple[str, ...]:
    """True, False, or names as `hidden` spells them."""
    if isinstance(alike, bool | np.bool_):
        return bool(alike)
    if isinstance(alike, Mapping | pd.Series) or not all(isinstance(name, str) for name in one_or_many(alike)):
        raise InputError(f"{option('alike')} is {quote(alike)}. Give True, False, or the names of hidden groups.")
    groups = Names(hidden, "hidden group")
    chosen = {groups.find(name, option("alike")) for name in split_lists(one_or_many(alike), groups)}
    return tuple(hidden[position] for position in sorted(chosen)) or False


def _read_degree(degree: Any, columns: Names) -> tuple[str, ...]:
    names = one_or_many(degree)
    if isinstance(degree, pd.Series | pd.DataFrame | Mapping) or not all(
        name in columns or isinstance(name, str) for name in names
    ):
        raise InputError(f"{option('degree')} must name a column of the survey, or several to add up, not give values.")
    return split_lists(names, columns)


def _check_choices(given: Mapping[str, Any]) -> None:
    if not isinstance(given["blank_is_zero"], bool | np.bool_):
        raise InputError(f"{option('blank_is_zero')} is {quote(given['blank_is_zero'])}. Give True or False.")
    if not isinstance(given["incomplete"], str) or given["incomplete"] not in ("drop", "keep"):
        raise InputError(f"{option('incomplete')} is {quote(given['incomplete'])}. Give 'drop' or 'keep'.")
    if given["known"] is None and not given["degree"]:
        raise InputError(
            f"Nothing tells how many people the respondents know. Give the sizes of known groups in {option('known')}, "
            f"or the column in which respondents state that number in {option('degree')}."
        )
    design = [option(part) for part in ("cluster", "strata") if given[part] is not None]
    if design and given["replicate_weights"] is not None:
        raise InputError(
            f"{option('replicate_weights')} already hold the design's clusters and strata. "
            f"Leave out either them, or {' and '.join(design)}."
        )


def _check_parts(keywords: Keywords, columns: Names) -> None:
    """Every name is a column, and no column of counts or replicate weights plays two parts."""
    if len(keywords.hidden) > limits.MAX_GROUPS:
        raise InputError(f"{option('hidden')} lists more than {limits.MAX_GROUPS:,} groups, which is the limit.")
    lists = ("known", "hidden", "degree", "replicate_weights")
    named = [(name, part) for part in lists for name in getattr(keywords, part) or ()]
    named += [(name, part) for part in _DESIGN if (name := getattr(keywords, part)) is not None]
    parts: dict[int, str] = {}
    for name, part in named:
        position = position_of(name, columns, part)
        if (earlier := parts.get(position)) in lists:
            where = f"twice in {option(part)}" if earlier == part else f"in both {option(earlier)} and {option(part)}"
            raise InputError(f"Column {quote(name)} is named {where}. Remove one of the two.")
        parts[position] = part


def read_keywords(given: Mapping[str, Any], columns: Names) -> tuple[Keywords, list[str]]:
    """The keywords as `Survey` was given them, and notes on the sizes."""
    degree = _read_degree(given["degree"], columns)
    _check_choices({**given, "degree": degree})
    hidden = tuple(map(str, one_or_many(given["hidden"])))
    population = read_population(given["population"])
    known = as_pandas(given["known"])
    # A survey without known groups gives them back as an empty mapping.
    without_known = degree and (known is None or (isinstance(known, Mapping) and not known))
    sizes, notes = ({}, []) if without_known else read_sizes(known, columns, hidden, population)
    notes += check_sizes(sizes, population)
    codes = read_codes(given["missing_codes"])
    replicates = replicate_names(given["replicate_weights"], columns, [*sizes, *hidden, *degree, given["weights"]])
    read = {
        "known": sizes,
        "hidden": hidden,
        "population": population,
        "top_code": read_top_code(given["top_code"]),
        "missing_codes": codes,
        "alike": _read_alike(given["alike"], hidden),
        "bands": read_bands(given["bands"], codes),
        "blank_is_zero": bool(given["blank_is_zero"]),
        "replicate_weights": replicates,
        "replicate_scale": read_scale(given["replicate_scale"], replicates),
        "labels": read_group_labels(given["labels"], [*hidden, *sizes]),
        "denominators": read_denominators(given["denominators"], hidden, population),
        "degree": degree or None,
    }
    keywords = Keywords(**{**given, **read})
    _check_parts(keywords, columns)
    return keywords, notes
