import numpy as np
import pytest
import scipy.linalg

from olhdb.constructions import hadamard, orthogonal_signs
from olhdb.constructions.finite_field import field, prime_power, prime_powers
from olhdb.errors import ConstructionError

# Up to 256, the orders that need more than Sylvester, Paley and products.
MISSED = [92, 116, 156, 172, 184, 188, 232, 236]


def test_every_order_that_the_methods_reach():
    for n in [1, 2, *(n for n in range(4, 257, 4) if n not in MISSED), 344, 724, 784]:
        H = hadamard(n)
        assert (np.abs(H) == 1).all()
        assert np.array_equal(H.T @ H, n * np.eye(n))
        assert np.array_equal(hadamard(n, n // 2 + 1), H[:, : n // 2 + 1])


def test_powers_of_two_are_sylvesters():
    assert np.array_equal(hadamard(64), scipy.linalg.hadamard(64))


@pytest.mark.parametrize("n", MISSED)
def test_a_missed_order_is_refused_but_has_nearly_half_as_many_orthogonal_columns(n):
    with pytest.raises(ConstructionError, match="orthogonal_signs"):
        hadamard(n)
    m = n // 2 - 6
    D = orthogonal_signs(n, m)
    assert np.array_equal(D.T @ D, n * np.eye(m))


@pytest.mark.parametrize(("n", "m"), [(1, 1), (7, 1), (6, 2), (50_000, 12), (19_684, 12)])
def test_a_few_columns_of_any_height(n, m):
    D = orthogonal_signs(n, m)
    assert (np.abs(D) == 1).all()
    assert np.array_equal(D.T @ D, n * np.eye(m))


def test_scattered_columns_reach_every_orthant():
    assert len(np.unique(orthogonal_signs(4096, 6), axis=0)) >= 32  # leading columns reach 8


def test_the_sieve_agrees_with_factoring():
    assert prime_powers(1400).tolist() == [bool(prime_power(q)) for q in range(1401)]


@pytest.mark.parametrize("order", [2, 3, 4, 8, 9, 13, 25, 27, 32])
def test_field_axioms(order):
    F, x = field(order), np.arange(order)
    plus, times = F.add(x[:, None], x), np.array([F.multiples(a) for a in x])
    a, b, c = np.indices((order,) * 3)
    assert sorted(F.powers) == list(range(1, order))
    assert not F.add(x, F.negative(x)).any()
    assert np.array_equal(times[a, plus[b, c]], plus[times[a, b], times[a, c]])
    assert np.array_equal(times[a, times[b, c]], times[times[a, b], c])
