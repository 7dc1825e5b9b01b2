"""Moved to sequence_arrays.py."""

from olhdb.constructions.sequence_arrays import KHARAGHANI as PATTERN
from olhdb.constructions.sequence_arrays import kharaghani, kharaghani_from_recipe

from_recipe = kharaghani_from_recipe
__all__ = ["PATTERN", "from_recipe", "kharaghani"]
