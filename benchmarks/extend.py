"""How well `olhdb.extend` adds runs, beside SMT's `expand_lhs` if that is installed.

Prints the tables of docs/adding-runs.md. With --sweep, it tries random sizes against the bounds
that the page states. Every measure comes from NumPy or SciPy, on the unit cube.
"""

import argparse
import contextlib
import io
import time
import warnings
from collections.abc import Callable
from importlib.util import find_spec

import numpy as np
from measuring import print_machine, print_table
from scipy.spatial.distance import pdist
from scipy.stats import qmc

import olhdb
from olhdb.levels import Floats
from olhdb.metrics import random_discrepancy

RHO_BOUND, DISCREPANCY_BOUND = 0.01, 0.8

# The source of the old runs, their number, the factors, and the count of new runs.
CASES = [
    ("olhdb", 20, 4, 20),
    ("olhdb", 33, 11, 33),
    ("olhdb", 40, 8, 20),
    ("olhdb", 64, 2, 64),
    ("olhdb", 100, 6, 50),
    ("olhdb", 100, 6, 100),
    ("olhdb", 129, 8, 129),
    ("olhdb", 50, 5, 150),
    ("SciPy", 30, 6, 30),
    ("SciPy", 40, 4, 20),
    ("SciPy", 100, 8, 100),
    ("SciPy", 500, 8, 250),
]
DOUBLED_FACTORS = (2, 4, 7)


def old_runs(source: str, n: int, m: int, seed: int = 0) -> Floats:
    return olhdb.get(n, m).unit if source == "olhdb" else qmc.LatinHypercube(m, seed=seed).random(n)


def by_olhdb(old: Floats, count: int) -> Floats:
    factors = {f"x{k}": (0, 1) for k in range(old.shape[1])}
    return np.vstack([old, olhdb.extend(old, count, factors, echo=False)])


def by_smt(old: Floats, count: int) -> Floats:
    """With its optimiser. The nudge takes midpoints off the edges of its cells, which it misses."""
    from smt.sampling_methods import LHS

    sampler = LHS(xlimits=np.array([[0.0, 1.0]] * old.shape[1]), seed=1)
    with contextlib.redirect_stdout(io.StringIO()):
        return sampler.expand_lhs(old + 1e-9, count, method="ese", seed=1)


def rho_max(runs: Floats) -> float:
    return float(np.abs(np.corrcoef(runs.T) - np.eye(runs.shape[1])).max())


def discrepancy(runs: Floats) -> float:
    return float(qmc.discrepancy(runs) / random_discrepancy(*runs.shape))


def least_possible_rho(old: Floats, runs: int) -> float:
    """A bound on rho_max for any new runs, if the whole has the variance of a Latin hypercube.

    New runs cannot lower the sum of squares along any direction v. If the old runs alone give it
    more than its share, the correlations of the whole must supply the excess.
    """
    values, vectors = np.linalg.eigh(12 * (old - 0.5).T @ (old - 0.5) / runs)
    return max(0.0, float((values[-1] - 1) / (np.abs(vectors[:, -1]).sum() ** 2 - 1)))


def measures(method: Callable[[Floats, int], Floats], old: Floats, count: int) -> list[str]:
    start = time.process_time()
    whole = method(old, count)
    seconds = time.process_time() - start
    distance = pdist(whole).min()
    return [
        f"{rho_max(whole):.4f}",
        f"{discrepancy(whole):.2f}",
        f"{distance:.3f}",
        f"{seconds:.1f}",
    ]


def compare() -> None:
    methods = [by_olhdb, by_smt] if find_spec("smt") else [by_olhdb]

    def row(source: str, n: int, m: int, count: int) -> list[str]:
        old = old_runs(source, n, m)
        figures = zip(*(measures(method, old, count) for method in methods), strict=True)
        size = f"{source}, {n} x {m}"
        return [size, str(count), *map(" / ".join, figures), f"{pdist(old).min():.3f}"]

    header = ["Old runs", "Count", "rho_max", "Discrepancy", "Distance", "Seconds", "Old distance"]
    print_table(header, (row(*case) for case in CASES))


def double() -> None:
    def row(m: int) -> list[str]:
        runs, cells = (olhdb.get(17, m).levels - 1) / 16, []
        while len(runs) < 513:
            runs = by_olhdb(runs, len(runs) - 1)
            n = len(runs)
            centred = np.rint(runs * (n - 1)).astype(np.int64) - n // 2
            latin = (np.arange(n) == np.sort(runs * (n - 1), axis=0).T).all()
            if not latin or np.triu(centred.T @ centred, 1).any():
                raise SystemExit(f"{n} x {m} is not an orthogonal Latin hypercube")
            cells.append(f"{discrepancy((runs * (n - 1) + 0.5) / n):.2f}")
        return [str(m), *cells]

    print_table(["Factors", "33", "65", "129", "257", "513"], map(row, DOUBLED_FACTORS))


def sweep(cases: int) -> None:
    """Sizes from 60 runs in all, with 2 to 8 factors and a count from n/2 to 3n."""
    rng = np.random.default_rng(0)

    def row(source: str) -> list[str]:
        rhos, ratios, impossible = [], [], 0
        while len(rhos) < cases:
            n, m = int(16 * 2 ** (4 * rng.random())), int(rng.integers(2, 9))
            count = int(np.ceil(n / 2 * 6 ** (rng.random() ** 2)))
            if n + count >= 60:
                old = old_runs(source, n, m, seed=len(rhos))
                whole = by_olhdb(old, count)
                rhos.append(rho_max(whole))
                ratios.append(discrepancy(whole))
                if rhos[-1] > RHO_BOUND or ratios[-1] > DISCREPANCY_BOUND:
                    least = least_possible_rho(old, len(whole))
                    impossible += least > RHO_BOUND
                    print(f"  {n} x {m} + {count}: {rhos[-1]:.4f} {least=:.4f} {ratios[-1]:.2f}")
        within = sum(rho <= RHO_BOUND for rho in rhos)
        return [
            source,
            str(cases),
            str(within),
            str(impossible),
            f"{max(rhos):.4f}",
            f"{max(ratios):.2f}",
        ]

    header = [
        "Old runs",
        "Sizes",
        "Within 0.01",
        "Impossible",
        "Worst rho_max",
        "Worst discrepancy",
    ]
    print_table(header, [row("olhdb"), row("SciPy")])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sweep", type=int, metavar="N", help="try N sizes from each source")
    cases = parser.parse_args().sweep
    warnings.simplefilter("ignore")
    print_machine()
    if cases:
        sweep(cases)
    else:
        compare()
        double()


if __name__ == "__main__":
    main()
