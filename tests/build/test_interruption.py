"""Whatever happens to a build, its folder holds a whole catalog."""

import hashlib
import multiprocessing
import os
import random
import shutil
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from olhdb import Catalog, CatalogError
from olhdb.build import pending
from olhdb.build.builder import build
from olhdb.lookup import loading
from olhdb.store.lock import locked

needs_fork = pytest.mark.skipif(sys.platform != "linux", reason="needs a safe fork")
pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")


@pytest.fixture
def due(tmp_path, spread_find):
    """A tiny catalog with finds pending that will replace three of its files."""
    folder = tmp_path / "due"
    build(folder, run_sizes=range(4, 11), fresh=True)
    for n in (8, 9, 10):
        pending.save(folder / "pending", spread_find(n, n - 1))
    return folder


def version_of_whole(folder):
    for line in (folder / "SHA256SUMS").read_text().splitlines():
        if not line.startswith("#"):  # as `sha256sum -c` reads it
            digest, name = line.split("  ")
            assert hashlib.sha256((folder / name).read_bytes()).hexdigest() == digest
    assert Catalog(folder).verify()
    return Catalog(folder).data_version


def files(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def moments(folder, monkeypatch, **options):
    """Build, and copy the folder just before every change that a reader could see."""
    copies = []

    def after_a_copy(action):
        def act(*arguments, **keywords):
            if os.path.exists(arguments[0]):
                target = folder.with_name(f"moment{len(copies)}")
                copies.append(shutil.copytree(folder, target))
            return action(*arguments, **keywords)

        return act

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", after_a_copy(os.replace))
        patch.setattr(os, "unlink", after_a_copy(os.unlink))
        build(folder, **options)
    return copies


@needs_fork
def test_every_moment_of_a_build_is_whole_and_the_next_build_finishes_it(due, monkeypatch):
    old = version_of_whole(due)
    copies = moments(due, monkeypatch)
    assert {version_of_whole(copy) for copy in copies} == {old, version_of_whole(due)}
    for copy in copies:
        build(copy)
        assert files(copy) == files(due)


@needs_fork
def test_an_interrupted_first_build_is_finished_too(tmp_path, monkeypatch):
    options = {"run_sizes": [4, 5], "fresh": True}
    for copy in moments(tmp_path / "first", monkeypatch, **options):
        build(copy, **options)
        assert files(copy) == files(tmp_path / "first")


@needs_fork
def test_builds_killed_at_random_moments(due, tmp_path):
    def start(name):
        folder = shutil.copytree(due, tmp_path / name)
        process = multiprocessing.get_context("fork").Process(target=build, args=[folder])
        process.start()
        return folder, process

    began = time.monotonic()
    finished, process = start("finished")
    process.join()
    duration = time.monotonic() - began
    versions = {version_of_whole(due), version_of_whole(finished)}
    rng = random.Random(0)
    for trial in range(12):
        folder, process = start(str(trial))
        time.sleep(rng.uniform(0, duration))
        process.kill()
        process.join()
        assert version_of_whole(folder) in versions
        build(folder)  # the dead builder's lock is no obstacle, and no find was lost
        assert files(folder) == files(finished)


@needs_fork
def test_a_lookup_whose_file_goes_from_under_it_starts_again(due, monkeypatch):
    real = loading.read_levels

    def read_after_a_build(folder, row):
        monkeypatch.setattr(loading, "read_levels", real)
        build(due)
        return real(folder, row)

    monkeypatch.setattr(loading, "read_levels", read_after_a_build)
    assert Catalog(due).get(10).m == 9


def test_lookups_and_verify_during_rebuilds(due, spread_find):
    def rebuild():
        for seed in range(5):
            pending.save(due / "pending", spread_find(9, 4 + seed, seed))
            build(due)

    catalog = Catalog(due)
    design = catalog.get(9)
    with ThreadPoolExecutor(1) as pool:
        building = pool.submit(rebuild)
        while not building.done():
            assert (catalog.by_id(design.id).levels == design.levels).all()
            assert catalog.verify()
            time.sleep(0.02)
        building.result()


def refusal(folder):
    try:
        build(folder)
    except CatalogError as error:
        return str(error)


def test_a_second_builder_is_refused_but_the_holder_may_build(due):
    with locked(due):
        with ThreadPoolExecutor(1) as pool:
            assert "another builder" in pool.submit(refusal, due).result()
        assert build(due).changed
        start = "fork" if sys.platform == "linux" else "spawn"
        processes = multiprocessing.get_context(start).Pool(1)
        with processes, pytest.raises(CatalogError, match="another builder"):
            processes.apply(build, [due])
    assert refusal(due) is None
