"""What the planner predicts is what gets built, and it misses no wider recipe."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from olhdb import metrics
from olhdb.build.checker import confirm
from olhdb.build.standard_designs import RUN_SIZES, plan_catalog
from olhdb.constructions.sign_matrices import sign_widths
from olhdb.errors import ConstructionError, NoSuchDesign
from olhdb.planning import Known, Plan, Planner, assemble, parse_plan_id, plan_id, plan_request
from olhdb.planning.methods import METHODS


@pytest.fixture(scope="module")
def planner(stored):
    return Planner(stored.known)


def build_and_confirm(plan, stored):
    levels = assemble(plan, stored.load)
    assert levels.shape == (plan.n, plan.m)
    confirm(levels, orthogonal=plan.orthogonal, second_order=plan.second_order)
    if not plan.orthogonal:
        assert 0 < metrics.rho_max(levels) <= plan.rho_max * (1 + 1e-9)
    return levels


def methods(plan):
    if isinstance(plan, Known):
        return set()
    return {plan.method}.union(*map(methods, plan.ingredients.values()))


def imagined(*sizes):
    return [Known(f"{n}x{m}", n, m, True, False, 0.0) for n, m in sizes]


@pytest.mark.parametrize("with_known", [False, True])
def test_every_plan_of_a_catalog_builds_as_predicted(stored, with_known):
    choices = plan_catalog(RUN_SIZES, stored.known if with_known else [])
    assert list(choices) == list(RUN_SIZES)
    for n, (widest, second_order, orthogonal) in choices.items():
        assert widest.n == n > widest.m >= min(2, n - 1)
        assert orthogonal.orthogonal
        assert second_order is None or second_order.second_order
        if with_known:
            assert widest.orthogonal == (n == 2 or (n > 3 and n % 4 != 2))
        elif not widest.orthogonal:
            assert widest.rho_max <= 5 / n**1.5
        if n < 400 or with_known:
            for plan in {widest, second_order, orthogonal} - {None}:
                build_and_confirm(plan, stored)


@settings(derandomize=True, deadline=None, max_examples=250, database=None)
@given(st.integers(2, 1500), st.booleans(), st.data())
def test_any_request_builds_as_predicted(stored, planner, n, second_order, data):
    exact = planner.widest(n, second_order=second_order)
    most = exact if second_order else planner.widest_nearly_orthogonal(n)
    assert planner.plan(n, most + 1, second_order=second_order) is None
    m = data.draw(st.integers(1, min(most, 100)))
    plan = planner.plan(n, m, second_order=second_order)
    assert (plan.n, plan.m) == (n, m)
    assert plan.orthogonal or m > exact
    assert plan.second_order or not second_order
    assert parse_plan_id(plan_id(plan), stored.lookup) == plan
    build_and_confirm(plan, stored)


def test_every_method_is_chosen_for_some_request(stored, planner):
    requests = [(16, 5), (15, 3), (20, 2), (32, 8), (49, 24), (243, 99), (343, 99), (778, 10)]
    used = set()
    for n, m in [*requests, (17, 8), (256, 240), (1024, 10), (512, 6), (128, 56)]:
        plan = planner.plan(n, m)
        build_and_confirm(plan, stored)
        used |= methods(plan)
    assert used == set(METHODS) - {"kronecker_pair"}


def test_proposition_1_pays_for_a_wide_design_at_the_square_root():
    fold_over = Known("fold", 24, 12, True, True, 0.0)
    plan = plan_request(576, None, [*imagined((24, 20)), fold_over])
    assert (plan.method, plan.m, plan.ingredients["C"]) == ("kronecker_pair", 480, fold_over)


@settings(derandomize=True, deadline=None, max_examples=150, database=None)
@given(st.integers(4000, 100_000), st.booleans())
def test_the_widest_plan_of_a_large_run_size_exists_and_has_an_id(stored, planner, n, folded):
    most = planner.widest(n, second_order=folded)
    plan = planner.plan(n, most, second_order=folded)
    assert plan.orthogonal
    assert parse_plan_id(plan_id(plan), stored.lookup) == plan


def test_no_rule_of_the_paper_can_widen_the_table():
    planner = Planner(imagined((11, 8), (20, 6), (23, 12), (44, 36), (53, 44), (92, 80), (99, 70)))
    w = {n: planner.widest(n) for n in range(600, 1, -1)} | {0: 600, 1: 600}
    signs = sign_widths(600)
    for n in range(4, 601):
        if n % 2:
            assert w[n] >= min(w[n // 2], w[n // 2 + 1])
        for m1 in (1, 2, 4, 8, 16, 32, 64):
            for n2 in [1, *range(4, n // (2 * m1) + 1, 4)]:
                if n >= 2 * m1 * n2:
                    assert w[n] >= min(w[n - 2 * m1 * n2], m1 * min(w[n2], signs[n2]))


def test_a_better_small_design_improves_what_is_built_from_it():
    before, after = (Planner(imagined((11, m), (12, 6))) for m in (7, 8))
    assert [before.widest(n) for n in (121, 1331)] == [84, 924]
    assert [after.widest(n) for n in (121, 1331)] == [96, 1056]


def test_wide_finds_pass_on_to_larger_run_sizes():
    known = imagined((96, 80), (136, 95), (200, 140), (232, 160), (233, 163))
    choices = plan_catalog([400, 777, 1000], known)
    assert [choice.widest.m for choice in choices.values()] == [140, 163, 160]


def test_the_plan_does_not_depend_on_the_order_of_the_known_designs(stored):
    twins = [replace(design, id=design.id + "2") for design in stored.known]
    known = stored.known + twins
    assert plan_catalog(range(2, 99), known) == plan_catalog(range(98, 1, -1), known[::-1])


def test_a_known_design_wins_a_tie(stored):
    assert plan_catalog([16], stored.known)[16].widest == stored.lookup("16x12-t")


def test_a_narrow_request_takes_the_narrow_ingredient():
    plan = plan_request(400, 10, imagined((200, 140), (200, 12), (200, 8)))
    assert plan.ingredients["B"].id == "200x12"


def test_a_few_columns_are_built_afresh_rather_than_cut_from_a_wide_design():
    known = imagined((400, 140), (200, 12))
    assert plan_request(400, 10, known).method == "kronecker"
    assert plan_request(400, 70, known).method == "leading_columns"


def test_2_mod_8_runs_attain_the_least_possible_correlation(stored, planner):
    for n in (778, 10_002):
        levels = build_and_confirm(planner.plan(n, 3), stored)
        assert metrics.rho_max(levels) == pytest.approx(6 / (n * (n * n - 1)))


def test_the_papers_4096_by_1984(stored):
    plan = plan_request(4096, 1984, [])
    assert isinstance(plan, Plan)
    assert plan.orthogonal
    assert assemble(plan, stored.load).shape == (4096, 1984)


@pytest.mark.parametrize(
    ("n", "m"), [(10_000, 10), (100_000, 10), (65_536, 10), (32_768, 10), (99_998, 3), (99_999, 9)]
)
def test_memory_is_in_step_with_the_cells(stored, planner, n, m):
    plan = planner.plan(n, m)
    tracemalloc.start()
    try:
        levels = assemble(plan, stored.load)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 40 * n * m + 8_000_000
    confirm(levels, orthogonal=plan.orthogonal)


@pytest.mark.parametrize(("n", "m"), [(100_001, None), (10**30, 2), (100_000, 501), (8192, 7936)])
def test_past_the_limits_the_refusal_states_them(n, m):
    with pytest.raises(NoSuchDesign, match="100,000 runs and 50,000,000 cells"):
        plan_request(n, m, [])


def test_the_widest_design_stops_at_the_limit():
    assert plan_request(np.int64(65_536), None, []).m == 50_000_000 // 65_536


def test_an_ingredient_that_belies_its_claims_is_caught(stored):
    plan = plan_request(32, 12, [stored.lookup("16x12-t")])
    good = stored.load("16x12-t")
    swapped, repeated = good.copy(), good.copy()
    swapped[[0, 1], 5] = good[[1, 0], 5]
    repeated[0, 5] = good[1, 5]
    with pytest.raises(ConstructionError, match="not as orthogonal as planned"):
        assemble(plan, lambda id: swapped)
    with pytest.raises(ConstructionError, match="not a Latin hypercube"):
        assemble(plan, lambda id: repeated)
    with pytest.raises(ConstructionError, match="not as orthogonal as planned"):
        assemble(replace(plan, second_order=True), stored.load)
