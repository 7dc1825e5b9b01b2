"""Primes, and arithmetic in the finite field GF(p^k).

An element is a polynomial in x over Z_p. It is held as the integer whose base-p digits are the
coefficients.
"""

import math
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from olhdb.constructions.matrices import Indices
from olhdb.errors import ConstructionError


def prime_factors(n: int) -> list[int]:
    """The different primes that divide n."""
    primes = []
    p = 2
    while p * p <= n:
        if n % p == 0:
            primes.append(p)
            while n % p == 0:
                n //= p
        p += 1
    return [*primes, n] if n > 1 else primes


def prime_power(q: int) -> tuple[int, int] | None:
    """(p, k) with q = p^k, or None."""
    primes = prime_factors(q)
    return (primes[0], round(math.log(q, primes[0]))) if len(primes) == 1 else None


def prime_powers(limit: int) -> NDArray[np.bool_]:
    """For each q <= limit, whether it is a prime power."""
    sieve = np.arange(limit + 1) >= 2
    higher_powers = []
    for p in range(2, math.isqrt(limit) + 1):
        if sieve[p]:
            sieve[p * p :: p] = False
            higher_powers += [p**k for k in range(2, limit.bit_length()) if p**k <= limit]
    sieve[higher_powers] = True
    return sieve


def digits(numbers: Indices, base: int, count: int) -> Indices:
    """A row for each number: its `count` digits, the lowest first."""
    return numbers[:, None] // base ** np.arange(count) % base


class Field:
    """Arithmetic on arrays of elements, with x as the primitive element."""

    def __init__(self, order: int) -> None:
        factors = prime_power(order)
        if factors is None:
            raise ConstructionError(f"{order} is not a prime power, so no field has that order")
        self.order = order
        self.p, self.k = factors

    @cached_property
    def powers(self) -> Indices:
        """x^0, x^1, ..., x^(order - 2): every non-zero element once."""
        vectors, step = np.eye(1, self.k, dtype=np.int64), self._times_x()
        while len(vectors) < self.order - 1:
            vectors = np.vstack([vectors, vectors @ step % self.p])
            step = step @ step % self.p
        return vectors[: self.order - 1] @ self.p ** np.arange(self.k)

    def add(self, a: Indices, b: Indices) -> Indices:
        total = (a + b) % self.p
        for place in (self.p**i for i in range(1, self.k)):
            total += (a // place + b // place) % self.p * place
        return total

    def negative(self, a: Indices) -> Indices:
        return -digits(a, self.p, self.k) % self.p @ self.p ** np.arange(self.k)

    def multiples(self, a: int) -> Indices:
        """a y for y = 0, 1, ..., order - 1."""
        products = np.zeros(self.order, dtype=np.int64)
        if a:
            products[self.powers] = np.roll(self.powers, -int(np.argmax(self.powers == a)))
        return products

    def _times_x(self) -> Indices:
        """Multiplication by x as a matrix, modulo the first primitive polynomial."""
        step = np.eye(self.k, k=1, dtype=np.int64)
        period = self.order - 1
        shorter = [period // prime for prime in prime_factors(period)]
        for number in range(1, self.order):
            step[-1] = digits(np.array([number]), self.p, self.k)
            if self._returns(step, period) and not any(self._returns(step, t) for t in shorter):
                break
        return step

    def _returns(self, step: Indices, exponent: int) -> bool:
        """Whether step^exponent is the identity."""
        power = identity = np.eye(self.k, dtype=np.int64)
        for bit in f"{exponent:b}":
            power = power @ power % self.p
            if bit == "1":
                power = power @ step % self.p
        return np.array_equal(power, identity)


@lru_cache(maxsize=32)
def field(order: int) -> Field:
    """The field of this order, kept so that its tables are made once."""
    return Field(order)
