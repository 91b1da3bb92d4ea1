"""From a column of codes, labels or text to the least and the most that each answer can be."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from nsumnet.answers.bands import Coding, Key, Limits, key_of, overlaps, placed
from nsumnet.answers.phrases import Band, band_in, means_no_answer, without_code
from nsumnet.arrays import Array
from nsumnet.output.free_text import free_text
from nsumnet.output.wording import listing, option, quote, refuse
from nsumnet.tables.names import fold
from nsumnet.tables.numbers import distinct, is_blank

__all__ = ["Decoder"]

_NO_ANSWER = Band(math.nan, math.nan)
# Codes are numbered from about 0. A higher value, such as 96 for "none", is a special one among true counts.
_HIGHEST_CODE = 20
_MOST_SHOWN = 12
_DATE = re.compile(r"\d+[-/.]\d+[-/.]\d|\d[-/][^\W\d]{3}|[^\W\d]{3}[-/]\d")


def _stored(key: Key) -> float | None:
    return None if isinstance(key, str) else key


def _from_wording(wording: Any, key: Key) -> Band | None:
    return _NO_ANSWER if means_no_answer(wording, _stored(key)) else band_in(wording, _stored(key))


def _from_labels(cells: Mapping[Key, Any], labels: Mapping[Key, str]) -> dict[Key, Band | None]:
    """A value is read by its label, and text by itself.

    A bare number is a count, as 7 is beside 11 for "11-20" and 12 for "21+". Above a code or within a band, it is not.
    """
    texts = {key: cell for key, cell in cells.items() if isinstance(key, str)}
    read = {key: _from_wording(wording, key) for key, wording in (texts | dict(labels)).items()}
    named = {key: band for key, band in read.items() if band and band is not _NO_ANSWER}
    small = {key: band for key, band in named.items() if not isinstance(key, str) and 0 <= key <= _HIGHEST_CODE}
    first_code = min((key for key, band in small.items() if not band.could_be_stored_as(key)), default=math.inf)
    counts = {
        key: Band(key, key)
        for key in cells
        if not (isinstance(key, str) or key in read)
        and 0 <= key <= first_code
        and not any(band.holds(key) for band in small.values())
    }
    others = [*named.values(), *counts.values()]
    return read | counts | {key: placed(band, others) for key, band in named.items()}


def _from_codes(cells: Mapping[Key, Any], labels: Mapping[Key, str], coding: Limits) -> dict[Key, Band | None]:
    """A code may be declared by its value or by its label."""
    bands = {code: Band(lower, math.inf if upper is None else upper) for code, (lower, upper) in coding.items()}
    by_label = {key: bands.get(fold(label)) for key, label in labels.items()}
    return {key: bands.get(key) or by_label.get(key) for key in cells}


@dataclass
class Decoder:
    """Decodes one column after another, and remembers how each answer was read."""

    missing_codes: tuple[Key, ...]
    # Columns that agree on every answer that they share, and each answer's band and wording.
    readings: list[tuple[list[str], dict[Key, tuple[Band, str]]]] = field(default_factory=list)
    unanswered: dict[str, list[str]] = field(default_factory=dict)  # by wording, the columns
    doubts: dict[str, list[str]] = field(default_factory=dict)  # likewise
    bare: dict[str, set[Key]] = field(default_factory=dict)  # the values of columns in which "labels" found no band

    def decode(
        self, column: pd.Series, numbers: Array, coding: Coding, value_labels: Mapping[Any, str]
    ) -> tuple[Array, Array, Array]:
        """Each row's limits, NaN for no answer, and whether it holds a missing code. `numbers` are its cells' own."""
        rows, found = distinct(column)
        values = np.empty(len(found))
        values[rows] = numbers
        keys = [fold(cell) if math.isnan(value) else key_of(value) for cell, value in zip(found, values, strict=True)]
        if coding == "labels":
            keys = [
                fold(cell) if str(cell).lstrip(" '")[:1] == "+" else key for cell, key in zip(found, keys, strict=True)
            ]
        labels = {key_of(value): label for value, label in value_labels.items() if str(label).strip()}
        blank = np.array([is_blank(cell) for cell in found])
        coded = np.array([self._is_missing(key, labels.get(key)) for key in keys]) & ~blank
        cells = {key: cell for key, cell, skip in zip(keys, found, blank | coded, strict=True) if not skip}
        labels = {key: label for key, label in labels.items() if not self._is_missing(key, label)}

        read = _from_labels(cells, labels) if isinstance(coding, str) else _from_codes(cells, labels, coding)
        bands = [read.get(key) if key in cells else _NO_ANSWER for key in keys]
        self._refuse_unread(column, np.array([band is None for band in bands])[rows], coding, labels, keys, rows)
        lower, upper = np.array(bands, float).T
        remedy = f"Correct them, or give each one's limits in {option('bands')}."
        refuse(column, (lower > upper)[rows], "bands that are upside down or empty", remedy)
        self._remember(str(column.name), {key: band for key in cells if (band := read[key])}, cells, labels, coding)
        return lower[rows], upper[rows], coded[rows]

    def _is_missing(self, key: Key, label: str | None) -> bool:
        wording = key if label is None else label
        spellings = {key, fold(wording), without_code(wording, _stored(key))}
        return any(key_of(code) in spellings for code in self.missing_codes)

    def _refuse_unread(
        self, column: pd.Series, unread: Array, coding: Coding, labels: Mapping[Key, str], keys: list[Key], rows: Array
    ) -> None:
        if not unread.any():
            return
        strays = [keys[at] for at in np.unique(rows[unread])]
        shown = listing(f"{quote(key)} is labelled {quote(labels[key])}" for key in strays if key in labels)
        remedy = f"{shown}. " * bool(shown) + f"If they stand for no answer, declare them in {option('missing_codes')}"
        if coding != "labels":
            refuse(column, unread, f"codes that {option('bands')} does not declare", f"{remedy}; otherwise add them.")
        remedy += f"; otherwise give each code's limits in {option('bands')}."
        if any(_DATE.search(str(cell).lower()) for cell in column[unread].iloc[:5]):
            remedy += " A spreadsheet turns a band such as 2-5 into a date, unless the column is formatted as text."
        refuse(column, unread, "codes without a label that can be read as a band", remedy)

    def _remember(
        self, name: str, read: Mapping[Key, Band], cells: Mapping[Key, Any], labels: Mapping[Key, str], coding: Coding
    ) -> None:
        shown = {}
        for key, band in read.items():
            answer = quote(cells[key] if isinstance(key, str) else key)
            # Only beside brackets are unknown words passed over.
            if coding == "labels" and isinstance(key, str) and re.search(r"\(.*\)", key):
                answer = free_text(cells[key])
            answer += f" ({quote(labels[key])})" if key in labels else ""
            said = band_in(labels[key], _stored(key)) if key in labels else None
            if band is _NO_ANSWER:
                self.unanswered.setdefault(answer, []).append(name)
            elif coding != "labels" or key in labels or isinstance(key, str):
                shown[key] = band, answer
            if coding != "labels" and said and (said.upper != band.upper or 0 <= said.lower != band.lower):
                self.doubts.setdefault(f"{answer} is declared as {band}, against its label", []).append(name)
        for first, second in overlaps(band for band, _ in shown.values() if band.lower < band.upper):
            self.doubts.setdefault(f"the bands {first} and {second} overlap", []).append(name)
        top = max((band for band in read.values() if band is not _NO_ANSWER), default=_NO_ANSWER)
        if any(band.lower < band.upper == top.lower == top.upper for band, _ in shown.values()):
            self.doubts.setdefault(f"the last answer, {top}, overlaps a band and may mean more than that", []).append(
                name
            )
        if not shown:
            self.bare[name] = {key for key, band in read.items() if band is not _NO_ANSWER}
            return
        for names, earlier in self.readings:
            if all(earlier[key][0] == shown[key][0] for key in earlier.keys() & shown.keys()):
                names.append(name)
                earlier.update(shown)
                return
        self.readings.append(([name], shown))

    def _lost_their_labels(self) -> list[str]:
        labelled = {key: band for _, read in self.readings for key, (band, _) in read.items()}
        codes = {key for key, band in labelled.items() if not isinstance(key, str) and band != (key, key)}
        return [name for name, values in self.bare.items() if values & codes and values <= labelled.keys()]

    def notes(self) -> list[str]:
        def where(names: list[str]) -> str:
            return listing(map(quote, dict.fromkeys(names)), 3)

        notes = []
        if self.readings:
            sets = [
                f"in {where(names)}: "
                + listing((f"{answer} as {band}" for band, answer in sorted(read.values())), _MOST_SHOWN)
                for names, read in self.readings
            ]
            notes.append(f"Answers are read as bands {'; '.join(sets[:4])}{'; and so on' * (len(sets) > 4)}.")
        elif any(self.bare.values()):
            notes.append(
                f"Warning: {option('bands')} is 'labels', but no answer has a label or text that names a band, so all "
                "are used as counts. If they are codes, give each one's limits."
            )
        if names := self._lost_their_labels():
            notes.append(
                f"Warning: the answers about {where(names)} have no labels and are used as counts, but all are codes "
                f"in other columns. If they are codes too, give their limits in {option('bands')}."
            )
        if self.unanswered:
            names = [name for names in self.unanswered.values() for name in names]
            notes.append(f"Read as no answer: {listing(self.unanswered)}, in {where(names)}.")
        if self.doubts:
            names = [name for names in self.doubts.values() for name in names]
            notes.append(f"Warning: {listing(self.doubts, 2)}, in {where(names)}. Check {option('bands')}.")
        return notes
