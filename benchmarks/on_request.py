"""Designs made on request: their quality beside SciPy's points, their CPU time and their memory.

With no arguments this prints the three tables of docs/on-request.md, and exits with 1 if a design
misses a bound that the page states. With sizes, it prints only their time and memory.
"""

import argparse
import sys

from measuring import RSS_UNIT, measure_python, print_machine, print_table

LARGE_SIZES = [
    "10000x10",
    "10000x10:spread",
    "100000x10",
    "100000x10:spread",
    "999x40",
    "2001x64",
    "5000x100",
    "300x200:spread",
    "1000x500:spread",
    "4096x1984",
]

# A small request first loads the code and reads the index, which cost the same at every size.
MAKE = """
import resource, time
import olhdb
olhdb.get(1032, 2)
start = time.process_time()
design = olhdb.get({n}, {m}, prefer={prefer!r})
design.levels
seconds, peak = time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss

from olhdb.metrics import random_min_distance
from scipy.spatial import KDTree
usual = random_min_distance({n}, {m})
if {n} <= 10_000:
    distance = f"{{design.min_distance / usual:.2f}}"
else:  # all pairs would take too long, so look no farther than in a random design
    least = KDTree(design.unit).query(design.unit, [2], distance_upper_bound=usual)[0].min()
    distance = "over 1" if least > usual else f"{{least / usual:.2f}}"
print(design.recipe.method, design.rho_max, distance, seconds, peak, sep="|")
"""


def cost_row(size: str, repeats: int) -> list[str]:
    """One request, made in a new process so that its peak memory can be read."""
    shape, _, prefer = size.partition(":")
    n, m = map(int, shape.split("x"))
    code = MAKE.format(n=n, m=m, prefer=prefer or "orthogonal")
    results = [measure_python(code).output.split("|") for _ in range(repeats)]
    method, rho_max, distance, seconds, peak = min(results, key=lambda fields: float(fields[3]))
    return [
        f"{n:,} x {m:,}" + (f", {prefer}" if prefer else ""),
        f"`{method}`",
        f"{float(rho_max) * n**1.5:.2g}",
        distance,
        f"{float(seconds):.1f}",
        f"{int(peak) * RSS_UNIT / 1e6:.0f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", metavar="RUNSxFACTORS[:spread]")
    parser.add_argument(
        "--repeats", type=int, default=1, help="of each size; the least time counts"
    )
    parser.add_argument(
        "--draws", type=int, default=60, help="random sizes in the table of quality"
    )
    parser.add_argument("--seed", type=int, default=0, help="of those sizes")
    options = parser.parse_args()
    print_machine()
    print_table(
        ["Request", "Method", "rho_max n^1.5", "Distance", "CPU seconds", "Peak MB"],
        (cost_row(size, options.repeats) for size in options.sizes or LARGE_SIZES),
    )
    if not options.sizes:
        # Only now, since a child's peak memory starts from its parent's.
        from on_request_quality import print_beside_scipy, print_quality

        all_met = print_quality(options.draws, options.seed)
        print_beside_scipy()
        sys.exit(not all_met)


if __name__ == "__main__":
    main()
