"""`combine`: one size for each group, from sources that disagree."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from nsumnet.arguments import checked_level, checked_seed
from nsumnet.consensus import caveats
from nsumnet.consensus.agreed_sizes import Consensus
from nsumnet.consensus.matching import match_group
from nsumnet.consensus.method_error import Evidence, Posterior, log_sd_of
from nsumnet.consensus.scale_up import SOURCE, ScaleUp, Seen, read_scale_up
from nsumnet.consensus.sources import Source, Sources, read_sources
from nsumnet.quantiles.levels import LEVELS
from nsumnet.tables.names import fold
from nsumnet.threads import one_blas_thread

__all__ = ["combine"]

PROBABILITIES = (0.001, 0.005, 0.01, *LEVELS, 0.99, 0.995, 0.999)
CONFLICT = 0.05  # a source conflicts if the chance of lying so far from the rest is smaller

TABLE = ("group", "estimate", "lower", "upper", "sources", "floor", "implied_visibility")
SOURCES = ("group", "source", "estimate", "lower", "upper", "weight", "conflicts")
QUANTILES = ("group", "probability", "size", "floor")


def _order(one: Source) -> tuple:
    figures = (-math.inf if math.isnan(x) else x for x in (one.estimate, one.lower, one.upper, one.method_error))
    return fold(one.group), fold(one.source), one.source, *figures, one.group


def _by_group(sources: Sequence[Source], labels: Mapping[str, str]) -> dict[str, list[Source]]:
    """The survey's groups come first, and all else is sorted, so that the order of the rows changes nothing."""
    groups: dict[str, list[Source]] = {name: [] for name in labels}
    spellings: dict[str, str] = {}
    for one in sorted(sources, key=_order):
        name = match_group(one.group, labels) or spellings.setdefault(fold(one.group), one.group)
        groups.setdefault(name, []).append(one)
    return {name: rows for name, rows in groups.items() if rows}


def _posterior(estimates: Sequence[Source], floor: float) -> Posterior:
    columns = [(one.estimate, one.lower, one.upper, one.method_error) for one in estimates]
    estimate, lower, upper, stated_error = np.array(columns).T
    return Posterior(Evidence(np.log(estimate), log_sd_of(estimate, lower, upper), stated_error, floor))


def _combined(
    group: str, rows: Sequence[Source], seen: Seen | None, level: float
) -> tuple[tuple, list[tuple], list[tuple]]:
    """One group's rows of the three tables."""
    floor = max((one.floor for one in rows if one.floor > 0), default=math.nan)
    estimates = [one for one in rows if one.estimate > 0]
    if seen and seen.joins:
        estimates.append(Source("the survey", group, SOURCE, seen.estimate, seen.lower, seen.upper, math.nan, 0.0))

    middle = lower = upper = implied_visibility = math.nan
    sources, quantiles = [], []
    if estimates:
        posterior = _posterior(estimates, floor)
        middle, lower, upper, *sizes = posterior.quantiles((0.5, (1 - level) / 2, (1 + level) / 2, *PROBABILITIES))
        quantiles = [(group, probability, size, floor) for probability, size in zip(PROBABILITIES, sizes, strict=True)]
        sources = [
            (group, one.source, one.estimate, one.lower, one.upper, weight, chance < CONFLICT)
            for one, weight, chance in zip(estimates, posterior.weights(), posterior.surprises(), strict=True)
        ]
    if seen and seen.estimate > 0 and not seen.is_size:
        sources.append((group, SOURCE, seen.estimate, seen.lower, seen.upper, 0.0, False))
        implied_visibility = seen.estimate / middle
    return (group, middle, lower, upper, len(estimates), floor, implied_visibility), sources, quantiles


def _frame(rows: list[tuple], columns: Sequence[str]) -> pd.DataFrame:
    """With the same types even if it is empty."""
    kinds = {"group": object, "source": object, "sources": int, "conflicts": bool}
    return pd.DataFrame(rows, columns=columns).astype({name: kinds.get(name, float) for name in columns})


@one_blas_thread
def combine(sources: Sources, scale_up: ScaleUp | None = None, level: float = 0.95, seed: int = 0) -> Consensus:
    """Combine estimates of the same groups by different methods, allowing for how far methods really disagree.

    sources: a frame or a file with the columns group, source and estimate, in people. Optional columns:
        lower, upper: the source's own 95% limits. They may stand beside the estimate: "18,100 (11,300-29,700)".
        floor: a count of members known to exist, such as a programme's clients. A row may hold only that.
        method_error: a standard deviation of log size, in place of the one learnt from published comparisons.
    scale_up: a result of `estimate`. `field` joins a group's sources if it has a visibility or is `alike`. Otherwise
        it stands beside them, with the visibility that they imply. Sources name its groups by name or by label.
    level: of the consensus's interval.
    seed: changes nothing, since no random numbers are used.
    """
    level, _ = checked_level(level), checked_seed(seed)
    rows, reading_notes = read_sources(sources)
    seen = read_scale_up(scale_up)
    labels = {name: one.label for name, one in seen.items()}
    groups = _by_group(rows, labels)

    parts = [_combined(group, rows, seen.get(group), level) for group, rows in groups.items()]
    table = _frame([row for row, _, _ in parts], TABLE)
    weighed = _frame([row for _, rows, _ in parts for row in rows], SOURCES)
    quantiles = _frame([row for _, _, rows in parts for row in rows], QUANTILES)
    notes = [
        caveats.METHOD_NOTE,
        *reading_notes,
        *caveats.on_names(groups, seen),
        *caveats.on_sources(groups),
        *caveats.on_scale_up(table, seen),
        *caveats.on_conflicts(table, weighed),
    ]
    return Consensus(table, weighed, quantiles, {group: labels.get(group, group) for group in groups}, level, notes)
