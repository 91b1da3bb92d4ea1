"""The plan's shortcuts give what the public functions give on the same samples."""

import numpy as np
import pytest

import nsumnet
from nsumnet.planning.trials import ratio_limits, size_limits
from nsumnet.survey.declaration import sample_of

HIDDEN = ["x", "y", "z"]
STATED = {"known": None, "degree": "stated"}


@pytest.fixture
def frame(frame):
    frame.loc[::17, "x"] = np.nan
    frame["y"] = (frame.index % 60 == 0) * (1.0 - frame["stratum"])  # none in the second sample
    return frame.assign(stated=20 + 30 * frame.filter(like="known").sum(axis=1))


@pytest.mark.parametrize(("level", "keywords"), [(0.95, {}), (0.8, {}), (0.95, STATED)])
def test_comparisons_are_those_of_break_down(frame, declare, level, keywords):
    survey = declare(frame, hidden=HIDDEN, **keywords)
    table = nsumnet.break_down(survey, "stratum", reference=0, level=level).table.query("area == 1")
    pair, rng = (sample_of(survey), frame["stratum"].to_numpy()), np.random.default_rng(0)
    limits = np.median([ratio_limits(rng, [pair], np.zeros(3), level)[0][0] for _ in range(5)], axis=0)
    expected = table[["ratio_lower", "ratio_upper"]].to_numpy()
    assert expected[1:, 0].tolist() == [0, 0]
    assert np.exp(limits[0]) == pytest.approx(expected[0], rel=0.025)
    assert np.exp(limits[1:]) == pytest.approx(expected[1:], rel=0.12)


@pytest.mark.parametrize("keywords", [{}, {"alike": ["x"]}, STATED, STATED | {"alike": ["x"]}])
def test_sizes_are_those_that_estimate_reports(frame, declare, keywords):
    survey = declare(frame, hidden=HIDDEN, **keywords)
    sizes = nsumnet.estimate(survey, models="field", level=0.9).sizes
    limits = size_limits(sample_of(survey), survey, np.zeros(3), 0.9)
    assert np.exp(limits) * 6e6 == pytest.approx(sizes[["lower", "upper"]].to_numpy())
