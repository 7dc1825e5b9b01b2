"""What the manual promises of the shipped catalog's answers, measured with SciPy and NumPy."""

import random
import runpy
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.distance import pdist
from scipy.stats import qmc

from olhdb.metrics import random_discrepancy

PEERS = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "peers.py"))


def inner_products(design):
    x = 2.0 * design.levels - (design.n + 1)  # exact: every sum stays below 2^53
    return np.abs(np.triu(x.T @ x, 1)) / 4


def rho_max(design):
    return inner_products(design).max() * 12 / (design.n * (design.n**2 - 1))


def test_everyday_defaults_are_orthogonal_and_better_spread_than_random(shipped):
    ratios = []
    for n in (n for n in range(32, 257) if n % 4 != 2):
        for m in range(2, min(32, n // 4) + 1):
            design = shipped.get(n, m)
            assert rho_max(design) == 0, (n, m)
            ratios.append(qmc.discrepancy(design.unit) / random_discrepancy(n, m))
            assert ratios[-1] < 1, (n, m)
    assert np.median(ratios) <= 0.75


@pytest.mark.parametrize("second_order", [False, True])
@pytest.mark.parametrize("size", PEERS["SPREADSHEET"])
def test_the_sizes_of_the_spreadsheet(shipped, size, second_order):
    design = shipped.get(*size, second_order=second_order)
    assert rho_max(design) == 0
    if design.n >= 65:
        assert qmc.discrepancy(design.unit) < PEERS["SPREADSHEET"][size][1]


@pytest.mark.parametrize("size", PEERS["BEST_PEER"])
def test_the_best_spread_stands_up_to_every_peer_at_once(shipped, size):
    design = shipped.get(*size, prefer="spread")
    rho, discrepancy, distance = PEERS["BEST_PEER"][size]
    assert qmc.discrepancy(design.unit) <= (1.01 if design.n >= 33 else 1.12) * discrepancy
    if design.n >= 33:
        assert rho_max(design) <= rho / 2
        assert pdist(design.unit).min() >= 0.88 * distance


def test_every_request_is_served_with_a_tiny_correlation(shipped):
    # A design's correlation is greatest at the last width that it answers.
    ends = shipped.sql("select n, m_to, kind from answers where n between 3 and 256 and m_to > 1")
    for n, m, kind in ends[ends.kind.isin(["nearly_orthogonal", "spread"])].values:
        design = shipped.get(n, m, prefer="spread" if kind == "spread" else "orthogonal")
        assert rho_max(design) <= 5 / n**1.5, (n, m)
    assert all(shipped.get(n, n - 1).m == n - 1 for n in range(3, 258))


@pytest.mark.parametrize(("n", "m", "published"), [(16, 15, 0.0765), (32, 15, 0.0191)])
def test_the_papers_nearly_orthogonal_designs_are_beaten(shipped, n, m, published):
    assert rho_max(shipped.get(n, m)) < published


def test_two_columns_attain_the_bound_where_none_is_orthogonal(shipped):
    for n in range(6, 257, 4):
        assert inner_products(shipped.get(n, 2)).max() == 0.5, n


def distance_over_random(design, draws):
    engine = qmc.LatinHypercube(design.m, scramble=False, seed=0)
    of_random = np.median([pdist(engine.random(design.n)).min() for _ in range(draws)])
    return pdist(design.unit).min() / of_random


@pytest.mark.parametrize(
    ("widths", "least_distances"), [(range(13, 37), (0.85, 0.5)), (range(37, 129), (0.45, 0.18))]
)
def test_wide_defaults_have_even_pairs_and_runs_apart(shipped, widths, least_distances):
    widest = shipped.sql("select n, min(widest_m, n / 2) from run_sizes where n <= 256").values
    sizes = [(n, m) for n, most in widest for m in widths if m <= most]
    designs = [shipped.get(n, m) for n, m in random.Random(0).sample(sizes, 250)]
    assert all(rho_max(design) == 0 for design in designs)
    pairs = [design.pair_discrepancy / random_discrepancy(design.n, 2) for design in designs]
    assert (np.percentile(pairs, [50, 90]) <= (0.8, 1.15)).all()
    distances = [distance_over_random(design, 3) for design in designs]
    assert (np.percentile(distances, [50, 10]) >= least_distances).all()


def test_small_defaults_are_exact_and_keep_their_runs_apart(shipped):
    for n, m in product((n for n in range(19, 64) if n % 4 != 2), range(2, 9)):
        design = shipped.get(n, m)
        assert rho_max(design) == 0 and distance_over_random(design, 9) >= 0.6, (n, m)


def test_at_round_sizes_orthogonality_costs_little_spread(shipped):
    for n, m in product((40, 60, 80, 100, 120, 200, 300, 400, 500, 1000), range(2, 9)):
        default, spread = shipped.get(n, m), shipped.get(n, m, prefer="spread")
        assert qmc.discrepancy(default.unit) <= 1.2 * qmc.discrepancy(spread.unit), (n, m)
