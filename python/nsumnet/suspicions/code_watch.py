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
_HIGHEST_CODE, _HIGHEST_CEILING, _LOWEST_MISSING_CODE = 12, 7, 77
# How many zeros, or answers above the highest, Poisson counts would hold. Real counts spread more, and hold more.
_ZEROS, _BEYOND = 7, 3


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

    labelled: dict[str, dict[str, str]] = field(default_factory=dict)  # by verdict and column, an example
    highest: dict[str, float] = field(default_factory=dict)  # infinite, unless all values are small
    lacking: dict[str, float] = field(default_factory=dict)  # the zeros that a column should hold, and does not
    cut_off: dict[str, float] = field(default_factory=dict)  # the value at which a column stops short

    def look(self, name: str, counts: Array, labels: Mapping[Any, str]) -> None:
        """`counts` are NaN for no answer, and not yet top-coded."""
        if labels:
            self._check_labels(name, set(np.unique(counts).tolist()), labels)
        self.highest[name] = math.inf
        if ((counts > _HIGHEST_CODE) & (counts < _LOWEST_MISSING_CODE)).any():
            return
        small = counts[(counts >= 0) & (counts <= _HIGHEST_CODE)]
        if len(small) <= np.count_nonzero(counts > _HIGHEST_CODE) or (small != (whole := small.astype(int))).any():
            return
        tally, zeros = np.bincount(whole), len(small) * math.exp(-small.mean())
        top = self.highest[name] = len(tally) - 1
        if tally[0] <= min(len(small) / 50, zeros / 10):
            self.lacking[name] = zeros
        if 1 <= top <= _HIGHEST_CEILING and tally[top] >= 10:
            beyond = tally[top] ** 2 / max(tally[top - 1], 1) * top / (top + 1)
            self.cut_off |= {name: top} if beyond >= _BEYOND else {}

    def _check_labels(self, name: str, present: set[float], labels: Mapping[Any, str]) -> None:
        wrong, named = [], {key_of(stored): label for stored, label in labels.items() if str(label).strip()}
        for value in sorted(present & named.keys()):
            label = named[value]
            verdict, shown = _verdict(value, label), f"{quote(value)} is labelled {quote(label)}"
            # A range of valid counts, as CSPro writes it, is no band: the column tells its counts apart.
            band, others = band_in(label, value), [one for one in present - {value} if named.get(one, label) == label]
            if verdict == "contradicts":
                wrong.append(shown)
            elif verdict != "agrees" and not (band and any(map(band.holds, others))):
                self.labelled.setdefault(verdict, {}).setdefault(name, shown)
        if wrong:
            raise InputError(
                f"Column {quote(name)} holds codes for its answers, not counts: {listing(wrong)}. "
                f"Set {option('bands')} to 'labels' to read them by their labels, or give each code's limits there."
            )

    def _as_codes(self) -> str:
        """Why the values look like codes, if they do. Columns too short to tell alone can tell together."""
        together = len(self.lacking) > len(self.highest) / 2 and sum(self.lacking.values()) >= _ZEROS / 2
        if together or max(self.lacking.values(), default=0) >= _ZEROS:
            return f"{listing(map(quote, self.lacking), 3)} hold a few small values and hardly a 0"
        top = max(self.highest.values(), default=0)
        return f"many are {top} and none is higher" if list(self.cut_off.values()).count(top) >= 2 else ""

    @property
    def looks_coded(self) -> bool:
        return bool("band" in self.labelled or self._as_codes())

    def notes(self) -> list[str]:
        remedies = {
            "words": f"Declare no answer in {option('missing_codes')}, or bands in {option('bands')}.",
            "band": f"To use the bands, set {option('bands')} to 'labels'.",
        }
        notes = [
            f"Warning: labelled values in {listing(map(quote, found), 3)} are used as counts: "
            f"{listing(dict.fromkeys(found.values()), 2)}. {remedies[verdict]}"
            for verdict, found in self.labelled.items()
        ]
        if "band" not in self.labelled and (why := self._as_codes()):
            notes.append(f"Warning: the counts look like codes for bands: {why}. If so, declare {option('bands')}.")
        elif names := [quote(name) for name, top in self.cut_off.items() if top == 1]:
            notes.append(
                f"Warning: the answers about {listing(names, 3)} are only 0 and 1, where a count would very likely "
                "reach 2. If they mean no and yes, they understate the ties, and so a hidden group's size."
            )
        return notes
