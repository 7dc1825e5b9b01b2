"""A lookup beside SciPy's LatinHypercube: in a cold process, and in a running one."""

import argparse
from statistics import median

from measuring import OLHDB, measure, measure_python, print_machine, print_table

TIMED = """
import time
{setup}
start = time.perf_counter()
{statement}
print(time.perf_counter() - start)
"""


def cold_processes(n: int, m: int, repeats: int) -> None:
    draw = f"from scipy.stats import qmc; print(qmc.LatinHypercube({m}).random({n}))"
    cases = {
        f"`olhdb get {n} {m}`": lambda: measure(OLHDB, "get", n, m),
        "Python that draws from `qmc.LatinHypercube`": lambda: measure_python(draw),
        "Python that imports numpy, pyarrow, typer and sqlite3": lambda: measure_python(
            "import numpy, pyarrow, typer, sqlite3"
        ),
    }
    # The cases take turns, so that a busy spell slows all alike. The first round fills the caches.
    _, *rounds = ([case() for case in cases.values()] for _ in range(repeats + 1))
    by_case = list(zip(*rounds, strict=True))
    seconds = [median(usage.seconds for usage in usages) for usages in by_case]
    print_table(
        ["A cold process", "Seconds", "Ratio to SciPy", "Peak MB"],
        (
            [name, f"{s:.3f}", f"{s / seconds[1]:.2f}", f"{max(u.megabytes for u in usages):.0f}"]
            for name, s, usages in zip(cases, seconds, by_case, strict=True)
        ),
    )


def running_process(n: int, m: int, repeats: int) -> None:
    lookup = f"olhdb.get({n}, {m}).unit"
    cases = {
        '`qmc.LatinHypercube` with `optimization="random-cd"`': (
            "from scipy.stats import qmc",
            f"qmc.LatinHypercube({m}, optimization='random-cd', seed=SEED).random({n})",
        ),
        f"`olhdb.get({n}, {m})`, the first call after the import": ("import olhdb", lookup),
        f"`olhdb.get({n}, {m})`, the first for this run size": (
            f"import olhdb; olhdb.get({8 if n != 8 else 9}, 2)",
            lookup,
        ),
    }

    def seconds(setup: str, statement: str, seed: int) -> float:
        code = TIMED.format(setup=setup, statement=statement.replace("SEED", str(seed)))
        return float(measure_python(code).output)

    rounds = [[seconds(*case, seed) for case in cases.values()] for seed in range(repeats)]
    medians = [median(times) for times in zip(*rounds, strict=True)]
    print_table(
        ["In a running process", "Milliseconds", "Times faster than SciPy"],
        (
            [name, f"{s * 1e3:,.2f}", f"{medians[0] / s:,.0f}"]
            for name, s in zip(cases, medians, strict=True)
        ),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=65)
    parser.add_argument("--factors", type=int, default=16)
    parser.add_argument("--repeats", type=int, default=11, help="each figure is their median")
    options = parser.parse_args()
    print_machine()
    cold_processes(options.runs, options.factors, options.repeats)
    running_process(options.runs, options.factors, options.repeats)


if __name__ == "__main__":
    main()
