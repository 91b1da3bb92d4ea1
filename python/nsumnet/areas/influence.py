"""How far each respondent moves their area's ratio of ties."""

import numpy as np

from nsumnet.areas.domains import totals_by_area
from nsumnet.arrays import Array
from nsumnet.sampling.sample import Sample

__all__ = ["influences"]


def influences(sample: Sample, codes: Array, areas: int) -> Array:
    """(n,) the log of the ratio with each respondent over that without, for a sample of one group that all answered.

    Half a tie and one usual network are added to every area, so that there is a ratio without its only reporter.
    """
    weights, codes = sample.sampling.shares, np.maximum(codes, 0)
    own_ties, own_known = weights * sample.hidden[0], weights * sample.total
    ties, known, weight, squares = totals_by_area(np.array([own_ties, own_known, weights, weights**2]), codes, areas).T
    typical_weight = np.divide(squares, weight, out=np.ones(areas), where=weight > 0)
    ties, known = ties + typical_weight / 2, known + typical_weight * max(own_known.sum(), 1e-9)
    return np.log1p(-own_known / known[codes]) - np.log1p(-own_ties / ties[codes])
