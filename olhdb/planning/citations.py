"""The works that the methods cite, and a citation for each search.

A volume and pages are given only where they were checked against a public reference list.
"""

OLHDB = "The olhdb developers. olhdb: a precomputed database of orthogonal Latin hypercubes."
PAPER = (
    "Lin, C. D., Bingham, D., Sitter, R. R. and Tang, B. (2010). A new and flexible method for "
    "constructing designs for computer experiments. Annals of Statistics 38, 1460-1477. "
    "doi:10.1214/09-AOS757."
)
COUPLING = (
    "Lin, C. D., Mukerjee, R. and Tang, B. (2009). Construction of orthogonal and nearly "
    "orthogonal Latin hypercubes. Biometrika 96, 243-247."
)
ROTATION = (
    "Steinberg, D. M. and Lin, D. K. J. (2006). A construction method for orthogonal Latin "
    "hypercube designs. Biometrika. Pang, F., Liu, M.-Q. and Lin, D. K. J. (2009). "
    "A construction method for orthogonal Latin hypercube designs with prime power levels. "
    "Statistica Sinica."
)
GENERAL_ROTATION = (
    "Sun, F. and Tang, B. (2017). A general rotation method for orthogonal Latin hypercubes. "
    "Biometrika."
)
SHELLS = (
    "Sun, F., Liu, M.-Q. and Lin, D. K. J. (2009). Construction of orthogonal Latin hypercube "
    "designs. Biometrika. Sun, F., Liu, M.-Q. and Lin, D. K. J. (2010). Construction "
    "of orthogonal Latin hypercube designs with flexible run sizes. Journal of Statistical "
    "Planning and Inference 140, 3236-3242."
)
GOETHALS_SEIDEL = (
    "Goethals, J.-M. and Seidel, J. J. (1970). A skew Hadamard matrix of order 36. Journal of the "
    "Australian Mathematical Society 11, 343-344. doi:10.1017/S144678870000673X. Georgiou and "
    "co-authors are reported to have used this array for orthogonal Latin hypercubes before."
)
KHARAGHANI = (
    "Kharaghani, H. (2000). Arrays for orthogonal designs. Journal of Combinatorial Designs."
)

# The searches whose designs are stored as numbers, by the method's name in a recipe.
SEARCHES = {
    "switch_exchange": f"{PAPER} Section 3.3, the switch-and-exchange search.",
    "clique_search": f"{OLHDB} Clique search among mutually orthogonal columns.",
    "level_search": f"{OLHDB} Search for two circulant blocks over a core of two columns.",
    "spread_search": f"{OLHDB} Annealing for spread and small correlation.",
    "orthogonal_spread_search": f"{OLHDB} Annealing for spread, then made exactly orthogonal.",
    "saturated_search": f"{OLHDB} Annealing of the correlations among n - 1 columns.",
    "generator_search": f"{OLHDB} The generator of designs on request, run ahead of time.",
}
