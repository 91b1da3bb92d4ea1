"""The forms in which populations and totals come."""

import pandas as pd
import pytest

import nsumnet
from nsumnet import break_down
from nsumnet.areas.populations import read_populations
from nsumnet.areas.totals import read_totals
from nsumnet.survey.subgroups import areas_of

PEOPLE = {"West": 3_000_000, "East": 1_000_000, "North": 2_000_000}


@pytest.fixture
def read(provinces, declare):
    def populations(given, column="area"):
        frame = provinces.assign(code=provinces["area"].map({"East": 1, "North": 2, "West": 3}))
        return read_populations(given, areas_of(declare(frame), column), declare(frame))

    return populations


@pytest.mark.parametrize(
    "given",
    [
        PEOPLE,
        pd.Series(PEOPLE),
        pd.Series(PEOPLE).to_frame("n"),
        pd.DataFrame({"people": PEOPLE.values(), "province": PEOPLE.keys()}),
        pd.DataFrame([PEOPLE]),
    ],
)
def test_mappings_and_tables(read, given):
    assert read(given) == ([1e6, 2e6, 3e6], [], ["", "", ""], [])


@pytest.mark.parametrize(
    ("column", "text"),
    [
        ("area", "area,population\nwest ,3000000\nEast,1000000\nNorth,2000000\n"),
        ("area", "West,3000000\nEast,1000000\nNorth,2000000\n"),
        ("area", "year;Province;Population\n2012;West;3 000 000\n2012;East;1 000 000\n2012;North;2 000 000\n"),
        ("area", 'area,people\nWest,"3,000,000"\nEast,"1,000,000"\nNorth,"2,000,000"\nTotal,"6,000,000"\n'),
        ("code", "code,population\n3,3000000\n1,1000000\n2,2000000\n"),
        ("code", "code,name,population\n3,West,3000000\n1,East,1000000\n2,North,2000000\n"),
        ("code", "3,3000000\n1,1000000\n2,2000000\n"),
    ],
)
def test_files(read, tmp_path, column, text):
    (tmp_path / "people.csv").write_text(text)
    found = read(tmp_path / "people.csv", column)
    assert found[:2] == ([1e6, 2e6, 3e6], [])
    assert any("sum of the other rows" in note for note in found.notes) == ("Total" in text)


def test_numbered_areas_match_however_they_are_written(read):
    assert read({"1": 1e6, 2.0: 2e6, 3: 3e6}, "code").people == [1e6, 2e6, 3e6]
    assert read(pd.DataFrame({"people": [3e6, 1e6, 2e6]}, index=[3, 1, 2]), "code").people == [1e6, 2e6, 3e6]


def test_populations_that_do_not_add_up_get_a_warning(read):
    assert "hold 9,000,000 people" in read(PEOPLE | {"West": 6e6}).notes[0]


def test_an_area_that_was_not_surveyed_keeps_its_part(provinces, declare):
    result = break_down(declare(provinces), "area", populations=dict.fromkeys([*PEOPLE, "South"], 1.5e6))
    found = result.table.query("group == 'y'").set_index("area")
    assert found.loc["South", ["respondents", "status"]].tolist() == [0, "out_of_range"]
    assert found["share"].sum() == pytest.approx(0.75, abs=0.02)
    assert any("'South', with no respondent" in note for note in result.notes)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"West": 3e6, "Eats": 1e6, "North": 2e6}, "no number for 'East'. It lists 'Eats'"),
        (PEOPLE | {"west": 5}, "lists 'west' twice"),
        (PEOPLE | {"West": 0}, "above zero"),
        (PEOPLE | {"West": 0.5}, "looks like a share"),
        (PEOPLE | {"West": "many"}, "not a number"),
        (PEOPLE | {"": 1000}, "without an area"),
        ([1e6, 2e6, 3e6], "not as list"),
        (pd.DataFrame({"area": list(PEOPLE), "men": 1e6, "women": 1e6}), "Cannot tell which column"),
        (pd.DataFrame({"area": [], "people": []}), "no number for"),
        ("absent.csv", "absent.csv"),
    ],
)
def test_bad_populations(read, given, message):
    with pytest.raises(nsumnet.InputError, match=message):
        read(given)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"x": (700, 900, 1200)}, "lower <= estimate"),
        ({"x": 900}, "95% limits"),
        ({"x": (0.01, 0.005, 0.02)}, "in people"),
        ({"x": (900, 700, 7e6)}, "6,000,000"),
        ({"z": (900, 700, 1200)}, "no hidden group 'z'"),
        ({"x": (9, 7, 12), "X": (9, 7, 12)}, "twice"),
        ((900, 700, 1200), "by hidden group"),
    ],
)
def test_bad_totals(provinces, declare, given, message):
    with pytest.raises(nsumnet.InputError, match=message):
        read_totals(given, declare(provinces))
