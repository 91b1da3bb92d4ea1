from pathlib import Path

import pyreadstat
import pytest

WRITERS = {
    "old.dta": lambda *given, **options: pyreadstat.write_dta(*given, version=12, **options),
    "new.dta": pyreadstat.write_dta,
    "survey.sav": pyreadstat.write_sav,
    "survey.xpt": lambda *given, **options: pyreadstat.write_xport(*given),
    "survey.csv": lambda frame, path, **options: frame.to_csv(path, index=False),
}
KNOWN = {"teachers": 18400, "nurses": 9250, "zoe": 12700}


def save(path, answers, **replacements):
    """Each keyword is text of the file, and its value the bytes to put there."""
    frame = answers.rename(columns={"named_zoé": "zoe"}).replace({"Côte": "ZZZZZ"}).assign(remark="QQQQQ")
    WRITERS[path](frame, path, variable_value_labels={"village": {1: "LLLLL"}}, column_labels={"id": "LLLLL"})
    content = Path(path).read_bytes()
    for text, raw in replacements.items():
        content = content.replace(text.encode(), raw)
    Path(path).write_bytes(content)
    return path


@pytest.mark.parametrize("path", WRITERS)
def test_text_in_no_encoding_does_not_stop_the_reading(read, same, answers, path):
    survey = read(save(path, answers, ZZZZZ="Côte".encode(), QQQQQ=b"caf\xe9s", LLLLL=b"\x81\xff\x9dok"), known=KNOWN)
    same(survey)
    assert set(survey.data["region"]) == {"North", "Côte", "South"}
    assert "not UTF-8" in survey.notes[0]


@pytest.mark.parametrize("path", WRITERS)
def test_the_encoding_option_reaches_every_format(read, answers, path):
    survey = read(save(path, answers, ZZZZZ="Север".encode("cp1251")), known=KNOWN, encoding="cp1251")
    assert "Север" in set(survey.data["region"])
    assert survey.notes == ()


@pytest.mark.parametrize("path", WRITERS)
def test_unicode_stays_whatever_the_other_file_needs(read, answers, path):
    survey = read(save(path, answers, ZZZZZ="Côte".encode()), known=KNOWN, encoding="cp1251")
    assert "Côte" in set(survey.data["region"])


def test_a_label_cut_within_a_character_is_still_utf8(read, answers):
    survey = read(save("survey.sav", answers, ZZZZZ="Côte".encode(), LLLLL="ééé".encode()[:5]), known=KNOWN)
    assert survey.notes == ()


@pytest.mark.parametrize("mark", [b"", b"\xef\xbb\xbf"])
def test_rows_from_two_programs_keep_their_strata(read, same, answers, mark):
    lines = answers.to_csv(index=False).splitlines(keepends=True)
    Path("survey.csv").write_bytes(mark + "".join(lines[:30]).encode() + "".join(lines[30:]).encode("cp1252"))
    same(read("survey.csv"))


def test_bytes_outside_the_named_encoding_keep_clusters_apart(read, same, answers):
    content = answers.assign(village="v" + (answers["village"] + 64).map(chr)).to_csv(index=False).encode("cp1252")
    Path("survey.csv").write_bytes(content.replace(b",vA,", b",v\x81,").replace(b",vB,", b",v\x8d,"))
    survey = read("survey.csv", encoding="cp1252")
    same(survey)
    assert "not all in cp1252" in survey.notes[0]
