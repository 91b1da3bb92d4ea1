"""The forms in which a user gives a visibility: a number, limits, a measurement, or named factors of those kinds."""

import math
import os
from collections.abc import Mapping, Sequence
from typing import Any, Protocol, TypeAlias

import numpy as np
import pandas as pd

from nsumnet.arguments import checked_level
from nsumnet.errors import InputError
from nsumnet.output.wording import option, quote
from nsumnet.side_tables import read_columns
from nsumnet.sizes.factors import TAILS, Factor, Visibility
from nsumnet.tables.frames import as_pandas
from nsumnet.tables.names import Names, fold
from nsumnet.tables.numbers import read_numbers

__all__ = ["Visibilities", "Visibility", "read_visibility", "stated_visibility"]

# Members with ten times the public's contacts are unheard of, and 50 for 50% is an easy slip.
LARGEST = 10
NUMBERS = ("estimate", "lower", "upper")


class Measured(Protocol):
    """A result of `measure_visibility`."""

    table: pd.DataFrame
    notes: list[str]


Given: TypeAlias = float | Sequence[float] | Measured | pd.DataFrame | str | os.PathLike[str]
Visibilities = Mapping[str, Given | Mapping[str, Given]]


def _of_numbers(subject: str, given: Any) -> Factor:
    try:
        value, *limits = np.atleast_1d(np.asarray(given, dtype=float)).tolist()
        lower, upper = limits or (value, value)
        if 0 < lower <= value <= upper < math.inf and value < LARGEST:
            return Factor(value, (lower, upper) if limits else None)
    except (TypeError, ValueError):
        pass
    raise InputError(
        f"The {subject} is {given!r}. Give a number above 0 and below {LARGEST}, such as 0.5 for 50%; "
        "(value, lower, upper) with 0 < lower <= value <= upper; a result of measure_visibility; or named factors."
    )


def _of_table(subject: str, given: Any) -> tuple[Factor, list[str]]:
    """The table of `measure_visibility`, as a frame or a file."""
    frame = read_columns(given, "visibility", ["quantity"], [*NUMBERS, "level"]).frame
    columns = Names(frame.columns, owner=f"The table for the {subject}")

    def column(name: str) -> pd.Series:
        return frame.iloc[:, columns.find(name, "the table of measure_visibility")]

    rows = np.flatnonzero(column("quantity").map(fold) == "visibility")
    if len(rows) != 1:
        raise InputError(f"{columns.owner} needs one row whose quantity is 'visibility', and has {len(rows)}.")
    numbers = tuple(float(read_numbers(column(name))[0][rows[0]]) for name in NUMBERS)
    if numbers[1] == 0:
        raise InputError(
            f"The interval of the {subject} reaches 0, so the size would have no upper limit: too few of the members' "
            "contacts are aware. Interview more members, or give a number to see what it would imply."
        )
    factor = _of_numbers(subject, numbers)
    level = checked_level(read_numbers(column("level"))[0][rows[0]].item()) if "level" in columns else 0.95
    if level == 0.95:
        return factor, []
    lower, upper = factor.at(TAILS, level).tolist()
    note = f"The {level * 100:g}% interval of the {subject} is converted to one of 95%. Measuring at 95% is more exact."
    return Factor(factor.value, (min(lower, factor.value), max(upper, factor.value))), [note]


def _is_path(given: Any) -> bool:
    """Text that holds a number is that number."""
    if not isinstance(given, str):
        return isinstance(given, os.PathLike)
    try:
        float(given)
    except ValueError:
        return True
    return False


def _factor(subject: str, given: Any) -> tuple[Factor, list[str]]:
    if hasattr(given, "table") and hasattr(given, "notes"):
        factor, notes = _of_table(subject, given.table)
        warnings = [note.removeprefix("Warning: ") for note in given.notes if note.startswith("Warning: ")]
        return factor, [*notes, *(f"Warning: in measuring the {subject}, {warning}" for warning in warnings)]
    if _is_path(given) or isinstance(as_pandas(given), pd.DataFrame):
        return _of_table(subject, given)
    return _of_numbers(subject, given), []


def _read(group: str, given: Any) -> Visibility:
    if isinstance(given, Visibility):
        return given
    subject = f"visibility of {quote(group)}"
    if not isinstance(given, Mapping):
        factor, notes = _factor(subject, given)
        return Visibility({"": factor}, notes)
    names = set(map(fold, given))
    # These would be multiplied together, and the result would look sound.
    if (
        not names
        or names & {"", "lower", "upper"}
        or ("visibility" in names and names & {"transmission", "popularity"})
    ):
        raise InputError(
            f"The {subject} is {given!r}. Name only factors that multiply, each with any limits of its own, as in "
            "{'transmission': (0.54, 0.52, 0.56), 'popularity': 0.69}."
        )
    read = {str(name): _factor(f"factor {quote(name)} in the {subject}", one) for name, one in given.items()}
    notes = [note for _, own in read.values() for note in own]
    return Visibility({name: factor for name, (factor, _) in read.items()}, notes)


def read_visibility(given: Any, hidden: Sequence[str]) -> dict[int, Visibility]:
    """A user's `visibility`, by the position of the hidden group."""
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        plain = isinstance(given, int | float | str | tuple | list)
        raise InputError(
            f"visibility is {repr(given) if plain else f'a {type(given).__name__}'}. Give it by hidden group, such as "
            f"{{{quote(hidden[0])}: {0.5 if plain else 'measured'}}}."
        )
    names, result = Names(hidden, "hidden group"), {}
    for group, value in given.items():
        position = names.find(group, option("visibility"))
        if position in result:
            raise InputError(f"visibility names '{hidden[position]}' twice. Keep one.")
        result[position] = _read(group, value)
    return result


def stated_visibility(given: Any, hidden: Sequence[str]) -> dict[str, Any]:
    """The same in plain numbers, which give the same sizes again."""
    return {hidden[k]: one.stated for k, one in read_visibility(given, hidden).items()}
