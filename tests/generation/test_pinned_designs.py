"""Version 1 of the generator must give these numbers for good, on every machine.

A failure here means that ids which users hold would stop working. Never update a hash: make the
change a new version instead. The sizes are chosen to take every path through the generator.
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

import pytest

from olhdb.generation import generate

PINNED = {
    (5, 1, False): "a6e652a607ce4d82",  # one column
    (7, 6, False): "64f87c72ee7273f7",  # no descent
    (40, 5, False): "af2e02461df8702e",  # descent from a random start
    (330, 8, False): "76bebadcc94ca103",  # descent from a lattice
    (270, 20, False): "9211a52ec4ad6044",  # descent with a weight below 1
    (300, 200, False): "6c5f38b28ff30bad",  # many rounds of decorrelation
    (9000, 14, False): "ed26be62c99cd143",  # a shaken lattice, without descent
    (9000, 33, False): "d3f8ee4c11e2a19e",  # a lattice of one shift
    (258, 2, False): "bf8d141914c3ed6a",  # the least correlation possible
    (257, 3, True): "aa6e37f19fbf018c",  # a fold-over of odd n
    (260, 8, True): "ffee1f6f774a8f7a",  # a fold-over of even n
    (260, 12, True): "f8fddd3dc24e0fb0",  # one reserve, and a second try
    (405, 15, True): "2d04e2749e42eab3",  # several reserves
    (20_000, 9, True): "21135c2e0f5300e5",  # a fold-over without descent
    (13_001, 13, True): "20efd837191349c9",  # a shaken fold-over
    (257, 13, True): "91c5562bfa6b3060",  # a stack without a core
    (263, 32, True): "26edeff7bc3124e0",  # a core of 15 runs, and arrays that repeat columns
    (260, 22, True): "ab219ad50a5541c5",  # a core of 12 runs
    (259, 17, True): "8fbf025eb8b9f9fa",  # a core of 11 runs
    (261, 37, True): "ddee6bbd4ef22a9f",  # a core of 13 runs, and five equations
}
MOSTLY_MATRIX_PRODUCTS = [(300, 200, False), (405, 15, True), (20_000, 9, True)]


def digest(n, m, orthogonal):
    levels = generate(n, m, orthogonal=orthogonal, version=1)
    return hashlib.sha256(levels.astype("<i4").tobytes(order="C")).hexdigest()[:16]


@pytest.mark.parametrize("request_", PINNED, ids=str)
def test_version_1_gives_the_same_numbers(request_):
    assert digest(*request_) == PINNED[request_]


@pytest.mark.parametrize("threads", ["1", "2"])
def test_the_number_of_blas_threads_does_not_matter(threads):
    names = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
    code = (
        f"import sys; sys.path.append({str(Path(__file__).parent)!r}); "
        f"from {Path(__file__).stem} import *; "
        "print(*(digest(*each) for each in MOSTLY_MATRIX_PRODUCTS))"
    )
    printed = subprocess.check_output(
        [sys.executable, "-c", code], env=os.environ | dict.fromkeys(names, threads), text=True
    )
    assert printed.split() == [PINNED[each] for each in MOSTLY_MATRIX_PRODUCTS]
