"""Measure how well `olhdb.run_sheet` fits coarse factors and target correlations.

    python benchmarks/run_sheets.py [--quick]

Prints the tables of docs/run-sheets.md. Every figure is measured on the values as written, with
NumPy and SciPy. Times are CPU seconds, and include the lookup.
"""

import argparse
import itertools
import math
import time
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from measuring import print_machine, print_table
from scipy import stats

import olhdb
from olhdb import Factor

CONTINUOUS = Factor(0, 1)
Row = list[str]


def integers(count: int) -> Factor:
    return Factor(1, int(count), type="int")


def labels(count: int, weights: Any = None) -> Factor:
    return Factor(values=list("abcdefghijk"[:count]), weights=weights)


def mixed(m: int, coarse: int) -> list[Factor]:
    """m factors, of which the first few have 2, 3, ..., 11, 2, ... levels."""
    return [integers(2 + k % 10) for k in range(coarse)] + [CONTINUOUS] * (m - coarse)


def named(factors: list[Factor]) -> dict[str, Factor]:
    return {f"x{k}": factor for k, factor in enumerate(factors)}


def timed(n: int, factors: list[Factor], **options: Any) -> tuple[pd.DataFrame, float]:
    start = time.process_time()
    runs = olhdb.run_sheet(n, named(factors), **options)
    return runs, time.process_time() - start


def rho_max(runs: pd.DataFrame) -> float:
    """Labels count by their places in the alphabet, which is the order in which they are listed."""
    numbers = [
        column if pd.api.types.is_numeric_dtype(column) else pd.factorize(column, sort=True)[0]
        for _, column in runs.items()
    ]
    return float(np.abs(np.triu(np.corrcoef(numbers), 1)).max())


def bound(n: int) -> float:
    return 2.1 / n + 0.005


def coarse_rows(quick: bool) -> Iterator[Row]:
    cases = [
        (33, "3 of 2 to 4 levels, 4 continuous", mixed(7, 3)),
        (65, "9 of 2 to 10 levels, 6 continuous", mixed(15, 9)),
        (100, "3 of 2 to 4 levels, 3 continuous", mixed(6, 3)),
        (100, "10 of 2 to 11 levels, 10 continuous", mixed(20, 10)),
        (100, "20 of 2 to 11 labels", [labels(2 + k % 10) for k in range(20)]),
        (100, "20 of labels in the ratio 3 : 2 : 1", [labels(3, [3, 2, 1])] * 20),
        (100, "20 of the values 1, 2, 5, 10", [Factor(values=[1, 2, 5, 10])] * 20),
        (100, "20 of log-scaled integers, 1 to 20", [Factor(1, 20, log=True, type="int")] * 20),
        (160, "40 of 3 levels", [integers(3)] * 40),
        (254, "63 of 2 levels", [integers(2)] * 63),
        (256, "64 of 3 levels", [integers(3)] * 64),
        (256, "64 of 11 levels", [integers(11)] * 64),
        (256, "25 of 2 to 11 levels, 25 continuous", mixed(50, 25)),
        (512, "200 of 2 to 11 levels, 100 continuous", mixed(300, 200)),
    ]
    for n, description, factors in cases[: 1 if quick else None]:
        runs, seconds = timed(n, factors)
        scaled = olhdb.get(n, len(factors)).scale(named(factors))
        figures = (f"{x:.4f}" for x in (rho_max(scaled), rho_max(runs), bound(n)))
        yield [str(n), description, *figures, f"{seconds:.1f}"]


def sweep_row(run_sizes: range) -> Row:
    """At each size, from 2 to n/4 factors, of which a random share has from 2 to 11 levels."""
    rng = np.random.default_rng(0)
    ratios, times, balanced, repeat_free = [], [], 0, 0
    for n in run_sizes:
        m = rng.integers(2, n // 4 + 1)
        counts = rng.integers(2, 12, rng.integers(1, m + 1)).tolist()
        runs, seconds = timed(n, [*map(integers, counts), *[CONTINUOUS] * (m - len(counts))])
        ratios.append(rho_max(runs) / bound(n))
        times.append(seconds)
        balanced += all(np.ptp(column.value_counts()) <= 1 for _, column in runs.items())
        repeat_free += len(runs.drop_duplicates()) == min(n, math.prod(runs.nunique().tolist()))
    within = sum(ratio <= 1 for ratio in ratios)
    tallies = len(ratios), within, balanced, repeat_free
    return [*map(str, tallies), f"{np.median(times):.1f}", f"{max(times):.1f}"]


def iman_conover(n: int, targets: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Scores whose ranks are Iman and Conover's (1982) design, with their variance reduction."""
    normal = stats.norm.ppf(np.arange(1, n + 1) / (n + 1))
    scores = np.column_stack([rng.permutation(normal) for _ in targets])
    whitened = scores @ np.linalg.inv(np.linalg.cholesky(np.corrcoef(scores.T))).T
    return whitened @ np.linalg.cholesky(targets).T


def target_rows(quick: bool) -> Iterator[Row]:
    def all_pairs(m: int, target: float) -> np.ndarray:
        return np.where(np.eye(m), 1, target)

    chain = 0.8 ** np.abs(np.subtract.outer(range(10), range(10)))
    one_pair = np.eye(6)
    one_pair[0, 1] = one_pair[1, 0] = -0.6
    cases = [
        (33, "5, all pairs 0.5", all_pairs(5, 0.5), 0),
        (100, "10, all pairs 0.5", all_pairs(10, 0.5), 0),
        (100, "10, all pairs 0.95", all_pairs(10, 0.95), 0),
        (100, "10, all pairs -0.1", all_pairs(10, -0.1), 0),
        (100, "10, i and j at 0.8^(j - i)", chain, 0),
        (100, "6, one pair -0.6", one_pair, 0),
        (100, "6, one with 2 levels; all pairs 0.5", all_pairs(6, 0.5), 1),
        (1000, "10, all pairs 0.5", all_pairs(10, 0.5), 0),
    ]
    rng = np.random.default_rng(0)
    for n, description, targets, coarse in cases[: 1 if quick else None]:
        factors = mixed(len(targets), coarse)
        pairs = itertools.combinations(range(len(targets)), 2)
        wanted = {(f"x{f}", f"x{g}"): targets[f, g] for f, g in pairs}
        runs, seconds = timed(n, factors, correlation=wanted)
        margins = np.sort(olhdb.get(n, len(factors)).scale(named(factors)), axis=0)
        theirs = (
            np.take_along_axis(margins, iman_conover(n, targets, rng).argsort(0).argsort(0), 0)
            for _ in range(21)
        )
        ours, *others = (
            np.abs(stats.spearmanr(each).statistic - targets).max() for each in (runs, *theirs)
        )
        unchanged = "yes" if np.array_equal(np.sort(runs, axis=0), margins) else "no"
        yield [
            str(n),
            description,
            f"{ours:.4f}",
            f"{np.median(others):.4f}",
            unchanged,
            f"{seconds:.1f}",
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="only the smallest cases")
    quick = parser.parse_args().quick
    warnings.simplefilter("ignore")
    olhdb.run_sheet(9, named(mixed(2, 1)))  # so that no time includes the imports
    print_machine()
    print_table(
        ["Runs", "Factors", "`scale`", "`run_sheet`", "Bound", "Seconds"], coarse_rows(quick)
    )
    print_table(
        [
            "Sheets",
            "Within the bound",
            "Counts within 1",
            "No needless repeat",
            "Median seconds",
            "Most seconds",
        ],
        [sweep_row(range(30, 33 if quick else 257))],
    )
    print_table(
        [
            "Runs",
            "Factors and targets",
            "`run_sheet`",
            "Iman and Conover",
            "Same margins",
            "Seconds",
        ],
        target_rows(quick),
    )


if __name__ == "__main__":
    main()
