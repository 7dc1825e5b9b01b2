from types import SimpleNamespace

import numpy as np
import pytest

from olhdb import constructions, metrics
from olhdb.planning import Known


def filtered_at_random(rng, n, m):
    while True:
        pool = np.argsort(rng.random((20_000, n)), axis=1) - (n - 1) / 2
        columns = []
        while len(pool) and len(columns) < m:
            columns.append(pool[0])
            pool = pool[pool @ pool[0] == 0]
        if len(columns) == m:
            return np.transpose(columns)


@pytest.fixture(scope="session")
def stored():
    """Stored designs of every grade: `known`, `load` and `lookup`."""
    rng = np.random.default_rng(1)
    designs = [filtered_at_random(rng, n, 3) for n in (7, 9, 11, 12, 13)]
    designs += [constructions.grouped_rotation(n) for n in (27, 32, 64)]
    designs += [constructions.fold_over_shells(24, 4), constructions.rotation([-0.5, 0.5], 4)]
    for n, m in [(6, 5), (12, 9), (14, 13)]:
        designs.append(np.argsort(rng.random((n, m)), axis=0) - (n - 1) / 2)
    levels = {
        "{}x{}-t".format(*design.shape): (design + (len(design) + 1) / 2).astype(np.int32)
        for design in designs
    }
    known = {
        id: Known(
            id, *x.shape, metrics.is_orthogonal(x), metrics.is_second_order(x), metrics.rho_max(x)
        )
        for id, x in levels.items()
    }
    return SimpleNamespace(known=list(known.values()), load=levels.__getitem__, lookup=known.get)
