"""Designs assembled on request: time and memory should grow in step with the cells."""

import argparse
from statistics import median

from measuring import RSS_UNIT, measure_python, print_machine, print_table

SIZES = ["10000x16", "100000x16", "10000x100", "100000x100", "4096x1984"]

# A small assembly first loads the code and reads the index, which cost the same at every size.
ASSEMBLE = """
import resource, time
import olhdb
olhdb.get(1032, 2)
before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
start = time.perf_counter()
design = olhdb.get({n}, {m})
design.levels
seconds = time.perf_counter() - start
print(seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before, int(design.orthogonal))
"""


def row(size: str, repeats: int) -> list[str]:
    n, m = map(int, size.split("x"))
    usages = [measure_python(ASSEMBLE.format(n=n, m=m)) for _ in range(repeats)]
    printed = zip(*(map(float, usage.output.split()) for usage in usages), strict=True)
    seconds, growth, orthogonal = map(median, printed)
    return [
        f"{n:,} x {m:,}",
        "yes" if orthogonal else "no",
        f"{seconds:.2f}",
        f"{seconds / (n * m) * 1e9:.0f}",
        f"{max(usage.megabytes for usage in usages):.0f}",
        f"{growth * RSS_UNIT / (n * m):.0f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", default=SIZES, metavar="RUNSxFACTORS")
    parser.add_argument("--repeats", type=int, default=3, help="each figure is their median")
    options = parser.parse_args()
    print_machine()
    print_table(
        ["Size", "Orthogonal", "Seconds", "Nanoseconds a cell", "Peak MB", "Added bytes a cell"],
        (row(size, options.repeats) for size in options.sizes),
    )


if __name__ == "__main__":
    main()
