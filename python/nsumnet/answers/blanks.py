"""Cells that hold no answer: empty ones, marks such as N/A, and a spreadsheet's errors."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from nsumnet.arrays import Array
from nsumnet.output.wording import counted, listing, option, quote
from nsumnet.tables.numbers import distinct, is_blank, read_numbers

__all__ = ["Blanks", "is_error"]

# As #DIV/0! and #REF! are spelt in any language, and LibreOffice's Err:502.
_ERROR = re.compile(r"#[^\s\d][^\s]{1,12}[!?]|#N[/.]?[DVB]|#Н/Д|Err:\d{3}")  # noqa: RUF001
_FOR_EMPTY = ("", "NA", ".", "NaN", "nan", "NULL", "<NA>", "\\N")  # what programs write for an empty cell


def is_error(cell: object) -> bool:
    return isinstance(cell, str) and not is_blank(cell) and bool(_ERROR.fullmatch(cell.strip()))


@dataclass
class Blanks:
    """Reads one column after another, and remembers what there is to say about their blanks."""

    errors: list[str] = field(default_factory=list)
    zeroed: dict[str, Array] = field(default_factory=dict)
    marks: list[str] = field(default_factory=list)

    def numbers(self, column: pd.Series) -> tuple[pd.Series, Array, Array]:
        """The column with "#N/A" for each error; its values; and which cells are neither blank nor numbers."""
        values, unread = read_numbers(column)
        if unread.any():
            rows, cells = distinct(column)
            if (errors := np.array([is_error(cell) for cell in cells])[rows]).any():
                self.errors.append(f"{quote(column.name)} ({errors.sum():,}, such as {quote(column[errors].iloc[0])})")
                return column.astype(object).mask(errors, "#N/A"), values, unread & ~errors
        return column, values, unread

    def zeros(self, column: pd.Series, blank: Array) -> Array:
        """The blanks that stand for 0: the empty cells or, where there is none, those with the commonest mark."""
        rows, cells = distinct(column[blank])
        marks = pd.Series(np.array([cell.strip() if isinstance(cell, str) else "" for cell in cells], object)[rows])
        uses = marks.value_counts()
        usable = [mark for mark in uses.index if not re.fullmatch(r"\.[a-z]|#.*", str(mark), re.IGNORECASE)]
        nobody = "" if "" in usable else next(iter(usable), "")
        for mark, number in uses.items():
            if mark != nobody or mark not in _FOR_EMPTY:
                read = "0" if mark == nobody else "no answer"
                self.marks.append(f"{quote(mark)} in {quote(column.name)} ({number:,}) as {read}")
        zero = blank.copy()
        zero[blank] = marks == nobody
        if zero.any():
            self.zeroed[str(column.name)] = zero
        return zero

    def notes(self) -> list[str]:
        notes, numbers = [], {name: int(zero.sum()) for name, zero in self.zeroed.items()}
        if self.errors:
            notes.append(f"Warning: formulas that gave an error are read as no answer, in {listing(self.errors, 3)}.")
        if numbers:
            where = listing(f"{quote(name)} ({number:,})" for name, number in numbers.items())
            notes.append(f"Read as 0: {counted(sum(numbers.values()), 'blank answer')}, in {where}.")
        if self.marks:
            notes.append(
                f"Warning: {option('blank_is_zero')} reads {listing(self.marks, 2)}. If that is wrong, "
                f"write 0 for nobody, and a missing code for no answer."
            )
        return notes
