"""Solve f_1 + f_2 + ... = target exactly, where each f_i depends on the order of a few levels."""
