"""The tree bootstrap of Baraff, McCormick and Raftery (2016): resample the seeds, then each drawn member's recruits.

Where nobody has a recruiter, everyone is a seed, and it is the plain bootstrap of rows.
"""

from collections.abc import Sequence

import numpy as np

from nsumnet.arrays import Array

__all__ = ["NOBODY", "replicate_sums", "weighted_quantiles"]

NOBODY = -1  # a seed's recruiter
CELLS = 500_000  # draws held in memory at once


def _times_drawn(rng: np.random.Generator, recruiters: Array, replicates: int) -> Array:
    """(replicates, n) how often each member is in each replicate. All replicates grow together, a wave at a time."""
    members = len(recruiters)
    # The study itself is one more recruiter, whose recruits are the seeds.
    study = members
    recruiters = np.where(recruiters == NOBODY, study, recruiters)
    by_recruiter = np.argsort(recruiters, kind="stable")
    recruits = np.bincount(recruiters, minlength=members + 1)
    first_recruit = np.cumsum(recruits) - recruits

    wave, replicate, drawn = np.full(replicates, study), np.arange(replicates), []
    while len(wave):
        parent, replicate = wave.repeat(recruits[wave]), replicate.repeat(recruits[wave])
        choice = (rng.random(len(parent)) * recruits[parent]).astype(np.intp)
        wave = by_recruiter[first_recruit[parent] + choice]
        drawn.append(replicate * members + wave)
    return np.bincount(np.concatenate(drawn), minlength=replicates * members).reshape(replicates, members)


def replicate_sums(rng: np.random.Generator, recruiters: Array, values: Array, replicates: int) -> Array:
    """(replicates, V) sums of the members' (n, V) values. `recruiters` holds each one's recruiter's position."""
    step = max(CELLS // len(recruiters), 1)
    sizes = [min(step, replicates - done) for done in range(0, replicates, step)]
    return np.concatenate([_times_drawn(rng, recruiters, size).astype(float) @ values for size in sizes])


def weighted_quantiles(values: Array, weights: Array, probabilities: Sequence[float]) -> Array:
    """Of the replicates that have a value. A tree's replicates differ in size, and each counts by its weight."""
    usable = np.flatnonzero(np.isfinite(values) & (weights > 0))
    if not len(usable):
        return np.full(len(probabilities), np.nan)
    order = usable[np.argsort(values[usable])]
    below = (np.cumsum(weights[order]) - weights[order] / 2) / weights[order].sum()
    return np.interp(probabilities, below, values[order])
