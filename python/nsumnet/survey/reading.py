"""A survey from a file, in whichever form it was saved."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

import pandas as pd

from nsumnet.answers.declared_missing import told_from_blanks
from nsumnet.errors import InputError
from nsumnet.formats.any_file import read_table
from nsumnet.output.paths import expand
from nsumnet.output.wording import option, quote
from nsumnet.sampling.weights import replicate_names
from nsumnet.survey.declaration import Survey, labelled_survey, with_origin
from nsumnet.survey.keywords import keywords_among, position_of
from nsumnet.survey.known_groups import read_population, read_sizes
from nsumnet.tables import limits
from nsumnet.tables.columns import typed
from nsumnet.tables.frames import as_pandas
from nsumnet.tables.names import Names, one_or_many, possible_names, split_lists
from nsumnet.tables.numbers import is_blank
from nsumnet.tables.table import Request

__all__ = ["read_survey"]


def _check_options(path: Any, encoding: str | None, decimal: str | None) -> None:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"read_survey takes a file's path, not {type(path).__name__}. For a data frame, use Survey.")
    if decimal not in (None, ".", ","):
        raise InputError(f"{option('decimal')} must be '.' or ',', not {quote(decimal)}.")
    try:
        "a".encode("utf-8" if encoding is None else encoding)
    except (LookupError, TypeError, ValueError) as error:
        raise InputError(f"{option('encoding')} is {quote(encoding)}. Name one such as cp1252 or cp1251.") from error


def _words(known: Any, sheet: str | None, encoding: str | None) -> list[Any]:
    """Whatever in the sizes may be a column's name, before it is known how they are laid out."""
    if isinstance(known, str | os.PathLike):
        with suppress(InputError):
            known = read_table(Request(expand(known), sheet=sheet, encoding=encoding, keyed=True)).frame
    if isinstance(known := as_pandas(known), pd.DataFrame):
        known = known.iloc[: limits.MAX_GROUPS, :20]
        cells = [*known.columns, *known.to_numpy(object).ravel()]
        return [cell for cell in cells if isinstance(cell, str) and any(map(str.isalpha, cell)) and not is_blank(cell)]
    return list(known.keys()) if isinstance(known, Mapping | pd.Series) else []


def read_survey(
    path: str | os.PathLike[str],
    *,
    known: str | os.PathLike[str] | Mapping[str, float] | pd.Series | pd.DataFrame,
    hidden: str | Iterable[str],
    population: float,
    weights: str | None = None,
    cluster: str | None = None,
    strata: str | None = None,
    top_code: float | Mapping[str, float] | None = None,
    missing_codes: float | str | Iterable[float | str] = (),
    sheet: str | None = None,
    known_sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    alike: bool | str | Iterable[str] = False,
    bands: str | Mapping[Any, Any] | None = None,
    blank_is_zero: bool = False,
    incomplete: str = "drop",
    replicate_weights: str | Iterable[str] | None = None,
    replicate_scale: float | Iterable[float] | None = None,
    labels: Mapping[str, str] | None = None,
    denominators: Mapping[str, float | tuple[float, str | None]] | None = None,
) -> Survey:
    """Read a CSV, TSV, xlsx, xls, ods, Stata, SPSS, SAS or R file: plain, gzipped or alone in a zip.

    The keywords are those of `Survey`, and:

    Args:
        known: may also be a file of names and sizes in any of these forms, even the survey's own.
        sheet, known_sheet: the sheet of a workbook, or the data frame of an rda file, where several could be meant.
        encoding: that of text which is not Unicode, such as "cp1251".
        decimal: "." or ",", for numbers such as 12.700 whose column does not show which is meant.
    """
    given = keywords_among(locals())
    _check_options(path, encoding, decimal)
    hidden, population = one_or_many(hidden), read_population(population)
    if isinstance(replicate_weights, Iterator):
        replicate_weights = list(replicate_weights)
    design = {"weights": weights, "cluster": cluster, "strata": strata}
    named = [name for name in (*design.values(), *one_or_many(replicate_weights)) if isinstance(name, str)]
    expected = [*possible_names(hidden), *possible_names(named), *_words(known, known_sheet, encoding)]
    table = read_table(Request(expand(path), Names(expected), sheet, encoding, mark_missing=blank_is_zero))
    columns = Names(table.frame.columns, owner=str(path))
    hidden = split_lists(hidden, columns)
    notes = table.notes
    sizes, on_sizes = read_sizes(
        known, columns, hidden, population, sheet=known_sheet, encoding=encoding, decimal=decimal
    )
    replicates = replicate_names(replicate_weights, columns, [*sizes, *hidden, weights])

    lists = {"known": sizes, "hidden": hidden, "replicate_weights": replicates or ()}
    numeric = {position_of(name, columns, part) for part, names in lists.items() for name in names}
    counts = {position_of(name, columns, part) for part in ("known", "hidden") for name in lists[part]}
    at = {part: position_of(name, columns, part) for part, name in design.items() if name is not None}
    numeric |= {at["weights"]} if "weights" in at else set()
    verbatim = counts if blank_is_zero or bands is not None else ()
    frame, value_labels = typed(table, numeric, set(at.values()), decimal, verbatim), table.labels
    if blank_is_zero:
        marked = {position: cells for position, cells in table.declared_missing.items() if position in counts}
        frame, given["missing_codes"] = told_from_blanks(frame, marked, missing_codes)
    del table
    given |= {"known": sizes, "hidden": hidden, "population": population, "replicate_weights": replicates}
    survey = labelled_survey(frame, value_labels, **given)
    return with_origin(survey, *notes, *on_sizes)
