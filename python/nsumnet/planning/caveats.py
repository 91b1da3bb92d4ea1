"""The notes of a plan: what it assumes, and what it cannot foretell."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from nsumnet.arrays import Array
from nsumnet.neural.estimator import shipped
from nsumnet.output.wording import counted, listing, option, quote
from nsumnet.planning.forecast import PAIRS, Forecast
from nsumnet.planning.resampling import Source
from nsumnet.survey.declaration import sample_of

__all__ = ["FEW_REPORTERS", "on_gaps", "on_misses", "on_pilot", "on_raised", "on_smallness"]

FEW_CLUSTERS, FEW_REPORTERS = 20, 10
FAR_BEYOND = 4  # times the pilot's respondents
NOTICED = 1.1  # a log width that is raised by more than this factor gets a note


def _on_groups(source: Source) -> list[str]:
    reporters = dict(zip(source.survey.hidden, source.reporters.tolist(), strict=True))
    notes = []
    if none := [quote(group) for group, count in reporters.items() if not count]:
        notes.append(
            f"Warning: the pilot has no ties to {listing(none)}, so no width or power can be foretold. Plan without "
            f"it, from a guess at the {option('prevalence')}."
        )
    if few := [quote(group) for group, count in reporters.items() if 0 < count < FEW_REPORTERS]:
        notes.append(
            f"Warning: under {FEW_REPORTERS} of the pilot's respondents have a tie to {listing(few)}. So few cannot "
            "foretell a survey's ties: the width and power may be far out."
        )
    return notes


def _units(source: Source) -> str:
    return counted(len(source.sampling.cluster_starts), "cluster" if source.sampling.clustered else "respondent")


def on_smallness(source: Source, respondents: Sequence[int], called: str = "the pilot") -> list[str]:
    """Where the source is too small to foretell surveys of these sizes, in ascending order."""
    held, notes = len(source.sampling.weights), []
    if len(source.sampling.cluster_starts) < FEW_CLUSTERS:
        notes.append(
            f"Warning: {called} has only {_units(source)}. So few cannot foretell how much places differ, and the "
            f"plan is probably too hopeful. Compare it with one from a guessed {option('prevalence')}."
        )
    if far := [size for size in respondents if size > FAR_BEYOND * held]:
        notes.append(
            f"Warning: {far[0]:,} respondents or more are far beyond {called}'s {held:,}. They will meet rare large "
            "answers and unusual places that it cannot foretell, so expect less power."
        )
    return notes


def on_pilot(source: Source, respondents: Sequence[int]) -> list[str]:
    sample = sample_of(source.survey)
    notes = [
        f"The plan draws from the pilot's {_units(source)}. It assumes the same questions and design, and two surveys "
        "that share no cluster."
    ]
    if sample.sampling.replicates is not None:
        notes.append(
            "The pilot's clusters are the rows that its replicate weights move together. They cannot foretell what "
            "strata, calibration or a finite population would gain."
        )
    if sample.ranges is not None:
        notes.append(
            "The plan draws the counts behind bands and gaps, and allows for their uncertainty. It cannot foretell "
            "what an open top band does to a change, and its power tends to be too low."
        )
    if source.survey.top_code is not None:
        notes.append(f"The plan cannot foretell how much of a change {option('top_code')} would hide.")
    return notes + on_smallness(source, respondents) + _on_groups(source)


def on_raised(groups: Sequence[str], factors: Array, shown: Array) -> list[str]:
    """Where the (K, N) factors of a size that are shown are clearly wider than those found."""
    raised = np.log(shown) > NOTICED * np.log(factors)
    by_group = zip(groups, factors, raised, strict=True)
    named = [f"{quote(group)} ({found[where].min():.1f})" for group, found, where in by_group if where.any()]
    note = (
        f"A small survey may report a narrower size for {listing(named)}, by escaping field's widening or meeting "
        "its bound. That is no gain, so the plan gives the larger surveys' factor."
    )
    return [note] if named else []


def on_misses(groups: Sequence[str], misses: Array, level: float) -> list[str]:
    """Where comparisons miss clearly more often than their level says, so that the margin lowers the power."""
    often = misses.max(axis=1) > 1 - level + 2 * math.sqrt(level * (1 - level) / PAIRS)
    named = [quote(group) for group, one in zip(groups, often, strict=True) if one]
    if not named:
        return []
    return [
        f"A few answers or clusters dominate {listing(named)}, so up to {misses[often].max():.0%} of comparisons miss "
        f"the true change, even if it is none. The power leaves out the excess over {1 - level:.0%}."
    ]


def on_gaps(table: pd.DataFrame, source: Source, forecasts: Sequence[Forecast]) -> list[str]:
    """Where most samples would be outside a network's range, and why."""
    reasons = [reason for one in forecasts for k, reason in one.refusals.items() if np.isnan(one.ratio_factor[k])]
    lacks_known = 0 < len(source.survey.known) < shipped("field").design.known_groups[0]
    tried, notes = table[table["power"].notna()], []
    for column, what, why in (
        ("ratio_factor", "comparison", reasons[-1] if reasons else ""),
        ("size_factor", "size", "field needs three known groups" if lacks_known else "they are outside field's range"),
    ):
        if not (rows := tried[tried[column].isna()]).empty:
            sizes = " or ".join(f"{size:,}" for size in sorted(set(rows["respondents"])))
            groups = listing(map(quote, rows["group"].unique()))
            notes.append(f"Warning: most surveys of {sizes} respondents would give no {what} for {groups}: {why}.")
    return notes
