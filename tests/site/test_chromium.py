"""How the tests come by a browser, tried on stand-ins for apt-get and sudo."""

import os
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from . import chromium

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the stand-ins are shell scripts")


@pytest.fixture
def programs(tmp_path, monkeypatch):
    """Puts a shell script into the only folder on the PATH."""
    for name in ("sleep", "cp"):
        (tmp_path / name).symlink_to(shutil.which(name))
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("OLHDB_CHROMIUM", raising=False)
    monkeypatch.setattr(os, "geteuid", lambda: 0)
    monkeypatch.chdir(tmp_path)

    def add(name, script=""):
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)
        return str(tmp_path / name)

    return add


def come_by_one(folder):
    return chromium.find_or_install(folder, names=["chromium"])


def test_an_installed_browser_is_used(programs, tmp_path, monkeypatch):
    programs("apt-get", "echo called > calls")
    assert programs("chromium") == come_by_one(tmp_path)
    monkeypatch.setenv("OLHDB_CHROMIUM", programs("another"))
    assert come_by_one(tmp_path) == str(tmp_path / "another")
    assert not (tmp_path / "calls").exists()


def test_two_workers_install_once_and_neither_starts_early(programs, tmp_path):
    install = "cp apt-get chromium; sleep 0.3; echo finished >> calls"
    programs("apt-get", f'case "$*" in *"install "*) {install};; *) echo update >> calls;; esac')

    def worker(_):
        return come_by_one(tmp_path), (tmp_path / "calls").read_text().split()

    with ThreadPoolExecutor(2) as pool:
        seen = list(pool.map(worker, range(2)))
    assert seen == [(str(tmp_path / "chromium"), ["update", "finished"])] * 2


def test_where_none_can_be_installed_the_error_says_what_to_do(programs, tmp_path, monkeypatch):
    with pytest.raises(chromium.NoChromium, match=r"(?s)OLHDB_CHROMIUM.*no apt-get"):
        come_by_one(tmp_path)

    programs("apt-get")
    programs("sudo", "echo sudo: a password is required; exit 1")
    monkeypatch.setattr(os, "geteuid", lambda: 1000)
    (tmp_path / "next run").mkdir()
    with pytest.raises(
        chromium.NoChromium, match=r"(?s)sudo apt-get install.*password is required"
    ):
        come_by_one(tmp_path / "next run")
