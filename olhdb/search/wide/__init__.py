"""The search for wide designs: choose levels, find a core, anneal, collect, join.

Levels are integers here: the centred ones for odd n, and twice them for even n.
"""
