"""Near-duplicate runs are found, also in designs too large to compare all pairs."""

import numpy as np
import pytest
from scipy.spatial import KDTree

from olhdb import flaws, metrics


def with_a_pair_at(distance, n, m, seed):
    """A random design whose first two runs have been moved to about this distance apart."""
    rng = np.random.default_rng(seed)
    points = rng.random((n, m))
    direction = rng.normal(size=m)
    points[0] = rng.uniform(0.2, 0.8, m)
    points[1] = points[0] + distance * direction / np.linalg.norm(direction)
    return points.argsort(axis=0).argsort(axis=0) + 1


@pytest.mark.parametrize("all_pairs", [True, False])
@pytest.mark.parametrize("m", [3, 8, 40])
def test_the_verdict_agrees_with_the_true_least_distance(m, all_pairs, monkeypatch):
    if not all_pairs:
        monkeypatch.setattr(flaws, "_MOST_WORK_FOR_ALL_PAIRS", 0)
        monkeypatch.setattr(flaws, "_CENTRAL_RUNS", 10)
    n, verdicts = 1500, set()
    limit = metrics.random_min_distance(n, m) / 3
    for seed, share in enumerate([0.1, 0.5, 0.8, 1.3, 2]):
        levels = with_a_pair_at(share * limit, n, m, seed)
        least = KDTree(levels).query(levels, 2)[0][:, 1].min() / n
        assert flaws.has_near_duplicates(levels) == (least < limit)
        verdicts.add(bool(least < limit))
    assert verdicts == {True, False}


def test_each_flaw_is_told_from_the_others():
    rng = np.random.default_rng(0)
    diagonal = np.tile(np.arange(1, 61)[:, None], 6)
    assert flaws.MeasuresByWidth.of(diagonal).flaw(6) == flaws.NEAR_DUPLICATES
    assert flaws.MeasuresByWidth.of(diagonal).flaw(2) == flaws.WORSE_THAN_RANDOM
    assert flaws.MeasuresByWidth.of(diagonal).flaw(1) == flaws.NO_FLAW
    random = (np.argsort(rng.random((60, 6)), axis=0) + 1 for _ in range(20))
    found = {flaws.MeasuresByWidth.of(levels).flaw(6) for levels in random}
    assert found == {flaws.WORSE_THAN_RANDOM, flaws.CORRELATED}
