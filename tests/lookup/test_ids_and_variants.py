import copy
import hashlib
import pickle
import struct
from itertools import permutations, product

import numpy as np
import pytest
from scipy.spatial.distance import pdist
from scipy.stats import qmc

from olhdb import Catalog, NoSuchDesign
from olhdb.lookup.variants import variant_of


@pytest.fixture(scope="module")
def catalog(small_catalog):
    return Catalog(small_catalog)


def points(levels):
    return frozenset(map(tuple, levels.tolist()))


def test_the_id_is_the_documented_hash_of_the_numbers(catalog):
    design = catalog.get(16)
    cells = struct.pack("<192i", *design.levels.ravel())
    digest = hashlib.sha256(b"16x12\n" + cells).hexdigest()
    assert design.id == f"16x12-{digest[:12]}"
    assert catalog.sql("select sha256 from designs where id = ?", [design.id]).sha256[0] == digest


@pytest.mark.parametrize(
    "mangle",
    [
        lambda each: "",
        lambda each: None,
        lambda each: each[:-1],
        lambda each: each + "-m12",
        lambda each: each + "-m0",
        lambda each: each + "-v0",
        lambda each: each + "-v1-m2",
        lambda each: each + "_nonsense",
        lambda each: each + "' or '1'='1",
        lambda each: "../" + each,
        lambda each: "16x12-000000000000",
        lambda each: "9" * 20 + "x2-000000000000",
        lambda each: "99999999x99999-000000000000_y",
    ],
)
def test_a_wrong_id_is_refused(catalog, mangle):
    with pytest.raises(NoSuchDesign):
        catalog.by_id(mangle(catalog.get(16).id))


def test_an_assembled_id_never_gives_other_numbers(catalog):
    design = catalog.get(97, 4)
    size, _, plan = design.id.partition("-")
    with pytest.raises(NoSuchDesign, match="mistyped"):
        catalog.by_id(f"{size}-{'0' * 12}{plan[12:]}")


@pytest.mark.parametrize(("n", "m"), [(8, 3), (10, 4), (17, 8), (18, 9), (97, 4)])
def test_variants_are_other_point_sets_with_the_same_metrics(catalog, n, m):
    designs = [catalog.get(n, m, variant=k) for k in range(4)]
    assert designs[0] == catalog.get(n, m)
    assert len({points(design.levels) for design in designs}) == 4

    def measures(design):
        correlations = np.sort(np.abs(np.corrcoef(design.levels.T)).ravel())
        return [qmc.discrepancy(design.unit), pdist(design.unit).min(), *correlations]

    for design in designs[1:]:
        assert measures(design) == pytest.approx(measures(designs[0]))
        assert design.recipe.parameters["variant"] > 0


def test_a_variant_differs_wherever_it_can():
    for column in permutations(range(1, 6)):
        levels = np.c_[np.arange(1, 6), column]
        orbit = {
            points(np.where(flips, 6 - levels[:, order], levels[:, order]))
            for order in ([0, 1], [1, 0])
            for flips in product((False, True), repeat=2)
        }
        variants = {points(variant_of(levels, k)) for k in range(1, max(2, len(orbit)))}
        assert variants == (orbit - {points(levels)} or orbit)


def test_a_design_cannot_be_changed_and_survives_pickling(catalog):
    design = catalog.get(17, 5)
    for same in (design, pickle.loads(pickle.dumps(design)), copy.deepcopy(design)):
        with pytest.raises(ValueError, match="read-only"):
            same.levels[0, 0] = 0
        with pytest.raises(AttributeError):
            same.rho_max = 0
        assert str(same.recipe) == str(design.recipe)
    frame = design.to_frame()
    frame.iloc[0, 0] = 99
    assert list(frame) == ["x1", "x2", "x3", "x4", "x5"] and design.levels.max() == 17
    assert (design.centered == design.levels - 9).all()
    assert design.unit == pytest.approx((np.asarray(design) - 0.5) / 17)


def test_show_gives_the_tree_and_a_citation(catalog):
    built = catalog.sql("select design_id, role, ingredient_id from ingredients").iloc[-1]
    recipe = catalog.by_id(built.design_id).recipe
    assert recipe.ingredients[built.role].id == built.ingredient_id
    assert recipe.to_dict()["ingredients"][built.role]["id"] == built.ingredient_id
    page = catalog.show(built.design_id)
    assert f"-- {built.role}: {built.ingredient_id}" in page
    assert recipe.source in page.partition("Cite")[2]
    assert "seed = 0" in catalog.show(catalog.get(7).id)
