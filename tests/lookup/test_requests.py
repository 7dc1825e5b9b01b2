"""Which design answers a request, and what a refusal says."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist
from scipy.stats import qmc

import olhdb
from olhdb import Catalog, NoSuchDesign
from olhdb.build.builder import build
from olhdb.metrics import random_min_distance
from olhdb.store.writer import copy_catalog


@pytest.fixture(scope="module")
def catalog(small_catalog):
    return Catalog(small_catalog)


def measured(levels):
    n = len(levels)
    x = 2 * levels - (n + 1)
    unit = (levels - 0.5) / n
    rho = np.abs(np.triu(x.T @ x, 1)).max() / (x[:, 0] @ x[:, 0])
    second_order = rho == 0 and not np.einsum("ri,rj,rk->ijk", x, x, x).any()
    return rho, second_order, qmc.discrepancy(unit), pdist(unit).min()


@pytest.mark.parametrize("n", [6, 8, 9, 10, 16, 17, 18])
def test_each_stored_answer_is_the_best_cut_of_any_stored_design(catalog, n):
    stored = [catalog.by_id(each).levels for each in catalog.list_designs(n).id]
    rows = catalog.sql("select kind, m_from, m_to, design_id from answers where n = ?", [n]).values

    def rank(levels, kind):
        """The rules of docs/storage.md, for up to 12 columns."""
        m = levels.shape[1]
        rho, second_order, discrepancy, distance = measured(levels)
        share = distance / random_min_distance(n, m)
        exact = kind in ("orthogonal", "second_order")
        counts = exact or rho > 5 / n**1.5 or (kind, m, n % 4) == ("nearly_orthogonal", 2, 2)
        spread = discrepancy / distance ** (0.25 if exact else 0.5)
        unfit = kind == "second_order" and not second_order
        return unfit, rho * counts, share < 1 / 3, m <= 8 and share < 0.65, round(spread, 9)

    for kind, low, high, design_id in rows:
        for m in range(max(low, 2), min(high, 11) + 1):
            best = min(rank(levels[:, :m], kind) for levels in stored if levels.shape[1] >= m)
            assert rank(catalog.by_id(design_id).levels[:, :m], kind) == best


@settings(max_examples=250, derandomize=True, deadline=None)
@given(
    st.integers(-1, 40),
    st.none() | st.integers(-1, 21),
    st.sampled_from(["orthogonal", "spread"]),
    st.fixed_dictionaries({name: st.booleans() for name in ("exact", "at_most", "second_order")}),
    st.none() | st.integers(0, 5),
)
def test_a_request_gets_its_size_or_a_refusal_whose_advice_works(
    small_catalog, n, m, prefer, options, variant
):
    catalog = Catalog(small_catalog)
    try:
        design = catalog.get(n, m, prefer=prefer, variant=variant, **options)
    except NoSuchDesign as error:
        message = str(error)
        assert ("impossible" in message) != ("not in the catalog" in message)
        if n >= 2 and (m is None or m >= 1):
            options["at_most"] = False
            advice = message.partition("Nearest requests that work: ")[2]
            for runs in re.match(r"(\d+)(?: or (\d+))? runs", advice).groups():
                assert runs is None or catalog.get(int(runs), m, **options).n == int(runs)
            for most in re.findall(r"up to (\d+) factors", advice):
                assert catalog.get(n, int(most), **options).m == int(most)
        return
    assert design.n <= n if options["at_most"] else design.n == n
    assert m is None or design.m == m
    assert (np.arange(1, design.n + 1) == np.sort(design.levels, axis=0).T).all()
    rho, second_order, discrepancy, min_distance = measured(design.levels)
    assert (design.orthogonal, design.second_order) == (rho == 0, second_order)
    assert (design.rho_max, design.discrepancy, design.min_distance) == pytest.approx(
        (rho, discrepancy, min_distance)
    )
    assert design.orthogonal or not options["exact"]
    assert design.second_order or not options["second_order"]
    again = catalog.by_id(design.id)
    assert again == design and (again.levels == design.levels).all()
    assert re.fullmatch(r"[a-z0-9._-]{1,200}", design.id)
    assert (design.recipe.id, design.recipe.n, design.recipe.m) == (design.id, design.n, design.m)


def test_the_widest_design(catalog):
    assert (catalog.get(16).m, catalog.get(16).orthogonal) == (12, True)
    assert catalog.get(16, second_order=True).m == 8
    assert catalog.get(16, prefer="spread").m == 12
    assert (catalog.get(2).m, catalog.get(3).m, catalog.get(10).m) == (1, 2, 9)
    assert "no orthogonal design with 10 runs exists" in catalog.get(10).summary


def test_runs_as_a_budget(catalog):
    assert catalog.get(18, 4, at_most=True).n == 18
    assert catalog.get(18, 8, exact=True, at_most=True).n == 17
    assert catalog.get(20, at_most=True).levels.shape == (16, 12)
    assert catalog.get(5, at_most=True).levels.shape == (5, 2)  # as wide as 4 x 2, with more runs
    assert catalog.get(3, at_most=True).levels.shape == (3, 2)
    assert catalog.get(10**30, 1, at_most=True).n == 100_000


def test_smallest(catalog):
    sizes = [catalog.smallest(m).levels.shape for m in (1, 2, 3, 4, 12, 24)]
    assert sizes == [(2, 1), (4, 2), (7, 3), (8, 4), (16, 12), (32, 24)]
    assert catalog.smallest(9, second_order=True).second_order
    assert catalog.smallest(56).n == 64  # not stored
    with pytest.raises(NoSuchDesign, match=r"50 million cells.*The widest has"):
        catalog.smallest(20_000)


@pytest.mark.parametrize(
    ("arguments", "options", "says"),
    [
        ((18, 2), {"exact": True}, "impossible.*17 or 19 runs"),
        ((18,), {"exact": True}, "impossible.*17 or 19 runs"),
        ((7, 4), {"exact": True}, "impossible: an exhaustive search.* 3"),
        ((16, 13), {"exact": True}, "not in the catalog, though one may exist.*up to 12"),
        ((16, 9), {"second_order": True}, "impossible.*up to 8"),
        ((10, 10), {}, "impossible.*11 runs with 10.*up to 9"),
        ((0,), {}, "least that works is 2"),
        ((10, 0), {}, "least that works is 1"),
        ((10.5, 2), {}, "10 or 11"),
        ((True,), {}, "whole number"),
        (("10",), {}, "whole number"),
        ((float("nan"),), {}, "whole number"),
        ((np.array([8, 9]),), {}, "whole number"),
        ((100_001, 2), {}, "100,000 runs"),
        ((100_000, 501), {}, "50 million cells"),
        ((10**40, 10**39), {}, "100,000 runs"),
        ((8, 2), {"prefer": "best"}, "'orthogonal' or 'spread'"),
        ((8, 2), {"variant": -1}, "variant"),
        ((8, 2), {"variant": 2**64}, "variant"),
    ],
)
def test_refusals(catalog, arguments, options, says):
    with pytest.raises(NoSuchDesign, match=says):
        catalog.get(*arguments, **options)


def test_numpy_integers_are_not_bound_as_blobs(catalog):
    design = catalog.get(np.int64(16), np.uint8(5), variant=np.int32(2))
    assert design == catalog.get(16, 5, variant=2)
    assert catalog.smallest(np.int16(4)).n == 8
    assert set(catalog.list_designs(np.int64(16)).n) == {16}


def test_a_stored_size_that_is_too_narrow_is_made_on_request(tmp_path):
    build(tmp_path, run_sizes=[20], fresh=True)
    own = Catalog(tmp_path)
    widest_stored = own.list_designs(20).m.max()
    design = own.get(20, widest_stored + 1)
    assert "_" in design.id and design.m == widest_stored + 1 and not design.orthogonal


def test_the_summary_names_prefer_spread_only_where_it_helps(shipped):
    worse = 0
    ends = shipped.sql("select n, m_to from answers where kind = 'orthogonal' and n <= 40")
    for n, m in ends[ends.m_to.between(2, 32)].sample(25, random_state=0).values:
        design = shipped.get(n, m)
        draws = (qmc.LatinHypercube(m, scramble=False, seed=seed).random(n) for seed in range(30))
        ratio = design.discrepancy / np.mean([qmc.discrepancy(draw) for draw in draws])
        if not 0.9 < ratio < 1.1 and "near-duplicate" not in design.summary:
            assert ("worse than a random design" in design.summary) == (ratio > 1)
        if "--prefer spread" in design.summary:
            assert shipped.get(n, m, prefer="spread") != design
    for n, m in [(257, 100), (400, 150), (768, 300)]:  # cuts of constructions
        summary = shipped.get(n, m).summary
        worse += "worse than a random design, try --prefer spread" in summary
        assert "--prefer spread" not in shipped.get(n, m, exact=True).summary or "near-" in summary
    assert worse


def test_a_huge_design_is_handed_out_without_measuring_its_spread(catalog, monkeypatch):
    monkeypatch.delattr(olhdb.metrics, "_discrepancies")
    monkeypatch.delattr(olhdb.metrics, "_row_blocks")
    design = catalog.get(50_000, 4, second_order=True)
    assert "50000 x 4, orthogonal" in design.summary
    assert design.id in catalog.show(design.id)


def test_a_cut_catalog_serves_its_range_alone(small_catalog, tmp_path):
    contents = copy_catalog(small_catalog, tmp_path, (17, 20))
    cut, whole = Catalog(tmp_path), Catalog(small_catalog)
    assert cut.verify(rebuild=True) == len(contents.designs)
    assert cut.get(19, 4) == whole.get(19, 4)
    ancestor = next(row for row in contents.designs if row.n < 17)
    assert cut.by_id(ancestor.id) == whole.by_id(ancestor.id)
    for n in (ancestor.n, 21, 64):
        with pytest.raises(NoSuchDesign, match=r"cut to run sizes 17 to 20.*work: (17|20) runs"):
            cut.get(n, 1)
    assert (cut.smallest(2).n, cut.get(1000, 2, at_most=True).n) == (17, 20)


def test_listing(catalog):
    table = catalog.list_designs((8, 16), (4, None), orthogonal=True)
    assert len(table) and table.n.between(8, 16).all() and (table.m >= 4).all()
    assert table.orthogonal.all()
    assert set(catalog.list_designs(family="saturated").eval("n - m")) == {1}
    assert catalog.list_designs(10**30).empty
    with pytest.raises(NoSuchDesign, match=r"there are .*spread_search"):
        catalog.list_designs(method="x' or '1'='1")
