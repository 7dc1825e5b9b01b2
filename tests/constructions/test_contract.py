"""Every family, over its admissible parameters, gives the size and the properties it states.

The arrays of searched sequences are tested with their searches.
"""

from functools import cache
from itertools import product

import numpy as np
import pytest

from olhdb import constructions as c

B2, B3 = [-0.5, 0.5], [-1, 0, 1]
PRIME_POWERS = [2, 3, 4, 5, 7, 8, 9, 11, 13, 16, 17, 19, 23, 25, 27, 32]
ORTHOGONAL, SECOND_ORDER, LATIN = {}, {"second_order": True}, {"orthogonal": False}


@cache
def small(n, m):
    """An OLH(n, m), from random columns filtered one at a time."""
    rng = np.random.default_rng(n)
    while True:
        pool = np.argsort(rng.random((20_000, n)), axis=1) - (n - 1) / 2
        columns = []
        while len(pool) and len(columns) < m:
            columns.append(pool[0])
            pool = pool[pool @ pool[0] == 0]
        if len(columns) == m:
            return np.transpose(columns)


def blueprint(n1, x):
    S = c.fold_over_matrix(np.ones(n1 // 2))[: n1 // 2]
    return np.vstack([S, S]), c.fold_over_matrix(x)


def orthogonal_kronecker():
    for n1, (n2, m2) in product([2, 4, 8, 16], [(2, 1), (4, 2), (8, 3), (12, 2), (20, 2)]):
        A, C = blueprint(n1, np.arange(1, n1, 2) / 2)
        B, D, shape = small(n2, m2), c.hadamard(n2, m2), (n1 * n2, n1 * m2 // 2)
        yield c.orthogonal_kronecker(A, B, C, D), shape, ORTHOGONAL
        yield c.orthogonal_kronecker(D, C, B, A), shape, ORTHOGONAL


def kronecker_pair():
    for n0, m2 in [(2, 1), (4, 2), (8, 3), (16, 2)]:
        A, C = blueprint(n0, np.arange(1, n0, 2) / 2)
        yield c.kronecker_pair(A, small(n0, m2), C, c.hadamard(n0, m2)), (n0**2, n0 * m2), {}


def kronecker_shell():
    for n0, n1, n2 in product([4, 5, 7, 8, 9, 11], [2, 4, 8, 16], [4, 8, 12]):
        A, C = blueprint(n1, (n0 + n2 * np.arange(1, n1, 2)) / 2)
        shell = c.kronecker_shell(A, small(n2, 2), C, c.hadamard(n2, 2), n0)
        assert not np.triu(shell.T @ shell, 1).any()
        yield c.second_stacking(small(n0, 2), shell), (n0 + n1 * n2, 2), ORTHOGONAL


def generalised_kronecker():
    rng = np.random.default_rng(0)
    for n1, B in product([2, 4, 8, 16], [small(12, 2), c.rotation(B2, 4)]):
        (n2, m2), m1 = B.shape, n1 // 2
        A, C = blueprint(n1, np.arange(1, n1, 2) / 2)
        Bs, Ds = ([rng.permutation(X) for _ in range(m1)] for X in (B, c.hadamard(n2, m2)))
        yield c.generalised_kronecker(A, Bs, C, Ds), (n1 * n2, m1 * m2), ORTHOGONAL


def enlarge():
    for (n, m), f, extra in product([(4, 2), (8, 3), (12, 2), (28, 2)], [2, 4, 8, 16], [0, 1]):
        B = small(n, m)
        yield c.enlarge(B, f, centre_run=bool(extra)), (f * n + extra, f * m // 2), ORTHOGONAL
        yield c.enlarge(B, 4, f, centre_run=bool(extra)), (4 * f * n + extra, f * m), ORTHOGONAL


def first_stacking():
    for a, b in [(4, 5), (8, 7), (8, 9), (11, 12), (13, 12)]:
        yield c.first_stacking(small(a, 2), small(b, 2)), (a + b, 2), ORTHOGONAL
    pair = c.fold_over_shells(16, 8), c.fold_over_shells(17, 8)
    yield c.first_stacking(*pair), (33, 8), SECOND_ORDER


def fold_over_shells():
    for m, r, extra in product([1, 2, 4, 8, 16, 32, 64, 128], [1, 2, 3], [0, 1]):
        n = 2 * r * m + extra
        yield c.fold_over_shells(n, m), (n, m), SECOND_ORDER
    for n0, r in product([7, 8, 9], [1, 2, 3]):
        shell = c.fold_over_shells(n0 + 8 * r, 3, core_runs=n0)
        yield c.second_stacking(small(n0, 3), shell), (n0 + 8 * r, 3), ORTHOGONAL


def coupling():
    for s in PRIME_POWERS:
        p, columns = 1 if s < 4 else 3 if s == 7 else 2, s + s % 2
        yield c.coupling(small(s, p)), (s * s, columns * p), ORTHOGONAL
        yield c.coupling(small(s, p), s - 1), (s * s, s - 1), ORTHOGONAL
    for s, p in [(3, 1), (5, 2), (7, 1), (9, 4), (17, 8), (25, 4)]:
        design = c.coupling(c.fold_over_shells(s, p), second_order=True)
        yield design, (s * s, (s + 1) * p), SECOND_ORDER


def rotation():
    sizes = {(2, 1): 1, (2, 2): 2, (2, 4): 12, (2, 8): 248, (3, 2): 4, (3, 4): 40, (5, 2): 12}
    for (s, d), m in (sizes | {(5, 4): 312, (7, 2): 16, (11, 2): 24, (13, 2): 28}).items():
        yield c.rotation(small(s, 1 + (s > 3)), d), (s**d, m), ORTHOGONAL
    for B, d in [(B2, 16), (B3, 8), (small(7, 3), 4), (small(17, 2), 4)]:
        yield c.rotation(B, d, 20), (len(B) ** d, 20), ORTHOGONAL
    yield c.rotation(B3, 4, second_order=True), (81, 40), SECOND_ORDER


def doubled_rotation():
    for k, m in enumerate([2, 4, 12, 24, 48, 96, 248, 496, 992], start=2):
        yield c.doubled_rotation(B2, k), (2**k, m), ORTHOGONAL
    for k in range(11, 17):
        yield c.doubled_rotation(B2, k, 40), (2**k, 40), ORTHOGONAL
    for s, p, m in [(5, 1, 28), (5, 2, 60), (7, 3, 168), (11, 2, 264), (13, 1, 180)]:
        yield c.doubled_rotation(small(s, p), 3), (s**3, m), ORTHOGONAL
    for s in [17, 19, 23, 29, 31, 37, 41, 43]:
        yield c.doubled_rotation(small(s, 1), 3, 24), (s**3, 24), ORTHOGONAL
    yield (
        c.doubled_rotation(c.fold_over_shells(5, 2), 3, second_order=True),
        (125, 60),
        SECOND_ORDER,
    )


def grouped_rotation():
    for n, m in [(27, 12), (32, 24), (64, 56), (128, 120), (243, 120)]:
        yield c.grouped_rotation(n), (n, m), SECOND_ORDER if n % 2 else ORTHOGONAL


def interleaving():
    for n1, n2 in product([7, 8, 9], repeat=2):
        yield c.interleaving(small(n2, 3), small(n1, 3)), (n1 * n2, 3), ORTHOGONAL
    B = c.fold_over_shells(9, 4)
    yield c.interleaving(B, B), (81, 4), SECOND_ORDER


def cascading():
    for sizes in [*product([4, 5, 7], repeat=2), (4, 5, 7), (5, 4, 4, 5)]:
        design = c.cascading(*(small(n, 2) for n in sizes))
        assert c.is_cascading(design, *sizes)
        yield design, (np.prod(sizes), 2), ORTHOGONAL


def cyclic():
    for n, m in product(range(1, 8), range(1, 10)):
        yield c.cyclic(n, m), (n, m), LATIN


FAMILIES = [
    cascading,
    coupling,
    cyclic,
    doubled_rotation,
    enlarge,
    first_stacking,
    fold_over_shells,
    generalised_kronecker,
    grouped_rotation,
    interleaving,
    kronecker_pair,
    kronecker_shell,
    orthogonal_kronecker,
    rotation,
]


@pytest.mark.parametrize("family", FAMILIES)
def test_the_contract(family, confirm):
    for design, shape, claims in family():
        confirm(design, shape, **claims)


def rho_max(design):
    return np.abs(np.triu(np.corrcoef(design.T), 1)).max()


def test_coupling_passes_rho_max_on_unchanged():
    B = c.cyclic(9, 3)
    assert rho_max(c.coupling(B)) == pytest.approx(rho_max(B))


@pytest.mark.parametrize("n", [6, 10, 34, 130])
def test_a_core_of_two_runs_attains_the_bound_for_2_mod_4(n):
    m = (n - 2) // 2
    design = c.second_stacking(c.cyclic(2, m), c.fold_over_shells(n, m, core_runs=2))
    assert rho_max(design) == pytest.approx(6 / (n * (n * n - 1)))


def test_what_is_not_a_cascade():
    design = c.cascading(small(4, 2), small(5, 2))
    assert not c.is_cascading(design, 5, 4)
    assert not c.is_cascading(design, 4, 4)
    assert not c.is_cascading(design + 1, 4, 5)
    assert not c.is_cascading(c.interleaving(small(5, 2), small(4, 2)), 4, 5)
