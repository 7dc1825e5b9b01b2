"""Imports point down the layers, and a lookup loads nothing heavy."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[2] / "olhdb"

# From the top down. A part may import only itself and the parts on later lines.
LAYERS = [
    "__main__",
    "cli",
    "build bundle",
    "console",
    "__init__",
    "api engine",
    "catalog",
    "checking",
    "lookup",
    "store",
    "design",
    "recipe",
    "assembly experiment",
    "search",
    "column_order constructions",
    "metrics",
    "errors progress",
]
DEPTH = {part: depth for depth, layer in enumerate(LAYERS) for part in layer.split()}
HEAVY = {
    *("alembic", "dask", "distributed", "matplotlib", "numba", "packaging"),
    *("pandas", "python_calamine", "rich", "scipy", "sqlalchemy", "xlsxwriter"),
}
NETWORK = {"ftplib", "http", "httpx", "requests", "smtplib", "socket", "ssl", "urllib3", "xmlrpc"}


def running_nodes(node):
    """All of a syntax tree but what only a type checker reads."""
    yield node
    if not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from running_nodes(child)


def imports():
    """Every import that can run in the package, those inside functions too."""
    for path in sorted(PACKAGE.rglob("*.py")):
        name = path.relative_to(PACKAGE).as_posix()
        for node in running_nodes(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from ((name, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"{name} has a relative import"
                yield from ((name, f"{node.module}.{alias.name}") for alias in node.names)


def test_every_part_has_its_layer():
    parts = {path.relative_to(PACKAGE).parts[0] for path in PACKAGE.rglob("*.py")}
    assert {part.removesuffix(".py") for part in parts} == set(DEPTH)


def test_imports_point_down():
    upward = []
    for file, imported in imports():
        top, part, *_ = [*imported.split("."), "__init__"]
        part = part if part in DEPTH else "__init__"
        own = file.partition("/")[0].removesuffix(".py")
        if top == "olhdb" and part != own and DEPTH[part] <= DEPTH[own]:
            upward.append(f"{file} imports {imported}")
    assert not upward, "\n".join(upward)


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
