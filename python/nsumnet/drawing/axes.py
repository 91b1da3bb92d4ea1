"""The limits and ticks of an axis."""

from typing import TYPE_CHECKING

import numpy as np

from nsumnet.arrays import Array

if TYPE_CHECKING:
    from matplotlib.axis import Axis

__all__ = ["log_limits", "log_ticks", "set_log_ticks"]

MARGIN = 1.4
FEWEST_TICKS, MOST_TICKS = 3, 7
CHARACTERS_PER_INCH = 11
# The round numbers of a decade, from the finest series to the coarsest.
STEPS = ((1, 1.2, 1.5, 1.8, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8), (1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,))


def log_limits(values: Array) -> tuple[float, float]:
    shown = values[(values > 0) & np.isfinite(values)]
    return (shown.min() / MARGIN, shown.max() * MARGIN) if len(shown) else (1.0, 1000.0)


def _label(tick: float) -> str:
    return f"{tick:,.0f}" if tick >= 10 else f"{tick:g}"


def log_ticks(least: float, most: float, room: int) -> list[float]:
    """The finest series that there is room for, and never fewer than three."""
    powers = range(int(np.floor(np.log10(least))), int(np.log10(most)) + 1)
    series = [[float(f"{step}e{power}") for power in powers for step in steps] for steps in STEPS]
    series = [[tick for tick in ticks if least <= tick <= most] for ticks in series]
    series = [ticks for ticks in series if len(ticks) >= FEWEST_TICKS] or series[:1]
    series += [series[-1][::skip] for skip in range(2, (len(series[-1]) + 1) // 2)]
    return next((ticks for ticks in series if len(ticks) <= room), series[-1])


def set_log_ticks(axis: "Axis", inches: float) -> None:
    least, most = axis.get_view_interval()
    characters = len(_label(most).partition(".")[0]) + 3 if axis is axis.axes.xaxis else 4
    ticks = log_ticks(least, most, min(int(inches * CHARACTERS_PER_INCH / characters), MOST_TICKS))
    axis.set_ticks(ticks, map(_label, ticks))
    axis.set_ticks([], minor=True)
