from itertools import permutations

import numpy as np
import pytest

from olhdb import known_widths
from olhdb.constructions import existence


def widest_by_brute_force(n):
    first = 2 * np.arange(n) - (n - 1)
    columns = np.array(list(permutations(first)))

    def deepest(candidates):
        return max(
            (
                1 + deepest(candidates[:i][candidates[:i] @ x == 0])
                for i, x in enumerate(candidates)
            ),
            default=0,
        )

    return 1 + deepest(columns[columns @ first == 0])


@pytest.mark.parametrize("n", range(2, 9))
def test_small_run_sizes_agree_with_brute_force(n):
    most = widest_by_brute_force(n)
    assert existence(n, most).status == "available"
    assert existence(n, most + 1).status == "impossible"


def test_theorem_2():
    for n in range(1, 300):
        status, reason = existence(n)
        assert status == ("available" if n >= 4 and n % 4 != 2 else "impossible")
        assert "Theorem 2" in reason


def test_between_the_bounds_the_answer_is_unknown():
    assert existence(128, 48) == (
        "available",
        "Proposition 3 (v) gives 48 orthogonal columns in 128 runs",
    )
    assert existence(100, 99).status == "unknown"
    assert existence(100, 98, known_width=98).status == "available"
    assert "at least 98" in existence(100, 99, known_width=98).reason
    assert existence(np.int64(128), 128).status == "impossible"
    assert existence(50, 2, known_width=49).status == "impossible"


def test_every_stored_width_is_available_and_every_proven_maximum_is_final(shipped):
    table = shipped.sql("select n, widest_m, upper_bound from run_sizes")
    for n, widest, bound in table.values.tolist():
        assert existence(n, widest).status == "available", n
        assert existence(n, bound + 1).status == "impossible", n


@pytest.mark.parametrize("n", [777, 1003, 1331])
def test_a_width_that_is_made_on_request_is_available(shipped, n):
    design = shipped.get(n)
    assert design.orthogonal
    assert existence(n, design.m).status == "available"


def test_designs_too_large_to_serve_are_still_known():
    assert existence(2**16, 2**16 - 16).status == "available"  # a rotation
    assert existence(2**70 + 1, 2**69).status == "available"  # fold-over shells


def test_a_maximum_that_a_later_catalog_proves_counts(monkeypatch):
    monkeypatch.setattr(known_widths, "ask_catalog", lambda n: known_widths.KnownWidths(7, 9))
    assert [existence(13, m).status for m in (7, 9, 10)] == ["available", "unknown", "impossible"]
