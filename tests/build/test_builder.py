import shutil
from dataclasses import replace

import numpy as np
import pytest
from typer.testing import CliRunner

from olhdb import Catalog, CatalogError, NoSuchDesign
from olhdb.build import pending
from olhdb.build.builder import build
from olhdb.build.command import app
from olhdb.search.find import Find
from olhdb.store import layout
from olhdb.store.index import open_index
from olhdb.store.writer import copy_catalog


@pytest.fixture(autouse=True)
def small_is_shipped(small_catalog, monkeypatch):
    real = layout.shipped
    monkeypatch.setattr(layout, "shipped", lambda n: small_catalog if n == "catalog" else real(n))


def files(folder, read=lambda path: path.read_bytes()):
    return {path.relative_to(folder): read(path) for path in folder.rglob("*") if path.is_file()}


def stamps(folder):
    return files(folder, lambda path: (path.stat().st_ino, path.stat().st_mtime_ns))


def run_size(folder, n):
    with open_index(folder) as index:
        return index.run_size(n)[0]


def test_a_second_build_touches_nothing(catalog_copy):
    before = stamps(catalog_copy)
    assert not build(catalog_copy).changed
    assert stamps(catalog_copy) == before


def test_an_empty_folder_starts_from_the_shipped_catalog(small_catalog, tmp_path):
    build(tmp_path)
    assert files(tmp_path) == files(small_catalog)


def test_the_same_finds_give_the_same_bytes(tmp_path, spread_find):
    for name in "ab":
        for seed in (0, 1, 2) if name == "a" else (2, 0, 1):
            pending.save(tmp_path / name / "pending", spread_find(14, 5, seed))
        build(tmp_path / name, fresh=True)
    assert files(tmp_path / "a") == files(tmp_path / "b")
    assert set(Catalog(tmp_path / "a").list_designs().n) == {14}


def test_a_better_small_design_improves_what_is_built_from_it(tmp_path, proven_find):
    build(tmp_path, run_sizes=[7, 17, 49], fresh=True)
    catalog = Catalog(tmp_path)
    old, version, before = catalog.get(49), catalog.data_version, stamps(tmp_path)
    pending.save(tmp_path / "pending", proven_find(7))
    report = build(tmp_path)
    assert (report.finds_kept, report.finds_dropped, report.changed) == (1, 0, True)
    assert catalog.get(49).m == 24 > old.m
    assert (catalog.by_id(old.id).levels == old.levels).all()
    assert version.startswith("1-") and catalog.data_version.startswith("2-")
    untouched = {path for path, stamp in stamps(tmp_path).items() if before.get(path) == stamp}
    assert any(path.name.startswith("n0017") for path in untouched)
    assert len(list(tmp_path.glob("designs/n0049*"))) == 1
    assert not list(tmp_path.glob("pending/*")) and catalog.verify(rebuild=True)


def test_a_find_that_improves_nothing_is_dropped(catalog_copy):
    held, before = Catalog(catalog_copy).get(10, 9).levels, stamps(catalog_copy)
    for levels in (held, 11 - held, held[::-1], np.tile(held[:, :1], 3)):
        pending.save(catalog_copy / "pending", Find(levels, "spread", "spread_search", {}))
    report = build(catalog_copy)
    assert (report.finds_kept, report.finds_dropped) == (0, 4)
    assert stamps(catalog_copy) == before


def test_a_proof_is_kept_even_if_its_design_is_not(catalog_copy):
    assert [run_size(catalog_copy, n).upper_bound for n in (3, 6, 7, 8)] == [1, 1, 3, 7]
    proof = Find(Catalog(catalog_copy).get(8).levels, "widest", "clique_search", {}, True)
    pending.save(catalog_copy / "pending", proof)
    assert build(catalog_copy).finds_kept == 0
    build(catalog_copy)
    assert run_size(catalog_copy, 8).upper_bound == 4


def test_run_sizes_name_the_widest_orthogonal_design(small_catalog):
    catalog = Catalog(small_catalog)
    for n in set(catalog.list_designs().n):
        row = run_size(small_catalog, int(n))
        widest = catalog.by_id(row.widest_id)
        assert (widest.n, widest.m, widest.orthogonal) == (n, row.widest_m, True)
        assert row.widest_m == 1 or catalog.get(n) == widest


@pytest.mark.parametrize(
    ("change", "says"),
    [
        ({"family": "widest"}, "not orthogonal"),
        ({"proven_widest": True}, "not orthogonal"),
        ({"family": "pretty"}, "family"),
        ({"method": "typed_in"}, "not registered"),
        ({"method": "cyclic", "parameters": {"n": 10, "m": 3}}, "other numbers"),
        ({"levels": np.ones((10, 3), int)}, "not Latin"),
        ({"levels": np.array([[1, 2], [2, 1]])}, "at most 1"),
    ],
)
def test_a_wrong_find_stops_the_build_and_loses_nothing(tmp_path, spread_find, change, says):
    build(tmp_path, run_sizes=[4], fresh=True)
    pending.save(tmp_path / "pending", spread_find(9, 8))
    path = pending.save(tmp_path / "pending", replace(spread_find(10, 3), **change))
    before = files(tmp_path)
    with pytest.raises(CatalogError, match=f"{path.name} is wrong: .*{says}"):
        build(tmp_path)
    assert files(tmp_path) == before


def test_a_false_proof_is_refused(catalog_copy):
    narrow = Catalog(catalog_copy).get(16, 3).levels
    pending.save(catalog_copy / "pending", Find(narrow, "widest", "clique_search", {}, True))
    with pytest.raises(CatalogError, match="claims to have proven"):
        build(catalog_copy)


def test_a_build_repairs_what_it_can_and_loses_no_search_result(catalog_copy, spread_find):
    before = files(catalog_copy)
    next(catalog_copy.glob("designs/n0016*")).unlink()
    next(catalog_copy.glob("designs/n0017*")).write_bytes(b"junk")
    (catalog_copy / "SHA256SUMS").write_text("junk")
    build(catalog_copy)
    assert files(catalog_copy) == before

    pending.save(catalog_copy / "pending", spread_find(22, 21))
    build(catalog_copy)
    (own,) = catalog_copy.glob("designs/n0022*")
    (catalog_copy / "index.sqlite").rename(catalog_copy / "aside")
    with pytest.raises(CatalogError, match=f"would delete designs/{own.name}"):
        build(catalog_copy)
    (catalog_copy / "aside").rename(catalog_copy / "index.sqlite")
    own.write_bytes(b"junk")
    with pytest.raises(CatalogError, match=own.name):
        build(catalog_copy)


def test_a_build_leaves_other_peoples_files_alone(tmp_path):
    (tmp_path / "designs").mkdir()
    (tmp_path / "designs" / "mine.parquet").write_text("mine")
    build(tmp_path, run_sizes=[4], fresh=True)
    assert (tmp_path / "designs" / "mine.parquet").read_text() == "mine"


def test_a_cut_catalog_is_not_built_on(small_catalog, tmp_path):
    copy_catalog(small_catalog, tmp_path / "cut", (4, 5))
    with pytest.raises(CatalogError, match="cut to run sizes 4-5"):
        build(tmp_path / "cut")
    shutil.rmtree(tmp_path / "cut")
    with pytest.raises(NoSuchDesign, match="no design with 21 to 25 runs"):
        copy_catalog(small_catalog, tmp_path / "cut", (21, 25))


@pytest.mark.parametrize(
    ("options", "status", "says"),
    [
        ("--fresh --runs 4-5,8", 0, "for 3 run sizes"),
        ("--runs 7", 0, "for 1 run sizes"),
        ("--fresh", 1, "nothing to build"),
        ("--runs 1-5", 2, "between 2 and"),
        ("--runs five", 2, "rising range"),
    ],
)
def test_the_command(tmp_path, options, status, says):
    result = CliRunner().invoke(app, ["--out", str(tmp_path), *options.split()])
    assert result.exit_code == status and says in result.stderr


def test_a_tilde_in_the_folder_means_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path / "home"))
    assert CliRunner().invoke(app, ["--out=~/mine", "--fresh", "--runs", "4"]).exit_code == 0
    assert Catalog(tmp_path / "home/mine").get(4).m == 2 and not (tmp_path / "~").exists()
