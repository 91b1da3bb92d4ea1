import numpy as np
import pandas as pd
import pytest

from nsumnet.errors import InputError
from nsumnet.survey.declaration import labelled_survey, sample_of
from nsumnet.survey.subgroups import areas_of


@pytest.mark.parametrize(
    ("column", "values"),
    [
        ([10, 9, -2.0] * 20, (-2, 9, 10)),
        (["Zone 10", "zone 9", "Abyei"] * 20, ("Abyei", "zone 9", "Zone 10")),
        (["10", "9", "9.0"] * 20, ("9", "10")),
        ([True, False] * 30, (False, True)),
        (pd.Categorical(["low", "high"] * 30, ["none", "low", "high"]), ("low", "high")),
        (pd.to_datetime(["2021-03-01", "2020-11-05"] * 30), ("2020-11-05", "2021-03-01")),
    ],
)
def test_areas_come_in_a_sensible_order(declare, answers, column, values):
    assert areas_of(declare(answers.assign(area=column)), "AREA").values == values


def test_codes_follow_the_sample_and_labels_name_the_areas(answers, declaration):
    frame = answers.assign(sex=answers["id"] % 2 + 1.0).sample(frac=1, random_state=1)
    survey = labelled_survey(frame, {"sex": {1: "Male", 2: "Female"}}, **declaration)
    areas = areas_of(survey, "sex")
    assert areas.names == ("Male", "Female")
    np.testing.assert_array_equal(areas.codes + 1, frame["sex"].to_numpy()[sample_of(survey).rows])
    assert [areas.find(area, "reference") for area in ("female", 2, 2.0, "1")] == [1, 1, 1, 0]
    with pytest.raises(InputError, match="Did you mean 'Female'"):
        areas.find("Femal", "reference")


def test_only_respondents_in_use_need_an_area(declare, answers):
    frame = answers.assign(area=answers["region"].mask(answers.index == 3))
    with pytest.raises(InputError, match=r"without an area.*row 4"):
        areas_of(declare(frame), "area")
    frame.loc[3, "weight"] = 0
    assert np.flatnonzero(areas_of(declare(frame), "area").codes < 0).tolist() == [3]


@pytest.mark.parametrize(
    ("by", "message"), [("regoin", "Did you mean"), ("id", "too many"), (["region"], "one column")]
)
def test_what_is_no_column_of_areas_is_refused(declare, by, message):
    with pytest.raises(InputError, match=message):
        areas_of(declare(), by)
