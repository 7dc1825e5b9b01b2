"""The numbers: a Parquet file for each run size, a row for each design."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from olhdb.errors import CatalogError
from olhdb.levels import Levels
from olhdb.store import ids
from olhdb.store.layout import DESIGNS, REPAIR, design_file
from olhdb.store.rows import DesignRow

COLUMNS_A_ROW_GROUP = 128  # a lookup decodes one group; each group repeats the dictionary
ZSTD_LEVEL = 12
SCHEMA = pa.schema(
    [
        pa.field("id", pa.string(), nullable=False),
        pa.field("n", pa.int32(), nullable=False),
        pa.field("m", pa.int32(), nullable=False),
        pa.field("levels", pa.list_(pa.field("element", pa.int32(), False)), nullable=False),
    ]
)
LEVELS_COLUMN = SCHEMA.get_field_index("levels")


def file_name(rows: Sequence[DesignRow]) -> str:
    """A name that changes with the content, so a build never overwrites a file in use."""
    digest = hashlib.sha256("".join(row.sha256 for row in rows).encode()).hexdigest()
    return f"{DESIGNS}/n{rows[0].n:04}-{digest[:8]}.parquet"


def encode(rows: Sequence[DesignRow], levels: Mapping[str, Levels]) -> bytes:
    """The bytes of the file that holds these designs in this order."""
    groups = [_table(group, levels) for group in _row_groups(rows)]
    # A dictionary packs searched designs into log2(n) bits a cell. Past one byte a cell that hides
    # the repeats of algebraic designs from the compressor, and plain integers may do better.
    packings = (True, False) if rows[0].n > 256 else (True,)
    return min((_encode(groups, dictionary) for dictionary in packings), key=len)


class DesignFile:
    """One Parquet file. It hands out no numbers that do not match their hash."""

    def __init__(self, folder: Path, name: str) -> None:
        self.name, self.path = name, design_file(folder, name)
        self._group: pa.ChunkedArray = None  # the row group last decoded
        self._first_row = self._rows_in_group = 0
        if not self.path.is_file():
            raise CatalogError(f"{self.path} is missing. {REPAIR}")
        try:
            # Arrow's own allocator maps huge pages, which can take longer than the lookup.
            self._file = pq.ParquetReader(pa.system_memory_pool())
            content = pa.BufferReader(self.path.read_bytes())
            self._file.open(content, pre_buffer=False, page_checksum_verification=True)
        except (OSError, ValueError, pa.ArrowException) as error:
            raise self._damaged(f"it cannot be read ({_first_line(error)})") from error

    def levels(self, row: DesignRow) -> Levels:
        try:
            levels = self._cells(row.file_row).reshape(row.n, row.m)
        except (OSError, ValueError, TypeError, LookupError, pa.ArrowException) as error:
            raise self._damaged(f"design {row.id} cannot be read ({_first_line(error)})") from error
        digest = ids.sha256(levels)
        if digest != row.sha256 or row.id != f"{row.n}x{row.m}-{digest[: ids.HASH_DIGITS]}":
            raise self._damaged(f"the numbers of design {row.id} do not match their hash")
        return levels

    def _cells(self, file_row: int) -> Levels:
        if not 0 <= file_row - self._first_row < self._rows_in_group:
            self._decode_group_of(file_row)
        cells = self._group[file_row - self._first_row].values
        if cells is None or cells.type != pa.int32() or cells.null_count:
            raise ValueError("its levels are not all 32-bit integers")
        return np.frombuffer(cells.buffers()[1], np.int32, len(cells), 4 * cells.offset)

    def _decode_group_of(self, file_row: int) -> None:
        metadata, first_row = self._file.metadata, 0
        for group in range(metadata.num_row_groups):
            count = metadata.row_group(group).num_rows
            if 0 <= file_row - first_row < count:
                table = self._file.read_row_group(group, [LEVELS_COLUMN], use_threads=False)
                column = table.column("levels")
                if not pa.types.is_list(column.type):
                    raise ValueError("its levels are not a list")
                self._first_row, self._rows_in_group, self._group = first_row, count, column
                return
            first_row += count
        raise IndexError(f"there is no row {file_row}")

    def _damaged(self, detail: str) -> CatalogError:
        return CatalogError(f"{self.path} is damaged: {detail}. {REPAIR}")


def read_levels(folder: Path, row: DesignRow) -> Levels:
    """The numbers of one design, checked against their hash."""
    return DesignFile(folder, row.file).levels(row)


def _first_line(error: Exception) -> str:
    text = str(error).strip().partition("\n")[0].rstrip(".")
    return "".join(character for character in text if character.isprintable())


def _row_groups(rows: Sequence[DesignRow]) -> Iterator[list[DesignRow]]:
    group: list[DesignRow] = []
    for row in rows:
        if group and sum(each.m for each in [*group, row]) > COLUMNS_A_ROW_GROUP:
            yield group
            group = []
        group.append(row)
    yield group


def _table(rows: Sequence[DesignRow], levels: Mapping[str, Levels]) -> pa.Table:
    cells = np.concatenate([levels[row.id].ravel() for row in rows], dtype=np.int32)
    offsets = np.cumsum([0, *(row.n * row.m for row in rows)], dtype=np.int32)
    columns = {
        "id": [row.id for row in rows],
        "n": [row.n for row in rows],
        "m": [row.m for row in rows],
        "levels": pa.ListArray.from_arrays(offsets, cells, type=SCHEMA.field("levels").type),
    }
    return pa.table(columns, schema=SCHEMA)


def _encode(groups: Sequence[pa.Table], dictionary: bool) -> bytes:
    sink = pa.BufferOutputStream()
    with pq.ParquetWriter(
        sink,
        SCHEMA,
        compression="zstd",
        compression_level=ZSTD_LEVEL,
        use_dictionary=["levels.list.element"] if dictionary else False,
        write_statistics=False,
        write_page_checksum=True,
        store_schema=False,
    ) as writer:
        for group in groups:
            writer.write_table(group)
    return bytes(sink.getvalue())
