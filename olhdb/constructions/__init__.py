"""Constructions of Latin hypercubes, in the centred levels -(n-1)/2 .. (n-1)/2 as float64.

"The paper" is Lin, Bingham, Sitter and Tang (2010), Annals of Statistics 38, 1460-1477.
OLH(n, m) is an orthogonal Latin hypercube of n runs and m columns. An input that breaks a
condition raises `olhdb.ConstructionError`, which names the condition.
"""

from olhdb.constructions.cascading import cascading, is_cascading
from olhdb.constructions.coupling import coupling
from olhdb.constructions.cyclic import cyclic
from olhdb.constructions.doubled_rotation import doubled_rotation
from olhdb.constructions.enlarging import enlarge
from olhdb.constructions.existence import Existence, existence
from olhdb.constructions.fold_over import fold_over_matrix, fold_over_shells
from olhdb.constructions.generalised_kronecker import generalised_kronecker
from olhdb.constructions.goethals_seidel import goethals_seidel
from olhdb.constructions.grouped_rotation import grouped_rotation
from olhdb.constructions.hadamard import hadamard, orthogonal_signs
from olhdb.constructions.interleaving import interleaving
from olhdb.constructions.kharaghani import kharaghani
from olhdb.constructions.kronecker import (
    NearlyOrthogonal,
    kronecker,
    kronecker_pair,
    kronecker_shell,
    nearly_orthogonal_kronecker,
    orthogonal_kronecker,
)
from olhdb.constructions.rotation import rotation
from olhdb.constructions.stacking import first_stacking, second_stacking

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
