"""The report's rough plan."""

import numpy as np
import pytest

from nsumnet.planning.planner import plan
from nsumnet.planning.resampling import source_of
from nsumnet.planning.sketch import SIZES, rough_power
from nsumnet.reporting.analysis import Analysis
from nsumnet.reporting.next_survey import next_survey


def test_the_rough_power_is_near_the_plans(frame, declare):
    survey = declare(frame.assign(x=np.random.default_rng(0).binomial(frame["x"].astype(int), 0.06)))
    full = plan(survey, SIZES[1]).table["power"][0]
    assert 0.3 < full < 0.9
    assert rough_power(source_of(survey, 0)[0], 0)[0, 1] == pytest.approx(full, abs=0.15)


def test_the_report_says_what_each_group_needs(frame, declare):
    frame["rare"] = np.where(frame.index % 50 == 0, 1, 0) + 60 * (frame.index == 0)
    survey = declare(frame, hidden=["x", "rare", "y", "z"], labels={"x": "common people"})
    said = dict(next_survey(Analysis(survey, None, {}, None, 0))[1].rows)
    assert said["common people"] == "500 or fewer"
    assert said["rare"] == "more than 8,000"
    assert said["y"] == said["z"] == "too few reported a tie to say"
