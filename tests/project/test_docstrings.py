"""Every public name has a docstring with an example, and every example in the package runs."""

import doctest
import inspect
from importlib import import_module
from pathlib import Path

import pytest

import olhdb
from olhdb import constructions

PACKAGE = Path(olhdb.__file__).parent
WITH_EXAMPLES = [
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted(PACKAGE.rglob("*.py"))
    if b">>> " in path.read_bytes()
]


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    results = doctest.testmod(import_module(name), optionflags=doctest.ELLIPSIS)
    assert results.attempted and not results.failed


@pytest.mark.parametrize("module", [olhdb, constructions], ids=lambda module: module.__name__)
def test_every_public_name_has_an_example(module):
    lacking = []
    for name in module.__all__:
        thing = getattr(module, name)
        sections = ["Examples\n---", ">>> "]
        if inspect.isfunction(thing):
            sections += ["Returns\n---"]
            sections += ["Parameters\n---"] if inspect.signature(thing).parameters else []
        if not all(section in inspect.cleandoc(thing.__doc__ or "") for section in sections):
            lacking.append(name)
    assert lacking == []
