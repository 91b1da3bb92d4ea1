import re
import struct
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from nsumnet.errors import InputError
from nsumnet.survey.subgroups import areas_of

KNOWN = {"teachers": 18400, "nurses": 9250, "zoe": 12700}


@pytest.fixture
def plain(answers):
    return answers.rename(columns={"named_zoé": "zoe"}).replace({"Côte": "Coast"})


@pytest.mark.parametrize("path", ["survey.por", "survey.xpt", "without a suffix"])
def test_names_cut_to_eight_characters(read, same, plain, path):
    short = plain.rename(columns=lambda name: name[:8].upper())
    if path.endswith("xpt"):
        pyreadstat.write_xport(short, path, file_format_version=5)
    else:
        pyreadstat.write_por(short, path)
    survey = read(path, known=KNOWN)
    assert survey.data["inject_drugs"].tolist() == plain["inject_drugs"].tolist()
    assert survey.data["WEIGHT"].tolist() == pytest.approx(plain["weight"].tolist())
    assert "'INJECT_D' as 'inject_drugs'" in survey.notes[0]
    with pytest.raises(InputError, match="no column 'inject_drugs'"):
        read(path, known=KNOWN, hidden=["inject_drugs", "inject_daily"])


def test_a_transport_file_of_two_data_sets(read, same, plain):
    pyreadstat.write_xport(plain.head(20), "first.xpt", table_name="WAVE1")
    pyreadstat.write_xport(plain, "second.xpt", table_name="WAVE2")
    Path("both.xpt").write_bytes(Path("first.xpt").read_bytes() + Path("second.xpt").read_bytes()[240:])
    with pytest.raises(InputError, match=r"'WAVE1', 'WAVE2'.*--sheet"):
        read("both.xpt", known=KNOWN)
    same(read("both.xpt", known=KNOWN, sheet="wave2"))
    assert len(read("both.xpt", known=KNOWN, sheet="wave1").data) == 20


def test_a_count_with_a_sas_format_of_labels_gets_a_warning(read, plain):
    pyreadstat.write_xport(plain, "survey.xpt", variable_format={"nurses": "BANDS", "teachers": "BEST12"})
    assert "labels are not read: 'nurses' ('BANDS" in read("survey.xpt", known=KNOWN).notes[0]


def test_two_columns_of_one_name_are_refused(read, plain):
    pyreadstat.write_dta(plain.assign(nursez=0), "survey.dta")
    Path("survey.dta").write_bytes(Path("survey.dta").read_bytes().replace(b"nursez", b"nurses"))
    with pytest.raises(InputError, match="2 columns named 'nurses'"):
        read("survey.dta", known=KNOWN)


def test_weight_by_gets_a_warning_unless_weights_are_named(read, plain):
    frame = plain.assign(region=plain["region"] + " and around" * 30)
    pyreadstat.write_sav(
        frame, "survey.sav", column_labels={"id": "Who?"}, missing_ranges={"village": [{"lo": 98, "hi": 99}]}
    )
    assert read("survey.sav", known=KNOWN, weights=None).notes == ()
    content = bytearray(Path("survey.sav").read_bytes())
    # Each record after the header starts with a 2 and a width, and the weight's is the last up to its name.
    records = re.findall(rb"\x02\0\0\0(?:.\0\0\0|\xff{4})[\0\x01]\0{3}", content[176 : content.index(b"WEIGHT")], re.S)
    struct.pack_into("<i", content, 76, len(records))
    Path("survey.sav").write_bytes(content)
    assert re.match("Warning.*'weight'.*--weights", read("survey.sav", known=KNOWN, weights=None).notes[0])
    assert read("survey.sav", known=KNOWN).notes == ()


@pytest.mark.parametrize(("version", "width"), [(13, 33), (14, 129)])
def test_svyset_gets_a_warning_unless_weights_are_named(read, plain, version, width):
    pyreadstat.write_dta(plain, "survey.dta", version=version)
    setting = b"_dta".ljust(width, b"\0") + b"_svy_wvar".ljust(width, b"\0") + b"weight\0"
    setting = b"<ch>" + struct.pack("<i", len(setting)) + setting + b"</ch>"
    content = bytearray(Path("survey.dta").read_bytes().replace(b"<characteristics>", b"<characteristics>" + setting))
    later = content.index(b"<map>") + 5 + 8 * 9
    content[later : later + 40] = (np.frombuffer(content[later : later + 40], "<i8") + len(setting)).tobytes()
    Path("survey.dta").write_bytes(content)
    assert re.match("Warning.*'weight'.*--weights", read("survey.dta", known=KNOWN, weights=None).notes[0])


@pytest.mark.parametrize(
    ("writer", "form", "stored", "shown"),
    [
        ("sav", "DATE11", 13928889600, "2024-03-04"),
        ("sav", "DATETIME20", 13928889600 + 3600, "2024-03-04 01:00:00"),
        ("sav", "F12.0", 13928889600, "13928889600"),
        ("sav", "DATE11", 99, "99"),
        ("dta", "%tdDD/NN/CCYY", 23439, "2024-03-04"),
        ("dta", "%tc", 23439 * 86400e3, "2024-03-04"),
        ("dta", "%tm", 770, "2024-03-01"),
        ("dta", "%tq", 257, "2024-04-01"),
        ("dta", "%td", 1e12, "1000000000000"),
        ("xport", "DATE9", 23439, "2024-03-04"),
        ("xport", "DATETIME20", 23439 * 86400, "2024-03-04"),
    ],
)
def test_waves_are_named_by_their_dates(read, plain, writer, form, stored, shown):
    frame = plain.assign(day=[float(stored)] * 59 + [np.nan])
    getattr(pyreadstat, f"write_{writer}")(frame, "survey", variable_format={"day": form})
    survey = read("survey", known=KNOWN)
    assert areas_of(survey, "day").names == (shown,)
    assert pd.isna(survey.data["day"].iloc[-1])


@pytest.mark.parametrize("writer", ["sav", "dta", "xport"])
def test_labels_from_the_file_only_when_asked(read, plain, writer):
    labels = {"homeless": "Sans domicile fixé", "nurses": "Nurses", "id": "Who"}
    getattr(pyreadstat, f"write_{writer}")(plain, "survey", column_labels=labels)
    assert read("survey", known=KNOWN).labels is None
    survey = read("survey", known=KNOWN, hidden="HOMELESS", labels="file")
    assert survey.labels == {"HOMELESS": "Sans domicile fixé", "nurses": "Nurses"}
    assert "keep their names: 'teachers', 'zoe'" in survey.notes[0]


def test_labels_from_a_file_that_has_none(read, plain):
    plain.to_csv("survey.csv", index=False)
    with pytest.raises(InputError, match="no variable label"):
        read("survey.csv", known=KNOWN, labels="file")


def test_weight_by_in_a_portable_file(read, plain):
    pyreadstat.write_por(plain.rename(columns=lambda name: name[:8].upper()), "survey.por")
    assert not [note for note in read("survey.por", known=KNOWN, weights=None).notes if "WEIGHT BY" in note]
    # The record follows the precision's, and lines have 80 characters.
    content = re.sub(rb"[\r\n]", b"", Path("survey.por").read_bytes())
    content = re.sub(rb"(49/5\w+/)", rb"\g<1>66/WEIGHT", content, count=1) + b"Z" * 71
    Path("survey.por").write_bytes(re.sub(rb"(?s)(.{80})", rb"\1\r\n", content))
    assert "'WEIGHT' switched on" in read("survey.por", known=KNOWN, weights=None).notes[1]
