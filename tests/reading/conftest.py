import re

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
def take_advice(read):
    """Reads a file that must be refused, then again with the options that the refusal gives."""

    def take_advice(content, name="factors.csv", match=None):
        with pytest.raises(olhdb.FactorError, match=match) as refusal:
            read(content, name)
        advised = re.findall(r"""--(ignore|layout) ("[^"]*"|[^\s,;]+)""", str(refusal.value))
        assert advised, refusal.value
        ignore = [value.strip('"') for option, value in advised if option == "ignore"]
        return read(content, name, **({"ignore": ignore} if ignore else dict(advised[:1])))

    return take_advice
