"""The network sizes that respondents state, for a survey that declares `degree`."""

import math
from typing import NamedTuple

import numpy as np

from nsumnet.arrays import Array
from nsumnet.sampling.variance import Sampling
from nsumnet.survey.declaration import Survey, responses_of, sample_of

__all__ = ["StatedDegree", "stated_degrees", "summarised"]


class StatedDegree(NamedTuple):
    """Weighted, over those in use who stated one. A band counts at its middle."""

    respondents: int
    median: float
    mean: float
    lower: float
    upper: float


def stated_degrees(survey: Survey) -> Array | None:
    """(n,) in the sample's order, NaN where a respondent stated none."""
    stated = None if survey.degree is None else responses_of(survey).degree
    return None if stated is None else stated[sample_of(survey).rows]


def summarised(stated: Array, sampling: Sampling, level: float) -> StatedDegree | None:
    """The mean's interval is Student's t on the log scale, with the design's variance. None if nobody stated one."""
    from scipy.special import stdtrit

    sampling, degrees = sampling.within(~np.isnan(stated)), np.nan_to_num(stated)
    if not sampling.weights[degrees > 0].any():
        return None
    mean, order = float(degrees @ sampling.shares), np.argsort(degrees)
    median = float(degrees[order][np.searchsorted(sampling.shares[order].cumsum(), 0.5)])
    error = math.sqrt(sampling.ratio_variance(degrees, np.ones(len(degrees)))) / mean
    factor = math.exp(stdtrit(sampling.degrees_of_freedom, (1 + level) / 2) * error)
    return StatedDegree(sampling.respondents, median, mean, mean / factor, mean * factor)
