"""The contributing guide's steps for adding a construction work, word for word."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from olhdb.planning.methods import METHODS, register

ROOT = Path(__file__).parents[2]
PROGRAMS = {"python": [], "pytest": ["-m", "pytest"], "olhdb": ["-m", "olhdb"]}
ASSEMBLE_AND_OPEN_AGAIN = """
import numpy, olhdb
catalog = olhdb.Catalog("trial")
design = catalog.get(900, 2, second_order=True)
assert design.recipe.method == "turned_grid" and design.recipe.source, design.recipe
assert design.id.endswith("_u") and design.orthogonal
assert numpy.array_equal(olhdb.by_id(design.id).levels, design.levels)
"""


def blocks_of_the_guide(language):
    guide = (ROOT / "docs" / "contributing.md").read_text(encoding="utf-8")
    section = guide.split("## Adding a construction\n")[1].split("\n## ")[0]
    return re.findall(rf"```{language}\n(.*?)```", section, re.DOTALL)


def run_python(project, *arguments):
    environment = {**os.environ, "PYTHONPATH": str(project)}
    done = subprocess.run(
        [sys.executable, *arguments], cwd=project, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_following_the_guide(tmp_path):
    for folder in ("olhdb", "migrations", "catalog"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    shutil.copy(ROOT / "build_catalog.py", tmp_path)

    edited = []
    for block in blocks_of_the_guide("python"):
        name = re.match(r"# (\S+\.py)", block)[1]  # each block starts with its file's name
        edited += [name] if (tmp_path / name).exists() else []
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        with (tmp_path / name).open("a", encoding="utf-8") as file:
            file.write(block)
    assert set(edited) == {"olhdb/planning/methods.py"}

    (commands,) = blocks_of_the_guide("console")
    for line in re.findall(r"^\$ (.*)", commands, re.MULTILINE):
        program, *arguments = shlex.split(line)
        output = run_python(tmp_path, *PROGRAMS[program], *arguments)
    assert "turned_grid" in output
    run_python(tmp_path, "-c", ASSEMBLE_AND_OPEN_AGAIN)


@pytest.mark.parametrize(
    ("name", "letter"), [("new", "k"), ("new", "i"), ("new", "U"), ("clique_search", "u")]
)
def test_a_name_or_letter_that_would_spoil_ids_is_refused(name, letter):
    with pytest.raises(ValueError, match="a name of its own, and a small letter"):
        register(replace(METHODS["cyclic"], name=name, letter=letter))
