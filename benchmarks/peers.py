"""The figures that olhdb's designs are compared with: rho_max, discrepancy and min_distance."""

# The best on each measure, so usually from three different designs, among SciPy 1.17, pydoe 1.8,
# SMT 2.15, OpenTURNS 1.28, and the tables of Cioppa and Lucas, De Rainville and others, UniDOE and
# spacefillingdesigns.nl.
BEST_PEER = {
    (17, 7): (0, 0.037936, 0.97014),
    (20, 4): (0.006015, 0.0048302, 0.58523),
    (30, 5): (0.0042269, 0.0051015, 0.66916),
    (33, 11): (0.023396, 0.090979, 1.1022),
    (50, 10): (0.0087875, 0.036612, 1.0938),
    (65, 16): (0.018269, 0.22346, 1.3339),
    (100, 10): (0.0064446, 0.013839, 1.0116),
    (100, 20): (0.063906, 0.44757, 1.4791),
    (129, 22): (0.006932, 0.586, 1.5129),
    (200, 20): (0.041116, 0.21479, 1.3618),
    (257, 29): (0.0038614, 1.6765, 1.6769),
    (100, 60): (0.12985, 4336.5, 2.8714),
}

# The designs of the NOLH spreadsheet.
SPREADSHEET = {
    (17, 7): (0, 0.046378, 0.69601),
    (33, 11): (0.023396, 0.11424, 0.85226),
    (65, 16): (0.021941, 0.26997, 1.002),
    (129, 22): (0.0074016, 0.71381, 1.124),
    (257, 29): (0.0038614, 2.0219, 1.3619),
}
