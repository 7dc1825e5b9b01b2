"""A damaged or hostile catalog gives a CatalogError, and never wrong numbers."""

import json
import random
import shutil
import sys

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from typer.testing import CliRunner

from olhdb import Catalog, CatalogError
from olhdb.build.builder import build
from olhdb.cli.app import app
from olhdb.store import ids, parquet
from olhdb.store.contents import read_contents
from olhdb.store.writer import write_catalog


def file_for(folder, n):
    (path,) = folder.glob(f"designs/n{n:04}-*.parquet")
    return path


def corruptions(content, count):
    """Flipped bits, overwritten stretches and truncations."""
    rng = random.Random(0)
    for trial in range(count):
        damaged, place = bytearray(content), rng.randrange(len(content))
        if trial % 10 == 0:
            del damaged[place:]
        elif trial % 10 == 1:
            damaged[place : place + 16] = rng.randbytes(len(damaged[place : place + 16]))
        else:
            damaged[place] ^= 1 << rng.randrange(8)
        yield bytes(damaged)


def claims(design):
    return design.id, design.levels.tolist(), design.orthogonal, design.rho_max, design.discrepancy


def test_hundreds_of_corruptions_of_a_parquet_file(catalog_copy):
    catalog, path = Catalog(catalog_copy), file_for(catalog_copy, 17)
    design = catalog.get(17)
    refused = 0
    for damaged in corruptions(path.read_bytes(), 600):
        path.write_bytes(damaged)
        try:
            assert claims(catalog.get(17)) == claims(design)
        except CatalogError as error:
            assert path.name in str(error)
            refused += 1
    assert refused > 200


def test_hundreds_of_corruptions_of_the_index(tmp_path):
    build(tmp_path, run_sizes=range(2, 18), fresh=True)
    catalog, path = Catalog(tmp_path), tmp_path / "index.sqlite"
    lookups = [
        lambda: catalog.get(16),
        lambda: catalog.get(17, 3, second_order=True),
        lambda: catalog.get(10, 2),
        lambda: catalog.smallest(3),
    ]
    expected = [claims(lookup()) for lookup in lookups]
    content = path.read_bytes()
    used = [place for place, byte in enumerate(content) if byte]  # most of each page is empty
    rng = random.Random(1)
    flips = (
        content[:place] + bytes([content[place] ^ 1 << rng.randrange(8)]) + content[place + 1 :]
        for place in rng.sample(used, 400)
    )
    refused = 0
    for damaged in [*corruptions(content, 100), *flips]:
        path.write_bytes(damaged)
        for lookup, right in zip(lookups, expected, strict=True):
            try:
                assert claims(lookup()) == right
            except CatalogError as error:
                assert "index.sqlite" in str(error) or "designs" in str(error)
                refused += 1
    assert refused > 100


@pytest.mark.parametrize("harm", ["missing", "empty", "swapped", "a folder", "other numbers"])
def test_a_bad_file_is_named_by_lookups_and_by_verify(catalog_copy, harm):
    path = file_for(catalog_copy, 16)
    table = pq.read_table(path)
    path.unlink()
    if harm == "empty":
        path.touch()
    elif harm == "swapped":
        shutil.copy(file_for(catalog_copy, 17), path)
    elif harm == "a folder":
        path.mkdir()
    elif harm == "other numbers":
        levels = pa.array([row[::-1] for row in table["levels"].to_pylist()], table.schema[3].type)
        pq.write_table(table.set_column(3, "levels", levels), path)
    with pytest.raises(CatalogError, match=path.name):
        Catalog(catalog_copy).get(16)
    result = CliRunner().invoke(app, ["verify", "--catalog", str(catalog_copy)])
    assert result.exit_code == 1 and path.name in result.stderr
    assert Catalog(catalog_copy).get(17).n == 17


def test_identity_rests_on_the_numbers_not_on_the_bytes(catalog_copy):
    design, path = Catalog(catalog_copy).get(16), file_for(catalog_copy, 16)
    pq.write_table(pq.read_table(path), path, compression="snappy", row_group_size=2)
    assert claims(Catalog(catalog_copy).get(16)) == claims(design)
    with pytest.raises(CatalogError, match=f"1 problem:\n.*{path.name} does not match"):
        Catalog(catalog_copy).verify()


@pytest.mark.parametrize(
    "statement",
    [
        "update designs set orthogonal = 1 - orthogonal where n = 16",
        "update designs set rho_max = x'00' where n = 16",
        "update answers set m_to = m_to + 1 where n = 16",
        "update designs set pair_discrepancy = null where n = 16",
        "update answers set flaw = 'correlated' where n = 16",
        "delete from answers where n = 16 and kind = 'orthogonal'",
        "delete from run_sizes where n = 16",
        "delete from designs where n = 16",
        "delete from meta",
        "drop table answers",
    ],
)
def test_an_altered_index_is_noticed(catalog_copy, edit_index, statement):
    edit_index(catalog_copy, statement)
    for use in (lambda catalog: catalog.get(16, 5), Catalog.verify):
        with pytest.raises(CatalogError, match=r"index\.sqlite"):
            use(Catalog(catalog_copy))


def test_an_endless_view_is_stopped(catalog_copy, edit_index, monkeypatch):
    monkeypatch.setattr("olhdb.store.index.MAX_STEPS", 100_000)
    edit_index(catalog_copy, "drop table meta")
    endless = "with recursive r(k) as (select 1 union all select k + 1 from r)"
    edit_index(catalog_copy, f"create view meta(key, value) as {endless} select max(k), 1 from r")
    with pytest.raises(CatalogError, match="damaged"):
        Catalog(catalog_copy).get(16)


@pytest.mark.parametrize(
    "name",
    ["../out.parquet", "designs/../../out.parquet", "designs\\..\\..\\out.parquet", "{}", "C:x"],
)
def test_a_file_value_cannot_leave_the_folder(catalog_copy, edit_index, name):
    outside = shutil.copy(file_for(catalog_copy, 16), catalog_copy.parent / "out.parquet")
    edit_index(catalog_copy, "update designs set file = ?", [name.format(outside)], forge=True)
    for use in (lambda catalog: catalog.get(16), Catalog.verify):
        with pytest.raises(CatalogError, match="outside its folder"):
            use(Catalog(catalog_copy))


@pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege")
def test_nor_can_a_link_or_a_line_of_the_manifest(catalog_copy):
    path = file_for(catalog_copy, 16)
    path.symlink_to(path.rename(catalog_copy.parent / "out.parquet"))
    with pytest.raises(CatalogError, match="outside its folder"):
        Catalog(catalog_copy).get(16)
    with (catalog_copy / "SHA256SUMS").open("a") as manifest:
        manifest.write(f"{'0' * 64}  ../secret\n")
    with pytest.raises(CatalogError, match=r"'\.\./secret', which is outside"):
        Catalog(catalog_copy).verify()


@pytest.mark.parametrize(
    ("change", "says"),
    [
        ("orthogonal = 1", "orthogonal = 1"),
        ("second_order = 1", "second_order = 1"),
        ("rho_max = rho_max / 2", "rho_max"),
        ("rho2 = 0.0", "rho2"),
        ("discrepancy = discrepancy * 1.000001", "discrepancy"),
        ("min_distance = 9.0", "min_distance"),
        ("pair_discrepancy = pair_discrepancy * 1.000001", "pair_discrepancy"),
        ("pair_discrepancy = null", "pair_discrepancy"),
    ],
)
def test_verify_measures_every_claim(catalog_copy, edit_index, change, says):
    design = Catalog(catalog_copy).get(10)
    edit_index(catalog_copy, f"update designs set {change} where id = ?", [design.id], forge=True)
    with pytest.raises(CatalogError, match=f"1 problem:\n  design {design.id}: .*{says}"):
        Catalog(catalog_copy).verify()


def test_verify_finds_numbers_that_are_not_latin_and_false_answers(catalog_copy):
    contents = read_contents(catalog_copy)
    row = next(row for row in contents.designs if (row.n, row.m) == (10, 9))
    levels = contents.levels[row.id].clip(max=9)
    forged = row._replace(id=ids.DesignId.of(levels).base, sha256=ids.sha256(levels))
    contents.designs.append(forged)
    contents.levels[forged.id] = levels
    contents.answers.append(contents.answers[0]._replace(n=10, m_from=9, m_to=9, design_id=row.id))
    write_catalog(catalog_copy, contents)
    with pytest.raises(CatalogError) as caught:
        Catalog(catalog_copy).verify()
    assert f"{forged.id}: it is not a Latin hypercube" in str(caught.value)
    assert f"{row.id}: it cannot answer orthogonal requests" in str(caught.value)


@pytest.mark.parametrize(
    "recipe",
    [
        {"method": "os.system", "parameters": {"command": "touch pwned"}},
        {"method": "cyclic", "parameters": {"n": 10**12, "m": 10**6}},
        {"method": "cyclic", "parameters": {"n": "__import__('os')", "m": 1}},
        {"method": "cyclic", "parameters": {"n": 16, "m": 12}},
        {"method": "cyclic", "parameters": {"n": 16, "m": 12, "columns": [0] * 10**5}},
        {"method": "goethals_seidel", "parameters": {"group": [10**9]}},
        {
            "method": "cyclic",
            "parameters": {},
            "inline": {"B": {"method": "eval", "parameters": {}}},
        },
        {"method": "cyclic", "parameters": 3},
        {"method": "cyclic", "parameters": {}, "ingredients": {"B": "nothing"}},
    ],
)
def test_a_hostile_recipe_runs_nothing(catalog_copy, edit_index, recipe, monkeypatch):
    monkeypatch.chdir(catalog_copy)
    design = Catalog(catalog_copy).get(16)
    values = [recipe["method"], json.dumps(recipe), design.id]
    statement = "update designs set method = ?, recipe = ? where id = ?"
    edit_index(catalog_copy, statement, values, forge=True)
    with pytest.raises(CatalogError, match=f"design {design.id}"):
        Catalog(catalog_copy).verify(rebuild=True)
    with pytest.raises(CatalogError):
        build(catalog_copy)
    assert not list(catalog_copy.rglob("pwned"))


def test_a_design_that_is_its_own_ingredient(catalog_copy, edit_index):
    design = Catalog(catalog_copy).get(16)
    statement = "update designs set recipe = json_set(recipe, '$.ingredients.B', id) where id = ?"
    edit_index(catalog_copy, statement, [design.id], forge=True)
    with pytest.raises(CatalogError, match="has no end"):
        Catalog(catalog_copy).show(design.id)
    with pytest.raises(CatalogError, match="its own ingredient"):
        build(catalog_copy)


def test_pages_carry_checksums_for_other_readers(catalog_copy):
    path = file_for(catalog_copy, 16)
    column = pq.read_metadata(path).row_group(0).column(parquet.LEVELS_COLUMN)
    content = bytearray(path.read_bytes())
    content[column.dictionary_page_offset + column.total_compressed_size - 5] ^= 1
    path.write_bytes(content)
    with pytest.raises(OSError, match="CRC"):
        pq.read_table(path, page_checksum_verification=True)
