"""The manual is run, and it covers every public name. docs/contributing.md lists the markers."""

import os
import re
import shutil
import sqlite3
import subprocess
import sysconfig
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

import pytest
import typer.main

import olhdb

ROOT = Path(__file__).parent.parent
README = ROOT / "README.md"
PAGES = [README, *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(
    r"^(?: *<!-- (?P<marker>[^\n]*) -->\n)?"
    r"(?P<indent> *)```(?P<language>\w*)\n(?P<body>.*?)^ *```$",
    re.MULTILINE | re.DOTALL,
)
NEVER_RUN = {"sh", "bash", "shell", "py", "pycon", "sqlite"}


@dataclass
class Block:
    where: str
    language: str
    marker: str
    body: str


def read(page):
    return page.read_text(encoding="utf-8")


def blocks(page):
    text = read(page)
    for match in BLOCK.finditer(text):
        line = text.count("\n", 0, match.start("body"))
        body = re.sub(rf"(?m)^{match['indent']}", "", match["body"])
        yield Block(f"{page.name}:{line}", match["language"], match["marker"] or "", body)


def commands(block):
    """Each command of a console block, with the output shown under it."""
    _, *entries = re.split(r"(?m)^\$ ", block.body.replace("\\\n", " "))
    assert entries, f"{block.where}: a console block without a `$ ` line"
    for entry in entries:
        command, _, shown = entry.partition("\n")
        yield command, shown


def run_console(block):
    for command, shown in commands(block):
        # The tests run in an installed olhdb, so what comes after an installation is left.
        command = re.sub(r"^.*pip install [^&]*&& ", "", command)
        if re.search(r"build_catalog\.py|-m olhdb\.build", command):
            assert re.search("--out|--help", command), f"{block.where} would rebuild catalog/"
        status = re.search(r"# exits with (\d)$", command)
        done = subprocess.run(
            [shutil.which("bash"), "-o", "pipefail", "-c", command],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            timeout=300,
        )
        report = f"{block.where}: $ {command}\n{done.stdout[-3000:]}"
        assert done.returncode == (int(status[1]) if status else 0), report
        assert "Traceback" not in done.stdout, report
        if block.marker == "output checked":
            for line in shown.splitlines():
                pattern = ".*".join(map(re.escape, line.rstrip().split("...")))
                assert re.search(rf"(?m)^{pattern} *$", done.stdout), f"no {line!r} in {report}"


def run_sql(block):
    statement = ""
    for line in (block.body.rstrip().removesuffix(";") + "\n;").splitlines(keepends=True):
        statement += line
        if sqlite3.complete_statement(statement):
            assert len(olhdb.sql(statement)), f"{block.where} finds no rows"
            statement = ""


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_example_runs(page, tmp_path, monkeypatch):
    shutil.copy(ROOT / "build_catalog.py", tmp_path)
    shutil.copytree(ROOT / "benchmarks", tmp_path / "benchmarks")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    namespace = {"__name__": "__main__"}
    for block in blocks(page):
        if block.marker.startswith("not run: "):
            continue
        assert block.language not in NEVER_RUN, f"{block.where}: use console, python or sql"
        if block.marker.startswith("file: "):
            Path(block.marker.removeprefix("file: ")).write_text(block.body, encoding="utf-8")
        elif block.language == "python":
            exec(compile(block.body, block.where, "exec"), namespace)
        elif block.language == "sql":
            run_sql(block)
        elif block.language == "console":
            run_console(block)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    broken = []
    for path, anchor in re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)\)", prose(page)):
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(f"{path}#{anchor}")
    assert not broken, " ".join(broken)


def prose(page):
    return re.sub(r"`[^`\n]*\]\([^`\n]*`", "", BLOCK.sub("", read(page)))


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)$", prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def missing(names, text):
    return [name for name in names if not re.search(rf"(?<![\w-]){re.escape(name)}(?![\w-])", text)]


def flags(command):
    return [
        flag
        for parameter in command.params
        if not getattr(parameter, "hidden", False)
        for flag in parameter.opts
        if flag.startswith("-")
    ]


def test_the_readme_lists_every_page():
    assert missing([f"docs/{page.name}" for page in PAGES[1:]], read(README)) == []


def test_ci_runs_the_readme_test_command():
    shown = [line for line in read(README).splitlines() if re.match(r"\$ .*pytest", line)]
    assert shown[0].split("&& ")[-1] in read(ROOT / ".ci/run").splitlines()


def test_every_command_and_flag_is_documented():
    program = typer.main.get_command(import_module("olhdb.cli.app").app)
    general, *rest = re.split(r"(?m)^## ", read(ROOT / "docs/cli.md"))
    sections = dict(section.split("\n", 1) for section in rest)
    assert missing([f"olhdb {name}" for name in program.commands], "\n".join(sections)) == []
    assert missing(flags(program), general) == []
    for name, command in program.commands.items():
        assert missing(flags(command), general + sections[f"olhdb {name}"]) == [], name


def test_every_builder_command_and_flag_is_documented():
    program = typer.main.get_command(import_module("olhdb.build.command").app)
    subcommands = getattr(program, "commands", {})
    names = [f"build_catalog.py {name}" for name in subcommands]
    names += [flag for command in (program, *subcommands.values()) for flag in flags(command)]
    assert missing(names, read(ROOT / "docs/cli.md") + read(ROOT / "docs/searching.md")) == []


@pytest.mark.parametrize(
    ("module", "page"), [("olhdb", "api.md"), ("olhdb.constructions", "constructions.md")]
)
def test_every_public_name_is_documented(module, page):
    assert missing(import_module(module).__all__, read(ROOT / "docs" / page)) == []


@pytest.mark.parametrize("name", ["Catalog", "Design"])
def test_every_public_method_is_documented(name):
    members = [member for member in dir(getattr(olhdb, name)) if not member.startswith("_")]
    assert missing(members, read(ROOT / "docs/api.md")) == []


def test_every_table_and_column_is_documented():
    names = olhdb.sql(
        "select t.name as owner, c.name from sqlite_master t, pragma_table_info(t.name) c"
        " where t.type in ('table', 'view') and t.name not like 'sqlite%'"
    )
    quoted = {f"`{name}`" for name in [*names["owner"], *names["name"]]}
    assert missing(sorted(quoted), read(ROOT / "docs/sql.md")) == []
