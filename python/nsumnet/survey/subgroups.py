"""The areas, waves or other subgroups into which one or two `by` columns divide the respondents."""

import re
from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from nsumnet.arrays import Array
from nsumnet.errors import InputError
from nsumnet.output.wording import counted, option, percent, quote
from nsumnet.sampling.units import label_of, plain_label, respelt
from nsumnet.survey.declaration import Survey, column_names, column_of, guessed_encoding, sample_of
from nsumnet.suspicions.labels import doubtful_labels
from nsumnet.tables.names import Names, fold, one_or_many, split_lists
from nsumnet.tables.numbers import distinct

__all__ = ["Areas", "areas_of"]

MOST_AREAS = 1000
_MANY_LEFT_OUT = 0.1


@dataclass(frozen=True, eq=False)
class Areas:
    """The areas that hold a respondent in use, in order."""

    column: str  # or the two, joined by a comma, as their areas' names are
    names: tuple[str, ...]
    values: tuple[Any, ...]  # for a table that joins back: numbers where the column holds numbers, else the names
    stored: tuple[str, ...]  # the text of each one's value in the column, which a value label may have replaced
    codes: Array  # (n,) each column of the sample's position in `names`; -1 for a row in no area, weighted or not
    notes: tuple[str, ...]
    parts: Mapping[str, tuple[Any, ...]]  # by column, each area's value in it

    def find(self, area: Any, keyword: str) -> int:
        """The position of the area that a keyword names, by its name or else its stored value."""
        text = ", ".join(map(label_of, one_or_many(area)))
        names = Names(self.names, "area", f"Column {quote(self.column)}")
        stored = [plain_label(value) for value in self.stored]
        if text not in names and plain_label(text) in stored:
            return stored.index(plain_label(text))
        return names.find(text, option(keyword))


def _natural(text: str) -> tuple[Any, ...]:
    """Numbers by size, and then words, with "Zone 2" before "Zone 10"."""
    if re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", text):
        return 0, float(text), text
    return 1, re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), fold(text)), text


def _text(cell: Any) -> str:
    is_date = isinstance(cell, pd.Timestamp) and cell == cell.normalize()
    return str(cell.date()) if is_date else label_of(cell)


def _names(stored: list[str], labels: Mapping[Any, str]) -> list[str]:
    """Value labels, where there are any. Values that share a label stay apart."""
    labelled = {plain_label(label_of(value)): label.strip() for value, label in labels.items()}
    names = [labelled.get(plain_label(value)) or value for value in stored]
    uses = Counter(names)
    return [name if uses[name] == 1 else f"{name} ({value})" for name, value in zip(names, stored, strict=True)]


def _check_number(areas: int, column: Any, in_use: Array) -> None:
    if not areas:
        raise InputError(f"No respondent in use has a value in {quote(column)}. Fill it in, or change {option('by')}.")
    if areas > MOST_AREAS or areas > max(in_use.sum() / 2, 20):
        raise InputError(
            f"Column {quote(column)} has {areas:,} different values among {in_use.sum():,} respondents, too "
            f"many to be areas. Group them into fewer, {MOST_AREAS:,} at most, or change {option('by')}."
        )


def _by_one(column: pd.Series, labels: Mapping[Any, str], in_use: Array) -> Areas:
    """The areas of one column, with `codes` in the column's order."""
    codes, cells = distinct(column)
    texts = np.array([_text(cell) for cell in cells], object)
    spellings = np.array([plain_label(text) for text in texts], object)
    first: dict[str, int] = {}
    for at in np.unique(codes[in_use]):
        first.setdefault(spellings[at], at)
    first.pop("", None)
    _check_number(len(first), column.name, in_use)

    if isinstance(column.dtype, pd.CategoricalDtype):
        order = sorted(first.values(), key=lambda at: column.cat.categories.get_loc(cells[at]))
    else:
        order = sorted(first.values(), key=lambda at: _natural(texts[at]))
    stored = tuple(texts[order])
    names = tuple(_names(list(stored), labels))
    values: tuple[Any, ...] = names
    if names == stored and pd.api.types.is_numeric_dtype(column):
        values = tuple(pd.Series([cells[at] for at in order]).convert_dtypes().tolist())
    positions = pd.Index(spellings[order], dtype=object).get_indexer(pd.Index(spellings, dtype=object))
    read = [stored[at] if at >= 0 else text for at, text in zip(positions, texts, strict=True)]
    notes = (*doubtful_labels(names, column.name), *respelt(texts, read, column.name))
    return Areas(str(column.name), names, values, stored, positions[codes], notes, {str(column.name): values})


def _crossed(outer: Areas, inner: Areas, in_use: Array) -> Areas:
    """An area for each pair of values that a respondent in use has."""
    column, width = f"{outer.column}, {inner.column}", len(inner.names)
    pairs = np.where((outer.codes < 0) | (inner.codes < 0), -1, outer.codes * width + inner.codes)
    held = np.unique(pairs[in_use & (pairs >= 0)])
    _check_number(len(held), column, in_use)
    places = [divmod(pair, width) for pair in held.tolist()]
    names = tuple(f"{outer.names[i]}, {inner.names[j]}" for i, j in places)
    stored = tuple(f"{outer.stored[i]}, {inner.stored[j]}" for i, j in places)
    parts = {
        outer.column: tuple(outer.values[i] for i, _ in places),
        inner.column: tuple(inner.values[j] for _, j in places),
    }
    return Areas(column, names, names, stored, pd.Index(held).get_indexer(pairs), outer.notes + inner.notes, parts)


def _columns(survey: Survey, by: Any) -> list[tuple[pd.Series, Mapping[Any, str]]]:
    known = column_names(survey)
    names = [by] if isinstance(by, Hashable) and by in known else split_lists(one_or_many(by), known)
    if len(names) not in (1, 2):
        raise InputError(f"{option('by')} must name one column of the survey or two, and holds {len(names):,} values.")
    columns = [column_of(survey, name, "by") for name in names]
    if len({column.name for column, _ in columns}) < len(columns):
        raise InputError(f"{option('by')} names {quote(names[0])} twice. Name it once.")
    return columns


def areas_of(survey: Survey, by: Any) -> Areas:
    """Divide a survey's respondents by one of its columns, or by two. Those with a blank there are in no area."""
    sample, columns = sample_of(survey), _columns(survey, by)
    weights = sample.sampling.shares
    rows = np.arange(len(weights)) if sample.rows is None else sample.rows
    in_use = np.zeros(len(weights), bool)
    in_use[rows] = weights > 0

    divisions = [_by_one(column, labels, in_use) for column, labels in columns]
    areas = divisions[0] if len(divisions) == 1 else _crossed(divisions[0], divisions[1], in_use)
    codes, notes = areas.codes[rows], areas.notes
    if (page := guessed_encoding(survey)) and not "".join(areas.names).isascii():
        notes += (
            f"Warning: the names in column {quote(areas.column)} rest on a guess that the file is in {page}. "
            f"If they look wrong, set {option('encoding')}.",
        )
    if left_out := np.count_nonzero(weights[codes < 0]):
        share = weights[codes < 0].sum()
        notes += (
            "Warning: "
            * bool(share > _MANY_LEFT_OUT)
            + f"{counted(int(left_out), 'respondent')} ({percent(share)} of the weight) with a blank in "
            f"{' or '.join(map(quote, areas.parts))} {'is' if left_out == 1 else 'are'} left out of every area.",
        )
    return replace(areas, codes=codes, notes=notes)
