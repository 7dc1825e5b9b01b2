"""A precomputed database of orthogonal Latin hypercubes."""
