"""The conditions of equation (2.1) are enough, and a failed one is named."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from olhdb import constructions as c
from olhdb.errors import ConstructionError

quick = settings(derandomize=True, deadline=None, max_examples=40, database=None)
seeds = st.integers(0, 2**32)

S = c.fold_over_matrix([1, 1])[:2]
GOOD = {
    "A": np.vstack([S, S]),
    "B": c.fold_over_shells(8, 4),
    "C": c.fold_over_matrix([0.5, 1.5]),
    "D": c.hadamard(8)[:, [1, 2, 3, 4]],
}
CROSSED = c.hadamard(4)[:, [2, 3]]  # orthogonal, but neither mirrored nor orthogonal to C


def random_latin(rng, n, m):
    return np.argsort(rng.random((n, m)), axis=0) - (n - 1) / 2


@quick
@given(st.integers(1, 6), st.integers(1, 3), st.integers(1, 6), st.integers(1, 3), seeds)
def test_lemma_1_holds_for_any_latin_b_and_c(confirm, n1, m1, n2, m2, seed):
    rng = np.random.default_rng(seed)
    B, C = random_latin(rng, n2 + 1, m2), random_latin(rng, n1, m1)
    by_magnitude = rng.choice([-1, 1], (n1, m1))
    A = np.take_along_axis(by_magnitude, np.abs(C).astype(int), axis=0)
    D = rng.choice([-1, 1], B.shape)
    shape = (n1 * len(B), m1 * m2)
    confirm(c.kronecker(A, B, C, D, len(B), latin=True), shape, orthogonal=False)
    confirm(c.kronecker(D, C, B, A, n1, latin=True), shape, orthogonal=False)


@quick
@given(st.floats(-9, 9), seeds)
def test_equation_2_1_entry_by_entry(gamma, seed):
    rng = np.random.default_rng(seed)
    (A, C), (B, D) = rng.normal(size=(2, 3, 2)), rng.normal(size=(2, 4, 5))
    L = c.kronecker(A, B, C, D, gamma)
    for i, j in np.ndindex(3, 2):
        block = L[4 * i : 4 * i + 4, 5 * j : 5 * j + 5]
        assert np.allclose(block, A[i, j] * B + gamma * C[i, j] * D)


@pytest.mark.parametrize("gamma", [0, 1, -3, 2.5])
def test_lemma_2_holds_for_any_gamma(gamma):
    L = c.kronecker(**GOOD, gamma=gamma, orthogonal=True)
    assert not np.triu(L.T @ L, 1).any()


@quick
@given(st.sampled_from([4, 8, 12]), st.sampled_from([2, 4]), st.integers(1, 4), seeds)
def test_proposition_4_predicts_both_correlations(n2, half, m2, seed):
    rng = np.random.default_rng(seed)
    C0 = np.abs(random_latin(rng, half, 2) + half / 2) * rng.choice([-1, 1], (half, 2))
    A = np.vstack([c.hadamard(half, 2)] * 2)
    L, rho_max, rho2 = c.nearly_orthogonal_kronecker(
        A, random_latin(rng, n2, m2), np.vstack([C0, -C0]), c.hadamard(n2, m2)
    )
    rho = np.abs(np.corrcoef(L.T))[np.triu_indices(2 * m2, 1)]
    assert (rho_max, rho2) == pytest.approx((rho.max(), np.mean(rho**2)), abs=1e-12)


def lemma_1(A, B, C, D):
    return c.kronecker(A, B, C, D, 8, latin=True)


def lemma_2(A, B, C, D):
    return c.kronecker(A, B, C, D, 8, orthogonal=True)


def proposition_2(A, B, C, D):
    return c.kronecker_shell(A, B, 8 * C, D, 0)


def generalised(A, B, C, D):
    return c.generalised_kronecker(A, [B, B[::-1]], C, [D, D])


@pytest.mark.parametrize(
    ("construction", "change", "named"),
    [
        (lemma_1, {"A": 2 * GOOD["A"]}, "Lemma 1 fails: every entry of A"),
        (lemma_1, {"B": GOOD["B"] + 4.5}, "Lemma 1 (i) fails: B"),
        (lemma_1, {"C": 2 * GOOD["C"]}, "Lemma 1 (i) fails: C"),
        (lemma_1, {"A": CROSSED}, "Lemma 1 (ii)"),
        (lemma_2, {"D": np.ones((8, 4))}, "Lemma 2 (i) fails: the columns of D"),
        (lemma_2, {"A": CROSSED}, "Lemma 2 (ii)"),
        (c.orthogonal_kronecker, {"A": np.ones((4, 2))}, "Theorem 1 (i)"),
        (c.orthogonal_kronecker, {"B": c.cyclic(8, 4)}, "Theorem 1 (ii)"),
        (c.orthogonal_kronecker, {"A": CROSSED}, "Theorem 1 (iii)"),
        (c.orthogonal_kronecker, {"C": GOOD["C"][:3]}, "A and C must have one shape"),
        (c.kronecker_pair, {}, "Proposition 1 fails: n1 = 4 and n2 = 8"),
        (proposition_2, {"D": np.zeros((8, 4))}, "Proposition 2 (i)"),
        (proposition_2, {"C": GOOD["C"] / 8}, "Proposition 2 (ii) fails: each column of C"),
        (proposition_2, {"A": CROSSED}, "Proposition 2 (iii)"),
        (c.nearly_orthogonal_kronecker, {"D": np.ones((8, 4))}, "Proposition 4 fails"),
        (generalised, {"B": c.cyclic(8, 4)}, "the columns of Bs[0]"),
        (generalised, {"A": CROSSED}, "Theorem 1 (iii)"),
    ],
)
def test_a_failed_condition_is_named(construction, change, named):
    with pytest.raises(ConstructionError, match=re.escape(named)):
        construction(**GOOD | change)


def test_lemma_1_needs_gamma_equal_to_n2():
    with pytest.raises(ConstructionError, match="gamma must be n2 = 8"):
        c.kronecker(**GOOD, gamma=1, latin=True)


def test_condition_iv_is_not_implied_by_the_others():
    C, A = np.arange(8) - 3.5, [1, -1, -1, 1, 1, -1, -1, 1]
    c.orthogonal_kronecker(A, [-0.5, 0.5], C, [1, -1])
    with pytest.raises(ConstructionError, match=r"Theorem 1 \(iv\)"):
        c.orthogonal_kronecker([1, -1, -1, 1, -1, 1, 1, -1], [-0.5, 0.5], C, [1, -1])


def test_row_permutations_take_projections_off_the_diagonals():
    rng = np.random.default_rng(0)
    B, D = c.rotation([-0.5, 0.5], 4), c.hadamard(16, 12)
    A, C = np.vstack([S, S]), GOOD["C"]
    plain = c.orthogonal_kronecker(A, B, C, D)
    shuffled = c.generalised_kronecker(A, [B, rng.permutation(B)], C, [D, rng.permutation(D)])

    def diagonals(L):
        return len(
            np.unique(np.minimum(abs(L[:, 1] - L[:, 13]) % 16, abs(L[:, 1] + L[:, 13]) % 16))
        )

    assert diagonals(plain) == 1 < diagonals(shuffled)
