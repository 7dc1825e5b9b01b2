"""The designs that were made on request most recently, kept in memory within a limit."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from typing import Any, NamedTuple

from olhdb.levels import Levels
from olhdb.store.ids import DesignId

MOST_BYTES = 256 * 2**20  # the largest design that olhdb makes takes 200 MB
MOST_DESIGNS = 256


class Loaded(NamedTuple):
    """A design's id and numbers, and whatever is known of it without measuring."""

    name: DesignId
    levels: Levels
    known: dict[str, Any]


# Oldest first. Each step below is one operation on this dict, so threads need no lock, which a
# fork could leave held. At worst, two threads make the same design.
_recent: dict[Hashable, Loaded] = {}


def remembered(key: Hashable, make: Callable[[], Loaded]) -> Loaded:
    """The design that was last made under this key, or else the one that `make` returns."""
    design = _recent.pop(key, None) or make()
    design.levels.flags.writeable = False
    _recent[key] = design
    size = 0
    for count, (each, kept) in enumerate(reversed(_recent.copy().items()), start=1):
        size += kept.levels.nbytes
        if size > MOST_BYTES or count > MOST_DESIGNS:
            with suppress(KeyError):
                del _recent[each]
    return design


def forget() -> None:
    """Drop every design, so that the next request makes its own afresh."""
    _recent.clear()
