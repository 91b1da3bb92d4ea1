import numpy as np
import pytest

from nsumnet import degrees


@pytest.fixture
def frame(answers):
    return answers.assign(know=np.tile([0, 50, 100, 150, 700], 12) * np.repeat([1, 2, 3], 20), sex=["m", "f"] * 30)


def test_stated_degrees_are_taken_as_they_are(declare, frame):
    fit = degrees(declare(frame, known=None, degree="know", weights=None), by="region", formula="~ region")
    assert fit.table["estimate"].tolist() == frame["know"].tolist()
    assert fit.summary["area"].tolist() == ["Côte", "North", "South"]
    assert fit.summary["mean"].tolist() == pytest.approx([400, 200, 600])
    assert fit.summary["median"].tolist() == [200, 100, 300]
    assert fit.effects["ratio"].tolist() == pytest.approx([0.5, 1.5])
    assert fit.histogram["share"].sum() == pytest.approx(1)
    assert fit.groups.empty
    assert fit.stated.empty
    assert "as stated" in repr(fit)
    fit.plot("degrees")


def test_stated_bands_keep_their_limits_and_get_a_warning(declare, frame):
    bands = {"know": {1: (0, 49), 2: (50, 199), 3: (200, None)}}
    fit = degrees(declare(frame.assign(know=[1, 2, 3] * 20), known=None, degree="know", bands=bands), formula="sex")
    assert fit.table["upper"][:3].tolist() == [49, 199, np.inf]
    assert any(note.startswith("Warning: a degree stated as a band") for note in fit.notes)


def test_with_known_groups_the_stated_mean_stands_beside(declare, frame):
    frame["know"] = frame["know"].where(frame["region"] != "South")
    alone, both = (degrees(declare(frame, degree=column), by="region") for column in (None, "know"))
    assert both.summary.equals(alone.summary)
    north = frame[:20]
    assert both.stated["mean"][1] == pytest.approx(np.average(north["know"], weights=north["weight"]))
    assert both.stated["respondents"].tolist() == [20, 20, 0]
    assert "stated mean" in both.to_string()
    assert "stated mean" not in alone.to_string()
    both.plot()
