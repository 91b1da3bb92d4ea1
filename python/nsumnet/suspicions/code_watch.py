"""Signs that a column which is declared to hold counts holds codes: its value labels, or the values themselves."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from nsumnet.answers.bands import key_of
from nsumnet.answers.phrases import band_in, means_no_answer, without_code
from nsumnet.arrays import Array
from nsumnet.errors import InputError
from nsumnet.output.wording import listing, option, quote

__all__ = ["CodeWatch"]

# A last choice of "30 or more" only top-codes. A lower one loses enough to call for bands.
_TOP_CODE = 20
_HIGHEST_CODE, _HIGHEST_CEILING = 12, 7
_LOWEST_MISSING_CODE = 77
# Where Poisson counts would hold this many zeros, they hold none in under 1 survey of 1,000.
_ZEROS = 7
_BEYOND = 3


def _verdict(value: float, label: str) -> str:
    """Whether a label agrees with its value as a count, is a band that holds it, contradicts it, or is only words."""
    if band := band_in(label, value):
        if not band.could_be_stored_as(value):
            return "contradicts"
        return "agrees" if band.lower == band.upper or (band.upper == math.inf and value >= _TOP_CODE) else "band"
    numbers = [float(number) for number in re.findall(r"\d+(?:\.\d+)?", without_code(label, value))]
    if means_no_answer(label, value) or not numbers:
        return "agrees" if value == 0 and not means_no_answer(label, value) else "words"
    # Unknown words may mean "more than".
    if min(numbers) <= abs(value) <= max(numbers) or (len(numbers) == 1 and value > numbers[0] >= 10):
        return "agrees" if len(numbers) == 1 else "band"
    return "contradicts"


@dataclass
class CodeWatch:
    """Looks at one column of counts after another."""

    worded: dict[str, list[str]] = field(default_factory=dict)  # by label, the columns
    banded: dict[str, list[str]] = field(default_factory=dict)
    tallies: dict[str, Array | None] = field(default_factory=dict)  # of 0, 1, 2 and so on, where all values are small

    def look(self, name: str, counts: Array, labels: Mapping[Any, str]) -> None:
        """`counts` are NaN for no answer, and not yet top-coded."""
        if labels:
            self._check_labels(name, counts, labels)
        self.tallies[name] = None
        if not ((counts > _HIGHEST_CODE) & (counts < _LOWEST_MISSING_CODE)).any():
            small = counts[(counts >= 0) & (counts <= _HIGHEST_CODE)]
            if len(small) > np.count_nonzero(counts > _HIGHEST_CODE) and (small == (whole := small.astype(int))).all():
                self.tallies[name] = np.bincount(whole)

    def _check_labels(self, name: str, counts: Array, labels: Mapping[Any, str]) -> None:
        present = set(np.unique(counts).tolist())
        used: dict[str, list[str]] = {"agrees": [], "band": [], "contradicts": [], "words": []}
        unused = []
        for stored, label in labels.items():
            if isinstance(value := key_of(stored), str) or not str(label).strip():
                continue
            verdict, shown = _verdict(value, label), f"{quote(value)} is labelled {quote(label)}"
            # A range of valid counts, as CSPro writes it, is no band: the column tells its counts apart.
            alike = [count for count in present if labels.get(count, label) == label and count != value]
            if verdict == "band" and (band := band_in(label, value)) and any(map(band.holds, alike)):
                continue
            if value in present:
                used[verdict].append(shown)
            elif verdict == "contradicts" and 0 <= value <= _HIGHEST_CODE:
                unused.append(shown)
        # A choice that nobody made can still show that the others are codes.
        if wrong := used["contradicts"] or (unused if used["band"] else []):
            raise InputError(
                f"Column {quote(name)} holds codes for its answers, not counts: {listing(wrong)}. "
                f"Set {option('bands')} to 'labels' to read them by their labels, or give each code's limits there."
            )
        for found, kept in ((used["words"], self.worded), (used["band"], self.banded)):
            for shown in found:
                kept.setdefault(shown, []).append(name)

    def without_zeros(self) -> list[str]:
        """Columns of a few small values that lack the zeros which any counts of their mean would hold."""
        lacking = {}
        for name, tally in self.tallies.items():
            if tally is not None and tally[0] <= tally.sum() / 50:
                expected = tally.sum() * math.exp(-np.average(np.arange(len(tally)), weights=tally))
                if tally[0] <= expected / 10:
                    lacking[name] = expected
        # Columns too short to tell alone can tell together.
        together = len(lacking) > len(self.tallies) / 2 and sum(lacking.values()) >= _ZEROS / 2
        return list(lacking) if together or max(lacking.values(), default=0) >= _ZEROS else []

    def stopping_short(self) -> dict[str, int]:
        """Columns with many answers at their highest, though counts that fall off so slowly would have passed it."""
        tops = {name: len(tally) - 1 for name, tally in self.tallies.items() if tally is not None}
        return {
            name: top
            for name, top in tops.items()
            if 1 <= top <= _HIGHEST_CEILING
            and (tally := self.tallies[name])[top] >= 10
            # Poisson counts fall off faster than real ones. They would have this many at the next value.
            and tally[top] ** 2 / max(tally[top - 1], 1) * top / (top + 1) >= _BEYOND
        }

    def ceiling(self) -> int | None:
        """A small value that no answer passes, and at which several columns stop short."""
        top = max((math.inf if tally is None else len(tally) - 1 for tally in self.tallies.values()), default=0)
        return int(top) if list(self.stopping_short().values()).count(top) >= 2 else None

    @property
    def looks_coded(self) -> bool:
        return bool(self.banded or self.without_zeros() or self.ceiling())

    def notes(self) -> list[str]:
        def labelled(found: dict[str, list[str]]) -> str:
            names = dict.fromkeys(name for names in found.values() for name in names)
            return f"labelled values in {listing(map(quote, names), 40)} are used as counts: {listing(found, 10)}"

        notes, limits = [], f"give each one's limits in {option('bands')}"
        if self.worded:
            notes.append(
                f"Warning: {labelled(self.worded)}. If they stand for no answer, declare them in "
                f"{option('missing_codes')}; if for bands, {limits}."
            )
        if self.banded:
            notes.append(f"Warning: {labelled(self.banded)}. To use the bands, set {option('bands')} to 'labels'.")
        elif names := self.without_zeros():
            notes.append(
                f"Warning: the answers about {listing(map(quote, names))} look like codes for bands, being a few small "
                f"values with no zeros to speak of, but are used as counts. If they are codes, {limits}. If a blank "
                f"means nobody, set {option('blank_is_zero')}."
            )
        elif top := self.ceiling():
            notes.append(
                f"Warning: the answers look like codes for bands, since many are {top} and none is higher, but are "
                f"used as counts. If they are codes, {limits}."
            )
        elif names := [name for name, top in self.stopping_short().items() if top == 1]:
            notes.append(
                f"Warning: the answers about {listing(map(quote, names))} are only 0 and 1, though a count would very "
                "likely have reached 2. If the question was 'do you know any?', yes is not a count: a hidden group's "
                "size comes out too low."
            )
        return notes
