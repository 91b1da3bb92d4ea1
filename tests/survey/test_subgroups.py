import numpy as np
import pandas as pd
import pytest

from nsumnet.errors import InputError
from nsumnet.survey.declaration import labelled_survey, sample_of
from nsumnet.survey.subgroups import areas_of
from nsumnet.tables.names import CommaList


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


def test_respondents_with_a_blank_are_in_no_area(declare, answers):
    frame = answers.assign(area=answers["region"].mask(answers.index == 3))
    areas = areas_of(declare(frame), "area")
    assert np.flatnonzero(areas.codes < 0).tolist() == [3]
    assert areas.notes[0].startswith("1 respondent (")
    assert (
        areas_of(declare(frame.assign(area=frame["area"].mask(frame.index < 20, " "))), "area").notes[0][:4] == "Warn"
    )
    frame.loc[3, "weight"] = 0
    assert areas_of(declare(frame), "area").notes == ()
    with pytest.raises(InputError, match="No respondent in use has a value in 'area'"):
        areas_of(declare(answers.assign(area=None)), "area")


@pytest.mark.parametrize("by", [["region", "wave"], ("Region", "wave"), CommaList("region,wave")])
def test_two_columns_give_an_area_for_each_pair_that_occurs(declare, answers, by):
    frame = answers.assign(wave=[2020, 2024] * 20 + [2024] * 19 + [np.nan])
    survey = declare(frame)
    areas = areas_of(survey, by)
    assert areas.names == ("Côte, 2020", "Côte, 2024", "North, 2020", "North, 2024", "South, 2024")
    assert areas.parts["wave"] == (2020, 2024, 2020, 2024, 2024)
    in_order = frame.iloc[sample_of(survey).rows][areas.codes >= 0]
    assert [areas.parts["region"][code] for code in areas.codes[areas.codes >= 0]] == in_order["region"].tolist()
    assert np.bincount(areas.codes + 1).tolist() == [1, 10, 10, 10, 10, 19]
    assert areas.find(("north", 2024), "reference") == areas.find("North, 2024", "reference") == 3


@pytest.mark.parametrize(
    ("by", "message"),
    [("regoin", "Did you mean"), ("id", "too many"), (["region"] * 3, "one column"), (["region"] * 2, "twice")],
)
def test_what_is_no_column_of_areas_is_refused(declare, by, message):
    with pytest.raises(InputError, match=message):
        areas_of(declare(), by)
