"""The sampling weights, and the replicate weights that may come with them."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from nsumnet.arrays import Array
from nsumnet.errors import InputError
from nsumnet.output.wording import listing, option, quote, refuse
from nsumnet.sampling.replicates import Replicates
from nsumnet.tables import limits
from nsumnet.tables.names import Names, fold, one_or_many, split_lists
from nsumnet.tables.numbers import read_numbers, readings

__all__ = ["read_replicates", "read_scale", "read_weights", "replicate_names"]

# Whatever the method, the scaled squares of a row's changes add up to about one: less with a finite population.
_USUAL_SPREAD = (0.6, 1.7)
_LEAST_UNSAMPLED = 0.05


def read_weights(column: pd.Series, optional: Array | bool = False) -> Array:
    """A blank is 0 in the rows that are `optional`."""
    weights, unread = read_numbers(column)
    weights[np.isnan(weights) & optional] = 0
    remedy = f"Give every row a weight of 0 or more (0 leaves it out), or name another column in {option('weights')}."
    refuse(column, unread, "weights that are not numbers", remedy)
    refuse(column, np.isnan(weights), "missing weights", remedy)
    refuse(column, weights < 0, "negative weights", remedy)
    refuse(column, np.isinf(weights), "infinite weights", remedy)
    largest = weights.max()
    refuse(column, np.full(len(weights), largest == 0), "no weight above zero", remedy)
    # Only ratios of weights matter. A power of two changes none, and keeps sums of squares within range.
    scaled = weights if 1e-30 < largest < 1e30 else np.ldexp(weights, -np.frexp(largest)[1])
    refuse(
        column,
        (weights > 0) & (scaled < scaled.max() / limits.MAX_WEIGHT_RATIO),
        f"weights over {limits.MAX_WEIGHT_RATIO:g} times smaller than its largest, {largest:g}",
        remedy,
    )
    return scaled


def _prefixed(prefix: str, columns: Names, taken: Collection[int]) -> list[str]:
    """The columns that a prefix means: "w" is w1, w2 and so on, and not "wave" as well."""
    free = [name for at, name in enumerate(columns.names) if at not in taken]
    for rest in (r"[\W_]*\d+", r".*\d", r".*"):
        found = [name for name in free if re.fullmatch(re.escape(fold(prefix)) + rest, fold(name))]
        if len(found) > 1 and fold(prefix):
            return found
    raise InputError(
        f"{option('replicate_weights')} is {quote(prefix)}, but the survey does not have several columns that start "
        "so. Give the columns of the replicate weights, or the prefix that they share."
    )


def replicate_names(given: Any, columns: Names, others: Collection[Any]) -> tuple[str, ...] | None:
    """The columns of the replicate weights. `others` are the names in use for something else."""
    if given is None:
        return None
    items = one_or_many(given)
    if isinstance(given, Mapping | pd.DataFrame) or not all(isinstance(name, str | Integral) for name in items):
        raise InputError(f"{option('replicate_weights')} must name columns of the survey, or give their common prefix.")
    names = split_lists(items, columns)
    if len(names) == 1:
        taken = {at for name in others for at in columns.positions.get(fold(name), [])}
        return tuple(_prefixed(names[0], columns, taken))
    if not names:
        raise InputError(f"{option('replicate_weights')} is empty. Name its columns, or leave it out.")
    return names


def _scale(value: Any) -> float:
    """A number, which as text may be a fraction such as 4/80."""
    above, _, below = value.partition("/") if isinstance(value, str) else (value, "", "")
    divisor = readings(below)[0] if below else 1
    scale = readings(above)[0] / divisor if divisor else math.nan
    if not 0 <= scale < 1e6:
        raise InputError(f"{option('replicate_scale')} holds {quote(value)}. Give numbers such as 0.05, from 0 up.")
    return scale


def read_scale(given: Any, names: Sequence[str] | None) -> float | tuple[float, ...] | None:
    if given is None:
        return None
    if names is None:
        raise InputError(f"{option('replicate_scale')} needs {option('replicate_weights')}. Give both or neither.")
    scales = tuple(map(_scale, one_or_many(given)))
    if len(scales) not in (1, len(names)) or not any(scales):
        raise InputError(
            f"{option('replicate_scale')} must be one number above 0, or one for each of the {len(names):,} "
            f"replicates. It holds {len(scales):,}: {listing(map(quote, scales))}."
        )
    return scales if len(scales) > 1 else scales[0]


def _factors(columns: Sequence[pd.Series], full: Array) -> Array:
    """(R, n) each replicate weight over the full weight; 1 for a row that has none."""
    factors, used = np.ones((len(columns), len(full)), np.float32), full > 0
    remedy = f"Give every row that has a weight its replicate weights, or change {option('replicate_weights')}."
    for factor, column in zip(factors, columns, strict=True):
        values, unread = read_numbers(column)
        refuse(column, unread & used, "replicate weights that are not numbers", remedy)
        refuse(column, np.isnan(values) & used, "missing replicate weights", remedy)
        refuse(column, used & (np.abs(values) / 1e15 > full), "replicate weights far above the full weights", remedy)
        factor[used] = values[used] / full[used]
    return factors


def _are_multipliers(factors: Array, full: Array) -> bool:
    """Whether each row's replicate weights average 1, and do not follow its full weight."""
    averages = factors.mean(axis=0, dtype=float) * full
    scaled = full * averages.mean() / full.mean()
    off_one, off_weight = np.mean((averages - 1) ** 2), np.mean((averages - scaled) ** 2)
    return bool(off_weight > 1e-6 and off_one < off_weight / 4)


def _check_match(factors: Array, full: Array, weighted: bool) -> list[str]:
    """Over all replicates, a row's weight should average about its full weight."""
    if _are_multipliers(factors, full):
        raise InputError(
            f"The columns in {option('replicate_weights')} average 1 in each row, whatever its weight, so they are "
            f"multipliers. Multiply each by the column in {option('weights')}."
        )
    means = factors.mean(axis=0, dtype=float)
    by_chance = 2 * np.median(factors.std(axis=0, dtype=float)) / math.sqrt(len(factors))
    if np.median(np.abs(means - np.median(means))) <= by_chance + 0.03 * np.median(means):
        return []
    if not weighted:
        raise InputError(
            f"The columns in {option('replicate_weights')} are replicates of unequal weights. "
            f"Name the column of the full weights in {option('weights')}."
        )
    return [
        f"Warning: the replicate weights do not average to {option('weights')} row by row, so the variance may be far "
        "off. Check that they belong to it, and are not multipliers."
    ]


def read_replicates(
    columns: Sequence[pd.Series], weights: pd.Series | None, scale: float | tuple[float, ...] | None
) -> tuple[Replicates, list[str]]:
    full = np.ones(len(columns[0])) if weights is None else np.nan_to_num(read_numbers(weights)[0])
    factors, scales = _factors(columns, full), np.full(len(columns), 1 / len(columns) if scale is None else scale)
    used = np.flatnonzero(full)
    some = used[:: len(used) * len(columns) // 2_000_000 + 1]
    shown = (
        f"a scale of {scales[0]:.6g}" if np.ptp(scales) == 0 else f"scales of {scales.min():.6g} to {scales.max():.6g}"
    )
    notes = [
        f"Sampling variance comes from {len(columns):,} replicate weights, {quote(columns[0].name)} to "
        f"{quote(columns[-1].name)}, with {shown}."
    ]
    level = float(np.average(factors[:, some].mean(axis=0, dtype=float), weights=full[some] / full.max()))
    if not level > 0:
        raise InputError(f"The columns in {option('replicate_weights')} hold no weight. Check their names.")
    notes += _check_match(factors[:, some], full[some], weights is not None)
    # No ratio depends on the unit of the weights, which may have been changed for the full weights alone.
    if abs(level - 1) > 0.05:
        factors /= level
        factors[:, full == 0] = 1
        notes.append(f"The replicate weights average {level:.4g} times the full weights, and are scaled to match.")
    factors -= 1
    replicates = Replicates(factors if scales.all() else factors[scales > 0], scales[scales > 0])
    return replicates, notes + _check_spread(replicates.take(some))


def _check_spread(replicates: Replicates) -> list[str]:
    """A jackknife read with the bootstrap's scale would give intervals many times too narrow."""
    if not (np.ptp(replicates.changes, axis=0) > 1e-4).any():
        raise InputError(f"The columns in {option('replicate_weights')} do not differ, so they give no variance.")
    spreads = replicates.scale @ replicates.changes.astype(float) ** 2
    spread = float(np.median(spreads[spreads > 1e-4 * spreads.max()]))
    # Fay's method moves every row in every replicate by the same share and drops none, so its scale is known closely.
    least, most = np.quantile(abs(replicates.changes), [0.1, 0.9])
    is_fay = most < 1.5 * least and replicates.changes.min() > -0.999
    if (0.93 if is_fay else _USUAL_SPREAD[0]) < spread < _USUAL_SPREAD[1]:
        return []
    found = f"the replicates give {spread:.2g} times the usual variance"
    fitting = f"{option('replicate_scale')} near {np.median(replicates.scale) / spread:.3g}"
    if _LEAST_UNSAMPLED < spread < 1 and not np.allclose(replicates.scale * len(replicates.scale), 1, atol=1e-3):
        return [f"At this scale, {found}, as with a finite population correction. Without one, use a {fitting}."]
    cause = "Fay's method" if is_fay else "Their spread"
    return [
        f"Warning: at this scale, {found}, so intervals may be too {'narrow' if spread < 1 else 'wide'}. "
        f"{cause} calls for a {fitting}."
    ]
