"""The tables of quality for on_request.py, measured with SciPy and in exact integers."""

import sys
import time
import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from measuring import print_table
from quality import random_distance, rho_max
from scipy.spatial.distance import pdist
from scipy.stats import qmc

import olhdb
from olhdb.metrics import random_discrepancy

# Sobol' points are at their best at powers of two, and exact designs are hardest at few runs.
HARD_SIZES = [
    (257, 12), (259, 13), (260, 32), (263, 28), (271, 32), (293, 7), (512, 5), (1997, 28),
    (2048, 2), (2048, 6), (4096, 8), (4999, 32),
]  # fmt: skip
BESIDE_SCIPY = [(600, 6), (999, 12), (750, 20)]


class Result(NamedTuple):
    """One design's measures. The last three are ratios to those of other points of its size."""

    n: int
    m: int
    orthogonal_expected: bool
    seconds: float
    scaled_rho_max: float
    over_sobol: float
    over_random: float
    distance: float


class Request(NamedTuple):
    """A row of the table: the designs that it covers, and the bounds that each must meet."""

    name: str
    covers: Callable[[Result], bool]
    scaled_rho_max: float
    over_sobol: float
    over_random: float
    distance: float

    def is_met(self, result: Result) -> bool:
        return (
            result.scaled_rho_max <= self.scaled_rho_max
            and result.over_sobol <= self.over_sobol
            and result.over_random <= self.over_random
            and result.distance >= self.distance
            and result.seconds <= (3 if result.n <= 2000 and result.m <= 28 else 20)
        )


def exact_with(fewest: int, most: int) -> Callable[[Result], bool]:
    return lambda result: result.orthogonal_expected and fewest <= result.m <= most


REQUESTS = [
    Request("Spread, or n ≡ 2 mod 4", lambda r: not r.orthogonal_expected, 5, 1.1, 1, 0.85),
    Request("Default, 2 to 6 factors", exact_with(2, 6), 0, 1.5, 0.65, 0.85),
    Request("Default, 7 to 12", exact_with(7, 12), 0, np.inf, 0.65, 0.4),
    Request("Default, 13 to 32", exact_with(13, 32), 0, np.inf, 1, 0.4),
]


def sobol_discrepancy(n: int, m: int) -> float:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that n is no power of two
        return float(np.mean([qmc.discrepancy(qmc.Sobol(m, seed=s).random(n)) for s in range(3)]))


def measure(n: int, m: int) -> list[Result]:
    """Both answers at one size; only one where no design is orthogonal."""
    sobol, usual, results = sobol_discrepancy(n, m), random_distance(n, m), []
    for prefer in ("spread",) if n % 4 == 2 else ("spread", "orthogonal"):
        start = time.process_time()
        design = olhdb.get(n, m, prefer=prefer)
        points = design.unit
        seconds, discrepancy = time.process_time() - start, qmc.discrepancy(points)
        result = Result(
            n,
            m,
            orthogonal_expected=prefer == "orthogonal",
            seconds=seconds,
            scaled_rho_max=rho_max(design) * n**1.5,
            over_sobol=discrepancy / sobol,
            over_random=discrepancy / random_discrepancy(n, m),
            distance=pdist(points).min() / usual,
        )
        print(design.id, *(f"{value:.3f}" for value in result[3:]), file=sys.stderr)
        results.append(result)
    return results


def print_quality(draws: int, seed: int) -> bool:
    """Print the median and the worst of each measure, and say whether every bound was met."""
    generator = np.random.default_rng(seed)
    runs = np.exp(generator.uniform(np.log(257), np.log(5001), draws)).astype(int)
    sizes = [*zip(runs.tolist(), generator.integers(2, 33, draws).tolist(), strict=True)]
    results = [result for size in sizes + HARD_SIZES for result in measure(*size)]

    def summary(values: list[float], worst: Callable[[list[float]], float] = max) -> str:
        return f"{np.median(values):.2f} ({worst(values):.2f})"

    rows, missed = [], []
    for request in REQUESTS:
        covered = [result for result in results if request.covers(result)]
        missed += [result for result in covered if not request.is_met(result)]
        rows.append(
            [
                request.name,
                str(len(covered)),
                f"{max(result.scaled_rho_max for result in covered):.2g}",
                summary([result.over_sobol for result in covered]),
                summary([result.over_random for result in covered]),
                summary([result.distance for result in covered], min),
                summary([result.seconds for result in covered]),
            ]
        )
    header = ["Request", "Sizes", "Worst rho_max n^1.5", "Discrepancy over Sobol'"]
    print_table([*header, "Discrepancy over random", "Distance", "CPU seconds"], rows)
    slowest = max(result.seconds for result in results if result.n <= 2000 and result.m <= 28)
    print(f"\nUp to 2,000 runs and 28 factors, the longest took {slowest:.1f} s.")
    for result in missed:
        print(f"Missed a bound: {result}")
    return not missed


def print_beside_scipy() -> None:
    """The default design beside SciPy's Latin hypercube optimised for the same discrepancy."""

    def row(n: int, m: int, name: str, make: Callable[[], np.ndarray]) -> list[str]:
        start = time.process_time()
        points = make()
        seconds = time.process_time() - start
        return [
            f"{n} x {m}",
            name,
            f"{np.abs(np.triu(np.corrcoef(points.T), 1)).max():.4f}",
            f"{qmc.discrepancy(points) / random_discrepancy(n, m):.2f}",
            f"{pdist(points).min() / random_distance(n, m):.2f}",
            f"{seconds:.1f}",
        ]

    def rows(n: int, m: int) -> list[list[str]]:
        engine = qmc.LatinHypercube(m, optimization="random-cd", seed=0)
        return [
            row(n, m, "olhdb", lambda: olhdb.get(n, m).unit),
            row(n, m, "SciPy `random-cd`", lambda: engine.random(n)),
        ]

    print_table(
        ["Size", "Tool", "rho_max", "Discrepancy over random", "Distance", "CPU seconds"],
        (each for size in BESIDE_SCIPY for each in rows(*size)),
    )
