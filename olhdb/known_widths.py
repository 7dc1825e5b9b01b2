"""How `olhdb.constructions.existence` learns what the catalog knows.

The constructions may not import the catalog, which is built on them. So they ask here, and
`catalog.py` supplies the answer when olhdb is imported. Nothing is read until someone asks.
"""

from collections.abc import Callable
from typing import NamedTuple


class KnownWidths(NamedTuple):
    """For one run size: the most orthogonal columns known, and the most not ruled out."""

    reached: int
    upper_bound: int


ask_catalog: Callable[[int], KnownWidths]
