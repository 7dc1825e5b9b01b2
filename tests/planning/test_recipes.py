"""Recipes and plan ids are data from outside: they build the same numbers, or are refused."""

import hashlib
import re
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from olhdb.errors import ConstructionError, NoSuchDesign
from olhdb.planning import SOURCES, assemble, is_derivable, parse_plan_id, run_method
from olhdb.planning.methods import METHODS, SEQUENCE_METHODS

# Ids in users' notes hold such plan ids. Add lines, but never change one.
FROZEN = {
    "6x4_y": "6111dcda8a720d04",
    "27x5_l_g": "db7dc5480cf3999b",
    "32x24_g": "abe02c3ad5689bfa",
    "64x56_g": "469923a2d27d7413",
    "128x120_g": "bee4a2a61f9d4496",
    "243x120_g": "2be7c1d665f61499",
    "33x8_f_h0_h1": "01e1ad53dd28dba6",
    "38x8_h6_y": "1a0441bf21abfbe3",
    "96x8_k4.0_h0": "189af5ae91562fc8",
    "64x8_k2.1_h0": "ffcde3e374fa1565",
    "96x4_k1.0_h0": "deb2fa2f2cb0f9e3",
    "104x4_k1.0_y": "225d13f42e7ee381",
    "56x4_k1.0_y": "d48b8c906daae4d0",
    "80x4_k1.0_h0": "5b340807edf2d17e",
    "184x5_k1.0_y": "198e1759bf7fff0f",
    "49x7_s17.2.0_h0_h1": "ba4e3a56839c8413",
    "33x12_s1.1.0_r0": "dde1f97b379c00ec",
    "144x8_p2_h0_h0": "183e985f41a2bb47",
    "72x4_t9_h0_h1": "405b23839c40bb72",
    "64x20_c0_h0": "64304f0468a8c32f",
    "81x40_c1_h1": "05bf074421025aef",
    "49x8_c0": "a922a3e0c162d4fb",
    "256x248_r0": "b030e5dcda5f0752",
    "625x200_r1_h1": "0d968ff4da656c56",
    "512x100_d0": "f7629a555270df06",
    "125x60_d0_h1": "f44d181e7f86f716",
    "343x56_d1": "1d84285ba1183988",
}


@pytest.mark.parametrize("text", FROZEN)
def test_a_plan_id_gives_the_same_numbers_for_good(text):
    levels = assemble(parse_plan_id(text, {}.get), {}.__getitem__)
    assert hashlib.sha256(levels.astype("<i4").tobytes()).hexdigest()[:16] == FROZEN[text]


def test_every_method_has_a_frozen_plan_id_and_a_letter_of_its_own():
    letters = [method.letter for method in METHODS.values()]
    assert len({*letters, "i", "j"}) == len(letters) + 2
    assert {node[0] for text in FROZEN for node in text.split("_")[1:]} == set(letters)


def test_a_stored_ingredient_is_named_once(stored):
    plan = parse_plan_id("48x12_s16.1.0_i16x12-t_j0", stored.lookup)
    assert plan.ingredients == dict.fromkeys(["B", "core"], stored.lookup("16x12-t"))


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("", "must start with its size"),
        ("032x12_g", "must start with its size"),
        ("32x12", "cut short"),
        ("32x12_g_g", "exactly one construction"),
        ("16x12_i16x12-t", "exactly one construction"),
        ("32x12_k1.0_imissing", "missing is not in this catalog"),
        ("32x13_k1.0_i16x12-t", "at least 13 columns"),
        ("32x12_k1.0_j0", "mistyped"),
        ("32x12_k1.0_i../x", "mistyped"),
        ("32x12_z", "newer olhdb"),
        ("32x12_k1", "must have 2 numbers"),
        ("65536x1_k8192.0_y", "power of two below 2"),
        ("100000x501_y", "50,000,000 cells"),
        ("4x2" + "_l" * 500 + "_h0", "more than 100 steps"),
    ],
)
def test_a_bad_plan_id_is_refused(stored, text, reason):
    with pytest.raises(NoSuchDesign, match=re.escape(reason)):
        parse_plan_id(text, stored.lookup)


@settings(derandomize=True, deadline=None, max_examples=400, database=None)
@given(st.sampled_from(sorted(METHODS)), st.sampled_from([0, 1, 2, 9, 16, 17, 25, 32]), st.data())
def test_any_parameters_give_a_latin_hypercube_or_a_refusal(method, n, data):
    numbers = st.sampled_from([0, 1, 1, 2, 4, 9, 10**9 - 1])
    m, *options = (data.draw(numbers) for _ in ("m", *METHODS[method].options))
    step = METHODS[method].letter + ".".join(map(str, options))
    for ingredients in ("", "_y", "_y_y"):
        with suppress(NoSuchDesign):
            plan = parse_plan_id(f"{n}x{m}_{step}{ingredients}", {}.get)
            try:
                assert assemble(plan, {}.__getitem__).shape == (n, m)
            except ConstructionError as error:
                assert "must be a fold-over" in str(error)


def test_columns_are_picked_in_the_order_given():
    size = {"n": 27, "m": 12}
    picked = run_method("grouped_rotation", size | {"columns": [5, 0]}, {})
    assert np.array_equal(picked, run_method("grouped_rotation", size, {})[:, [5, 0]])


def test_a_recipe_of_sequences_is_rebuilt():
    recipe = {"sequences": [[1], [2], [3], [4]], "core": [[0] * 4], "twist": 1, "seed": 7}
    assert run_method("goethals_seidel", recipe, {})[0].tolist() == [6, 7, 8, 9]


@pytest.mark.parametrize(
    ("method", "parameters", "reason"),
    [
        ("os.system", {}, "not a registered construction"),
        (["cyclic"], {}, "not a registered construction"),
        ("spread_search", {}, "not a registered construction"),
        ("cyclic", [3, 2], "must be a mapping"),
        ("cyclic", {"n": 3}, "takes the parameters n, m"),
        ("cyclic", {"n": "3", "m": 2}, "whole number"),
        ("cyclic", {"n": 10**12, "m": 1}, "100,000 runs"),
        ("cyclic", {"n": 3, "m": 2, "columns": [0, 0]}, "different indices"),
        ("cyclic", {"n": 3, "m": 2, "columns": [-1]}, "different indices"),
        ("cyclic", {"n": 3, "m": 2, "columns": [[0]]}, "different indices"),
        ("kronecker", {"n": 8, "m": 2, "m1": 1, "fold_over": 0}, "needs the ingredients ['B']"),
        ("goethals_seidel", {}, "malformed"),
        ("kharaghani", {"sequences": 5}, "malformed"),
        ("goethals_seidel", {"sequences": [[0] * 1000] * 16}, "50,000,000 cells"),
        ("kharaghani", {"sequences": [[0] * 1000] * 8}, "50,000,000 cells"),
    ],
)
def test_a_bad_recipe_is_refused(method, parameters, reason):
    with pytest.raises(ConstructionError, match=re.escape(reason)):
        run_method(method, parameters, {})


def test_every_derivable_method_has_a_citation():
    assert {method for method in SOURCES if is_derivable(method)} == {*METHODS, *SEQUENCE_METHODS}
