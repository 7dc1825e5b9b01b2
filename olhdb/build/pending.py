"""Finds that wait for the builder: one file each, so that a stopped campaign loses none."""

import hashlib
import json
import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from olhdb.errors import CatalogError
from olhdb.files import replacing
from olhdb.search.find import Find


def save(folder: Path, find: Find) -> Path:
    """Write a find whole or not at all."""
    n, m = find.levels.shape
    levels = np.ascontiguousarray(find.levels, dtype=np.min_scalar_type(n))
    about = {
        "family": find.family,
        "method": find.method,
        "parameters": find.parameters,
        "proven_widest": find.proven_widest,
    }
    text = json.dumps(about)
    digest = hashlib.sha256(levels.tobytes() + text.encode()).hexdigest()[:12]
    path = folder / f"{n:05d}x{m:04d}-{find.family}-{digest}.npz"
    folder.mkdir(parents=True, exist_ok=True)
    with replacing(path) as file:
        np.savez_compressed(file, levels=levels, about=np.frombuffer(text.encode(), dtype=np.uint8))
    return path


def load(folder: Path) -> Iterator[tuple[Path, Find]]:
    """Every find in the folder with its file, in order of size."""
    for path in sorted(folder.glob("*.npz")):
        try:
            with np.load(path) as saved:
                about = json.loads(saved["about"].tobytes())
                find = Find(saved["levels"].astype(np.int32), **about)
        except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile) as error:
            raise CatalogError(f"{path} is not a saved find ({error}). Delete it.") from error
        yield path, find
