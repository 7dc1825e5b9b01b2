"""The arithmetic of each method: what it needs for an n x m result, and what it then gives.

Each function refuses parameters that its method cannot serve, before anything is allocated.
"""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from olhdb.constructions.coupling import coupling_width
from olhdb.constructions.cyclic import cyclic_rho_max
from olhdb.constructions.doubled_rotation import doubled_rotation_width
from olhdb.constructions.finite_field import prime_power
from olhdb.constructions.fold_over import shell_order
from olhdb.constructions.grouped_rotation import GROUPED_WIDTHS
from olhdb.constructions.hadamard import sign_widths
from olhdb.constructions.matrices import require
from olhdb.constructions.rotation import rotation_width


class Need(NamedTuple):
    """An ingredient's size, and the share of its rho_max that it can pass on."""

    n: int
    m: int
    share: float = math.inf


@dataclass(frozen=True)
class Terms:
    """`second_order` holds if the ingredients are so too; `rho_max` is the method's own."""

    needs: dict[str, Need] = field(default_factory=dict)
    second_order: bool = False
    rho_max: float = 0.0


def share_of_squares(part: int, n: int) -> float:
    """The sum of squares of a column of `part` runs, over that of a column of n runs."""
    return part * (part * part - 1) / (n * (n * n - 1))


def leading_columns(n: int, m: int) -> Terms:
    return Terms({"design": Need(n, m, 1)}, second_order=True)


def cyclic(n: int, m: int) -> Terms:
    return Terms(rho_max=cyclic_rho_max(n, m))


def first_stacking(n: int, m: int) -> Terms:
    require(n % 2 and n >= 3, f"the first stacking gives an odd number of runs, not {n}")
    sizes = {"smaller": n // 2, "larger": n // 2 + 1}
    needs = {role: Need(runs, m, 4 * share_of_squares(runs, n)) for role, runs in sizes.items()}
    return Terms(needs, second_order=True)


def fold_over_shells(n: int, m: int, core_runs: int) -> Terms:
    step = 2 * shell_order(m)
    require(
        n > core_runs and (n - core_runs) % step == 0,
        f"shells with {m} columns hold a positive multiple of {step} runs, not {n - core_runs}",
    )
    return Terms(_core(n, m, core_runs), second_order=True)


def kronecker(n: int, m: int, m1: int, fold_over: int) -> Terms:
    return second_stacking(n, m, 0, m1, fold_over)


def second_stacking(n: int, m: int, core_runs: int, m1: int, fold_over: int) -> Terms:
    require(0 < m1 == shell_order(m1) < 2 * m, f"m1 must be a power of two below {2 * m}, not {m1}")
    n2, left_over = divmod(n - core_runs, 2 * m1)
    require(
        n2 > 0 and left_over == 0 and n2 % 4 == 0,
        f"the shell must hold a positive multiple of {8 * m1} runs, not {n - core_runs}",
    )
    m2 = math.ceil(m / m1)
    _require_signs(n2 // 2 if fold_over else n2, m2)
    B = Need(n2, m2, 2 * m1 * share_of_squares(n2, n))
    return Terms({"B": B} | _core(n, m, core_runs), second_order=bool(fold_over))


def kronecker_pair(n: int, m: int, m1: int) -> Terms:
    n0 = math.isqrt(n)
    require(n0 * n0 == n and n0 % 4 == 0, f"{n} is not the square of a multiple of 4")
    require(0 < 2 * m1 <= m + 1, f"m1 must be from 1 to {(m + 1) // 2}, not {m1}")
    m2 = math.ceil(m / (2 * m1))
    _require_signs(n0 // 2, m1)
    _require_signs(n0, m2)
    return Terms({"B": Need(n0, m2), "C": Need(n0, m1)})


def interleaving(n: int, m: int, n1: int) -> Terms:
    require(1 < n1 < n and n % n1 == 0, f"n1 must be a proper divisor of {n}, not {n1}")
    n2 = n // n1
    B, C = Need(n2, m, n1**3 * share_of_squares(n2, n)), Need(n1, m, n2 * share_of_squares(n1, n))
    return Terms({"B": B, "C": C}, second_order=True)


def coupling(n: int, m: int, fold_over: int) -> Terms:
    s = math.isqrt(n)
    require(s * s == n and prime_power(s), f"{n} is not the square of a prime power")
    return _from_symbols(s, math.ceil(m / coupling_width(s, 1)), fold_over, share=1)


def rotation(n: int, m: int, fold_over: int) -> Terms:
    s, d = prime_power(n) or (0, 0)
    require(d >= 2 and d == shell_order(d), f"{n} is not a prime to the power 2, 4, 8 or 16")
    return _from_symbols(s, math.ceil(m / rotation_width(s, d, 1)), fold_over)


def doubled_rotation(n: int, m: int, fold_over: int) -> Terms:
    s, k = prime_power(n) or (0, 0)
    require(
        (s == 2 and k >= 2) or (s >= 5 and k == 3),
        f"{n} is neither a power of two nor the cube of a prime from 5 on",
    )
    p = next((p for p in range(1, s) if doubled_rotation_width(s, k, p) >= m), s)
    return _from_symbols(s, p, fold_over)


def grouped_rotation(n: int, m: int) -> Terms:
    require(m <= GROUPED_WIDTHS.get(n, 0), f"free grouping gives no {n} x {m} design")
    return Terms(second_order=n % 3 == 0)


def _core(n: int, m: int, core_runs: int) -> dict[str, Need]:
    """An empty core and a zero row need no ingredient."""
    return {"core": Need(core_runs, m, share_of_squares(core_runs, n))} if core_runs > 1 else {}


def _from_symbols(s: int, p: int, fold_over: int, share: float = math.inf) -> Terms:
    """A single column of s levels needs no ingredient."""
    require(p < s, f"that width would take an OLH({s}, {p}), and none exists")
    require(s % 2 or not fold_over, f"a fold-over needs an odd number of symbols, not {s}")
    return Terms({"B": Need(s, p, share)} if p > 1 else {}, second_order=bool(fold_over))


def _require_signs(n: int, m: int) -> None:
    require(m <= sign_widths(n)[n], f"no {n} x {m} orthogonal matrix of +-1 is at hand")
