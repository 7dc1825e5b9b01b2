"""What a spreadsheet shows its user that the saved values of its cells do not tell.

Calamine reads the values. It does not say that 0.05 is shown as 5%, that an empty cell is a formula
which was never calculated, or that a row is hidden or struck out, so those are read here.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from typing import Any
from xml.parsers import expat

Place = tuple[int, int]  # a row and a column, both from 0

BUILT_IN_PERCENT_FORMATS = ("9", "10")
MOST_COLUMNS = 16_384

_LITERAL_IN_FORMAT = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')
_REFERENCE = re.compile(r"\$?([A-Z]{1,3})\$?([0-9]{1,9})")
_XML_BYTES_AT_A_TIME = 2**16
_ODS_CONTENT = {"office:value-type", "office:value", "table:formula", "text"}  # of a filled cell
_XLS_DAYS = 2_950_000  # a later date is past the year 9999
_XLWT_SIGNATURE = b"\x5c\x00\x70\x00None  "  # the record that names who saved the file


@dataclass
class Appearance:
    """How one sheet is shown. `merged` has the first and the last place of each merged block."""

    merged: list[tuple[Place, Place]] = field(default_factory=list)
    percentages: set[Place] = field(default_factory=set)
    unsaved_formulas: set[Place] = field(default_factory=set)
    struck_out: set[Place] = field(default_factory=set)
    errors: dict[Place, str] = field(default_factory=dict)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)


@dataclass
class Sheet:
    """A sheet's values as a library reads them, with the place of the first."""

    name: str
    visible: bool
    start: Place
    values: list[list[Any]]
    appearance: Appearance | None


class TooManyCells(Exception):
    """The rectangle around a sheet's cells is too large to hold in memory."""


def read_appearances(content: bytes, most_cells: int) -> dict[str, Appearance]:
    """The appearance of each sheet of an xlsx or ods file, by name. Other formats give none."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name.replace("\\", "/").lower(): archive.read(name) for name in archive.namelist()}
    if "xl/workbook.xml" in parts:
        return _xlsx(parts)
    return _ods(parts["content.xml"], most_cells) if "content.xml" in parts else {}


def cell_reference(place: Place) -> str:
    """A place as a spreadsheet names it, such as "D2"."""
    row, column = place
    letters = ""
    while column >= 0:
        column, letter = divmod(column, 26)
        letters, column = chr(ord("A") + letter) + letters, column - 1
    return f"{letters}{row + 1}"


def column_index(letters: str) -> int:
    """The column, from 0, that a spreadsheet names by these letters."""
    return sum((ord(letter) - 64) * 26**k for k, letter in enumerate(letters[::-1])) - 1


def _place(reference: str) -> Place:
    match = _REFERENCE.fullmatch(reference.upper())
    if not match:
        raise ValueError(f"no cell is called {reference[:20]!r}")
    return int(match[2]) - 1, column_index(match[1])


def _shows_percent(number_format: str) -> bool:
    """Whether a format multiplies by 100. A sign in quotes, as in 0"%", is only a label."""
    return "%" in _LITERAL_IN_FORMAT.sub("", number_format)


def _elements(xml: bytes) -> Iterator[tuple[str, dict[str, str]]]:
    """Stream XML as tags with their attributes, without building a tree.

    Tags lose their prefixes. The end of an element is "/tag", with the text before it as "text".
    """
    events: list[tuple[str, dict[str, str]]] = []
    text: list[str] = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        text.clear()
        events.append((tag.rpartition(":")[2], attributes))

    def end(tag: str) -> None:
        events.append(("/" + tag.rpartition(":")[2], {"text": "".join(text)}))
        text.clear()

    def refuse_entity(*_: object) -> None:
        raise ValueError("its XML declares entities")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = text.append, refuse_entity
    for offset in range(0, len(xml), _XML_BYTES_AT_A_TIME):
        parser.Parse(xml[offset : offset + _XML_BYTES_AT_A_TIME])
        yield from events
        events.clear()


def _is_true(attribute: str | None) -> bool:
    return attribute in ("1", "true")


def _xlsx(parts: dict[str, bytes]) -> dict[str, Appearance]:
    targets = {
        link["Id"]: posixpath.normpath(posixpath.join("/xl", link["Target"])).lower()[1:]
        for tag, link in _elements(parts.get("xl/_rels/workbook.xml.rels", b""))
        if tag == "Relationship"
    }
    sheets, to_be_calculated = {}, False
    for tag, attributes in _elements(parts["xl/workbook.xml"]):
        if tag == "sheet":
            link = next((value for key, value in attributes.items() if key.endswith(":id")), "")
            sheets[attributes["name"]] = targets.get(link, "").replace("xl/xl/", "xl/")
        elif tag == "calcPr":
            to_be_calculated = _is_true(attributes.get("fullCalcOnLoad"))
    styles = parts.get("xl/styles.xml", b"")
    percent, struck = _percent_styles(styles), _struck_styles(styles)
    read = {
        part: _xlsx_sheet(parts.get(part, b""), percent, struck, to_be_calculated)
        for part in set(sheets.values())
    }
    return {name: read[part] for name, part in sheets.items()}


def _percent_styles(xml: bytes) -> set[str]:
    """The numbers of the cell styles that show a percentage."""
    shows_percent = dict.fromkeys(BUILT_IN_PERCENT_FORMATS, True)
    formats, section = [], ""
    for tag, attributes in _elements(xml):
        if tag in ("numFmts", "cellXfs", "/numFmts", "/cellXfs"):
            section = tag
        elif (section, tag) == ("numFmts", "numFmt"):
            shows_percent[attributes["numFmtId"]] = _shows_percent(attributes.get("formatCode", ""))
        elif (section, tag) == ("cellXfs", "xf"):
            formats.append(attributes.get("numFmtId", "0"))
    return {str(style) for style, number in enumerate(formats) if shows_percent.get(number)}


def _struck_styles(xml: bytes) -> set[str]:
    """The numbers of the cell styles whose font has a line through it."""
    is_struck: dict[str, bool] = {}  # by the number of the font
    fonts, section = [], ""
    for tag, attributes in _elements(xml):
        if tag in ("fonts", "cellXfs", "/fonts", "/cellXfs"):
            section = tag
        elif (section, tag) == ("fonts", "font"):
            is_struck[str(len(is_struck))] = False
        elif (section, tag) == ("fonts", "strike"):
            is_struck[str(len(is_struck) - 1)] = _is_true(attributes.get("val", "1"))
        elif (section, tag) == ("cellXfs", "xf"):
            fonts.append(attributes.get("fontId", "0"))
    return {str(style) for style, font in enumerate(fonts) if is_struck.get(font)}


def _xlsx_sheet(
    xml: bytes, percent_styles: set[str], struck_styles: set[str], to_be_calculated: bool
) -> Appearance:
    sheet = Appearance()
    results: dict[Place, str] = {}  # of the formulas that have one
    row = column = -1
    cell: dict[str, str] = {}
    for tag, attributes in _elements(xml):
        if tag == "row":
            row, column = int(attributes.get("r", row + 2)) - 1, -1
            if _is_true(attributes.get("hidden")):
                sheet.hidden_rows.append(range(row, row + 1))
        elif tag == "c":
            cell = attributes
            row, column = _place(cell["r"]) if "r" in cell else (row, column + 1)
        elif tag in ("/f", "/v", "/is"):
            cell[tag] = attributes["text"]
        elif tag == "/c":
            value = cell.get("/v", "")
            if (value or "/is" in cell) and cell.get("s", "0") in percent_styles:
                sheet.percentages.add((row, column))
            if cell.get("s", "0") in struck_styles:
                sheet.struck_out.add((row, column))
            is_empty_text = "/is" in cell or ("/v" in cell and cell.get("t") == "str")
            if "/f" in cell and (value or is_empty_text):
                results[row, column] = value
            elif "/f" in cell:
                sheet.unsaved_formulas.add((row, column))
        elif tag == "col" and _is_true(attributes.get("hidden")):
            sheet.hidden_columns.append(range(int(attributes["min"]) - 1, int(attributes["max"])))
        elif tag == "mergeCell" and ":" in attributes.get("ref", ""):
            first, last = attributes["ref"].split(":")
            sheet.merged.append((_place(first), _place(last)))
    # XlsxWriter saves 0 for every formula, and asks the spreadsheet to calculate them on opening.
    if to_be_calculated and set(results.values()) == {"0"}:
        sheet.unsaved_formulas.update(results)
    return sheet


def _ods(xml: bytes, most_cells: int) -> dict[str, Appearance]:
    sheets: dict[str, Appearance] = {}
    sheet = Appearance()
    rows = columns = range(0)  # those that the latest element stands for, as it may be repeated
    cell: dict[str, str] = {}
    width = 0
    for tag, attributes in _elements(xml):
        hidden = attributes.get("table:visibility", "visible") != "visible"
        if tag == "table":
            sheet = sheets[attributes.get("table:name", "")] = Appearance()
            rows, columns, width = range(0), range(0), 0
        elif tag == "table-column":
            columns = _following(columns, attributes.get("table:number-columns-repeated"))
            sheet.hidden_columns += [columns] * hidden
        elif tag == "table-row":
            rows, columns = _following(rows, attributes.get("table:number-rows-repeated")), range(0)
            sheet.hidden_rows += [rows] * hidden
        elif tag in ("table-cell", "covered-table-cell"):
            cell = attributes
            columns = _following(columns, cell.get("table:number-columns-repeated"))
        elif tag == "/p":
            cell["text"] = attributes["text"]
        elif tag in ("/table-cell", "/covered-table-cell") and cell.keys() & _ODS_CONTENT:
            width = max(width, columns.stop)
            if width * rows.stop > most_cells or width > MOST_COLUMNS:
                raise TooManyCells
            _add_ods_cell(sheet, cell, rows, columns)
    return sheets


def _following(previous: range, repeats: str | None) -> range:
    return range(previous.stop, previous.stop + max(int(repeats or 1), 1))


def _add_ods_cell(sheet: Appearance, cell: dict[str, str], rows: range, columns: range) -> None:
    kind, places = cell.get("office:value-type"), product(rows, columns)
    if cell.get("calcext:value-type") == "error":
        text = cell.get("text", "")
        sheet.errors |= dict.fromkeys(places, text if text.startswith("#") else "#VALUE!")
    elif kind == "percentage":
        sheet.percentages.update(places)
    elif "table:formula" in cell and kind is None and "text" not in cell:
        sheet.unsaved_formulas.update(places)
    height = int(cell.get("table:number-rows-spanned", 1))
    width = int(cell.get("table:number-columns-spanned", 1))
    if height * width > 1:
        row, column = rows.start, columns.start
        sheet.merged.append(((row, column), (row + height - 1, column + width - 1)))


def read_xls(content: bytes) -> list[Sheet]:
    """The sheets of an xls file. xlrd gives both their values and their appearance."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    formats = {key: _shows_percent(each.format_str or "") for key, each in book.format_map.items()}
    percent_styles = {k for k, style in enumerate(book.xf_list) if formats.get(style.format_key)}
    struck_fonts = {k for k, font in enumerate(book.font_list) if font.struck_out}
    struck_styles = {k for k, style in enumerate(book.xf_list) if style.font_index in struck_fonts}
    never_calculated = _XLWT_SIGNATURE in content  # it saves empty text as every formula's result
    sheets = []
    for table in book.sheets():
        shown = Appearance(
            [((top, left), (end - 1, stop - 1)) for top, end, left, stop in table.merged_cells],
            hidden_rows=[range(k, k + 1) for k, x in table.rowinfo_map.items() if x.hidden],
            hidden_columns=[range(k, k + 1) for k, x in table.colinfo_map.items() if x.hidden],
        )
        values = [table.row_values(row) for row in range(table.nrows)]
        for row, cells in enumerate(table.get_rows()):
            for column, cell in enumerate(cells):
                if cell.xf_index in struck_styles:
                    shown.struck_out.add((row, column))
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    shown.errors[row, column] = xlrd.error_text_from_code.get(cell.value, "#N/A")
                elif cell.ctype == xlrd.XL_CELL_TEXT and not cell.value and never_calculated:
                    shown.unsaved_formulas.add((row, column))
                elif cell.ctype != xlrd.XL_CELL_BOOLEAN and cell.xf_index in percent_styles:
                    shown.percentages.add((row, column))
                elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
                    values[row][column] = bool(cell.value)
                elif cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < _XLS_DAYS:
                    date = xlrd.xldate_as_datetime(cell.value, book.datemode)
                    values[row][column] = str(date).removesuffix(" 00:00:00")
        sheets.append(Sheet(table.name, table.visibility == 0, (0, 0), values, shown))
    return sheets
