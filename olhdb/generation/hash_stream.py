"""Random integers that are the same on every machine and with every NumPy."""

import hashlib

import numpy as np

from olhdb.levels import Integers


class HashStream:
    """Random integers that depend only on a name and on the draws before them.

    They are read from SHAKE-256, a fixed standard, since NumPy's own generators may change between
    its releases. The name is made of strings and whole numbers.
    """

    def __init__(self, *name: str | int) -> None:
        self._name = "/".join(map(str, name))
        self._draws = 0

    def below(self, bound: int, *shape: int) -> Integers:
        """An array of integers from 0 to bound - 1, for a bound far below 2^63."""
        self._draws += 1
        size = 8 * int(np.prod(shape, dtype=np.int64))
        raw = hashlib.shake_256(f"{self._name}#{self._draws}".encode()).digest(size)
        words = np.frombuffer(raw, dtype="<i8").astype(np.int64).reshape(shape)
        return (words & (2**63 - 1)) % bound

    def permutation(self, n: int) -> Integers:
        """The numbers 0 to n - 1 in random order."""
        return np.argsort(self.below(2**62, n), kind="stable").astype(np.int64)
