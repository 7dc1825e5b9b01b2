"""A workbook's cell is read as its user sees it, in xlsx, xls and ods."""

import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt

from olhdb import Factor, FactorError, read_factors

HEADER = ["name", "low", "high", "scale", "unit"]


class Percent(float):
    pass


def save_xlsx(rows, merged=(), hidden=()):
    book = openpyxl.Workbook()
    for r, row in enumerate(rows, start=1):
        book.active.row_dimensions[r].hidden = r - 1 in hidden
        for c, value in enumerate(row, start=1):
            cell = book.active.cell(r, c, value)
            cell.number_format = "0.0%" if isinstance(value, Percent) else "General"
    for top, bottom, left, right in merged:
        book.active.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    book.save("f.xlsx")
    return "f.xlsx"


def save_xls(rows, merged=(), hidden=()):
    book = xlwt.Workbook()
    sheet = book.add_sheet("S")
    for r, row in enumerate(rows):
        sheet.row(r).hidden = r in hidden
        for c, value in enumerate(row):
            if isinstance(value, Percent):
                sheet.write(r, c, float(value), xlwt.easyxf(num_format_str="0.0%"))
            elif value == "#REF!":
                sheet.row(r).set_cell_error(c, value)
            elif value is not None:
                sheet.write(r, c, xlwt.Formula(value[1:]) if str(value)[0] == "=" else value)
    sheet.merged_ranges.extend(merged)
    book.save("f.xls")
    return "f.xls"


def save_ods(rows, merged=(), hidden=()):
    def cell(r, c, value):
        if value is None:
            return "<table:table-cell/>"
        if str(value)[0] == "=":
            return f'<table:table-cell table:formula="of:{value}"/>'
        if value == "#REF!":
            kind = 'string" office:string-value="" calcext:value-type="error'
        elif isinstance(value, str):
            kind = "string"
        else:
            kind = (
                f'{"percentage" if isinstance(value, Percent) else "float"}" office:value="{value}'
            )
        spans = "".join(
            f' table:number-rows-spanned="{bottom - r + 1}"'
            f' table:number-columns-spanned="{right - c + 1}"'
            for top, bottom, left, right in merged
            if (top, left) == (r, c)
        )
        text = f"<text:p>{value}</text:p>"
        return f'<table:table-cell office:value-type="{kind}"{spans}>{text}</table:table-cell>'

    table = "".join(
        f'<table:table-row table:visibility="{"collapse" if r in hidden else "visible"}">'
        + "".join(cell(r, c, value) for c, value in enumerate(row))
        + "</table:table-row>"
        for r, row in enumerate(rows)
    )
    return pack_ods(table)


def pack_ods(table):
    with zipfile.ZipFile("f.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content><table:table table:name="S">{table}</table:table>'
            "</office:document-content>",
        )
    return "f.ods"


@pytest.fixture(params=[save_xlsx, save_xls, save_ods])
def save(request):
    """Saves rows, with blocks to merge as (top, bottom, left, right) and rows to hide, from 0."""
    return request.param


def test_a_merged_cell_holds_for_every_row_and_column_under_it(save):
    rows = [["Pump study"], HEADER, ["Rates"], ["a", 1, 10, "log"], ["b", 2, 20], ["g", 9.81]]
    merged = [(0, 0, 0, 4), (2, 2, 0, 4), (3, 4, 3, 3), (5, 5, 1, 2)]
    assert read_factors(save(rows, merged)) == {
        "a": Factor(1, 10, log=True),
        "b": Factor(2, 20, log=True),
        "g": Factor(9.81, 9.81),
    }


def test_a_merged_cell_in_a_table_on_its_side(save):
    rows = [["name", "a", "b"], ["low", 1], ["high", 10, 20], ["scale", "log"]]
    factors = read_factors(save(rows, [(1, 1, 1, 2), (3, 3, 1, 2)]))
    assert factors == {"a": Factor(1, 10, log=True), "b": Factor(1, 20, log=True)}


def test_a_header_in_two_tiers_and_a_factor_over_two_rows(save):
    rows = [["Factor", "Range", None, "Scale"], [None, "Min", "Max"], ["a", 1, 10, "log"], [None]]
    merged = [(0, 1, 0, 0), (0, 0, 1, 2), (0, 1, 3, 3), *((2, 3, k, k) for k in range(4))]
    factors = read_factors(save([*rows, ["b", 0, 1]], merged))
    assert factors == {"a": Factor(1, 10, log=True), "b": Factor(0, 1)}
    assert read_factors(save([*rows, ["b", 0, 1]])) == factors


@pytest.mark.parametrize(
    ("name", "unit", "low", "high", "note"),
    [
        ("wet", "%", 7, 60, "5% as 5"),
        ("wet (%)", None, 7, 60, "5% as 5"),
        ("wet", None, 0.07, 0.6, "5% is read as 0.05"),
    ],
)
def test_a_percentage_agrees_with_its_unit(save, capsys, name, unit, low, high, note):
    path = save([HEADER, [name, Percent(0.07), Percent(0.6), None, unit]])
    assert read_factors(path) == {name: Factor(low, high, unit=unit)}
    assert note in capsys.readouterr().err


@pytest.mark.parametrize("row", [[Percent(0.05), 60, None], [Percent(0.05), Percent(0.6), 0]])
def test_a_percentage_beside_numbers_in_percent_needs_the_unit(save, row):
    header = ["name", "low", "high", "decimals", "unit"]
    with pytest.raises(FactorError, match="put % in a column unit"):
        read_factors(save([header, ["wet", *row]]))
    assert read_factors(save([header, ["wet", *row, "%"]]))["wet"].high == 60


@pytest.mark.parametrize(("column", "cell"), [(0, "A3"), (2, "C3"), (3, "D3")])
def test_a_formula_with_no_saved_value_is_refused(save, column, cell):
    row = ["b", 1, 10, "log"]
    row[column] = "=1+1"
    with pytest.raises(FactorError, match=f"cell {cell} holds a formula .* save it"):
        read_factors(save([HEADER, ["a", 0, 1], row]))


def test_a_formula_or_an_error_in_a_column_that_is_not_read_is_harmless(save):
    rows = [["name", "low", "high", "range", "check"], ["a", 0, 1, "=1+1", "#REF!"]]
    assert read_factors(save(rows)) == {"a": Factor(0, 1)}


@pytest.mark.parametrize("heading", ["scale", "values", "step", "is_log"])
def test_an_error_is_no_empty_cell(save, heading):
    with pytest.raises(FactorError, match="#REF!"):
        read_factors(save([["name", "low", "high", heading], ["a", 1, 9, "#REF!"]]))


def test_a_hidden_row_is_read_and_named(save, capsys):
    assert list(read_factors(save([HEADER, ["a", 0, 1], ["b", 2, 3]], hidden=[2]))) == ["a", "b"]
    assert (
        "hidden in the workbook, but read like the rest: row 3 (b 2 3)" in capsys.readouterr().err
    )


def test_a_struck_out_row_is_read_and_named(capsys):
    rows = [["name", "low", "high"], ["flow", 1, 100], ["crew", 2, 6]]
    new, old = xlsxwriter.Workbook("book.xlsx"), xlwt.Workbook()
    for sheet, styles in [
        (new.add_worksheet(), [new.add_format(), new.add_format({"font_strikeout": True})]),
        (old.add_sheet("factors"), [xlwt.easyxf(), xlwt.easyxf("font: struck_out on")]),
    ]:
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                sheet.write(row, column, cell, styles[row == 2])
    new.close()
    old.save("book.xls")
    for name in ("book.xlsx", "book.xls"):
        assert list(read_factors(name)) == ["flow", "crew"]
        assert (
            "struck out in the workbook, but read like the rest: A3, B3" in capsys.readouterr().err
        )


def test_the_zero_that_xlsxwriter_saves_for_a_formula_is_no_value():
    def save(**value):
        with xlsxwriter.Workbook("f.xlsx") as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, HEADER)
            sheet.write_row(1, 0, ["a", None, 9])
            sheet.write_formula(1, 1, "=1+1", **value)
        return "f.xlsx"

    with pytest.raises(FactorError, match="cell B2 holds a formula"):
        read_factors(save())
    assert read_factors(save(value=2)) == {"a": Factor(2, 9)}


def test_a_percent_sign_that_is_only_a_label_multiplies_nothing():
    book = openpyxl.load_workbook(save_xlsx([HEADER, ["wet", 5, 60, None, "%"]]))
    book.active["B2"].number_format = book.active["C2"].number_format = '0"%"'
    book.save("f.xlsx")
    assert read_factors("f.xlsx") == {"wet": Factor(5, 60, unit="%")}


def test_a_number_stored_as_text_in_a_percent_format_is_refused():
    book = openpyxl.load_workbook(save_xlsx([HEADER, ["wet", "0.05", Percent(0.6), None, "%"]]))
    book.active["B2"].number_format = "0%"
    book.save("f.xlsx")
    with pytest.raises(FactorError, match="type it again with its % sign"):
        read_factors("f.xlsx")
    book.active["B2"] = "5%"
    book.save("f.xlsx")
    assert read_factors("f.xlsx") == {"wet": Factor(5, 60, unit="%")}


def test_repeated_cells_in_ods_do_not_exhaust_memory():
    cell = '<table:table-cell table:number-columns-repeated="9999" office:value="1"/>'
    path = pack_ods(
        f'<table:table-row table:number-rows-repeated="999999">{cell}</table:table-row>'
    )
    with pytest.raises(FactorError, match="stray cells"):
        read_factors(path)


@pytest.mark.parametrize(
    "matrix",
    [
        [[None, "a", "b", "c"], ["a", 1], ["b", 0.4, 1], ["c", 0, -0.2, 1]],
        [["name", "a", "b"], ["a", 1, 1], ["b", 1, 1]],
        [["Rank correlations"], ["a", "b", "c"], [1, 0.4, 0], [0.4, 1, 0], [0, 0, 1]],
    ],
)
def test_a_correlation_matrix_on_another_sheet_is_named(workbook, capsys, matrix):
    path = workbook({"ranges": [HEADER, ["a", 0, 1], ["b", 2, 3]], "ties": matrix})
    assert list(read_factors(path)) == ["a", "b"]
    assert "sheet 'ties' is a correlation matrix" in capsys.readouterr().err
