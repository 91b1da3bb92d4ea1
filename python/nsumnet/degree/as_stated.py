"""Degrees as respondents state them. `AsStated` answers what `FromTies` does, for a survey with no known groups."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from nsumnet.arrays import Array
from nsumnet.sampling.sample import Sample
from nsumnet.sampling.variance import Sampling
from nsumnet.survey.stated_degree import summarised

__all__ = ["AsStated", "summary"]


def summary(stated: Array, sampling: Sampling, level: float, area: Array) -> tuple[float, ...]:
    """The median, the mean and its limits, for the area that an (n,) mask marks."""
    if found := summarised(stated, sampling.within(area), level):
        return found[1:]
    middle = 0.0 if sampling.weights[area & (stated == 0)].any() else math.nan
    return middle, middle, math.nan, math.nan


class AsStated:
    def __init__(self, sample: Sample, level: float) -> None:
        self.sample, self.level = sample, level
        lower, upper = (
            (sample.known, sample.known) if sample.ranges is None else (sample.ranges.lower, sample.ranges.upper)
        )
        self.people = np.column_stack([sample.known[0], lower[0], upper[0]])[sample.sampling.weights > 0]

    def summary(self, area: Array) -> tuple[float, ...]:
        return summary(self.sample.known[0], self.sample.sampling, self.level, area)

    def expected_ties(self, rows: Array) -> None:
        """One answer for each respondent cannot tell where in its band it lies."""

    def overdispersions(self) -> pd.DataFrame:
        return pd.DataFrame({"group": np.empty(0, object), "overdispersion": [], "lower": [], "upper": []})

    def notes(self) -> Iterator[str]:
        yield "Each degree is as stated, and the intervals cover sampling alone. Overdispersion needs known groups."
        if (self.people[:, 1] < self.people[:, 2]).any():
            yield (
                "Warning: a degree stated as a band counts at its middle, and an open band near its start. The means "
                "and effects rest on that, and their intervals leave it out."
            )
