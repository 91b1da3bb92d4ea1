from pathlib import Path

import pyreadstat
import pytest

from nsumnet.errors import InputError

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
