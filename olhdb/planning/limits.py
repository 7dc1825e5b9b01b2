"""The largest design that olhdb assembles."""

from olhdb.errors import NoSuchDesign

MAX_RUNS = 100_000
MAX_CELLS = 50_000_000
LIMITS = f"at most {MAX_RUNS:,} runs and {MAX_CELLS:,} cells (runs x factors)"


def within_limits(n: int, m: int) -> bool:
    return n <= MAX_RUNS and n * m <= MAX_CELLS


def check_limits(n: int, m: int | None = None) -> None:
    if n > MAX_RUNS:
        raise NoSuchDesign(f"{n:,} runs are too many: olhdb assembles {LIMITS}")
    if m is not None and not within_limits(n, m):
        raise NoSuchDesign(
            f"{n:,} x {m:,} is too large: olhdb assembles {LIMITS}, "
            f"so ask for at most {MAX_CELLS // n:,} factors or {MAX_CELLS // m:,} runs"
        )
