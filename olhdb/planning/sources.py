"""A citation for every method, the searches too."""

PAPER = (
    "Lin, C. D., Bingham, D., Sitter, R. R. and Tang, B. (2010). A new and flexible method for "
    "constructing designs for computer experiments. Annals of Statistics 38, 1460-1477. "
    "doi:10.1214/09-AOS757."
)
OLHDB = "The olhdb developers. olhdb: a precomputed database of orthogonal Latin hypercubes."
ROTATION = (
    "Steinberg, D. M. and Lin, D. K. J. (2006). A construction method for orthogonal Latin "
    "hypercube designs. Biometrika 93, 279-288. Pang, F., Liu, M.-Q. and Lin, D. K. J. (2009). "
    "A construction method for orthogonal Latin hypercube designs with prime power levels. "
    "Statistica Sinica 19, 1721-1728."
)
SHELLS = (
    "Sun, F., Liu, M.-Q. and Lin, D. K. J. (2009). Construction of orthogonal Latin hypercube "
    "designs. Biometrika 96, 971-974. Sun, F., Liu, M.-Q. and Lin, D. K. J. (2010). Construction "
    "of orthogonal Latin hypercube designs with flexible run sizes. Journal of Statistical "
    "Planning and Inference 140, 3236-3242."
)

SOURCES = {
    "leading_columns": f"{OLHDB} The leading columns of a stored design.",
    "cyclic": f"{OLHDB} Cyclic shifts of the levels.",
    "first_stacking": f"{PAPER} Section 3.2, the first stacking method.",
    "second_stacking": f"{PAPER} Proposition 2 and the second stacking method.",
    "kronecker": f"{PAPER} Theorem 1 and Proposition 4, in the generalised form of section 5.",
    "kronecker_pair": f"{PAPER} Proposition 1.",
    "interleaving": f"{OLHDB} Interleaved copies of one design, each turned another way.",
    "fold_over_shells": SHELLS,
    "coupling": (
        "Lin, C. D., Mukerjee, R. and Tang, B. (2009). Construction of orthogonal and nearly "
        "orthogonal Latin hypercubes. Biometrika 96, 243-247."
    ),
    "rotation": ROTATION,
    "doubled_rotation": (
        "After Sun, F. and Tang, B. (2017). A general rotation method for orthogonal Latin "
        "hypercubes. Biometrika 104, 465-472."
    ),
    "grouped_rotation": f"{OLHDB} Rotation with free grouping, after: {ROTATION}",
    "goethals_seidel": (
        f"{OLHDB} Searched sequences in the array of: Goethals, J.-M. and Seidel, J. J. (1967). "
        "Orthogonal matrices with zero diagonal. Canadian Journal of Mathematics 19, 1001-1010."
    ),
    "kharaghani": (
        f"{OLHDB} Searched sequences in the array of: Kharaghani, H. (2000). Arrays for "
        "orthogonal designs. Journal of Combinatorial Designs 8, 166-173."
    ),
    "switch_exchange": f"{PAPER} Section 3.3, the switch-and-exchange search.",
    "clique_search": f"{OLHDB} Clique search among mutually orthogonal columns.",
    "level_search": f"{OLHDB} Search for two circulant blocks over a core of two columns.",
    "spread_search": f"{OLHDB} Annealing for spread and small correlation.",
    "orthogonal_spread_search": f"{OLHDB} Annealing for spread, then made exactly orthogonal.",
    "saturated_search": f"{OLHDB} Annealing of the correlations among n - 1 columns.",
}
