"""A large file is read by other means, and at first only in part. None of that may show."""

import pickle
from pathlib import Path

import pandas as pd
import pyreadstat
import pytest

from nsumnet.errors import InputError
from nsumnet.formats import delimited
from nsumnet.formats.any_file import read_table
from nsumnet.survey.declaration import column_of, redeclared
from nsumnet.tables import table
from nsumnet.tables.names import Names

KNOWN = {"teachers": 18400, "nurses": 9250, "zoe": 12700}


@pytest.fixture
def long(answers):
    frame = pd.concat([answers] * 3, ignore_index=True).rename(columns={"named_zoé": "zoe"})
    return frame.assign(id=range(180), code=["1.1", "1.10", "007"] * 60, remark=['said "no", left', "", "NA"] * 60)


FORMS = {
    "plain": (lambda text: text, True),
    "windows": (lambda text: text.replace("\n", "\r\n") + "\r\n", True),
    "titled": (lambda text: "Wave 2\n\n" + text, True),
    "padded": (lambda text: text.replace(",North", ", North "), True),
    "old mac": (lambda text: text.replace("\n", "\r"), False),
    "empty row": (lambda text: text.replace("\n150,", "\n" + "," * 10 + "\n150,"), False),
    "remark below": (lambda text: text + "Source: made up" + "," * 10 + "\n", False),
    "short row": (lambda text: text.removesuffix(",NA\n"), False),
    "two lines": (lambda text: text.removesuffix("NA\n") + '"a\nb"\n', False),
    "two lines in the header": (lambda text: text.replace("remark", '"a\nb"'), False),
    "stray mark": (lambda text: text.removesuffix("NA\n") + '"a\n', False),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_quick_way_gives_the_same_table_or_steps_aside(long, tmp_path, monkeypatch, form):
    change, is_regular = FORMS[form]
    request = table.Request(tmp_path / "survey.csv", Names(KNOWN))
    request.path.write_bytes(change(long.to_csv(index=False, lineterminator="\n")).encode("cp1252"))
    careful = read_table(request)
    monkeypatch.setattr(delimited, "_QUICK_BYTES", 0)
    quick = read_table(request)
    pd.testing.assert_frame_equal(quick.frame, careful.frame)
    assert quick.notes == careful.notes
    assert isinstance(quick.frame.index, pd.RangeIndex) == is_regular


def test_a_late_row_that_is_too_long_is_still_refused(read, long, monkeypatch):
    monkeypatch.setattr(delimited, "_QUICK_BYTES", 0)
    Path("survey.csv").write_text(long.to_csv(index=False).replace("\n150,", "\n150,0,"), "utf-8")
    with pytest.raises(InputError, match="Row 152 "):
        read("survey.csv", known=KNOWN)


@pytest.mark.parametrize("path", ["survey.csv", "quick.csv", "survey.csv.gz", "survey.sav"])
def test_columns_that_were_left_out_are_there_when_needed(read, long, monkeypatch, path):
    if path.endswith("sav"):
        pyreadstat.write_sav(long, path, variable_value_labels={"id": {0: "first"}})
    else:
        long.to_csv(path, index=False)
    whole = read(path, known=KNOWN)
    monkeypatch.setattr(table, "_MANY_CELLS", 100)
    monkeypatch.setattr(delimited, "_QUICK_BYTES", 0 if path == "quick.csv" else 10**9)
    lean = read(path, known=KNOWN)
    assert "code" not in lean._data
    Path(path).unlink()
    lean = redeclared(pickle.loads(pickle.dumps(lean)), top_code=30)
    for name in ("id", "code", "nurses"):
        pd.testing.assert_series_equal(column_of(lean, name, "by")[0], column_of(whole, name, "by")[0])
        assert column_of(lean, name, "by")[1] == column_of(whole, name, "by")[1]
    pd.testing.assert_frame_equal(lean.data, whole.data)


def test_a_group_that_was_not_expected_is_read_all_the_same(read, long, monkeypatch):
    long.rename(columns={"zoe": "101"}).to_csv("survey.csv", index=False)
    monkeypatch.setattr(table, "_MANY_CELLS", 100)
    sizes = pd.DataFrame({"group": ["nurses", "101"], "size": [9250, 12700]})
    assert read("survey.csv", known=sizes).data["101"].tolist() == long["zoe"].tolist()
