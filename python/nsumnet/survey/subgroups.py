"""The areas, waves or other subgroups into which a `by` column divides the respondents."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from nsumnet.arrays import Array
from nsumnet.errors import InputError
from nsumnet.output.wording import option, quote, refuse
from nsumnet.sampling.units import doubtful_labels, label_of, plain_label
from nsumnet.survey.declaration import Survey, column_of, sample_of
from nsumnet.tables.names import Names, fold
from nsumnet.tables.numbers import distinct

__all__ = ["Areas", "areas_of"]

MOST_AREAS = 1000


@dataclass(frozen=True, eq=False)
class Areas:
    """The areas that hold a respondent in use, in order."""

    column: str
    names: tuple[str, ...]
    values: tuple[Any, ...]  # for a table that joins back: numbers where the column holds numbers, else the names
    stored: tuple[str, ...]  # the text of each one's value in the column, which a value label may have replaced
    codes: Array  # (n,) each column of the sample's position in `names`; -1 for a row without weight in no area
    notes: tuple[str, ...]

    def find(self, area: Any, keyword: str) -> int:
        """The position of the area that a keyword names, by its name or else its stored value."""
        text, names = label_of(area), Names(self.names, "area", f"Column {quote(self.column)}")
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
    return [name if names.count(name) == 1 else f"{name} ({value})" for name, value in zip(names, stored, strict=True)]


def areas_of(survey: Survey, by: Any) -> Areas:
    """Divide a survey's respondents by one of its columns."""
    sample = sample_of(survey)
    column, labels = column_of(survey, by, "by")
    rows = np.arange(len(column)) if sample.rows is None else sample.rows
    in_use = np.zeros(len(column), bool)
    in_use[rows] = sample.sampling.weights > 0

    codes, cells = distinct(column)
    texts = np.array([_text(cell) for cell in cells], object)
    remedy = f"Fill them in, with a word such as 'unknown' if need be, or name another column in {option('by')}."
    refuse(column, (texts == "")[codes] & in_use, "respondents without an area", remedy)
    spellings = np.array([plain_label(text) for text in texts], object)
    first: dict[str, int] = {}
    for at in np.unique(codes[in_use]):
        first.setdefault(spellings[at], at)
    if len(first) > MOST_AREAS or len(first) > max(in_use.sum() / 2, 20):
        raise InputError(
            f"Column {quote(column.name)} has {len(first):,} different values among {in_use.sum():,} respondents, too "
            f"many to be areas. Group them into fewer, {MOST_AREAS:,} at most, or change {option('by')}."
        )

    if isinstance(column.dtype, pd.CategoricalDtype):
        order = sorted(first.values(), key=lambda at: column.cat.categories.get_loc(cells[at]))
    else:
        order = sorted(first.values(), key=lambda at: _natural(texts[at]))
    stored = list(texts[order])
    names = _names(stored, labels)
    values: list[Any] = list(names)
    if names == stored and pd.api.types.is_numeric_dtype(column):
        values = pd.Series([cells[at] for at in order]).convert_dtypes().tolist()
    positions = pd.Index(spellings[order], dtype=object).get_indexer(pd.Index(spellings, dtype=object))
    notes = doubtful_labels(np.array(names, object), column.name)
    return Areas(str(column.name), tuple(names), tuple(values), tuple(stored), positions[codes[rows]], tuple(notes))
