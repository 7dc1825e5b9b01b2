"""The stored designs that pass some filters."""

from typing import Any

from olhdb.lookup.request import BadRequest, whole_number
from olhdb.store.index import Index

COLUMNS = (  # a new one goes last, for programs that count the columns
    *("id", "n", "m", "orthogonal", "second_order", "rho_max", "rho2", "discrepancy"),
    *("min_distance", "family", "method", "pair_discrepancy"),
)
Bounds = int | tuple[int | None, int | None] | None
_LARGEST = 2**62  # SQLite binds no integer past 64 bits


def listing(
    index: Index,
    runs: Bounds,
    factors: Bounds,
    flags: dict[str, bool | None],
    names: dict[str, str | None],
) -> list[tuple[Any, ...]]:
    """Rows of `COLUMNS`, in order of size."""
    conditions = ["n between ? and ?", "m between ? and ?"]
    values: list[Any] = [*_range(runs, "runs"), *_range(factors, "factors")]
    for column, flag in flags.items():
        if flag is not None:
            conditions.append(column if flag else f"not {column}")
    for column, name in names.items():
        if name is not None:
            known = [each for (each,) in index.query(f"select distinct {column} from designs")]
            if name not in known:
                choices = ", ".join(sorted(map(str, known)))
                raise BadRequest(f"no design has the {column} {name!r}; there are {choices}")
            conditions.append(f"{column} = ?")
            values.append(name)
    return [
        tuple(bool(value) if column in flags else value for column, value in _picked(row))
        for row in index.designs(" and ".join(conditions), values)
    ]


def _picked(row: Any) -> list[tuple[str, Any]]:
    return [(column, getattr(row, column)) for column in COLUMNS]


def _range(bounds: Bounds, name: str) -> tuple[int, int]:
    ends = bounds if isinstance(bounds, tuple | list) else (bounds, bounds)
    if len(ends) != 2:
        raise BadRequest(f"{name} must be a number or a pair (least, most), not {bounds!r}")
    low, high = (
        default if end is None else min(whole_number(end, name, least=0), _LARGEST)
        for end, default in zip(ends, (0, _LARGEST), strict=True)
    )
    if low > high:
        raise BadRequest(f"{name} runs from {low} down to {high}; give the smaller number first")
    return low, high
