"""Sources as people type them."""

import numpy as np
import pandas as pd
import pytest

from nsumnet import InputError, combine


def one(estimate, **more):
    return combine(pd.DataFrame([{"group": "msm", "source": "recapture", "estimate": estimate, **more}]))


def sizes(result):
    return result.sources[["estimate", "lower", "upper"]].iloc[0].tolist()


@pytest.mark.parametrize(
    "cell",
    [
        "18,100 (11,300-29,700)",
        "18100(11300-29700)",
        "18,100 (11,300 – 29,700)",
        "18,100 [11,300—29,700]",
        "18,100 (11,300 to 29,700)",
        "18,100 (11,300, 29,700)",
        "18100 (11300,29700)",
        "18 100 (11 300 ; 29 700)",
        "18\u202f100 (IC 95\u00a0% : 11\u202f300 à 29\u202f700)",
        "18.100 (11.300−29.700)",
        "18.100,0 (11.300,0-29.700,0)",
        "18'100 {11'300..29'700}",
        "18,100 (95% CI: 11,300-29,700)",
        "18,100; 95%CI 11,300-29,700",
        "18,100\n(11,300-29,700)",
        "~18,100 (range 11,300-29,700)",
        "18,100（11,300～29,700）",
    ],
)
def test_an_estimate_and_its_limits_in_one_cell(cell):
    assert sizes(one(cell)) == [18_100, 11_300, 29_700]


@pytest.mark.parametrize(
    "cell", ["18k", "many", "18,100 ± 2,000", "18,100 (90% CI 11,300-29,700)", "0.4%", ">4,642", "95% 500", True]
)
def test_anything_else_is_refused_by_its_row(cell):
    with pytest.raises(InputError, match=r"row 1 \('msm', 'recapture'\) has .* as its estimate"):
        one(cell)


@pytest.mark.parametrize(
    ("estimate", "more", "message"),
    [
        (900, {"lower": 1000, "upper": 2000}, "do not hold its estimate"),
        (900, {"lower": 2000, "upper": 500}, "do not hold its estimate"),
        ("900 (100-800)", {}, "do not hold its estimate"),
        (900, {"upper": 800}, "do not hold its estimate"),
        ("900 (800-1000)", {"lower": 700}, "two different lower limits"),
        (0, {}, "above zero"),
        (-5, {}, "above zero"),
        (np.inf, {}, "cannot be a number of people"),
        (900, {"floor": -1}, "cannot be a number of people"),
        (900, {"floor": "some"}, "under 'floor'"),
        (None, {}, "neither an estimate nor a floor"),
        (None, {"lower": 300}, "goes in the column 'floor'"),
        (900, {"method_error": 0}, "exact"),
        (900, {"method_error": 0, "lower": 900, "upper": 900}, "exact"),
        (900, {"method_error": -0.1}, "standard deviation"),
        (900, {"method_error": "30%"}, "standard deviation"),
        (900, {"group": None}, "names no group"),
    ],
)
def test_a_faulty_row_is_named(estimate, more, message):
    with pytest.raises(InputError, match=f"row 1 .*{message}"):
        one(estimate, **more)


def test_one_limit_stands_for_both():
    both = one(1000, lower=500, upper=2000).table
    for limits in ({"lower": 500}, {"upper": 2000, "lower": "-"}, {"lower": 0, "upper": 2000}):
        result = one(1000, **limits)
        pd.testing.assert_frame_equal(result.table, both)
        assert any("Only one limit" in note for note in result.notes)
    pd.testing.assert_frame_equal(one("1,000 (-20 to 2,000)").table, both)
    assert sizes(one("500-2,000")) == [1000, 500, 2000]


def test_a_mark_that_is_decimal_elsewhere_stays_so_with_a_warning():
    result = one("123.456", upper="1234.567")
    assert sizes(result)[0] == 123.456
    assert any(note.startswith("Warning: '123.456'") for note in result.notes)
    assert any("not whole" in note for note in one(18.1).notes)


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_a_file_with_other_headers_and_marks(tmp_path, kind):
    rows = [
        ["Group", "SOURCE", "Estimate", "Lower limit", "upper_ci", "Floor", "Method error", "Year"],
        ["msm", "recapture", "18.100", "11.300", "29.700", None, "0,5", 2021],
        [None] * 8,
        ["MSM ", "served", None, None, None, "4 642", None, 2021],
    ]
    path = tmp_path / f"sources.{kind}"
    frame = pd.DataFrame(rows[1:], columns=rows[0])
    frame.to_csv(path, sep=";", index=False) if kind == "csv" else frame.to_excel(path, index=False)
    result = combine(path)
    pd.testing.assert_frame_equal(
        result.table, one(18_100, lower=11_300, upper=29_700, floor=4642, method_error=0.5).table
    )
    notes = " ".join(result.notes)
    assert "not read: 'Year'" in notes
    assert "in row 2 of the file, is read as 18100" in notes


def test_labelled_codes_are_names_and_two_sheets_are_refused(tmp_path):
    frame = pd.DataFrame({"group": [1, 1], "source": ["a", "b"], "estimate": [900, 1200]})
    frame.to_stata(tmp_path / "sources.dta", write_index=False, value_labels={"group": {1: "msm"}})
    assert combine(tmp_path / "sources.dta").table["group"].tolist() == ["msm"]
    with pd.ExcelWriter(tmp_path / "sources.xlsx") as book:
        for sheet in ("old", "new"):
            frame.to_excel(book, sheet_name=sheet)
    with pytest.raises(InputError, match="save them alone"):
        combine(tmp_path / "sources.xlsx")


def test_a_table_needs_its_columns_and_a_row():
    with pytest.raises(InputError, match=r"no column 'estimate'. It has .*'estimates'"):
        combine(pd.DataFrame({"group": ["a"], "source": ["b"], "estimates": [5]}))
    with pytest.raises(InputError, match="no rows"):
        combine(pd.DataFrame(columns=["group", "source", "estimate"]))
    with pytest.raises(InputError, match="a table or a file"):
        combine(5)
