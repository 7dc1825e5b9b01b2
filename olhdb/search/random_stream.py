"""SplitMix64, so that a seed means the same in every release of NumPy and numba."""

import hashlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from olhdb.search.jit import kernel, step

Stream = NDArray[np.uint64]


def new_stream(*key: int | str) -> Stream:
    """A stream of its own for each key, such as (seed, n, m)."""
    digest = hashlib.sha256(" ".join(map(str, key)).encode()).digest()
    return np.array([int.from_bytes(digest[:8], "little")], dtype=np.uint64)


@step
def bits(stream: Stream) -> np.uint64:
    """The next 64 random bits."""
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    z = stream[0]
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@step
def below(stream: Stream, bound: int) -> int:
    """An integer in 0..bound - 1, for a bound under 2^32."""
    return np.int64(((bits(stream) >> np.uint64(32)) * np.uint64(bound)) >> np.uint64(32))  # type: ignore[return-value]


@step
def uniform(stream: Stream) -> float:
    """A number in (0, 1]."""
    return (np.int64(bits(stream) >> np.uint64(11)) + 1) * 2.0**-53


@step
def accepts(stream: Stream, change: float, temperature: float) -> bool:
    """The Metropolis rule."""
    if change <= 0:
        return True
    return change < 16 * temperature and uniform(stream) < np.exp(-change / temperature)


@kernel
def shuffle(stream: Stream, values: NDArray[Any]) -> None:
    """Shuffle a vector in place."""
    for i in range(len(values) - 1, 0, -1):
        j = below(stream, i + 1)
        values[i], values[j] = values[j], values[i]


def shuffled(stream: Stream, values: Any) -> NDArray[np.int64]:
    """The integers in `values`, in random order."""
    result = np.array(values, dtype=np.int64)
    shuffle(stream, result)
    return result


def random_levels(stream: Stream, n: int, m: int) -> NDArray[np.int64]:
    """A random Latin hypercube on the levels 1..n."""
    return np.column_stack([shuffled(stream, np.arange(1, n + 1)) for _ in range(m)])
