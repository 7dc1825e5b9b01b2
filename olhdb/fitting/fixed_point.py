"""Sums whose results are the same on every machine.

Adding, multiplying or dividing two floats gives the same bits everywhere, and so does a square
root. A sum of many terms does not, since NumPy and BLAS choose the order. So the terms of every
sum in a fit are first made whole numbers, times one power of two, and small enough that no order
of summation rounds anything.
"""

import math

import numpy as np

from olhdb.levels import Floats

SCORE_BITS = 16
UNIT = 2.0**SCORE_BITS  # the length of a vector of scores
_EXACT_BITS = 52


def scores(values: Floats) -> Floats:
    """Values that are not all equal, centred, scaled to the length UNIT and made whole.

    The inner product of two such vectors is their correlation times UNIT^2.
    """
    shrunk = np.ldexp(values, -math.frexp(np.abs(values).max())[1])  # squares cannot overflow
    shrunk -= shrunk[0]
    centred = shrunk - math.fsum(shrunk.tolist()) / len(values)
    return np.rint(centred * (UNIT / math.sqrt(math.fsum(np.square(centred).tolist()))))


def shortened(values: Floats, terms: int) -> Floats:
    """The values with so few bits that a sum of `terms` products with scores is exact."""
    return _to_bits(values, _EXACT_BITS - SCORE_BITS - terms.bit_length())


def times_scores(values: Floats, score_matrix: Floats) -> Floats:
    """The matrix product of any values with scores."""
    return shortened(values, len(score_matrix)) @ score_matrix


def total(values: Floats) -> float:
    """The sum of any values."""
    return float(_to_bits(values, _EXACT_BITS - values.size.bit_length()).sum())


def _to_bits(values: Floats, bits: int) -> Floats:
    """The values rounded to multiples of one power of two, of which the largest has `bits` bits."""
    scale = math.ldexp(1, bits - math.frexp(np.abs(values).max(initial=0))[1])
    return np.rint(values * scale) / scale
