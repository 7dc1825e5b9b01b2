"""No module reaches for the network, and a lookup loads nothing heavy."""

import ast
import subprocess
import sys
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
