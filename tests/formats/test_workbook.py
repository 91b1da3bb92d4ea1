import re
import struct
import tracemalloc
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlwt

from nsumnet.errors import InputError

SHEET = "xl/worksheets/sheet1.xml"


def rows(frame):
    return [list(frame.columns), *frame.to_numpy().tolist()]


def xlsx(frame, cells=None, other=None):
    book = openpyxl.Workbook()
    for row in rows(frame):
        book.active.append(row)
    for sheet, values in ((book.active, cells), (book.create_sheet("Other"), other)):
        for place, value in (values or {}).items():
            sheet[place] = value
    book.save("book.xlsx")
    return "book.xlsx"


def rewrite(pattern, replacement, part=None):
    with zipfile.ZipFile("book.xlsx") as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    changed = {name: re.sub(pattern, replacement, parts[name]) for name in ([part] if part else parts)}
    assert parts | changed != parts
    with zipfile.ZipFile("book.xlsx", "w") as archive:
        for name, content in (parts | changed).items():
            archive.writestr(name, content)
    return "book.xlsx"


def ods(sheets):
    def cell(value):
        if not isinstance(value, str):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        return value if "<" in value else f"<table:table-cell><text:p>{value}</text:p></table:table-cell>"

    def row(cells):
        return cells if isinstance(cells, str) else f"<table:table-row>{''.join(map(cell, cells))}</table:table-row>"

    spaces = (
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    tables = (
        f'<table:table table:name="{name}">{"".join(map(row, body))}</table:table>' for name, body in sheets.items()
    )
    with zipfile.ZipFile("book.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr(
            "content.xml", f"<office:document-content {' '.join(spaces)}>{''.join(tables)}</office:document-content>"
        )
    return "book.ods"


@pytest.mark.parametrize("place", ["XFD1048576", "CL1048576", "XFD70", "A1048576", "E900000", "K500"])
def test_a_far_cell_is_named_and_takes_no_room(read, same, answers, place):
    path = xlsx(answers, {place: 7}, {"A1": "notes", "XFD1048576": "x"})
    tracemalloc.start()
    survey = read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    same(survey)
    assert re.search(f"Cells outside .*: “7” in row {re.sub('[A-Z]', '', place)}", survey.notes[1])
    assert peak < 50e6


def test_rows_keep_their_numbers_beside_a_far_cell(read, answers):
    with pytest.raises(InputError, match="'many' in row 300 of the file"):
        read(xlsx(answers, {"XFD1048576": 1, "B300": "South", "C300": 12, "D300": 1, "E300": "many"}))


def test_cells_without_a_place_are_not_moved(read, same, answers):
    xlsx(answers, {"ZZ500": 7})
    same(read(rewrite(rb' r="[B-I]\d+"', b"", SHEET)))
    with pytest.raises(InputError, match="cell"):
        read(rewrite(rb'500"', b'100000"', SHEET))


def test_a_table_that_starts_far_down_and_to_the_right(read, answers):
    book = openpyxl.Workbook()
    for down, row in enumerate(rows(answers)):
        for across, value in enumerate(row):
            book.active.cell(150 + down, 4 + across, value)
    book.save("book.xlsx")
    assert read("book.xlsx").data.index[0] == 151


@pytest.mark.parametrize("saved", [b"<v />", b"<v>0</v>", b""])
def test_formulas_that_were_never_calculated(read, same, answers, saved):
    xlsx(answers.assign(sum="=1+1"), {"H5": "=2+1"})
    path = rewrite(rb"</f><v ?/>|</f><v></v>", b"</f> " + saved, SHEET)
    with pytest.raises(InputError, match=r"'homeless' has formulas that were never calculated.*row 5"):
        read(path)
    assert "'homeless', 'sum'" in read(path, hidden="inject_drugs").notes[0]


def test_calculated_formulas_are_values(read, same, answers):
    xlsx(answers)
    rewrite(rb'fullCalcOnLoad="1"', b"")
    same(read(rewrite(rb'(<c r="H\d+" t="n">)<v>([^<]*)</v>', rb"\1<f>\2</f><v>\2</v>", SHEET)))


def test_zeros_beside_given_values_get_a_warning_where_nothing_was_calculated(read, answers):
    xlsx(answers)
    path = rewrite(rb'(<c r="H\d+" t="n">)<v>([^<]*)</v>', rb"\1<f>\2</f><v>\2</v>", SHEET)
    assert read(path).notes[0].startswith("Warning: formulas in 'homeless'")


def test_formulas_that_are_all_zero_get_a_warning(read, answers):
    xlsx(answers)
    rewrite(rb'(<c r="H\d+" t="n">)<v>([^<]*)</v>', rb"\1<f>\2</f><v>0</v>", SHEET)
    assert "'homeless' of book.xlsx are saved with the value 0" in read(rewrite(rb'fullCalcOnLoad="1"', b"")).notes[0]
    assert read("book.xlsx", hidden="inject_drugs").notes == ()


def test_odd_cells_that_are_not_in_use(read, same, answers):
    xlsx(answers.assign(remark="QQQ"), {"J3": "#N/A", "J4": openpyxl.utils.datetime.from_excel(45000)}, {"A1": 1})
    rewrite(rb"#N/A", b"#SPILL!")
    rewrite(rb">45000<", b">1e18<")
    rewrite(rb't="n"', b't="unheard of"', "xl/worksheets/sheet2.xml")
    same(read(rewrite(rb"QQQ", b"caf\xe9")))


def test_zip_timestamps_that_disagree(read, same, answers):
    content = bytearray(Path(xlsx(answers)).read_bytes())
    for part in zipfile.ZipFile("book.xlsx").infolist():
        struct.pack_into("<HH", content, part.header_offset + 10, 1, 33)
    Path("book.xlsx").write_bytes(content)
    same(read("book.xlsx"))


def test_an_xls_workbook(read, same, answers):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Answers")
    for down, row in enumerate(rows(answers), start=2):
        for across, value in enumerate(row, start=1):
            sheet.write(down, across, value)
    book.add_sheet("Empty")
    book.add_sheet("Far").write(65535, 255, "x")
    sheet.write(65535, 255, "x")
    sheet.write(2, 10, "sum")
    sheet.write(3, 10, xlwt.Formula("1+1"))
    book.save("book.xls")
    survey = read("book.xls")
    same(survey)
    assert survey.data.index[0] == 4
    assert "formulas in 'sum' of book.xls have no value" in read("book.xls", hidden=["homeless", "sum"]).notes[1]


def test_an_ods_workbook_with_repeats_and_far_cells(read, same, answers):
    far = [
        '<table:table-row table:number-rows-repeated="1000000"><table:table-cell/></table:table-row>',
        ['<table:table-cell table:number-columns-repeated="16000"/>', "x"],
    ]
    answers.iloc[0, 7:] = 2
    body = rows(answers)
    body[1][7:] = ['<table:table-cell office:value-type="float" office:value="2" table:number-columns-repeated="2"/>']
    survey = read(ods({"About": [["Made up"], *far], "Answers": [*body, *far]}))
    same(survey)
    assert "“x” in row 1000062" in survey.notes[1]


def test_a_formula_without_a_value_in_an_ods_workbook(read, answers):
    body = rows(answers)
    body[2][4] = '<table:table-cell table:formula="of:=1+1"/>'
    with pytest.raises(InputError, match=r"'teachers' has formulas.*row 3"):
        read(ods({"Answers": body}))
