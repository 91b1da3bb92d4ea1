import csv
import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nsumnet.errors import InputError
from nsumnet.formats.any_file import read_table
from nsumnet.tables.names import Names
from nsumnet.tables.table import Request


def save(frame, remarks=None, *, sep=",", at=9, under_header=()):
    """The remarks are written as they are, without quoting, in a column of their own."""
    rows = [[str(cell) for cell in row] for row in [frame.columns, *frame.to_numpy()]]
    for number, row in enumerate(rows):
        row.insert(at, (remarks or {}).get(number, "") if number else "remark")
    rows[1:1] = under_header
    Path("survey.csv").write_text("".join(sep.join(row) + "\n" for row in rows), "utf-8")
    return "survey.csv"


STRAYS = {
    "a pair": {6: '"not sure', 40: 'ended with no"'},
    "neighbours": {6: '"not sure', 7: 'no"'},
    "never closed": {6: '"not sure'},
    "in the first row": {1: '"not sure', 60: 'no"'},
    "in the last row": {60: '"not sure'},
    "ditto marks": {6: '"', 7: '"', 30: '"', 50: '"'},
    "text after the quote": {6: '"No" she said', 9: '"a" or "b"'},
    "before a true quote": {6: '"not sure', 20: '"two\nlines"', 30: '"fine"'},
    "backslashes": {6: r'"said \"no\", and left"'},
}


@pytest.mark.parametrize(("sep", "at"), [(",", 9), (",", 0), (";", 4), ("\t", 9)])
@pytest.mark.parametrize("form", STRAYS)
def test_stray_quotation_marks_lose_no_row(read, same, answers, form, sep, at):
    same(read(save(answers, STRAYS[form], sep=sep, at=at)))


def test_a_stray_mark_before_a_separator_in_the_last_cell(read, same, answers):
    survey = read(save(answers, {6: '"not sure, she said', 40: 'no"'}))
    same(survey)
    assert "(row 7)" in survey.notes[0]


def test_a_remark_of_several_lines_is_one_cell(read, same, answers):
    remark = "first, second\n" + "a," * 9 + "b\n\n1, 2"
    survey = read(save(answers, {6: f'"{remark}"'}))
    same(survey)
    assert survey.data["remark"].iloc[5] == remark
    assert survey.notes == ()


def test_a_remark_that_may_hide_a_row_gets_a_warning(read, answers):
    survey = read(save(answers, {6: '"one\ntwo\n61,South,12,1,5,1,0,0,0,\nthree"'}))
    assert "look like rows" in survey.notes[0]


def test_a_stray_mark_in_a_title(read, same, answers):
    Path("titled.csv").write_text('"Wave 2\n' + Path(save(answers)).read_text("utf-8"), "utf-8")
    same(read("titled.csv"))


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(st.text('ab1 ,;"\n', max_size=12).map(str.lstrip), min_size=3, max_size=3))
def test_what_is_properly_quoted_comes_back_as_it_was(tmp_path_factory, remarks):
    path = tmp_path_factory.getbasetemp() / "quoted.csv"
    rows = [["1", "2", remark, "3", "4", "5"] for remark in remarks]
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(["uvwxyz", *rows])
    assert read_table(Request(path, Names("uv"))).frame.to_numpy().tolist() == rows


def test_a_huge_cell_and_a_nul_in_a_column_not_in_use(read, same, answers):
    limit = csv.field_size_limit()
    same(read(save(answers, {1: "a\0b", 3: "x" * 200_000, 4: '"' + "é " * 100_000 + '"'})))
    assert csv.field_size_limit() == limit


def test_nul_that_pads_a_stratum_is_no_part_of_it(read, same, answers):
    path = Path(save(answers))
    path.write_bytes(path.read_bytes().replace(b"North", b"North\0\0\0", 7))
    same(read(path))


HEADERS = {
    "qualtrics": [[f"How many {at}?" for at in range(10)], [f'"{{""ImportId"":""QID{at}""}}"' for at in range(10)]],
    "wording alone": [[f'"Question {at},\nin full"' for at in range(10)]],
    "surveymonkey": [[""] * 4 + ["Open-Ended Response"] * 6],
    "units": [["-", "-", "-", "-", "people", *["-"] * 5]],
    "tags": [["", "#adm1", "#loc", "", *["#indicator+num"] * 5, ""]],
}


@pytest.mark.parametrize("form", HEADERS)
def test_extra_header_rows_are_skipped_with_a_note(read, same, answers, form):
    survey = read(save(answers, under_header=HEADERS[form]))
    same(survey)
    assert "takes rows 1 to" in survey.notes[0]


@pytest.mark.parametrize("first", [["a", "North", "v", "w", *["refused"] * 5, ""], ["0", "West", *["many"] * 8]])
def test_a_respondent_who_answers_in_words_is_not_taken_for_a_header(read, answers, first):
    with pytest.raises(InputError, match="row 2 of the file"):
        read(save(answers, under_header=[first]))


@pytest.mark.parametrize("items", [4, 7])
@pytest.mark.parametrize("filler", ["", "Response"])
def test_a_header_of_two_rows_names_every_column(read, same, answers, items, filler):
    names = list(answers.columns)
    header = [[*names[:items], "¿Cuántos conoce?", *[""] * (8 - items)], [filler] * items + names[items:]]
    Path("survey.csv").write_text(
        "".join(",".join(row) + "\n" for row in header) + answers.to_csv(index=False, header=False), "utf-8"
    )
    survey = read("survey.csv")
    same(survey)
    assert list(survey.data.columns) == names


def test_a_banner_over_a_whole_header_names_nothing(read, answers):
    Path("survey.csv").write_text("Design,,,,Known,,,Hidden,\n" + answers.to_csv(index=False), "utf-8")
    assert list(read("survey.csv").data.columns) == list(answers.columns)


@pytest.mark.parametrize("form", ["How many {} do you know?", "ard/{}", "q12_{}", "Combien de {}, environ ?"])
def test_a_column_that_holds_a_name_among_other_words_is_suggested(read, answers, form):
    answers.rename(columns=lambda name: name if name == "id" else form.format(name)).to_csv("survey.csv", index=False)
    with pytest.raises(InputError, match=f"no column 'teachers'.*Did you mean '{re.escape(form.format('teachers'))}'"):
        read("survey.csv")


@pytest.mark.parametrize(
    "reshape", [lambda frame: frame.melt(["id", "region", "village", "weight"]), lambda frame: frame.T]
)
def test_names_down_a_column_are_refused_as_long_form(read, answers, reshape):
    reshape(answers).to_csv("survey.csv")
    with pytest.raises(InputError, match="one row per respondent"):
        read("survey.csv")


@pytest.mark.parametrize(
    ("written", "read_as"),
    [
        (["1.1", "1.10", "2"], ["1.1", "1.10", "2"]),
        (["1.2", "1.10", "1.11"], ["1.2", "1.10", "1.11"]),
        (["1.50", "2.25", "3.00"], [1.5, 2.25, 3]),
        (["1", "1.0", "2.25"], [1, 1, 2.25]),
    ],
)
def test_codes_stay_text_and_figures_become_numbers(read, answers, written, read_as):
    answers.assign(other=written * 20).to_csv("survey.csv", index=False)
    assert read("survey.csv").data["other"].tolist()[:3] == read_as
