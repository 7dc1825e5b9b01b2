import datetime
import struct
from pathlib import Path

import openpyxl
import pytest
import xlwt

from olhdb import Factor, FactorError, read_factors

ROWS = [["name", "low", "high"], ["temp", 20.5, 80], ["gap", 1.125, 2]]
EXPECTED = {"temp": Factor(20.5, 80), "gap": Factor(1.125, 2)}
NOTES = [["Read me"], ["Version", 2]]
LABELS = [[], ["low level"], ["high level"], ["decimals"], ["factor name"]]
NPS = [
    [],
    ["low level", 0, 10, 1],
    ["high level", 1, 50, 17],
    ["decimals", 3, 0, 0],
    ["factor name", "share", "crew"],
    *([None, k / 16, 10 + k, k] for k in range(17)),
]


def test_a_table_is_found_among_notes_margins_and_text_numbers(workbook):
    rows = [[None, "Study 4"], [], [None, "Name ", "LOW", "High"], [None, "# old", 1, 2]]
    rows += [[None, "temp", "20,5", " 80"], [], [None, "gap", 1.125, 2, "a remark"]]
    assert read_factors(workbook({"Notes": NOTES, "Data": rows, "Empty": []})) == EXPECTED


def test_the_nps_workbook(workbook):
    path = workbook({"readme": NOTES, "NOLH for up to 7": LABELS, "NOLH for up to 11": NPS})
    assert read_factors(path) == {
        "share": Factor(0, 1, decimals=3),
        "crew": Factor(10, 50, decimals=0),
    }


def test_several_filled_sheets_need_a_choice(workbook):
    path = workbook({"First": NPS, "Second": ROWS})
    with pytest.raises(FactorError, match="'First', 'Second'; choose one with --sheet"):
        read_factors(path)
    assert read_factors(path, sheet="second") == read_factors(path, sheet=2) == EXPECTED
    with pytest.raises(FactorError, match="no sheet 'Third'; it has 'First', 'Second'"):
        read_factors(path, sheet="Third")


def test_a_sheet_with_a_mistake_is_not_passed_over_for_another(workbook):
    with pytest.raises(FactorError, match="--sheet"):
        read_factors(workbook({"Old": ROWS, "New": [*ROWS, ["load", 9, 1]]}))


def test_a_hidden_sheet_is_read_only_by_name(workbook):
    path = workbook({"Now": ROWS, "Old": NPS}, hidden=["Old"])
    assert read_factors(path) == EXPECTED
    assert list(read_factors(path, sheet="Old")) == ["share", "crew"]


@pytest.mark.parametrize(
    ("cell", "message"),
    [(datetime.date(2024, 5, 1), "into a date"), (True, "not a number"), ("", "is missing")],
)
def test_an_error_names_the_sheet_and_its_row(workbook, cell, message):
    with pytest.raises(FactorError, match=f"sheet 'S', row 6, factor 'x': low .*{message}"):
        read_factors(workbook({"S": [[], [], *ROWS, ["x", cell, 9]]}))


@pytest.mark.parametrize("cell", ["#REF!", "#DIV/0!"])
def test_a_spreadsheet_error_is_not_an_empty_cell(workbook, cell):
    rows = [["name", "low", "high", "decimals"], ["x", 0, 1, cell]]
    with pytest.raises(FactorError, match=f"row 2, factor 'x': decimals is '{cell}'"):
        read_factors(workbook({"S": rows}))


def test_xls():
    book = xlwt.Workbook()
    for title, rows in {"7 factors": LABELS, "11 factors": NPS}.items():
        sheet = book.add_sheet(title)
        for r, row in enumerate(rows):
            for c, value in enumerate(row):
                sheet.write(r, c, value)
    book.save("f.xls")
    assert read_factors("f.xls")["crew"] == Factor(10, 50, decimals=0)


def test_a_date_a_flag_and_a_hidden_sheet_in_xls():
    book = xlwt.Workbook()
    sheet, old = book.add_sheet("Now"), book.add_sheet("Old")
    for r, row in enumerate([["name", "low", "high", "log"], ["x", 1, 9, True]]):
        for c, value in enumerate(row):
            sheet.write(r, c, value)
            old.write(r, c, value, xlwt.easyxf(num_format_str="D-MMM"))
    old.visibility = 1
    book.save("f.xls")
    assert read_factors("f.xls") == {"x": Factor(1, 9, log=True)}
    with pytest.raises(FactorError, match="into a date"):
        read_factors("f.xls", sheet="Old")


def test_a_damaged_workbook_is_refused(workbook):
    path = Path(workbook({"S": ROWS}))
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(FactorError, match="cannot be read as a workbook"):
        read_factors(path)


def test_a_workbook_that_unpacks_to_too_much_is_refused(workbook):
    path = Path(workbook({"S": ROWS}))
    content = bytearray(path.read_bytes())
    struct.pack_into("<I", content, content.index(b"PK\x01\x02") + 24, 10**8 + 1)
    path.write_bytes(content)
    with pytest.raises(FactorError, match="more than 100 MB"):
        read_factors(path)


def test_a_stray_cell_far_away_does_not_exhaust_memory(workbook):
    book = openpyxl.load_workbook(workbook({"S": ROWS}))
    book["S"]["ZZ40000"] = "oops"
    book.save("far.xlsx")
    with pytest.raises(FactorError, match="stray cells"):
        read_factors("far.xlsx")
