import math

import numpy as np
import pytest

from nsumnet.drawing.axes import log_limits, log_ticks
from nsumnet.drawing.figure import draw
from nsumnet.output.charts import Chart, Intervals, Mark, Scale


@pytest.mark.parametrize("room", [2, 4, 7])
def test_a_log_axis_has_three_ticks_or_more_and_few_beyond_its_room(room):
    rng = np.random.default_rng(0)
    for least, decades in zip(
        rng.uniform(-8, 8, 500), rng.choice([0, 0.1, 1, 3, 14], 500) * rng.random(500), strict=True
    ):
        left, right = log_limits(10 ** np.array([least, least + decades]))
        ticks = log_ticks(left, right, room)
        assert 3 <= len(ticks) <= max(room, 4)
        assert left <= ticks[0] < ticks[-1] <= right


def test_a_limit_of_zero_or_infinity_is_an_arrow_at_the_edge():
    marks = [Mark("none", 0, 0, 2), Mark("open", 4, 3, math.inf), Mark("empty", math.nan, remark="no number")]
    (axes,) = draw(Chart([Intervals(marks, x=Scale(log=True))])).axes
    arrows = {line.get_marker(): line.get_xdata()[0] for line in axes.lines if line.get_marker() in "<>"}
    assert (arrows["<"], arrows[">"]) == axes.get_xlim()
    assert [text.get_text() for text in axes.texts] == ["no number"]


def test_stacked_panels_share_limits_that_hold_them_all():
    panels = [Intervals([Mark("a", size)], x=Scale(log=True)) for size in (10, 5000)]
    top, bottom = draw(Chart(panels, shared="x")).axes
    assert top.get_xlim() == bottom.get_xlim() == pytest.approx((10 / 1.4, 5000 * 1.4))
