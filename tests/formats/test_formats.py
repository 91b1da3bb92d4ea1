import csv
import gzip
import subprocess
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyreadr
import pyreadstat
import pytest

from nsumnet.errors import InputError
from nsumnet.tables import limits

SIZES = "group,size\nteachers,18400\nnurses,9250\nnamed_zoé,12700\n"


def save(text, name="survey.csv", encoding="utf-8"):
    Path(name).write_bytes(text.encode(encoding))
    return name


def text(frame, **settings):
    return frame.to_csv(**{"index": False, "lineterminator": "\n", "float_format": "%g", **settings})


def workbook(sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save("book.xlsx")
    return "book.xlsx"


def rows(frame):
    return [list(frame.columns), *frame.to_numpy().tolist()]


TEXTS = {
    "european": lambda frame: text(frame, sep=";", decimal=",") + ";;;;;;;;\n" * 300,
    "tabs": lambda frame: text(frame, sep="\t"),
    "bars": lambda frame: text(frame, sep="|"),
    "padded": lambda frame: text(frame).replace(",", " , "),
    "windows": lambda frame: text(frame.rename(columns=lambda name: name.upper() + " "), lineterminator="\r\n"),
    "old mac": lambda frame: text(frame, lineterminator="\r"),
    "write.csv": lambda frame: text(frame, index=True, quoting=csv.QUOTE_NONNUMERIC),
    "write.table": lambda frame: text(frame, index=True, index_label=False, sep=" "),
    "quoted decimal commas": lambda frame: text(frame, decimal=","),
    "titles": lambda frame: "sep=;\nSurvey, wave 2;2024\n\n" + text(frame, sep=";") + "\nSource: made up\n",
    "empty rows": lambda frame: text(frame).replace("\n", "\n\n"),
    "fixed decimals": lambda frame: text(frame, sep="\t", float_format="%.3f"),
    "exponents": lambda frame: text(frame, float_format="%.3E"),
    "remarks": lambda frame: text(frame.assign(remark='said "no";\nleft, early')),
}


@pytest.mark.parametrize("form", TEXTS)
def test_forms_of_text(read, same, answers, form):
    same(read(save(TEXTS[form](answers))))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac_roman", "cp850"])
def test_encodings_of_either_file(read, same, answers, encoding):
    same(read(save(text(answers), encoding=encoding), known=save(SIZES, "known.csv")))
    same(read(save(text(answers)), known=save(SIZES, "known.csv", encoding)))


def test_another_script_is_found_by_its_names_or_by_the_option(read, answers):
    frame = answers.assign(region=answers["region"].replace("Côte", "Север"))
    frame = frame.rename(columns={"homeless": "бездомные", "named_zoé": "z"})
    path = save(text(frame), encoding="cp1251")
    guessed = read(path, hidden="Бездомные", known={"nurses": 9250})
    assert "cp1251" in guessed.notes[0]
    told = read(path, hidden="inject_drugs", known={"nurses": 9250}, encoding="cp1251")
    assert "Север" in set(told.data["region"])
    assert told.notes == ()


@pytest.mark.parametrize(
    "sizes",
    [
        SIZES.removeprefix("group,size\n"),
        "Sizes in 2024\n\n" + SIZES.replace(",", ";"),
        SIZES.replace("size", "2024"),
        SIZES.replace("group", "id"),
        "teachers,nurses,named_zoé\n18400,9250,12700\n",
        "n\tname\n18 400\tteachers\n9\u00a0250\tnurses\n1,27E4\tnamed_zoé\n",
        'Group,Size,Year\nteachers,"18,400",2024\nhomeless,,\nnurses,"9,250",2024\nnamed_zoé,"12,700",2023\n',
        '"","x"\n"teachers",18400\n"nurses",9250\n"named_zoé",12700\n',
    ],
)
def test_forms_of_the_sizes(read, same, answers, sizes):
    same(read(save(text(answers)), known=save(sizes, "known.csv")))


@pytest.mark.parametrize(
    ("sizes", "message"),
    [
        (SIZES.replace("12700", "12.700"), r"'12\.700'.*--decimal"),
        (SIZES.replace("18400", "18,400"), "Row 2 .* 3 cells"),
        (SIZES.replace("18400", "about 18400"), "'teachers' is 'about 18400'"),
        (SIZES.replace("18400", "0.0092"), "'teachers'.*share"),
        (SIZES.replace("teachers", "teacher"), "Did you mean 'teachers'"),
        ("teacher,18400\nnurses,9250\n", "Did you mean 'teachers'"),
        ("teachers,lots\nnurses,9250\n", "'teachers' is 'lots'"),
        (SIZES + "nurses,9000\n", "twice"),
        ("teachers\nnurses\n", "has 1 column"),
    ],
)
def test_no_known_group_is_misread_or_lost(read, answers, sizes, message):
    with pytest.raises(InputError, match=message):
        read(save(text(answers)), known=save(sizes, "known.csv"))


def test_a_group_listed_without_a_size_gets_a_warning(read, answers):
    survey = read(save(text(answers)), known=save(SIZES.replace("18400", ""), "known.csv"))
    assert survey.notes == ("Warning: left out of the known groups, for lack of a size: 'teachers'.",)


def test_the_decimal_option_settles_thousands_points(read, same, answers):
    sizes = save("group;size\nteachers;18.400\nnurses;9.250\nnamed_zoé;12.700\n", "known.csv")
    same(read(save(TEXTS["european"](answers)), known=sizes, decimal=","))


def test_marks_and_codes_for_no_answer(read, same, answers):
    marked = answers.astype({"nurses": object})
    marked.loc[:3, "nurses"] = ["NA", ".", -888, "DK"]
    answers.loc[:3, "nurses"] = np.nan
    same(read(save(text(marked)), missing_codes=[-888, "dk"]))


def test_text_stays_text(read, answers):
    data = read(save(text(answers.assign(phone="007", country="NA", age=31)))).data
    assert list(data.iloc[0][["phone", "country", "age"]]) == ["007", "NA", 31]


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda lines: lines.replace("id,", "teachers,"), "2 columns named 'teachers'"),
        (lambda lines: lines.replace("\n3,", "\n3,0,"), "Row 4 .* 10 cells"),
        (lambda lines: lines.replace(".", ","), "Row 2 .* 10 cells"),
        (lambda lines: lines.replace("\n3,", '\n3,"'), "row 4 .* quotation mark"),
        (lambda lines: "Title\n" + lines + "61,South,12,1,5-10,0,0,0,0", "'5-10' in row 63 of the file"),
        (lambda lines: lines.partition("\n")[0], "no respondents"),
        (lambda lines: "", "empty"),
    ],
)
def test_damaged_text_is_refused(read, answers, damage, message):
    with pytest.raises(InputError, match=message):
        read(save(damage(text(answers))))


def test_a_short_row_gets_a_warning(read, answers):
    assert "1 row shorter than the header (61)" in read(save(text(answers)[:-3])).notes[0]


def test_a_workbook_with_a_title_numbers_as_text_and_the_sizes(read, same, answers, declaration):
    body = rows(answers)
    body[1:30] = [[str(cell) for cell in row] for row in body[1:30]]
    sizes = [["group", "size"], *declaration["known"].items()]
    path = workbook({"About": [["Made up"]], "Answers": [["Wave 2"], [], *body], "Sizes": sizes})
    survey = read(path, known=path)
    same(survey)
    assert "'Answers'" in survey.notes[0]


def test_one_of_two_waves_must_be_named(read, same, answers):
    path = workbook({"Wave 1": rows(answers.head(30)), "Wave 2": rows(answers)})
    with pytest.raises(InputError, match=r"'Wave 1', 'Wave 2'.*--sheet"):
        read(path)
    same(read(path, sheet="wave 2"))


def test_a_count_that_excel_made_a_date_is_refused(read, answers):
    body = rows(answers)
    body[1][4] = pd.Timestamp("2024-05-10")
    with pytest.raises(InputError, match=r"'teachers'.*2024-05-10"):
        read(workbook({"Answers": body}))


def test_files_that_unpack_beyond_the_limit_are_refused(read, answers, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 100_000)
    with zipfile.ZipFile(workbook({"Answers": rows(answers)}), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet9.xml", " " * 200_000)
    Path("survey.rds").write_bytes(gzip.compress(bytes(200_000)))
    for path in ("book.xlsx", "survey.rds"):
        with pytest.raises(InputError, match=r"Unpacked.*limit"):
            read(path)


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_ROWS", "MAX_COLUMNS", "MAX_CELLS"])
def test_limits_on_text(read, answers, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 5)
    with pytest.raises(InputError, match=r"survey\.csv.*limit"):
        read(save(text(answers)))


def test_spss_missing_values_and_labels(read, same, answers):
    answers.loc[0, "nurses"] = 99
    labels = {"nurses": {0: "Nobody", 99: "Refused"}}
    pyreadstat.write_sav(answers, "survey.sav", missing_ranges={"nurses": [99]}, variable_value_labels=labels)
    pyreadstat.write_sav(answers, "undeclared.sav", variable_value_labels=labels)
    same(read("survey.sav"), answers.replace({"nurses": {99: np.nan}}))
    assert "99 is labelled 'Refused'" in read("undeclared.sav").notes[0]


def test_stata_missing_values_and_labels(read, same, answers):
    marked = answers.astype({"nurses": object}).rename(columns={"named_zoé": "zoe"})
    marked.loc[0, "nurses"] = "a"
    labels = {"teachers": {0: "none", 5: "5 or so"}}
    pyreadstat.write_dta(marked, "survey.dta", missing_user_values={"nurses": ["a"]}, variable_value_labels=labels)
    answers.loc[0, "nurses"] = np.nan
    same(read("survey.dta", known={"teachers": 18400, "nurses": 9250, "zoe": 12700}))


def test_codes_of_answer_bands_are_not_counts(read, answers):
    pyreadstat.write_sav(answers, "survey.sav", variable_value_labels={"nurses": {1: "1-2", 2: "3-5"}})
    with pytest.raises(InputError, match="2 is labelled '3-5'"):
        read("survey.sav")


def test_an_rds_file(read, same, answers):
    pyreadr.write_rds("survey.rds", answers, compress="gzip")
    same(read("survey.rds"))


def test_an_rda_file_with_factors_and_the_sizes(read, same, answers, rscript):
    script = f"""
    answers <- read.csv("{save(text(answers))}", encoding = "UTF-8", check.names = FALSE, stringsAsFactors = TRUE)
    answers$teachers <- factor(answers$teachers)
    sizes <- read.csv("{save(SIZES, "known.csv")}", encoding = "UTF-8")
    save(answers, sizes, file = "both.RData")
    """
    subprocess.run([rscript, save(script, "save.R")], check=True)
    same(read("both.RData", known="both.RData"))
    same(read("both.RData", known="both.RData", sheet="answers", known_sheet="sizes"))


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "dta", "sav", "rds", "rda"])
@pytest.mark.parametrize("start", [b"", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b"])
def test_a_file_of_noise_is_refused_by_name(read, suffix, start):
    Path(f"noise.{suffix}").write_bytes(start + np.random.default_rng(0).bytes(2000))
    with pytest.raises(InputError, match=f"noise.{suffix}"):
        read(f"noise.{suffix}")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"known": "absent.csv"}, "does not exist"),
        ({"known": "."}, "not an ordinary file"),
        ({"sheet": "Answers"}, "no sheets"),
        ({"known_sheet": "Sizes"}, "not a file"),
        ({"encoding": "klingon"}, "--encoding"),
        ({"decimal": ";"}, "--decimal"),
    ],
)
def test_options_that_cannot_apply_are_refused(read, answers, changes, message):
    with pytest.raises(InputError, match=message):
        read(save(text(answers)), **changes)
