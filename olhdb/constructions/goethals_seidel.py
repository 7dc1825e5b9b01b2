"""Moved to sequence_arrays.py."""

from olhdb.constructions.sequence_arrays import GOETHALS_SEIDEL as PATTERN
from olhdb.constructions.sequence_arrays import goethals_seidel, goethals_seidel_from_recipe

from_recipe = goethals_seidel_from_recipe
__all__ = ["PATTERN", "from_recipe", "goethals_seidel"]
