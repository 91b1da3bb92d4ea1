"""Error cells, merged cells, hidden rows and dates, in each kind of workbook."""

import datetime
import zipfile
from xml.sax.saxutils import escape

import openpyxl
import pytest
import xlwt

from nsumnet.errors import InputError
from nsumnet.output.free_text import without_free_text
from nsumnet.survey.subgroups import areas_of


def xlsx(rows, merged, hidden):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for first, last, column in merged:
        book.active.merge_cells(start_row=first, end_row=last, start_column=column + 1, end_column=column + 1)
    for number in hidden:
        book.active.row_dimensions[number].hidden = True
    book.save("book.xlsx")
    return "book.xlsx"


def xls(rows, merged, hidden):
    book = xlwt.Workbook()
    sheet, day = book.add_sheet("Sheet"), xlwt.easyxf(num_format_str="YYYY-MM-DD")
    for down, row in enumerate(rows):
        for across, cell in enumerate(row):
            if cell == "#REF!":
                sheet.row(down).set_cell_error(across, cell)
            elif cell is not None:
                sheet.write(down, across, cell, *[day] * isinstance(cell, datetime.date))
    sheet.merged_ranges.extend((first - 1, last - 1, column, column) for first, last, column in merged)
    for number in hidden:
        sheet.row(number - 1).hidden = True
    book.save("book.xls")
    return "book.xls"


def ods(rows, merged, hidden):
    spans = {(first, column): f' t:number-rows-spanned="{last - first + 1}"' for first, last, column in merged}

    def cell(value, place):
        if value is None:
            return "<t:covered-table-cell/>"
        kind = ' c:value-type="error"' if value == "#REF!" else ""
        if isinstance(value, datetime.date):
            kind = f' o:value-type="date" o:date-value="{value}"'
        elif not isinstance(value, str):
            kind = f' o:value-type="float" o:value="{value}"'
        return f"<t:table-cell{kind}{spans.get(place, '')}><x:p>{escape(str(value))}</x:p></t:table-cell>"

    body = "".join(
        f'<t:table-row t:visibility="{"filter" if number in hidden else "visible"}">'
        f"{''.join(cell(value, (number, at)) for at, value in enumerate(row))}</t:table-row>"
        for number, row in enumerate(rows, start=1)
    )
    names = {"o": "office", "t": "table", "x": "text"}
    spaces = " ".join(f'xmlns:{key}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for key, name in names.items())
    spaces += ' xmlns:c="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"'
    with zipfile.ZipFile("book.ods", "w") as archive:
        archive.writestr("content.xml", f'<o:document {spaces}><t:table t:name="Sheet">{body}</t:table></o:document>')
    return "book.ods"


@pytest.fixture(params=[xlsx, xls, ods])
def save(request, read):
    def write(rows, merged=(), hidden=()):
        if not isinstance(rows, list):
            rows = [list(rows.columns), *rows.to_numpy(object).tolist()]
        for first, last, column in merged:
            for row in rows[first:last]:
                row[column] = None
        return request.param(rows, merged, hidden)

    return write


def test_a_merged_stratum_or_cluster_counts_for_each_of_its_rows(read, same, answers, save):
    merged = [(first, first + 19, 1) for first in (2, 22, 42)] + [(first, first + 4, 2) for first in range(2, 62, 5)]
    survey = read(save(answers, merged))
    same(survey)
    assert "'region', 'village'" in survey.notes[0]


def test_a_merged_count_is_refused(read, answers, save):
    with pytest.raises(InputError, match="'teachers' has merged cells"):
        read(save(answers, [(5, 7, 4)]))


def test_a_size_that_two_groups_share_is_refused(read, answers, save):
    answers.to_csv("survey.csv", index=False)
    with pytest.raises(InputError, match="'size' has merged cells"):
        read("survey.csv", known=save([["group", "size"], ["teachers", 27650], ["nurses", 0]], [(2, 3, 1)]))


def test_a_header_merged_over_two_rows(read, same, answers, save):
    names = list(answers.columns)
    header = [[*names[:4], "How many do you know?", *[None] * 4], names]
    same(read(save([*header, *answers.to_numpy(object).tolist()], [(1, 2, at) for at in range(4)])))


def test_merged_cells_beside_a_far_cell(read, same, answers):
    rows = [[None] * 150 + row for row in [list(answers.columns), *answers.to_numpy(object).tolist()]]
    same(read(xlsx(rows, [(2, 21, 151)], ())))


def test_hidden_rows_are_read_with_a_warning(read, answers, save):
    survey = read(save(answers, hidden=[3, 61, 70]))
    assert len(survey.data) == 60
    assert (
        survey.notes[0].startswith("Warning") and "hides 2 rows, by a filter or by hand (row 3, 61)" in survey.notes[0]
    )


def test_an_error_is_not_an_empty_cell(read, answers, save):
    answers = answers.astype({"nurses": object})
    answers.loc[0, "nurses"] = "#REF!"
    assert read(save(answers), missing_codes="#REF!", blank_is_zero=True).data["nurses"].iloc[0] == "#REF!"


def test_waves_are_named_by_their_dates(read, answers, save):
    survey = read(save(answers.assign(day=[datetime.date(2024, 3, 4), datetime.date(2024, 9, 2)] * 30)))
    assert areas_of(survey, "day").names == ("2024-03-04", "2024-09-02")


def test_what_was_typed_around_a_table_can_be_kept_out_of_a_report(read, answers, save):
    rows = [list(answers.columns), *answers.to_numpy(object).tolist(), ["Ask Ilka"], [None] * 11 + ["Ilka's"]]
    notes = " ".join(read(save(rows)).notes)
    assert notes.count("Ilka") == 2
    assert "Ilka" not in without_free_text(notes)
