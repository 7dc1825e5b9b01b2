"""Every new id is short enough for a file name, and stands for its plan for good."""

import random
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from olhdb import planning
from olhdb.errors import NoSuchDesign
from olhdb.planning import Known, Planner, plan_id, plans_of_id, short_plan_id
from olhdb.store.ids import MAX_VARIANT, DesignId

# Ids in users' notes hold such short forms. Add lines, but never change one.
LONG = (
    "86943x60_f_f_s12167.1.1_k1.1_s120.1.1_k1.1_s184.1.1_i192x60-1803bed739be_i184x60-39191a368439"
    "_i120x60-3dfa29ce8f4f_d1_s120.1.1_s120.1.1_k1.1_k1.1_s120.1.1_k1.1_k1.1_i152x60-d27ef189334b"
    "_j2_j2_j2_k1.1_s120.1.1_s120.1.1_k1.1_k1.1_s120.1.1_k1.1_k1.1_j3_j2_j2_j2"
)
SHORT = "86943x60_jh6g05zqo5u2k8pkgr21tcvn3a34wab3dztrgk3zkir0k08j43p9h7mkhp"


@pytest.fixture(scope="module")
def known(shipped):
    rows = shipped.sql(
        "select id, n, m, orthogonal, second_order, rho_max from designs "
        "where orthogonal or m = n - 1"
    )
    return {row[0]: Known(*row) for row in rows.itertuples(index=False)}


def read(text, known):
    return plans_of_id(text, known.get, lambda start: [id for id in known if f"-{start}" in id])


def test_the_short_form_is_frozen_and_the_long_one_still_opens(known):
    (plan,) = read(LONG, known)
    assert short_plan_id(plan) == SHORT
    assert plan in read(SHORT, known)


def test_a_plan_that_is_short_enough_stays_spelled_out():
    assert short_plan_id(Planner([]).plan(625, 156)) == "625x156_c0_c0"


def test_the_longest_plans_have_ids_that_are_usable_file_names(known):
    planner, draw, packed = Planner(known.values()), random.Random(0), 0
    lengths = []
    for n in [86_943, 92_735, 97_167, *(draw.randrange(50_000, 100_001) for _ in range(60))]:
        for second_order in (False, True):
            plan = planner.plan(
                n, planner.widest(n, second_order=second_order), second_order=second_order
            )
            text = short_plan_id(plan)
            packed += text != plan_id(plan)
            assert plan in read(text, known)
            cut = DesignId(n, plan.m, "0" * 12, plan.m - 1, plan=text.partition("_")[2])
            lengths.append(len(str(cut)))
            varied = cut._replace(variant=MAX_VARIANT)
            assert DesignId.parse(str(varied)).plan == cut.plan
            assert len(str(varied)) <= 200
    assert packed > 10
    assert sum(length > 100 for length in lengths) <= 3  # a rare plan has many different steps


def test_later_designs_with_a_like_hash_do_not_hide_the_plan(known):
    (plan,) = read(LONG, known)
    real = known["120x60-3dfa29ce8f4f"]
    twins = [replace(real, id="120x60-3dfa20000000"), replace(real, id="96x60-3dfa20000000", n=96)]
    plans = read(SHORT, {twin.id: twin for twin in twins} | known)
    assert len(plans) == 2  # the twin of another size is ruled out by arithmetic
    assert plan in plans


def test_a_missing_ingredient_is_refused(known):
    without = {id: each for id, each in known.items() if id != "120x60-3dfa29ce8f4f"}
    with pytest.raises(NoSuchDesign, match="not in this catalog"):
        read(SHORT, without)


@settings(derandomize=True, deadline=None, max_examples=200, database=None)
@given(st.integers(10, len(SHORT)), st.text("0123456789abcxyz_.", max_size=200))
def test_a_mistyped_short_id_gives_plans_of_its_size_or_a_refusal(place, typo):
    with suppress(NoSuchDesign):
        assert {(plan.n, plan.m) for plan in read(SHORT[:place] + typo, {})} == {(86_943, 60)}


def test_a_short_id_and_a_long_one_open_the_same_design(shipped):
    design = shipped.get(86_943, 60, second_order=True)
    assert len(design.id) <= 100
    assert shipped.by_id(design.id) == design
    long, short = (shipped.by_id(text.replace("_", "-cd2d3b8a4ffa_", 1)) for text in (LONG, SHORT))
    assert np.array_equal(long.levels, short.levels)
    assert long.recipe.ingredients == short.recipe.ingredients


@pytest.mark.parametrize("order", [1, -1])
def test_among_several_plans_the_hash_of_the_design_decides(shipped, monkeypatch, order):
    plans = [planning.parse_plan_id(text, {}.get) for text in ("1200x8_h0", "1200x8_h16_h0")]
    monkeypatch.setattr(planning, "plans_of_id", lambda *arguments: plans[::order])
    for plan in plans:
        levels = planning.assemble(plan, {}.__getitem__)
        assert np.array_equal(shipped.by_id(f"{DesignId.of(levels)}_j1").levels, levels)
