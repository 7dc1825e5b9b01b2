from pathlib import Path

import numpy as np
import pytest


@pytest.fixture(scope="session")
def table():
    """A printed table of the paper, by number."""
    return lambda number: np.loadtxt(Path(__file__).parent / "data" / f"table{number}.txt")


@pytest.fixture(scope="session")
def confirm():
    """Check a centred design with the builder's checker, which shares no code with it."""
    from olhdb.build.checker import confirm

    def check(design, shape, *, orthogonal=True, second_order=False):
        assert design.dtype == np.float64
        assert design.shape == shape
        levels = design + (len(design) + 1) / 2
        assert np.array_equal(levels, np.rint(levels))
        confirm(levels.astype(int), orthogonal=orthogonal, second_order=second_order)

    return check
