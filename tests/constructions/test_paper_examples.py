"""Examples 1 to 4 and Table 2 of Lin, Bingham, Sitter and Tang (2010)."""

import numpy as np
import pytest

from olhdb import constructions as c

HALVES = np.array([[0.5, -0.5], [-0.5, 0.5]])


def correlations(design):
    rho = np.abs(np.corrcoef(design.T))[np.triu_indices(design.shape[1], 1)]
    return rho.max(), np.mean(rho**2)


def test_example_1_is_a_32_by_32_latin_hypercube_for_any_signs(table, confirm):
    for seed in range(3):
        D = np.random.default_rng(seed).choice([-1, 1], (16, 16))
        L = c.kronecker(np.ones((2, 2)), table(1) / 2, HALVES, D, 16, latin=True)
        confirm(L, (32, 32), orthogonal=False)
        assert np.array_equal(L[:16, :16], table(1) / 2 + 8 * D)


def test_example_2_has_12_orthogonal_columns(table, confirm):
    B, D = table(1) / 2, c.hadamard(16)
    confirm(B[:, :12], (16, 12))
    L = c.kronecker(np.ones((2, 2)), B, HALVES, D, 16, latin=True)[:, :12]
    confirm(L, (32, 12))
    assert np.array_equal(L, c.orthogonal_kronecker([1, 1], B[:, :12], [0.5, -0.5], D[:, :12]))


def test_example_3_stacks_a_shell_on_a_row_of_zeros(table, confirm):
    shell = c.kronecker_shell([1, 1], table(1)[:, :12] / 2, [-8.5, 8.5], c.hadamard(16, 12), 1)
    for column in shell.T:
        assert sorted(column) == [*range(-16, 0), *range(1, 17)]
    confirm(c.second_stacking(np.zeros((1, 12)), shell), (33, 12))


def test_example_4_to_its_printed_digits(table, confirm):
    B = table(5) / 2
    rho_max_B, rho2_B = correlations(B)
    assert (round(rho_max_B, 4), round(rho2_B, 4)) == (0.0765, 0.0003)
    L, rho_max, rho2 = c.nearly_orthogonal_kronecker([1, 1], B, [0.5, -0.5], c.hadamard(16, 15))
    confirm(L, (32, 15), orthogonal=False)
    assert (round(rho_max, 4), round(rho2, 5)) == (0.0191, 0.00002)
    assert (round(rho_max / rho_max_B, 4), round(rho2 / rho2_B, 4)) == (0.2493, 0.0621)
    assert (rho_max, rho2) == pytest.approx(correlations(L))


@pytest.mark.parametrize("k", [1, 2, 4, 8])
def test_table_2_as_printed(table, k):
    printed = table(2)[: 2 * k, k - 1 : 2 * k - 1]
    assert np.array_equal(c.fold_over_matrix(np.arange(1, k + 1)), printed)


def test_theorem_3_applied_repeatedly_gives_the_papers_series(confirm):
    B = c.rotation([-0.5, 0.5], 8)
    confirm(B, (256, 248))
    confirm(c.enlarge(B, 4), (1024, 496))
    confirm(c.enlarge(B[:, :10], 4, 4, centre_run=True), (4097, 40))
