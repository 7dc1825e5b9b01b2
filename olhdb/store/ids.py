"""Ids and hashes. Both are frozen: a change here would break every id that a user has noted.

    <n>x<m>-<hash>[-m<width>][-v<variant>][_<plan>]

`hash` is the start of the SHA-256 of the n x m numbers. `-m` keeps their first columns, `-v` then
takes a variant, and `_<plan>` says how to assemble numbers that are not stored.
"""

import hashlib
import re
from typing import NamedTuple

import numpy as np

from olhdb.levels import Levels

HASH_DIGITS = 12
MAX_VARIANT = 2**64 - 1
_NUMBER = r"([1-9][0-9]{0,19})"
_ID = re.compile(
    rf"{_NUMBER}x{_NUMBER}-([0-9a-f]{{{HASH_DIGITS}}})"
    rf"(?:-m{_NUMBER})?(?:-v{_NUMBER})?(?:_([a-z0-9._-]{{1,4000}}))?"
)


def sha256(levels: Levels) -> str:
    """The hash of "<n>x<m>\\n", then the levels run after run as little-endian 32-bit integers."""
    n, m = levels.shape
    digest = hashlib.sha256(f"{n}x{m}\n".encode())
    digest.update(np.ascontiguousarray(levels, dtype="<i4").data)
    return digest.hexdigest()


class DesignId(NamedTuple):
    """The parts of an id; `str` joins them."""

    n: int
    m: int
    hash: str
    width: int | None = None
    variant: int | None = None
    plan: str | None = None

    @classmethod
    def of(cls, levels: Levels) -> "DesignId":
        """The id of these very numbers."""
        n, m = levels.shape
        return cls(n, m, sha256(levels)[:HASH_DIGITS])

    @classmethod
    def parse(cls, text: str) -> "DesignId | None":
        """The parts of `text`, or None if it is no id."""
        match = _ID.fullmatch(text)
        if match is None:
            return None
        n, m, digits, width, variant, plan = match.groups()
        if (width and int(width) >= int(m)) or (variant and int(variant) > MAX_VARIANT):
            return None
        return cls(
            int(n),
            int(m),
            digits,
            int(width) if width else None,
            int(variant) if variant else None,
            plan,
        )

    @property
    def base(self) -> str:
        """The id of the numbers before any cut or variant, without their plan."""
        return f"{self.n}x{self.m}-{self.hash}"

    def __str__(self) -> str:
        marked = (("-m", self.width), ("-v", self.variant), ("_", self.plan))
        return self.base + "".join(f"{mark}{value}" for mark, value in marked if value)
