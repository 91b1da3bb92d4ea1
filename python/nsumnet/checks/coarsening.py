"""A survey's bands and gaps, put on other counts, so that the fit check compares like with like."""

from dataclasses import replace

import numpy as np

from nsumnet.arrays import Array
from nsumnet.sampling.sample import Sample

__all__ = ["Coarsening"]

OPEN_BAND = 1.5  # an open band counts as this many times its lower limit


def _bands(lower: Array, upper: Array) -> list[list[float]]:
    """The limits of one group's bands, in order. Bands that overlap become one."""
    banded = (lower < upper) & ((lower > 0) | np.isfinite(upper))
    bands: list[list[float]] = []
    for least, most in np.unique(np.column_stack([lower[banded], upper[banded]]), axis=0).tolist():
        if bands and least <= bands[-1][1]:
            bands[-1][1] = max(bands[-1][1], most)
        else:
            bands.append([least, most])
    return bands


class Coarsening:
    """Taken from one sample, and applied to any of the same shape. An exact sample's changes nothing."""

    def __init__(self, sample: Sample) -> None:
        self._ranges = ranges = sample.ranges
        if ranges is not None:
            self._bands = [_bands(*limits) for limits in zip(ranges.lower, ranges.upper, strict=True)]
            self._answered = ((ranges.lower > 0) | np.isfinite(ranges.upper))[: len(sample.known)]

    def __call__(self, sample: Sample) -> Sample:
        if self._ranges is None:
            return sample
        counts = np.concatenate([sample.known, sample.hidden]) if sample.ranges is None else sample.ranges.lower
        counts = counts.astype(float)
        for row, bands in zip(counts, self._bands, strict=True):
            for least, most in bands:
                row[(row >= least) & (row <= most)] = (least + most) / 2 if np.isfinite(most) else OPEN_BAND * least
        counts = np.minimum(counts, self._ranges.caps[:, None])

        answered, w = self._answered, sample.sampling.shares
        given = counts[: len(answered)] * answered
        usual = given @ w / np.maximum(answered @ w, 1e-300)
        suggested = np.rint(np.outer(usual, given.sum(axis=0) / np.maximum(usual @ answered, 1e-300)))
        return replace(sample, known=np.where(answered, given, suggested), hidden=counts[len(answered) :], ranges=None)
