"""The catalog that ships: true in every row, rebuildable, and faithful to earlier releases."""

from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.distance import pdist
from scipy.stats import qmc

from olhdb import Catalog
from olhdb.build.builder import build
from olhdb.store import ids
from olhdb.store.index import open_index

RELEASED_IDS = Path(__file__).parent.parent / "fixtures" / "released_ids"


def hashes(catalog):
    with open_index(catalog.path) as index:
        return {row.id: row.sha256 for row in index.designs()}


def test_every_design_matches_its_row_and_its_recipe(shipped):
    assert shipped.verify(rebuild=True) == len(hashes(shipped))


def test_a_sample_of_rows_agrees_with_scipy(shipped):
    for row in shipped.list_designs((3, 257), (2, 64)).sample(100, random_state=0).itertuples():
        unit = shipped.by_id(row.id).unit
        correlations = np.corrcoef(unit.T)[np.triu_indices(row.m, 1)]
        assert row.discrepancy == pytest.approx(qmc.discrepancy(unit), rel=1e-6)
        assert row.min_distance == pytest.approx(pdist(unit).min())
        assert row.rho_max == pytest.approx(np.abs(correlations).max(), abs=1e-12)


def test_a_rebuild_into_an_empty_folder_gives_the_same_numbers(shipped, tmp_path):
    build(tmp_path)
    assert hashes(Catalog(tmp_path)) == hashes(shipped)
    assert Catalog(tmp_path).data_version == shipped.data_version  # so the same answers too


def test_every_released_id_gives_its_numbers(shipped):
    stored = hashes(shipped)
    released = dict(line.split() for line in RELEASED_IDS.read_text().splitlines())
    assert any("_" in each for each in released)
    for design_id, digest in released.items():
        assert (stored.get(design_id) or ids.sha256(shipped.by_id(design_id).levels)) == digest
