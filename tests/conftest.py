"""What tests in several folders share: the shipped catalog, small ones, and a few tools."""

import os
import shutil
import sqlite3
from contextlib import closing
from itertools import permutations

import numpy as np
import pytest
from typer.testing import CliRunner

from olhdb import Catalog
from olhdb.build import pending
from olhdb.build.builder import build
from olhdb.cli.app import app
from olhdb.files import file_sha256
from olhdb.search.find import Find
from olhdb.store import layout
from olhdb.store.index import open_index
from olhdb.store.manifest import publish, read_manifest

SMALL_RUN_SIZES = (*range(2, 21), 32, 33)


def decorrelated(n, m, seed):
    """A nearly orthogonal design: random, then the best swap in each column in turn."""
    rng = np.random.default_rng(seed)
    x = 2 * np.argsort(rng.random((n, m)), axis=0) - (n - 1)
    for column in list(range(m)) * n:
        others = np.delete(x, column, axis=1)
        gaps = x[:, None, column] - x[None, :, column]
        after = x[:, column] @ others - gaps[..., None] * (others[:, None] - others[None, :])
        i, j = np.unravel_index(np.square(after).sum(axis=2).argmin(), (n, n))
        x[[i, j], column] = x[[j, i], column]
    return (x + n + 1) // 2


def widest_orthogonal(n):
    """By exhaustive search, so for n <= 7 only."""
    columns = 2 * np.array(list(permutations(range(n)))) - (n - 1)

    def extend(chosen, rest):
        options = (extend([*chosen, c], rest[k:][rest[k:] @ c == 0]) for k, c in enumerate(rest))
        return max(options, key=len, default=chosen)

    chosen = extend([columns[0]], columns[columns @ columns[0] == 0])
    return (np.array(chosen).T + n + 1) // 2


def spread_find(n, m, seed=0):
    family = "saturated" if m == n - 1 else "spread"
    return Find(decorrelated(n, m, seed), family, f"{family}_search", {"seed": seed, "effort": n})


def proven_find(n):
    parameters = {"seed": 0, "effort": 1}
    return Find(widest_orthogonal(n), "widest", "clique_search", parameters, proven_widest=True)


@pytest.fixture(scope="session", name="spread_find")
def spread_find_fixture():
    return spread_find


@pytest.fixture(scope="session", name="proven_find")
def proven_find_fixture():
    return proven_find


@pytest.fixture(scope="session")
def small_catalog(tmp_path_factory):
    """The folder of a catalog for 2 to 20, 32 and 33 runs. Only read it."""
    folder = tmp_path_factory.mktemp("small") / "catalog"
    finds = [proven_find(5), proven_find(7)]
    for n in SMALL_RUN_SIZES[1:]:
        finds += [spread_find(n, m) for m in {2, 4, 8, n - 1} if m < n]
    for find in finds:
        pending.save(folder / "pending", find)
    build(folder, run_sizes=SMALL_RUN_SIZES, fresh=True)
    return folder


@pytest.fixture(scope="session")
def shipped():
    return Catalog(layout.shipped("catalog"))


@pytest.fixture
def catalog_copy(small_catalog, tmp_path):
    """The folder of a copy of `small_catalog`, free to damage."""
    return shutil.copytree(small_catalog, tmp_path / "catalog")


@pytest.fixture
def edit_index():
    """Runs SQL on a catalog's index. With `forge`, also makes every checksum and hash agree."""

    def edit(folder, statement, parameters=(), *, forge=False):
        with closing(sqlite3.connect(folder / "index.sqlite")) as connection:
            with connection:
                connection.execute("pragma ignore_check_constraints = on")
                connection.execute(statement, parameters)
            if not forge:
                return
            with open_index(folder) as index:
                rows = [(row.checksum, row.id) for row, _ in index.unchecked_designs()]
            with connection:
                connection.executemany("update designs set checksum = ? where id = ?", rows)
        names = set(read_manifest(folder)) - {"index.sqlite"}
        publish(folder, {name: file_sha256(folder / name) for name in names}, None)

    return edit


@pytest.fixture
def workspace(small_catalog, tmp_path, monkeypatch):
    """Runs the test in an empty folder, on the small catalog."""
    monkeypatch.setenv("OLHDB_CATALOG", str(small_catalog))
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def run():
    """Runs a command line, given without the word olhdb."""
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


def pytest_configure():
    """Give each worker that xdist starts one BLAS thread, since the workers fill the cores."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_collection_modifyitems(items):
    """Start the longest tests first, so that no worker is left alone with them at the end."""
    items.sort(key=lambda item: item.path.name not in ("test_shipped_catalog.py", "test_docs.py"))
