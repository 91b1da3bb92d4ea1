"""Value labels on a column of counts, which may show that its values are codes."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from nsumnet.errors import InputError
from nsumnet.output.wording import listing, option, quote

__all__ = ["check_labels"]


def check_labels(counts: pd.Series, labels: Mapping[Any, str], codes: tuple[float | str, ...]) -> list[str]:
    """A count is the stored value, so a label that says something else means that the value is a code."""
    present = set(counts.dropna().unique()) - set(codes)
    wrong, worded = [], []
    for value, label in labels.items():
        if value not in present or isinstance(value, str):
            continue
        numbers = [float(number) for number in re.findall(r"\d+(?:\.\d+)?", label)]
        shown = f"{value:g} is labelled {quote(label)}"
        # "More than 30" may be stored as 31.
        above = len(numbers) == 1 and value > numbers[0] and not label.strip().isdigit()
        if numbers and not above and not np.min(numbers) <= abs(value) <= np.max(numbers):
            wrong.append(shown)
        elif not numbers and value != 0:
            worded.append(shown)
    if wrong:
        raise InputError(
            f"Column {quote(counts.name)} holds codes for its answers, not counts: {listing(wrong)}. "
            "Recode it to numbers of people."
        )
    if not worded:
        return []
    return [
        f"Warning: labelled values in {quote(counts.name)} are used as counts: {listing(worded)}. "
        f"If they stand for no answer, declare them in {option('missing_codes')}."
    ]
