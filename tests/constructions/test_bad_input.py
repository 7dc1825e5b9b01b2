import re

import numpy as np
import pytest

from olhdb import constructions as c
from olhdb.errors import ConstructionError

B2, B5, B8 = [-0.5, 0.5], c.fold_over_shells(5, 2), c.fold_over_shells(8, 4)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: c.coupling(B5 + 3), "subtract (n+1)/2"),
        (lambda: c.coupling([[1, 2], [3]]), "a matrix of numbers"),
        (lambda: c.coupling([]), "at least one entry"),
        (lambda: c.coupling([np.nan, 0, 1]), "finite"),
        (lambda: c.coupling(c.cyclic(6, 2)), "6 is not a prime power"),
        (lambda: c.coupling(B5, 13), "at most 12 columns"),
        (lambda: c.coupling(B8, second_order=True), "odd number of runs"),
        (lambda: c.coupling(c.cyclic(5, 2), second_order=True), "must be a fold-over"),
        (lambda: c.rotation(B8, 2), "prime number of runs"),
        (lambda: c.rotation(B2, 3), "power of two"),
        (lambda: c.doubled_rotation([-1, 0, 1], 3), "s >= 5"),
        (lambda: c.doubled_rotation(B5, 4), "k = 3"),
        (lambda: c.grouped_rotation(81), "[27, 32, 64, 128, 243]"),
        (lambda: c.fold_over_matrix([1, 2, 3]), "1, 2, 4 or 8"),
        (lambda: c.fold_over_shells(20, 4), "multiple of 8"),
        (lambda: c.fold_over_shells(16.0, 4), "whole number"),
        (lambda: c.first_stacking(B5, B8), "differ by one"),
        (lambda: c.second_stacking(B5, B8), "+-3 .. +-6"),
        (lambda: c.enlarge(B5, 2), "multiple of 4"),
        (lambda: c.enlarge(B8, 3), "not 2, 4, 8 or 16"),
        (lambda: c.enlarge(B8), "at least one factor"),
        (lambda: c.hadamard(6), "multiple of 4"),
        (lambda: c.hadamard(True), "whole number"),
        (lambda: c.orthogonal_signs(6, 3), "at most 2"),
        (lambda: c.cascading(B5), "two stages"),
        (lambda: c.cascading(B5, B8), "as many columns"),
        (lambda: c.interleaving(B5, B8), "as many columns"),
        (lambda: c.kronecker([1], [1], [1], [1], "2"), "gamma"),
        (lambda: c.existence(0), "at least 1"),
    ],
)
def test_the_error_names_the_cause(call, message):
    with pytest.raises(ConstructionError, match=re.escape(message)):
        call()
