"""Reading index.sqlite, with the standard library alone."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from olhdb.errors import CatalogError
from olhdb.store.layout import INDEX, REPAIR
from olhdb.store.rows import Answer, DesignRow, RunSize, StoredRecipe

FORMAT_VERSION = 2  # also the number of the last revision in migrations/
MAX_STEPS = 50_000_000  # far beyond any query here: stops one that a damaged index sends in circles
_ADDED_IN_FORMAT = {"pair_discrepancy": 2, "flaw": 2}  # older formats read as NULL there
_NOT_DAMAGE = {
    sqlite3.SQLITE_BUSY,
    sqlite3.SQLITE_CANTOPEN,
    sqlite3.SQLITE_IOERR,
    sqlite3.SQLITE_LOCKED,
    sqlite3.SQLITE_NOLFS,
    sqlite3.SQLITE_PERM,
}


def file_uri(path: Path) -> str:
    """SQLite's name for a file, whatever characters its path holds."""
    uri = path.absolute().as_uri()
    if not uri.startswith("file:///"):  # a Windows share: SQLite takes no host name
        uri = "file:////" + uri.removeprefix("file://")
    return uri


def read_only_uri(path: Path) -> str:
    """A URI that opens an index read-only, and takes no lock.

    An index is only ever replaced whole, never changed in place, so it needs none. Many clusters'
    file systems have none to give.
    """
    return f"{file_uri(path)}?mode=ro&immutable=1"


@contextmanager
def open_index(folder: Path) -> Iterator["Index"]:
    """One consistent view of a catalog's index, even if a build replaces it meanwhile.

    Each lookup opens its own, so that no connection crosses a thread or a fork, or keeps a
    builder on Windows from replacing the file.
    """
    path = folder / INDEX
    if not path.is_file():
        raise CatalogError(
            f"there is no catalog in {folder}: {INDEX} is missing. Name a catalog's folder, or "
            "build one there with `python -m olhdb.build --out DIR`."
        )
    try:
        connection = sqlite3.connect(read_only_uri(path), uri=True, isolation_level=None)
    except sqlite3.Error as error:
        raise CatalogError(f"cannot open {path}: {error}") from error
    with closing(connection):
        connection.set_progress_handler(lambda: True, MAX_STEPS)
        index = Index(folder, connection)
        index.require_format()
        yield index


class Index:
    """An open index. Every row is checked against its checksum before it is handed out."""

    def __init__(self, folder: Path, connection: sqlite3.Connection) -> None:
        self.folder = folder
        self._connection = connection
        self._run_sizes: dict[int, tuple[RunSize | None, list[Answer]]] = {}
        self.meta: dict[str, str] = dict(self.query("select key, value from meta"))

    @property
    def format_version(self) -> int:
        return self._whole_number(self.meta.get("format_version"), "format_version")

    @property
    def data_version(self) -> str:
        return str(self.meta.get("data_version", ""))

    @property
    def cut_to(self) -> tuple[int, int] | None:
        """The least and the most runs that a catalog cut for a bundle serves."""
        if "cut_to" not in self.meta:
            return None
        low, _, high = str(self.meta["cut_to"]).partition("-")
        return self._whole_number(low, "cut_to"), self._whole_number(high, "cut_to")

    def require_format(self) -> None:
        """Refuse a newer format. Every older one is read as it is."""
        if self.format_version > FORMAT_VERSION:
            raise CatalogError(
                f"{self.folder / INDEX} has format {self.format_version}, newer than this olhdb "
                f"reads (format {FORMAT_VERSION}). Upgrade olhdb."
            )

    def query(self, statement: str, parameters: Sequence[Any] = ()) -> list[Any]:
        try:
            return self._connection.execute(statement, parameters).fetchall()
        except (sqlite3.Error, UnicodeDecodeError, MemoryError) as error:
            if getattr(error, "sqlite_errorcode", 0) & 0xFF in _NOT_DAMAGE:
                raise CatalogError(
                    f"cannot read {self.folder / INDEX}: {error}. Check the disk and its "
                    "permissions, or copy the catalog to a local folder."
                ) from error
            raise self.damaged(str(error)) from error

    def damaged(self, detail: str) -> CatalogError:
        return CatalogError(f"{self.folder / INDEX} is damaged: {detail}. {REPAIR}")

    def find_design(self, design_id: str) -> DesignRow | None:
        rows = self.designs("id = ?", [design_id])
        if rows and rows[0].id != design_id:
            raise self.damaged(f"looking for design {design_id} leads to {rows[0].id}")
        return rows[0] if rows else None

    def design(self, design_id: str) -> DesignRow:
        """The row of a design that another row refers to."""
        row = self.find_design(design_id)
        if row is None:
            raise self.damaged(f"it refers to design {design_id}, which it does not hold")
        return row

    def designs(self, condition: str = "true", parameters: Sequence[Any] = ()) -> list[DesignRow]:
        found = self.unchecked_designs(condition, parameters)
        for row, checksum in found:
            if not self.is_intact(row, checksum):
                raise self.damaged(f"the row of design {row.id} fails its checksum")
        return [row for row, _ in found]

    def unchecked_designs(
        self, condition: str = "true", parameters: Sequence[Any] = ()
    ) -> list[tuple[DesignRow, int]]:
        statement = (
            f"select {self._columns(DesignRow._fields)}, checksum from designs where {condition}"
        )
        found = self.query(f"{statement} order by n, m, id", parameters)
        return [(DesignRow(*values), checksum) for *values, checksum in found]

    @staticmethod
    def is_intact(row: DesignRow, checksum: int) -> bool:
        try:
            return row.checksum == checksum
        except TypeError:  # a damaged value that reads as a BLOB
            return False

    def step(self, row: DesignRow) -> StoredRecipe:
        try:
            return row.step
        except ValueError as error:
            raise self.damaged(f"the recipe of design {row.id} cannot be read ({error})") from error

    def stored_run_sizes(self) -> list[int]:
        found = self.query("select n from run_sizes order by n")
        return [self._whole_number(n, "a run size") for (n,) in found]

    def run_size(self, n: int) -> tuple[RunSize | None, list[Answer]]:
        """The row of `run_sizes` for n runs, if there is one, and its answers."""
        if n not in self._run_sizes:
            self._run_sizes[n] = self._read_run_size(n)
        return self._run_sizes[n]

    def sources(self) -> dict[str, str]:
        return dict(self.query("select method, citation from sources"))

    def _read_run_size(self, n: int) -> tuple[RunSize | None, list[Answer]]:
        found = self.query(f"select {self._columns(Answer._fields)} from answers where n = ?", [n])
        answers = [Answer(*values) for values in found]
        columns = ", ".join(RunSize._fields)
        found = self.query(f"select {columns}, checksum from run_sizes where n = ?", [n])
        if not found and not answers:
            return None, []
        for *values, checksum in found:
            row = RunSize(*values)
            try:
                if row.n == n and row.checksum(answers) == checksum:
                    return row, answers
            except TypeError:
                break
        raise self.damaged(f"the answers for {n} runs fail their checksum")

    def _columns(self, names: Sequence[str]) -> str:
        held = self.format_version
        return ", ".join("null" if _ADDED_IN_FORMAT.get(name, 0) > held else name for name in names)

    def _whole_number(self, value: object, name: str) -> int:
        text = str(value)
        if not (text.isascii() and text.isdigit() and len(text) < 19):
            raise self.damaged(f"{name} is {value!r}")
        return int(text)
