"""Orthogonal and well spread: a stack of small Goethals-Seidel arrays, annealed for spread.

Slot j is the j-th sequence of every array. An entry is one place in a slot; it stands once in
every column of the design.
"""
