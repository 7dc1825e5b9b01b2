"""Permutations that look random and never change, since stored ids depend on them."""

import numpy as np

from olhdb.constructions.matrices import Indices

GOLDEN = 0x9E3779B97F4A7C15


def shuffled(n: int, key: int) -> Indices:
    """0..n-1, sorted by a SplitMix64 hash. The hash is one to one, so there are no ties."""
    z = (np.arange(1, n + 1, dtype=np.uint64) + np.uint64(key << 32)) * np.uint64(GOLDEN)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.argsort(z ^ (z >> np.uint64(31)))
