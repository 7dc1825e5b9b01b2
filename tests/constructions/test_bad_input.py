"""Whatever is passed to a public construction, it works or raises `ConstructionError`."""

import random
import re
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from olhdb import constructions as c
from olhdb.constructions.sequence_arrays import KHARAGHANI, block_array
from olhdb.errors import ConstructionError

B2, B5, B8 = [-0.5, 0.5], c.fold_over_shells(5, 2), c.fold_over_shells(8, 4)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: c.coupling(B5 + 3), "subtract (n+1)/2"),
        (lambda: c.coupling([[1, 2], [3]]), "a matrix of numbers"),
        (lambda: c.coupling([]), "at least one entry"),
        (lambda: c.coupling([np.nan, 0, 1]), "finite"),
        (lambda: c.coupling(c.cyclic(6, 2)), "6 is not a prime power"),
        (lambda: c.coupling(B5, 13), "at most 12 columns"),
        (lambda: c.coupling(B8, second_order=True), "odd number of runs"),
        (lambda: c.coupling(c.cyclic(5, 2), second_order=True), "must be a fold-over"),
        (lambda: c.rotation(B8, 2), "prime number of runs"),
        (lambda: c.rotation(B2, 3), "power of two"),
        (lambda: c.doubled_rotation([-1, 0, 1], 3), "s >= 5"),
        (lambda: c.doubled_rotation(B5, 4), "k = 3"),
        (lambda: c.grouped_rotation(81), "[27, 32, 64, 128, 243]"),
        (lambda: c.fold_over_matrix([1, 2, 3]), "1, 2, 4 or 8"),
        (lambda: c.fold_over_shells(20, 4), "multiple of 8"),
        (lambda: c.fold_over_shells(16.0, 4), "whole number"),
        (lambda: c.first_stacking(B5, B8), "differ by one"),
        (lambda: c.second_stacking(B5, B8), "+-3 .. +-6"),
        (lambda: c.enlarge(B5, 2), "multiple of 4"),
        (lambda: c.enlarge(B8, 3), "not 2, 4, 8 or 16"),
        (lambda: c.enlarge(B8), "at least one factor"),
        (lambda: c.hadamard(6), "multiple of 4"),
        (lambda: c.hadamard(True), "whole number"),
        (lambda: c.orthogonal_signs(6, 3), "at most 2"),
        (lambda: c.cascading(B5), "two stages"),
        (lambda: c.cascading(B5, B8), "as many columns"),
        (lambda: c.interleaving(B5, B8), "as many columns"),
        (lambda: c.kronecker([1], [1], [1], [1], "2"), "gamma"),
        (lambda: c.existence(0), "at least 1"),
        (lambda: c.goethals_seidel([[1, 2, 3]] * 4, group=3), "such as [3]"),
        (lambda: c.goethals_seidel([[1, 2]] * 4, twist=2), "no factor in common with 2"),
        (lambda: c.generalised_kronecker([1, 1], 3, B2, 3), "a list of matrices"),
        (lambda: c.coupling(B5, second_order="no"), "True or False"),
        (lambda: c.coupling(B5 + 1j), "complex"),
        (lambda: c.rotation(B2, 2**40), "too large"),
        (lambda: c.enlarge(B8, *[16] * 9), "too large"),
        (lambda: c.cascading(*[B2] * 40), "too large"),
        (lambda: c.hadamard(2**20), "too large"),
    ],
)
def test_the_error_names_the_cause(call, message):
    with pytest.raises(ConstructionError, match=re.escape(message)):
        call()


A4, B4, D4 = np.vstack([c.hadamard(2)] * 2), c.fold_over_shells(4, 2), c.hadamard(4, 2)
PRODUCT = {"A": A4, "B": B4, "C": B4, "D": D4}
EIGHT = np.arange(1, 16, 2).reshape(8, 1)
# A call that works, for each public function: its starred arguments, and its named ones.
GOOD_CALLS = {
    "cascading": ([B5, B4], {}),
    "coupling": ([], {"B": B5, "m": 3, "second_order": True}),
    "cyclic": ([], {"n": 5, "m": 3}),
    "doubled_rotation": ([], {"B": B2, "k": 3, "m": 2, "second_order": False}),
    "enlarge": ([B4, 2, 4], {"centre_run": True}),
    "existence": ([], {"n": 12, "m": 3, "known_width": 0}),
    "first_stacking": ([B4, B5], {}),
    "fold_over_matrix": ([[1, 2]], {}),
    "fold_over_shells": ([], {"n": 9, "m": 2, "core_runs": 1}),
    "generalised_kronecker": ([A4, [B4, B4], B4, [D4, D4]], {}),
    "goethals_seidel": (
        [[[1], [2], [3], [4]], [[0] * 4]],
        {"group": [1], "twist": 1, "alternating_core": None},
    ),
    "grouped_rotation": ([27, 4], {}),
    "hadamard": ([12, 3], {}),
    "interleaving": ([B5, B4], {}),
    "is_cascading": ([c.cascading(B5, B4), 5, 4], {}),
    "kharaghani": ([EIGHT, -block_array(KHARAGHANI, EIGHT, [1])], {"alternating_core": None}),
    "kronecker": ([], {**PRODUCT, "gamma": 4, "latin": False, "orthogonal": True}),
    "kronecker_pair": ([], PRODUCT),
    "kronecker_shell": ([], {**PRODUCT, "C": 4 * B4, "core_runs": 0}),
    "nearly_orthogonal_kronecker": ([], PRODUCT),
    "orthogonal_kronecker": ([], PRODUCT),
    "orthogonal_signs": ([12, 3], {}),
    "rotation": ([], {"B": B5, "d": 2, "m": 3, "second_order": True}),
    "second_stacking": ([B5, c.fold_over_shells(9, 2, core_runs=5)], {}),
}
ODD_VALUES = [
    *(None, True, -1, 0, 1, 2, 3, 4, 2**40, 2**63, -(2**70), 10**400, 10**5000),
    *(np.int8(4), np.int8(64), np.uint64(2**63), np.float32(2), Fraction(1, 3), Decimal(2)),
    *(1.5, 4.0, 1e308, np.nan, np.inf, 1j, "", "no", "4", b"4", object(), len, {}, {1: 2}, {1}),
    *([], [[]], [0], [3], [1] * 70, [1.5, 2], [-1, -1], ["a"], [None], [1j], [10**400], [[1], 2]),
    *(np.array(3), np.array([1j, 2]), np.zeros((2, 2, 2)), np.zeros((0, 4)), np.zeros((4, 0))),
    *(np.full((4, 2), 1e308), np.full((4, 2), 1e99), np.full((4, 2), np.nan), np.ones((4, 4))),
    *(B2, B4, B5, B8, A4, [B4], [B4, B5], c.cyclic(3, 2), np.array([["a"]]), np.array([[None]])),
]


def call_with(name, changes):
    """Call a construction with some arguments replaced. It must work, or refuse properly."""
    starred, named = GOOD_CALLS[name]
    starred = [changes.get(place, value) for place, value in enumerate(starred)]
    named = {key: changes.get(key, value) for key, value in named.items()}
    try:
        with np.errstate(all="raise", under="ignore"):
            result = getattr(c, name)(*starred, **named)
    except ConstructionError:
        return False
    assert not isinstance(result, np.ndarray) or (result.ndim == 2 and np.isfinite(result).all())
    return True


def arguments_of(name):
    starred, named = GOOD_CALLS[name]
    return [*range(len(starred)), *named]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", [name for name in c.__all__ if name.islower()])
def test_any_one_odd_argument_works_or_is_refused(name):
    assert call_with(name, {})
    for argument in arguments_of(name):
        outcomes = {call_with(name, {argument: value}) for value in ODD_VALUES}
        assert False in outcomes, f"{argument} takes anything"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", GOOD_CALLS)
def test_several_odd_arguments_work_or_are_refused(name):
    draw, arguments = random.Random(name), arguments_of(name)
    for _ in range(500):
        call_with(name, {draw.choice(arguments): draw.choice(ODD_VALUES) for _ in range(3)})
