"""Plain CSV copies of a catalog, for a lab that has only a spreadsheet."""

import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from olhdb.errors import CatalogError
from olhdb.levels import Levels
from olhdb.progress import Progress
from olhdb.store.contents import Contents
from olhdb.store.layout import REPAIR
from olhdb.store.rows import METRICS, DesignRow

_DESIGN_COLUMNS = ("id", "n", "m", "orthogonal", "second_order", *METRICS[:4])
_LATER_COLUMNS = METRICS[4:]  # after the file's name, so that no column of an older bundle moves
_ANSWER_COLUMNS = ("n", "kind", "m_from", "m_to")
_WORD = re.compile(r"[0-9a-z][0-9a-z._+-]*")


def csv_copies(contents: Contents, progress: Progress) -> Iterator[tuple[str, bytes]]:
    """The name and content of each file: one a design, and two tables that say which to take."""
    names = {row.id: _file_name(row) for row in contents.designs}
    answers = ([*_cells(row, _ANSWER_COLUMNS), names[row.design_id]] for row in contents.answers)
    yield "csv/answers.csv", _table([*_ANSWER_COLUMNS, "file"], answers)
    designs = (
        [*_cells(row, _DESIGN_COLUMNS), names[row.id], *_cells(row, _LATER_COLUMNS)]
        for row in contents.designs
    )
    yield "csv/designs.csv", _table([*_DESIGN_COLUMNS, "file", *_LATER_COLUMNS], designs)
    for row in progress(contents.designs, "Writing CSV copies"):
        yield f"csv/{names[row.id]}", _levels_table(contents.levels[row.id])


def _file_name(row: DesignRow) -> str:
    return f"n{row.n:04d}/{_word(row.id)}.csv"


def _cells(row: object, columns: Sequence[str]) -> list[str]:
    return [_word(getattr(row, column)) for column in columns]


def _word(value: object) -> str:
    """A value from the index as text, refused if it could act as a formula or a path."""
    if not _WORD.fullmatch(str(value)):
        raise CatalogError(f"the catalog's index holds the odd value {value!r}. {REPAIR}")
    return str(value)


def _levels_table(levels: Levels) -> bytes:
    n, m = levels.shape
    numerals = np.array([str(level) for level in range(n + 1)], dtype=object)
    return _table([f"x{column}" for column in range(1, m + 1)], numerals[levels].tolist())


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> bytes:
    return "".join(",".join(row) + "\n" for row in (header, *rows)).encode()
