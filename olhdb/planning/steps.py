"""The numbers of each method, from centred ingredients of exactly the sizes in its terms.

A step builds at least m columns, and never many more. Design ids depend on these numbers, so a
step must never change: register a new method instead.
"""

import math

import numpy as np

from olhdb import constructions
from olhdb.constructions.finite_field import field
from olhdb.constructions.generalised_kronecker import scattered_pair, scattered_shell
from olhdb.constructions.matrices import Matrix, centred_levels
from olhdb.constructions.shuffle import shuffled
from olhdb.constructions.stacking import stack


def leading_columns(n: int, m: int, design: Matrix) -> Matrix:
    return design


def first_stacking(n: int, m: int, smaller: Matrix, larger: Matrix) -> Matrix:
    L = stack(smaller, larger)
    L *= 2
    return L


def fold_over_shells(n: int, m: int, core_runs: int, core: Matrix | None = None) -> Matrix:
    return _round(core, core_runs, constructions.fold_over_shells(n, m, core_runs=core_runs))


def kronecker(n: int, m: int, m1: int, fold_over: int, B: Matrix) -> Matrix:
    return scattered_shell(B, m1, 0, fold_over=bool(fold_over))


def second_stacking(
    n: int, m: int, core_runs: int, m1: int, fold_over: int, B: Matrix, core: Matrix | None = None
) -> Matrix:
    return _round(core, core_runs, scattered_shell(B, m1, core_runs, fold_over=bool(fold_over)))


def kronecker_pair(n: int, m: int, m1: int, B: Matrix, C: Matrix) -> Matrix:
    return scattered_pair(B, C)


def interleaving(n: int, m: int, n1: int, B: Matrix, C: Matrix) -> Matrix:
    return constructions.interleaving(B, C)


def coupling(n: int, m: int, fold_over: int, B: Matrix | None = None) -> Matrix:
    return constructions.coupling(_scrambled(B, math.isqrt(n)), m, second_order=bool(fold_over))


def rotation(n: int, m: int, fold_over: int, B: Matrix | None = None) -> Matrix:
    F = field(n)
    return constructions.rotation(_scrambled(B, F.p), F.k, m, second_order=bool(fold_over))


def doubled_rotation(n: int, m: int, fold_over: int, B: Matrix | None = None) -> Matrix:
    F = field(n)
    return constructions.doubled_rotation(_scrambled(B, F.p), F.k, m, second_order=bool(fold_over))


def _round(core: Matrix | None, core_runs: int, shell: Matrix) -> Matrix:
    if core is None:
        core = np.zeros((core_runs, shell.shape[1]))
    return stack(core, shell) if core_runs else shell


def _scrambled(B: Matrix | None, s: int) -> Matrix:
    """With symbols in rising order the runs would lie on a few parallel planes."""
    return (centred_levels(s)[:, None] if B is None else B)[shuffled(s, 0)]
