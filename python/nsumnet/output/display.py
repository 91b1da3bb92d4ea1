"""Results as text and HTML. Users' names are printed as typed."""

import html
import math
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from nsumnet.output.escaping import encodable, printable

__all__ = ["Displayed", "Table", "interval", "number", "people"]


def people(value: float) -> str:
    return "-" if math.isnan(value) else f"{value:,.0f}"


def number(value: float, digits: int = 2) -> str:
    return "-" if math.isnan(value) else f"{value:,.{digits}f}"


def interval(lower: str, upper: str) -> str:
    return "-" if "-" in (lower, upper) else f"{lower} to {upper}"


def _as_html(text: str) -> str:
    return html.escape(printable(text))


class Table(NamedTuple):
    title: str
    header: Sequence[str]
    align: str  # "l" or "r" for each column
    rows: Sequence[Sequence[str]]

    def text(self) -> str:
        from rich.cells import cell_len

        rows = [list(map(printable, row)) for row in ([self.header, *self.rows] if self.header else self.rows)]
        widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]

        def line(row: Sequence[str]) -> str:
            gaps = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
            cells = zip(row, gaps, self.align, strict=True)
            return "  ".join(cell + gap if side == "l" else gap + cell for cell, gap, side in cells).rstrip()

        return "\n".join([*([printable(self.title), ""] if self.title else []), *map(line, rows)])

    def html(self) -> str:
        def line(row: Sequence[str], tag: str) -> str:
            sides = ({"l": "left", "r": "right"}[side] for side in self.align)
            cells = zip(map(_as_html, row), sides, strict=False)
            return (
                "<tr>" + "".join(f'<{tag} style="text-align:{side}">{cell}</{tag}>' for cell, side in cells) + "</tr>"
            )

        body = "".join(line(row, "td") for row in self.rows)
        head = f"<caption>{_as_html(self.title)}</caption><thead>{line(self.header, 'th')}</thead>"
        return f"<table>{head}<tbody>{body}</tbody></table>"


class Displayed(ABC):
    """A result that prints as tables followed by its notes."""

    notes: list[str]

    @abstractmethod
    def _tables(self) -> list[Table]: ...

    def to_string(self) -> str:
        """The tables, without the notes."""
        return "\n\n".join(table.text() for table in self._tables())

    def __repr__(self) -> str:
        notes = [
            textwrap.fill(printable(note), 100, initial_indent="- ", subsequent_indent="  ") for note in self.notes
        ]
        return "\n".join([self.to_string(), *([""] if notes else []), *notes])

    def __str__(self) -> str:
        return encodable(repr(self))

    def _repr_html_(self) -> str:
        body = "".join(table.html() for table in self._tables())
        notes = "".join(f"<li>{_as_html(note)}</li>" for note in self.notes)
        # These classes stop MathJax from reading a name with dollar signs as a formula.
        return f'<div class="tex2jax_ignore mathjax_ignore">{body}<ul>{notes}</ul></div>'
