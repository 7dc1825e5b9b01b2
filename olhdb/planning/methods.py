"""Every construction that a recipe may name, each in one record.

To add a construction, add a `register(Method(...))` at the end of this file. `method_record.py`
explains the fields, and docs/contributing.md has an example.

Ids depend on the numbers that a method builds, so those must never change. An improvement is a
new method. Its widths and its rank may change, since an id spells out its whole plan.
"""

import math
import re
from collections.abc import Callable
from functools import partial

import numpy as np

from olhdb import constructions
from olhdb.constructions import kronecker_blocks, nested_arrays, rotations, sequence_arrays
from olhdb.constructions.finite_field import prime_power
from olhdb.constructions.fold_over import next_power_of_two
from olhdb.constructions.matrices import require
from olhdb.constructions.rotation_groups import GROUPED_WIDTHS
from olhdb.constructions.shuffle import shuffled
from olhdb.constructions.sign_matrices import sign_widths
from olhdb.constructions.stacking import cyclic_rho_max
from olhdb.levels import Floats, centred_levels
from olhdb.planning import citations, offers
from olhdb.planning.citations import OLHDB, PAPER
from olhdb.planning.method_record import Ingredient, Method, Requirements, SequenceMethod
from olhdb.planning.offers import AtRunSizes
from olhdb.planning.width_table import WidthTable

METHODS: dict[str, Method] = {}
SEQUENCE_METHODS = {
    "goethals_seidel": SequenceMethod(
        sequence_arrays.goethals_seidel_from_recipe,
        block_columns=4,
        citation=f"{OLHDB} Searched sequences in the array of: {citations.GOETHALS_SEIDEL}",
    ),
    "kharaghani": SequenceMethod(
        sequence_arrays.kharaghani_from_recipe,
        block_columns=8,
        citation=f"{OLHDB} Searched sequences in the array of: {citations.KHARAGHANI}",
    ),
    "nested_goethals_seidel": SequenceMethod(
        partial(nested_arrays.nested_from_recipe, 4),
        block_columns=4,
        citation=f"{OLHDB} Searched sequences in nested arrays of: {citations.GOETHALS_SEIDEL}",
    ),
    "nested_kharaghani": SequenceMethod(
        partial(nested_arrays.nested_from_recipe, 8),
        block_columns=8,
        citation=f"{OLHDB} Searched sequences in nested arrays of: {citations.KHARAGHANI}",
    ),
}
# The citation of every method that a recipe may name, the searches included.
SOURCES = citations.SEARCHES | {name: each.citation for name, each in SEQUENCE_METHODS.items()}


def register(method: Method) -> None:
    """Make a construction known to the planner, the builder and the ids."""
    taken = {"i", "j", *(other.letter for other in METHODS.values())}  # i, j: stored designs
    if method.name in SOURCES or method.letter in taken or not re.fullmatch("[a-z]", method.letter):
        raise ValueError(
            f"the method {method.name} needs a name of its own, and a small letter that is none "
            f"of {', '.join(sorted(taken))}"
        )
    METHODS[method.name] = method
    SOURCES[method.name] = method.citation


def is_derivable(method: str) -> bool:
    """Whether `run_method` can rebuild a design of this method from its recipe."""
    return method in METHODS or method in SEQUENCE_METHODS


# --- Two methods that the planner applies by rules of its own ---

register(
    Method(
        name="leading_columns",
        letter="l",
        conditions=lambda n, m: Requirements({"design": Ingredient(n, m, 1)}, second_order=True),
        build=lambda n, m, design: design,
        citation=f"{OLHDB} The leading columns of a stored design.",
    )
)
register(
    Method(
        name="cyclic",
        letter="y",
        conditions=lambda n, m: Requirements(rho_max=cyclic_rho_max(n, m)),
        build=constructions.cyclic,
        citation=f"{OLHDB} Cyclic shifts of the levels.",
    )
)


# --- Stacks ---


def _share(runs: int, n: int) -> float:
    """The sum of squares of a centred column of so many runs, over that of a column of n runs."""
    return runs * (runs * runs - 1) / (n * (n * n - 1))


def _core(n: int, m: int, core_runs: int) -> dict[str, Ingredient]:
    """The core as an ingredient. An empty core and a single run of zeros need none."""
    return {"core": Ingredient(core_runs, m, _share(core_runs, n))} if core_runs > 1 else {}


def _round_core(shell: Floats, core_runs: int, core: Floats | None) -> Floats:
    if core is None:
        core = np.zeros((core_runs, shell.shape[1]))
    return constructions.second_stacking(core, shell) if core_runs else shell


def _first_stacking_conditions(n: int, m: int) -> Requirements:
    require(n % 2 and n >= 3, f"the first stacking gives an odd number of runs, not {n}")
    halves = {"smaller": n // 2, "larger": n // 2 + 1}
    ingredients = {role: Ingredient(runs, m, 4 * _share(runs, n)) for role, runs in halves.items()}
    return Requirements(ingredients, second_order=True)


def _fold_over_conditions(n: int, m: int, core_runs: int) -> Requirements:
    step = 2 * next_power_of_two(m)
    require(
        n > core_runs and (n - core_runs) % step == 0,
        f"shells with {m} columns hold a positive multiple of {step} runs, not {n - core_runs}",
    )
    return Requirements(_core(n, m, core_runs), second_order=True)


register(
    Method(
        name="first_stacking",
        letter="f",
        conditions=_first_stacking_conditions,
        build=lambda n, m, smaller, larger: constructions.first_stacking(smaller, larger),
        widths=offers.TwoHalves(),
        rank=0.1,
        citation=f"{PAPER} Section 3.2, the first stacking method.",
    )
)
register(
    Method(
        name="fold_over_shells",
        letter="h",
        options=("core_runs",),
        conditions=_fold_over_conditions,
        build=lambda n, m, core_runs, core=None: _round_core(
            constructions.fold_over_shells(n, m, core_runs=core_runs), core_runs, core
        ),
        widths=offers.FoldOverShells(),
        rank=0.9,
        citation=citations.SHELLS,
    )
)


# --- Products ---


def _require_signs(n: int, m: int) -> None:
    require(m <= sign_widths(n)[n], f"no {n} x {m} orthogonal matrix of +-1 is at hand")


def _kronecker_conditions(
    n: int, m: int, m1: int, fold_over: int, core_runs: int = 0
) -> Requirements:
    require(
        0 < m1 == next_power_of_two(m1) < 2 * m,
        f"m1 must be a power of two below {2 * m}, not {m1}",
    )
    n2, left_over = divmod(n - core_runs, 2 * m1)
    require(
        n2 > 0 and left_over == 0 and n2 % 4 == 0,
        f"the shell must hold a positive multiple of {8 * m1} runs, not {n - core_runs}",
    )
    m2 = math.ceil(m / m1)
    _require_signs(n2 // 2 if fold_over else n2, m2)
    B = Ingredient(n2, m2, 2 * m1 * _share(n2, n))
    return Requirements({"B": B} | _core(n, m, core_runs), second_order=bool(fold_over))


def _build_kronecker(
    n: int,
    m: int,
    m1: int,
    fold_over: int,
    B: Floats,
    core_runs: int = 0,
    core: Floats | None = None,
) -> Floats:
    shell = kronecker_blocks.shuffled_shell(B, m1, core_runs, fold_over=bool(fold_over))
    return _round_core(shell, core_runs, core)


def _pair_conditions(n: int, m: int, m1: int) -> Requirements:
    n0 = math.isqrt(n)
    require(n0 * n0 == n and n0 % 4 == 0, f"{n} is not the square of a multiple of 4")
    require(0 < 2 * m1 <= m + 1, f"m1 must be from 1 to {(m + 1) // 2}, not {m1}")
    m2 = math.ceil(m / (2 * m1))
    _require_signs(n0 // 2, m1)
    _require_signs(n0, m2)
    return Requirements({"B": Ingredient(n0, m2), "C": Ingredient(n0, m1, fold_over=True)})


def _widest_C(table: WidthTable, n: int) -> int:
    """The most columns of C in Proposition 1: it is a fold-over, and A = (A0; A0) is as wide."""
    n0, fold_overs = math.isqrt(n), table.stricter or table
    return int(min(fold_overs.design[n0], table.signs[n0 // 2]))


def _interleaving_conditions(n: int, m: int, n1: int) -> Requirements:
    require(1 < n1 < n and n % n1 == 0, f"n1 must be a proper divisor of {n}, not {n1}")
    n2 = n // n1
    B, C = Ingredient(n2, m, n1**3 * _share(n2, n)), Ingredient(n1, m, n2 * _share(n1, n))
    return Requirements({"B": B, "C": C}, second_order=True)


register(
    Method(
        name="kronecker",
        letter="k",
        options=("m1", "fold_over"),
        conditions=_kronecker_conditions,
        build=_build_kronecker,
        widths=offers.KroneckerShells(with_core=False, doubling_rank=0.02),
        rank=0.4,
        citation=f"{PAPER} Theorem 1 and Proposition 4, in the generalised form of section 5.",
    )
)
register(
    Method(
        name="second_stacking",
        letter="s",
        options=("core_runs", "m1", "fold_over"),
        conditions=_kronecker_conditions,
        build=_build_kronecker,
        widths=offers.KroneckerShells(with_core=True, doubling_rank=0.02),
        rank=0.4,
        citation=f"{PAPER} Proposition 2 and the second stacking method.",
    )
)
register(
    Method(
        name="kronecker_pair",
        letter="p",
        options=("m1",),
        conditions=_pair_conditions,
        build=lambda n, m, m1, B, C: kronecker_blocks.shuffled_pair(B, C),
        widths=AtRunSizes(
            run_sizes=lambda limit: (n0 * n0 for n0 in range(4, math.isqrt(limit) + 1, 4)),
            widest=lambda table, n: 2 * _widest_C(table, n) * int(table.as_B[math.isqrt(n)]),
            options=lambda table, n, m: {"m1": min(_widest_C(table, n), (m + 1) // 2)},
        ),
        rank=0.35,
        citation=f"{PAPER} Proposition 1.",
    )
)
register(
    Method(
        name="interleaving",
        letter="t",
        options=("n1",),
        conditions=_interleaving_conditions,
        build=lambda n, m, n1, B, C: constructions.interleaving(B, C),
        # Fewer columns have too few symmetries to keep the copies apart.
        widths=offers.InterleavedCopies(columns=range(6, offers.SPREAD_WIDTH + 1)),
        rank=0.015,
        citation=f"{OLHDB} Interleaved copies of one design, each turned another way.",
    )
)


# --- Rotations ---


def _rotation_widths(
    exponents: Callable[[int, int], bool], widest: Callable[[WidthTable, int], int]
) -> AtRunSizes:
    """The widths of a rotation with s^k runs, which can fold over when s is odd."""
    return AtRunSizes(
        offers.prime_powers_with(exponents),
        widest,
        folds_over=lambda n: n % 2 == 1,
        options=lambda table, n, m: {"fold_over": int(table.folds_over)},
    )


def _needs_B(s: int, p: int, fold_over: int, share: float = math.inf) -> Requirements:
    """What a rotation of an OLH(s, p) requires. A single column needs no ingredient."""
    require(p < s, f"that width would take an OLH({s}, {p}), and none exists")
    require(s % 2 or not fold_over, f"a fold-over needs an odd number of symbols, not {s}")
    ingredients = {"B": Ingredient(s, p, share)} if p > 1 else {}
    return Requirements(ingredients, second_order=bool(fold_over))


def _scrambled(B: Floats | None, s: int) -> Floats:
    """B, or a single column, with its rows shuffled. In rising order, runs lie on a few planes."""
    return (centred_levels(s)[:, None] if B is None else B)[shuffled(s, 0)]


def _coupling_conditions(n: int, m: int, fold_over: int) -> Requirements:
    s = math.isqrt(n)
    require(s * s == n and prime_power(s), f"{n} is not the square of a prime power")
    return _needs_B(s, math.ceil(m / rotations.coupling_width(s, 1)), fold_over, share=1)


def _widest_coupling(table: WidthTable, n: int) -> int:
    s = math.isqrt(n)
    return rotations.coupling_width(s, int(table.design[s]))


def _rotation_conditions(n: int, m: int, fold_over: int) -> Requirements:
    s, d = prime_power(n) or (0, 0)
    require(d in (2, 4, 8, 16), f"{n} is not a prime to the power 2, 4, 8 or 16")
    return _needs_B(s, math.ceil(m / rotations.rotation_width(s, d, 1)), fold_over)


def _doubled_conditions(n: int, m: int, fold_over: int) -> Requirements:
    s, k = prime_power(n) or (0, 0)
    require(
        (s == 2 and k >= 2) or (s >= 5 and k == 3),
        f"{n} is neither a power of two nor the cube of a prime from 5 on",
    )
    p = next((p for p in range(1, s) if rotations.doubled_rotation_width(s, k, p) >= m), s)
    return _needs_B(s, p, fold_over)


def _widest_by(width: Callable[[int, int, int], int]) -> Callable[[WidthTable, int], int]:
    """Apply `width(s, k, p)` at n = s^k runs, to the widest OLH(s, p)."""

    def widest(table: WidthTable, n: int) -> int:
        s, k = prime_power(n) or (0, 0)
        return width(s, k, int(table.design[s]))

    return widest


def _build_by(rotation: Callable[..., Floats]) -> Callable[..., Floats]:
    """Call `rotation(B, k, m)` for n = s^k runs."""

    def build(n: int, m: int, fold_over: int, B: Floats | None = None) -> Floats:
        s, k = prime_power(n) or (0, 0)
        return rotation(_scrambled(B, s), k, m, second_order=bool(fold_over))

    return build


def _grouped_conditions(n: int, m: int) -> Requirements:
    require(m <= GROUPED_WIDTHS.get(n, 0), f"free grouping gives no {n} x {m} design")
    return Requirements(second_order=n % 2 == 1)


register(
    Method(
        name="coupling",
        letter="c",
        options=("fold_over",),
        conditions=_coupling_conditions,
        build=lambda n, m, fold_over, B=None: constructions.coupling(
            _scrambled(B, math.isqrt(n)), m, second_order=bool(fold_over)
        ),
        widths=_rotation_widths(lambda s, k: k % 2 == 0, _widest_coupling),
        rank=0.01,
        citation=citations.COUPLING,
    )
)
register(
    Method(
        name="rotation",
        letter="r",
        options=("fold_over",),
        conditions=_rotation_conditions,
        build=_build_by(constructions.rotation),
        widths=_rotation_widths(lambda s, k: k in (4, 8, 16), _widest_by(rotations.rotation_width)),
        rank=0.2,
        citation=citations.ROTATION,
    )
)
register(
    Method(
        name="doubled_rotation",
        letter="d",
        options=("fold_over",),
        conditions=_doubled_conditions,
        build=_build_by(constructions.doubled_rotation),
        widths=_rotation_widths(
            lambda s, k: k not in (2, 4, 8, 16) if s == 2 else s >= 5 and k == 3,
            _widest_by(rotations.doubled_rotation_width),
        ),
        rank=0.2,
        citation=f"After {citations.GENERAL_ROTATION}",
    )
)
register(
    Method(
        name="grouped_rotation",
        letter="g",
        conditions=_grouped_conditions,
        build=constructions.grouped_rotation,
        widths=AtRunSizes(
            run_sizes=lambda limit: GROUPED_WIDTHS,
            widest=lambda table, n: GROUPED_WIDTHS[n],
            folds_over=lambda n: n % 2 == 1,
        ),
        rank=0.2,
        citation=f"{OLHDB} Rotation with free grouping, after: {citations.ROTATION}",
    )
)
