"""A pilot or an earlier survey as the source of a plan, and the notes on what it cannot foretell."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from nsumnet.errors import InputError
from nsumnet.output.wording import counted, listing, option, quote
from nsumnet.overdispersed.completion import completions_and_notes
from nsumnet.planning.resampling import Source
from nsumnet.survey.declaration import Survey, sample_of

__all__ = ["FEW_REPORTERS", "pilot_notes", "pilot_source", "pilot_warnings"]

FEW_CLUSTERS, FEW_REPORTERS = 20, 10
FAR_BEYOND = 4  # times the pilot's respondents


def pilot_source(survey: Survey, seed: int) -> tuple[Source, list[str]]:
    """The source, and the notes of its completion."""
    sample = sample_of(survey)
    if not survey.hidden:
        raise InputError(f"The survey has no hidden group to plan for. Name at least one column in {option('hidden')}.")
    in_use = sample.take(np.flatnonzero(sample.sampling.weights))
    completed, notes = completions_and_notes(in_use, seed)
    # Replicate weights belong to the pilot's own sample. Their clusters serve in their place.
    sampling = replace(in_use.sampling, replicates=None)
    return Source([replace(one, sampling=sampling) for one in completed], survey), notes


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


def pilot_warnings(source: Source, respondents: Sequence[int], called: str = "the pilot") -> list[str]:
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


def pilot_notes(source: Source, respondents: Sequence[int]) -> list[str]:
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
            "how much of a change an open top band would hide."
        )
    if source.survey.top_code is not None:
        notes.append(f"The plan cannot foretell how much of a change {option('top_code')} would hide.")
    return notes + pilot_warnings(source, respondents) + _on_groups(source)
