"""No module reaches for the network, and a lookup loads nothing heavy."""

import ast
import inspect
import pkgutil
import subprocess
import sys
from collections import Counter
from importlib import import_module
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[2] / "olhdb"

HEAVY = {
    *("alembic", "dask", "distributed", "matplotlib", "numba", "packaging"),
    *("pandas", "python_calamine", "rich", "scipy", "sqlalchemy", "xlsxwriter"),
}
NETWORK = {"ftplib", "http", "httpx", "requests", "smtplib", "socket", "ssl", "urllib3", "xmlrpc"}


def imports():
    """Every import in the package, those inside functions too."""
    for path in sorted(PACKAGE.rglob("*.py")):
        name = path.relative_to(PACKAGE).as_posix()
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from ((name, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"{name} has a relative import"
                yield from ((name, f"{node.module}.{alias.name}") for alias in node.names)


def test_nothing_imports_a_network_client():
    assert [
        (file, imported)
        for file, imported in imports()
        if imported.partition(".")[0] in NETWORK or "urlopen" in imported
    ] == []


@pytest.mark.parametrize(
    "lookup",
    [
        "import olhdb; d = olhdb.get(17, 7, variant=2); d.unit, d.rho_max; olhdb.by_id(d.id)",
        "from olhdb.cli import main; sys.argv[1:] = ['get', '17', '7']; main()",
        "from olhdb.cli import main; sys.argv[1:] = ['sql', 'select 1']; main()",
    ],
    ids=["python", "get", "sql"],
)
def test_a_lookup_loads_nothing_heavy_and_opens_no_socket(lookup):
    code = (
        "import atexit, sys\n"
        "events = set()\n"
        "sys.addaudithook(lambda event, _: events.add(event))\n"
        "atexit.register(lambda: print(*sys.modules, *events))\n"
    )
    done = subprocess.run([sys.executable, "-c", code + lookup], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    seen = set(done.stdout.splitlines()[-1].split())
    assert "sqlite3.connect" in seen
    assert seen & HEAVY == set()
    assert [name for name in seen if name.startswith("socket.")] == []


def test_no_two_files_share_a_name():
    names = Counter(path.name for path in PACKAGE.rglob("*.py") if not path.name.startswith("__"))
    assert [name for name, count in names.items() if count > 1] == []


def test_no_module_is_hidden_by_a_name_that_its_package_offers():
    hidden = []
    for marker in PACKAGE.rglob("__init__.py"):
        package = import_module(".".join(marker.parent.relative_to(PACKAGE.parent).parts))
        for module in pkgutil.iter_modules(package.__path__):
            offered = module.name in getattr(package, "__all__", ())
            if offered or not inspect.ismodule(vars(package).get(module.name, package)):
                hidden.append(f"{package.__name__}.{module.name}")
    assert hidden == []
