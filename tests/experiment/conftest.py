import numpy as np
import pytest
from typer.testing import CliRunner

from olhdb.cli.app import app


@pytest.fixture(autouse=True)
def workspace(small_catalog, tmp_path, monkeypatch):
    """Each test runs in an empty folder, on the small catalog."""
    monkeypatch.setenv("OLHDB_CATALOG", str(small_catalog))
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def run():
    return lambda line, **options: CliRunner().invoke(app, line.split(), **options)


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


@pytest.fixture
def numpy_rho_max():
    def measure(values):
        matrix = np.corrcoef(np.asarray(values, dtype=float), rowvar=False)
        return np.abs(np.triu(matrix, 1)).max()

    return measure
