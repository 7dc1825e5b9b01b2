"""How well spread and how little correlated the answers are, measured with SciPy and NumPy."""

import argparse
from collections.abc import Iterator

import numpy as np
from measuring import print_table
from peers import BEST_PEER, SPREADSHEET
from scipy.spatial.distance import pdist
from scipy.stats import qmc

import olhdb
from olhdb.metrics import random_discrepancy

WIDTH_BANDS = ((2, 4), (5, 8), (9, 12), (13, 20), (21, 32), (2, 32))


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
    for prefer in ("orthogonal", "spread"):
        scaled, n, m = max(
            (rho_max(olhdb.get(n, m, prefer=prefer)) * n**1.5, n, m)
            for n in range(3, most_runs + 1)
            for m in range(2, n)
        )
        yield [f"Largest rho_max n^1.5, prefer {prefer}", f"{scaled:.2f} at {n} x {m}"]
    for n, m in ((16, 15), (32, 15)):
        yield [f"rho_max at {n} x {m}", f"{rho_max(olhdb.get(n, m)):.3g}"]
    sizes = range(6, most_runs + 1, 4)
    met = sum(np.isclose(rho_max(olhdb.get(n, 2)) * n * (n * n - 1), 6) for n in sizes)
    yield ["Two columns at the bound, n = 2 mod 4", f"{met} of {len(sizes)}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--most-runs", type=int, default=257)
    most = parser.parse_args().most_runs
    pair = ["Discrepancy", "Distance"]
    header = ["Factors", "Sizes", "Orthogonal", "Median ratio", "Worst ratio"]
    print_table(header, against_random(min(most, 256)))
    header = ["Size", "rho_max (spreadsheet)", *pair, *(f"{h}, second order" for h in pair)]
    print_table(header, against_spreadsheet(most))
    header = ["Size", "rho_max (best peer)", *pair, *(f"{h}, default" for h in pair)]
    print_table(header, against_peers(most))
    print_table(["Measure", "Value"], correlations(min(most, 256)))


if __name__ == "__main__":
    main()
