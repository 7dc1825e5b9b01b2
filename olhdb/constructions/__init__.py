"""Constructions, which make a Latin hypercube from smaller ones, or from nothing, by algebra.

Designs come and go as float arrays in the centred levels -(n-1)/2 .. (n-1)/2. OLH(n, m) is an
orthogonal Latin hypercube of n runs and m columns, where orthogonal means that the columns are
uncorrelated. An argument that breaks a condition raises `olhdb.ConstructionError`, which names
the condition.

"The paper" is Lin, Bingham, Sitter and Tang (2010), Annals of Statistics 38, 1460-1477.
"""

from olhdb.constructions.bounds import Existence, existence
from olhdb.constructions.fold_over import fold_over_matrix, fold_over_shells
from olhdb.constructions.kronecker_blocks import generalised_kronecker
from olhdb.constructions.kronecker_products import (
    NearlyOrthogonal,
    enlarge,
    kronecker,
    kronecker_pair,
    kronecker_shell,
    nearly_orthogonal_kronecker,
    orthogonal_kronecker,
)
from olhdb.constructions.nesting import cascading, interleaving, is_cascading
from olhdb.constructions.rotation_groups import grouped_rotation
from olhdb.constructions.rotations import coupling, doubled_rotation, rotation
from olhdb.constructions.sequence_arrays import goethals_seidel, kharaghani
from olhdb.constructions.sign_matrices import hadamard, orthogonal_signs
from olhdb.constructions.stacking import cyclic, first_stacking, second_stacking

__all__ = [
    "Existence",
    "NearlyOrthogonal",
    "cascading",
    "coupling",
    "cyclic",
    "doubled_rotation",
    "enlarge",
    "existence",
    "first_stacking",
    "fold_over_matrix",
    "fold_over_shells",
    "generalised_kronecker",
    "goethals_seidel",
    "grouped_rotation",
    "hadamard",
    "interleaving",
    "is_cascading",
    "kharaghani",
    "kronecker",
    "kronecker_pair",
    "kronecker_shell",
    "nearly_orthogonal_kronecker",
    "orthogonal_kronecker",
    "orthogonal_signs",
    "rotation",
    "second_stacking",
]
