"""The ranking of candidates, on measures that are made up to isolate each rule."""

import pytest

from olhdb import metrics
from olhdb.build.answers import Candidate, best_answers
from olhdb.flaws import MeasuresByWidth

N = 101


def candidate(name, m, *, discrepancy=0.5, pairs=0.5, distance=1.0, rho=0.0, worst_pair=2.0):
    """The measures are ratios to a random design's, the same at every width."""
    widths = range(1, m + 1)
    measures = MeasuresByWidth(
        N,
        [0.0] + [rho] * (m - 1),
        [discrepancy * metrics.random_discrepancy(N, k) for k in widths],
        [pairs * metrics.random_pair_discrepancy(N)] * m,
        [distance * metrics.random_min_distance(N, k) for k in widths],
        [worst_pair] * m,
    )
    return Candidate(name, N, m, 1, measures)


def answer(kind, m, *candidates):
    (found,) = (a for a in best_answers(candidates) if a.kind == kind and a.m_from <= m <= a.m_to)
    return found.design_id, found.flaw


@pytest.mark.parametrize("kind", ["orthogonal", "spread"])
def test_near_duplicates_never_answer_where_another_design_could(kind):
    even = candidate("even", 50, discrepancy=0.1, pairs=0.1, distance=0.3)
    apart = candidate("apart", 40, discrepancy=3, pairs=3, distance=0.4)
    assert answer(kind, 40, even, apart) == ("apart", "worse_than_random")
    assert answer(kind, 41, even, apart) == ("even", "near_duplicates")


@pytest.mark.parametrize("kind", ["orthogonal", "spread"])
def test_the_pairs_take_over_from_the_full_discrepancy_as_the_width_grows(kind):
    rivals = candidate("full", 50, discrepancy=0.3), candidate("pairs", 50, pairs=0.3)
    assert [answer(kind, m, *rivals)[0] for m in (6, 12, 32, 50)] == ["full"] * 2 + ["pairs"] * 2


def test_few_factors_get_a_fair_distance_before_a_lower_discrepancy():
    rivals = candidate("even", 10, discrepancy=0.2, distance=0.55), candidate("apart", 10)
    assert [answer("orthogonal", m, *rivals)[0] for m in (8, 9)] == ["apart", "even"]


def test_exactness_and_a_tiny_correlation_come_before_all_spread():
    exact = candidate("exact", 10, distance=0.1)
    tiny = candidate("tiny", 10, rho=4 / N**1.5)
    correlated = candidate("correlated", 12, discrepancy=0.01, rho=6 / N**1.5)
    assert answer("orthogonal", 10, exact, tiny, correlated) == ("exact", "near_duplicates")
    assert answer("spread", 10, exact, tiny, correlated) == ("tiny", "none")
    assert answer("spread", 12, exact, tiny, correlated) == ("correlated", "correlated")


def test_one_clustered_scatter_plot_outweighs_a_slightly_better_mean():
    clustered, even = candidate("clustered", 50, pairs=0.4, worst_pair=12), candidate("even", 50)
    assert answer("orthogonal", 50, clustered, even)[0] == "even"
    assert answer("orthogonal", 50, clustered) == ("clustered", "clustered")
