import pytest

import olhdb


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def read(tmp_path):
    """Reads text or bytes as a factor file."""

    def read(content, name="factors.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return olhdb.read_factors(name, **options)

    return read


@pytest.fixture
def workbook(tmp_path):
    """Saves sheets of rows with openpyxl, which olhdb does not use."""
    import openpyxl

    def save(sheets, name="book.xlsx", hidden=()):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            sheet.sheet_state = "hidden" if title in hidden else "visible"
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / name)
        return name

    return save
