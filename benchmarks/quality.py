"""How well spread and how little correlated the answers are, measured with SciPy and NumPy."""

import argparse
import warnings
from collections.abc import Iterator
from functools import cache

import numpy as np
from measuring import print_table
from peers import BEST_PEER, SPREADSHEET
from scipy.spatial.distance import pdist
from scipy.stats import qmc

import olhdb
from olhdb.levels import admits_orthogonal
from olhdb.metrics import random_discrepancy, random_pair_discrepancy

WIDTH_BANDS = ((2, 4), (5, 8), (9, 12), (13, 20), (21, 32), (2, 32))
ROUND_RUNS = (40, 60, 80, 100, 120, 200, 300, 400, 500, 1000)


def rho_max(design: olhdb.Design) -> float:
    """From the inner products in integers, so that 0 means exactly orthogonal."""
    doubled = 2 * design.levels - (design.n + 1)
    gram = doubled.T @ doubled
    return float(np.abs(np.triu(gram, 1)).max() / gram[0, 0])


def measures(design: olhdb.Design) -> np.ndarray:
    return np.array([rho_max(design), qmc.discrepancy(design.unit), pdist(design.unit).min()])


def against_random(most_runs: int) -> Iterator[list[str]]:
    ratios, orthogonal = {}, {}
    for n in range(32, most_runs + 1):
        for m in range(2, min(32, n // 4) + 1) if n % 4 != 2 else ():
            design = olhdb.get(n, m)
            ratios[n, m] = qmc.discrepancy(design.unit) / random_discrepancy(n, m)
            orthogonal[n, m] = rho_max(design) == 0
    for low, high in WIDTH_BANDS:
        if sizes := [size for size in ratios if low <= size[1] <= high]:
            n, m = max(sizes, key=ratios.__getitem__)
            yield [
                f"{low} to {high}",
                str(len(sizes)),
                str(sum(orthogonal[size] for size in sizes)),
                f"{np.median([ratios[size] for size in sizes]):.2f}",
                f"{ratios[n, m]:.2f} at {n} x {m}",
            ]


@cache
def random_distance(n: int, m: int) -> float:
    """The median least distance of some of SciPy's random midpoint Latin hypercubes."""
    engine = qmc.LatinHypercube(m, scramble=False, seed=0)
    return float(np.median([pdist(engine.random(n)).min() for _ in range(31 if m <= 8 else 3)]))


def wide_defaults(most_runs: int) -> Iterator[list[str]]:
    """Pair discrepancy and least distance over a random design's, for 13 to n/2 columns."""
    ratios = {}
    for n in filter(admits_orthogonal, range(most_runs + 1)):
        for m in range(13, min(n // 2, olhdb.get(n).m) + 1):
            design = olhdb.get(n, m)
            assert rho_max(design) == 0
            pairs = design.pair_discrepancy / random_pair_discrepancy(n)
            ratios[n, m] = pairs, design.min_distance / random_distance(n, m)
    for name, low, high in (("13 to 36", 13, 36), ("37 and more", 37, 256)):
        if band := [ratio for (_, m), ratio in ratios.items() if low <= m <= high]:
            pairs, distance = np.transpose(band)
            figures = [*np.percentile(pairs, [50, 90]), *np.percentile(distance, [50, 10])]
            yield [name, str(len(band)), *(f"{figure:.2f}" for figure in figures)]


def few_factors(most_runs: int) -> Iterator[list[str]]:
    """The worst cases with up to 8 factors, which is what most requests have."""
    sizes = [(n, m) for n in range(19, min(most_runs, 63) + 1) for m in range(2, 9) if n % 4 != 2]
    designs = [olhdb.get(n, m) for n, m in sizes]
    exact = sum(rho_max(design) == 0 for design in designs)
    yield ["19 to 63 runs: exactly orthogonal", f"{exact} of {len(sizes)}"]
    ratio, n, m = min((pdist(d.unit).min() / random_distance(d.n, d.m), d.n, d.m) for d in designs)
    yield ["19 to 63 runs: least distance over a random design's", f"{ratio:.2f} at {n} x {m}"]
    for widths in (range(2, 9), range(9, 13)):
        costs = [
            (cost_of_orthogonality(n, m), n, m)
            for n in ROUND_RUNS
            if n <= most_runs
            for m in widths
        ]
        if costs:
            name = f"Round run sizes, {widths[0]} to {widths[-1]} factors"
            worst = "{:.2f} at {} x {}".format(*max(costs))
            yield [f"{name}: discrepancy over that of `--prefer spread`", worst]


def cost_of_orthogonality(n: int, m: int) -> float:
    default, spread = (olhdb.get(n, m, prefer=prefer) for prefer in ("orthogonal", "spread"))
    return float(qmc.discrepancy(default.unit) / qmc.discrepancy(spread.unit))


def against_spreadsheet(most_runs: int) -> Iterator[list[str]]:
    for (n, m), theirs in SPREADSHEET.items():
        if n <= most_runs:
            ours, second = measures(olhdb.get(n, m)), measures(olhdb.get(n, m, second_order=True))
            yield [
                f"{n} x {m}",
                f"{ours[0]:.2g} ({theirs[0]:.2g})",
                *(f"{design[k] / theirs[k]:.2f}" for design in (ours, second) for k in (1, 2)),
            ]


def against_peers(most_runs: int) -> Iterator[list[str]]:
    for (n, m), theirs in BEST_PEER.items():
        if n <= most_runs:
            ours, default = measures(olhdb.get(n, m, prefer="spread")), measures(olhdb.get(n, m))
            yield [
                f"{n} x {m}",
                f"{ours[0]:.2g} ({theirs[0]:.2g})",
                *(f"{design[k] / theirs[k]:.3f}" for design in (ours, default) for k in (1, 2)),
            ]


def correlations(most_runs: int) -> Iterator[list[str]]:
    # A design's correlation is greatest at the last width that it answers.
    ends = "select n, m_to from answers where kind = ? and n between 3 and ?"
    for prefer, kind in (("orthogonal", "nearly_orthogonal"), ("spread", "spread")):
        scaled, n, m = max(
            (rho_max(olhdb.get(n, m, prefer=prefer)) * n**1.5, n, m)
            for n, m in olhdb.sql(ends, [kind, most_runs]).values
        )
        yield [f"Largest rho_max n^1.5, prefer {prefer}", f"{scaled:.2f} at {n} x {m}"]
    for n, m in ((16, 15), (32, 15)):
        yield [f"rho_max at {n} x {m}", f"{rho_max(olhdb.get(n, m)):.3g}"]
    sizes = range(6, most_runs + 1, 4)
    met = sum(np.isclose(rho_max(olhdb.get(n, 2)) * n * (n * n - 1), 6) for n in sizes)
    yield ["Two columns at the bound, n = 2 mod 4", f"{met} of {len(sizes)}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--most-runs", type=int, default=1000)
    most = parser.parse_args().most_runs
    warnings.filterwarnings("ignore", ".*near-duplicate")  # the tables measure that
    pair = ["Discrepancy", "Distance"]
    header = ["Factors", "Sizes", "Orthogonal", "Median ratio", "Worst ratio"]
    print_table(header, against_random(min(most, 256)))
    print_table(["Measure", "Worst case"], few_factors(most))
    header = ["Factors", "Sizes", "Pairs, median", "90th percentile", "Distance, median"]
    print_table([*header, "10th percentile"], wide_defaults(min(most, 256)))
    header = ["Size", "rho_max (spreadsheet)", *pair, *(f"{h}, second order" for h in pair)]
    print_table(header, against_spreadsheet(most))
    header = ["Size", "rho_max (best peer)", *pair, *(f"{h}, default" for h in pair)]
    print_table(header, against_peers(most))
    print_table(["Measure", "Value"], correlations(min(most, 256)))


if __name__ == "__main__":
    main()
