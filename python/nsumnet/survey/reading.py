"""A survey from a file, in whichever form it was saved."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import pandas as pd

from nsumnet.answers.declared_missing import told_from_blanks
from nsumnet.errors import InputError
from nsumnet.formats.any_file import read_table
from nsumnet.formats.source import Source
from nsumnet.output.paths import expand
from nsumnet.output.wording import listing, option, quote
from nsumnet.sampling.weights import replicate_names
from nsumnet.survey.declaration import Survey, labelled_survey, with_origin
from nsumnet.survey.keywords import keywords_among, position_of
from nsumnet.survey.known_groups import read_population, read_sizes
from nsumnet.tables import limits
from nsumnet.tables.columns import refuse_long_form, typed
from nsumnet.tables.frames import as_pandas
from nsumnet.tables.names import Names, one_or_many, possible_names, split_lists
from nsumnet.tables.numbers import is_blank
from nsumnet.tables.table import Request, check_options

__all__ = ["labels_in_file", "read_survey"]

_COUNTS = ("known", "hidden", "degree")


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


def labels_in_file(
    variable_labels: Mapping[str, str], columns: Iterable[Any], groups: Iterable[str], where: Any
) -> tuple[dict[str, str], list[str]]:
    """The groups' labels among a table's variable labels, and a note of those that have none."""
    names = Names(columns)
    found = {group: variable_labels.get(names.names[names.find(group, "the survey")]) for group in groups}
    if not any(found.values()):
        raise InputError(
            f"{option('labels')} is 'file', but {where} has no variable label for any group. Only Stata, SPSS, SAS "
            "and R files can hold them. Give each group's label yourself, or leave the option out."
        )
    lacking = listing(quote(group) for group, label in found.items() if not label)
    notes = [f"Groups without a variable label in {where} keep their names: {lacking}."] if lacking else []
    return {group: label for group, label in found.items() if label}, notes


def read_survey(
    path: str | os.PathLike[str],
    *,
    known: str | os.PathLike[str] | Mapping[str, float] | pd.Series | pd.DataFrame | None = None,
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
    labels: str | Mapping[str, str] | None = None,
    denominators: Mapping[str, float | tuple[float, str | None]] | None = None,
    degree: str | Iterable[str] | None = None,
) -> Survey:
    """Read a CSV, TSV, xlsx, xls, ods, Stata, SPSS, SAS or R file: plain, gzipped or alone in a zip.

    The keywords are those of `Survey`, and:

    Args:
        known: may also be a file of names and sizes in any of these forms, even the survey's own.
        labels: may also be "file", for the variable labels of a Stata, SPSS, SAS or R file.
        sheet, known_sheet: the sheet of a workbook, or the data frame of an rda file, where several could be meant.
        encoding: that of text which is not Unicode, such as "cp1251".
        decimal: "." or ",", for numbers such as 12.700 whose column does not show which is meant.
    """
    given = keywords_among(locals())
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"read_survey takes a file's path, not {type(path).__name__}. For a data frame, use Survey.")
    check_options(encoding, decimal)
    reading = {"encoding": encoding, "decimal": decimal}
    hidden, degree, population = one_or_many(hidden), one_or_many(degree), read_population(population)
    if isinstance(replicate_weights, Iterator):
        replicate_weights = list(replicate_weights)
    design = {"weights": weights, "cluster": cluster, "strata": strata}
    named = [name for name in (*design.values(), *one_or_many(replicate_weights)) if isinstance(name, str)]
    expected = Names([*possible_names([*hidden, *degree, *named]), *_words(known, known_sheet, encoding)])
    request = Request(expand(path), expected, sheet, encoding, mark_missing=blank_is_zero, lean=True)
    table = read_table(request)

    columns = Names(table.names, owner=str(path))
    hidden, degree = split_lists(hidden, columns), split_lists(degree, columns)
    sizes: dict[str, float] = {}
    notes: list[str] = []
    if known is not None and not (degree and isinstance(known, Mapping) and not known):
        sizes, notes = read_sizes(known, columns, hidden, population, sheet=known_sheet, **reading)
    refuse_long_form(table.frame, [*sizes, *hidden])
    replicates = replicate_names(replicate_weights, columns, [*sizes, *hidden, weights])
    given |= {"known": sizes or None, "hidden": hidden, "degree": degree or None}
    given |= {"population": population, "replicate_weights": replicates}

    def positions(*keywords: str) -> set[int]:
        names = {part: [given[part]] if part in design else given[part] or () for part in keywords}
        return {position_of(name, columns, part) for part in names for name in names[part] if name is not None}

    if positions(*_COUNTS, "replicate_weights", *design) & table.unread.keys():
        table = read_table(replace(request, lean=False))
    columns = Names(table.frame.columns, owner=str(path))
    counts = positions(*_COUNTS)
    verbatim = counts if blank_is_zero or bands is not None else ()
    frame = typed(table, counts | positions("weights", "replicate_weights"), positions(*design), decimal, verbatim)
    if blank_is_zero:
        marked = {position: cells for position, cells in table.declared_missing.items() if position in counts}
        frame, given["missing_codes"] = told_from_blanks(frame, marked, missing_codes)
    if isinstance(labels, str) and labels == "file":
        given["labels"], on_labels = labels_in_file(table.variable_labels, columns.names, [*hidden, *sizes], path)
        notes += on_labels
    notes = [*table.notes, *(table.unused_weights() if weights is None else ()), *notes]
    value_labels, source = table.labels, Source.of(table, request)
    del table
    survey = labelled_survey(frame, value_labels, owned=True, **given)
    return with_origin(survey, *notes, reading=reading, source=source)
