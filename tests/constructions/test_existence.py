from itertools import permutations

import numpy as np
import pytest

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
    assert existence(128, 49).status == "unknown"
    assert existence(128, 120, known_width=120).status == "available"
    assert "at least 120" in existence(128, 121, known_width=120).reason
    assert existence(np.int64(128), 128).status == "impossible"
    assert existence(50, 2, known_width=49).status == "impossible"
