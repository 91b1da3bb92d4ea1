import pandas as pd
import pyreadstat
import pytest

from nsumnet.errors import InputError
from nsumnet.side_tables import Key, read_columns, read_keyed
from nsumnet.tables.numbers import people

AREAS = {"North": "1", "Coast": "2", "Lakes": "3"}
PEOPLE = {"North": 580_000, "Coast": 930_000, "Lakes": 1_420_000}


def find(cell):
    return next((name for name, code in AREAS.items() if str(cell).lower() in (name.lower(), code)), None)


REGION = Key("region", [*AREAS, *AREAS.values()], find)


@pytest.fixture
def read(tmp_path):
    def populations(text, **how):
        (tmp_path / "people.csv").write_text(text, "utf-8")
        entries, decimal, _ = read_keyed(tmp_path / "people.csv", "populations", [REGION], "population", **how)
        return {find(entry.keys[0]): people(entry.number, "It", decimal) for entry in entries}

    return populations


@pytest.mark.parametrize(
    "text",
    [
        "no,region,people\n1,3,1420000\n2,2,930000\n3,1,580000\n",
        "region,nom,habitants\n1,Lakes,1420000\n2,Coast,930000\n3,North,580000\n",
        "code,name,population\n1,Nord,580000\n2,Coast,930000\n3,Lacs,1420000\n",
        "id,label,population\nnorth,The north,580000\ncoast,Coast,930000\nlakes,The lakes,1420000\n",
        "region;Einwohner\nNorth;580.000\nCoast;930.000\nLakes;1.420.000\n",
        "Census\nregion,year,share,count\nNorth,2022,0.2,580000\nCoast,2022,0.3,930000\nLakes,2022,0.5,1420000\n",
        "region,2022\nNorth,580000\nCoast,930000\nLakes,1420000\nSource: made up,\n",
        "1,2,3\n580000,930000,1420000\n",
    ],
)
def test_each_number_goes_to_its_own_key(read, text):
    assert read(text) == PEOPLE


def test_names_come_before_codes_that_disagree_even_if_one_is_misspelt(read):
    assert read("code,name,population\n1,Lakes,1420000\n2,Cost,930000\n3,North,580000\n")["North"] == 580_000


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "rang,code,population\n1,3,1420000\n2,2,930000\n3,1,580000\n",
            "'rang' and 'code'.*Head the right one 'region'",
        ),
        ("region,2012,2022\nNorth,500000,580000\nCoast,900000,930000\n", "Head the right one 'population'"),
        ("region,population\nNorth,580.000\nCoast,930.000\n", "--decimal"),
    ],
)
def test_a_table_that_fits_two_readings_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_the_decimal_option(read):
    assert read("region;population\nNorth;580.000\nCoast;930.000\n", decimal=",")["Coast"] == 930_000


def test_two_keys_from_a_table_or_a_mapping():
    keys = [REGION, Key("sex", ["f", "m"], lambda cell: cell if cell in ("f", "m") else None)]
    given = {("North", "f"): 300_000, ("North", "m"): 280_000, ("Coast", "f"): 470_000}
    series = pd.Series(given)
    for form in (given, series, series.to_frame("n"), series.reset_index().iloc[:, ::-1]):
        assert {entry.keys: entry.number for entry in read_keyed(form, "populations", keys, "population")[0]} == given


def test_columns_by_name_are_numbers_or_stay_as_written(tmp_path):
    (tmp_path / "members.csv").write_text("Members\nID;Size;other\n1.10;1,5;3\n1.20;2;4\n")
    frame = read_columns(tmp_path / "members.csv", "members", ["id", "absent"], ["size"]).frame
    assert frame.to_dict("list") == {"ID": ["1.10", "1.20"], "Size": [1.5, 2], "other": [3, 4]}


def test_columns_come_with_their_variable_labels(tmp_path):
    pyreadstat.write_dta(pd.DataFrame({"a": [1], "b": [2]}), tmp_path / "x.dta", column_labels={"a": "Été"})
    assert read_columns(tmp_path / "x.dta", "survey", ()).variable_labels == {"a": "Été"}
