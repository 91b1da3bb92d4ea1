"""What a part of the report is made of. The template draws each kind, and escapes all text."""

import base64
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from nsumnet.drawing.saving import as_web_svg
from nsumnet.output.display import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = [
    "Bar",
    "Block",
    "Code",
    "Heading",
    "Histogram",
    "Histograms",
    "Ladder",
    "Notes",
    "Picture",
    "Rung",
    "Text",
    "pagefuls",
    "under_groups",
]

GROUPS_IN_A_PICTURE = 6


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Text:
    text: str
    lead: str = ""  # its first words, in bold


@dataclass(frozen=True)
class Notes:
    items: Sequence[str]
    warning: bool = False


@dataclass(frozen=True)
class Code:
    text: str


@dataclass(frozen=True)
class Picture:
    source: str  # a data address
    alternative: str  # what it shows, for a reader who cannot see it
    caption: str

    @classmethod
    def of(cls, figure: "Figure", alternative: str, caption: str) -> "Picture":
        return cls("data:image/svg+xml;base64," + base64.b64encode(as_web_svg(figure)).decode(), alternative, caption)


@dataclass(frozen=True)
class Rung:
    label: str
    limits: str
    # Positions along the ladder's axis, in percent.
    left: float
    middle: float
    right: float


@dataclass(frozen=True)
class Ladder:
    """One group's intervals, as each source of uncertainty is added."""

    group: str
    rungs: Sequence[Rung]
    advice: str


@dataclass(frozen=True)
class Bar:
    label: str  # shown under the bar, if any
    height: float  # as a share of the tallest
    style: str  # "plain", "round" or "gap"


@dataclass(frozen=True)
class Histogram:
    group: str
    remark: str
    alternative: str
    bars: Sequence[Bar]


@dataclass(frozen=True)
class Histograms:
    items: Sequence[Histogram]


Block = Heading | Text | Notes | Code | Picture | Ladder | Histograms | Table


def under_groups(table: pd.DataFrame, cells: Callable[[Any], list[str]]) -> list[list[str]]:
    """The cells of each row, below a row that holds its hidden group's name alone."""
    by_group = table.groupby("group", sort=False)
    return [line for group, rows in by_group for line in ([group], *map(cells, rows.itertuples()))]


def pagefuls(table: pd.DataFrame, groups: int = GROUPS_IN_A_PICTURE) -> list[pd.DataFrame]:
    """The rows of a few hidden groups at a time, since a picture cannot break across pages, nor a table be too wide."""
    return [rows for _, rows in table.groupby(pd.factorize(table["group"])[0] // groups)]
