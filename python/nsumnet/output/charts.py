"""What a result says of its figure: panels of a few kinds, which `drawing` draws. Nothing here needs matplotlib."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, RED, GREY = "#0072B2", "#D55E00", "#555555"
PALETTE = (RED, BLUE, "#009E73", "#CC79A7", "#E69F00", "#000000", "#56B4E9", "#999999")


class Scale(NamedTuple):
    label: str = ""
    log: bool = False
    ticks: bool = True


class Mark(NamedTuple):
    """Any number may be NaN. On a log scale, a limit of 0 or infinity becomes an arrow at the edge."""

    label: str
    estimate: float
    lower: float = math.nan
    upper: float = math.nan
    colour: str = BLUE
    remark: str = ""
    bold: bool = False


@dataclass(frozen=True, kw_only=True)
class Panel:
    title: str = ""
    x: Scale = field(default_factory=Scale)
    y: Scale = field(default_factory=Scale)
    line: float | None = None  # a value to compare with


@dataclass(frozen=True)
class Intervals(Panel):
    """A row for each label. Marks that share a label lie one under another."""

    marks: Sequence[Mark]
    bars: bool = False  # from zero to each estimate


@dataclass(frozen=True)
class Points(Panel):
    """The table has `x` and `y`, and may have y's `lower` and `upper`, a `colour` and a `name`."""

    table: pd.DataFrame
    diagonal: bool = False
    joined: bool = False  # those of one colour, by a line


@dataclass(frozen=True)
class Histogram(Panel):
    """The table has each bar's `lower` and `upper` edge, and its `share`."""

    table: pd.DataFrame


@dataclass(frozen=True)
class Chart:
    panels: Sequence[Panel]
    legend: Mapping[str, str] = field(default_factory=dict)  # each label's colour
    shared: str = ""  # "x" stacks the panels over one axis; "y" gives those side by side the same one


def against_truth(rows: pd.DataFrame, truth: str, **look: Any) -> Points:
    """Each `estimate` with its interval: blue where it `covered` the truth, and red, on top, where it missed."""
    rows = rows.sort_values("covered", ascending=False)
    table = rows[["lower", "upper"]].assign(
        x=rows[truth], y=rows["estimate"], colour=np.where(rows["covered"], BLUE, RED)
    )
    return Points(table, diagonal=True, **look)
