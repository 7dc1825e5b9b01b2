"""Searches for the widest orthogonal designs of up to 32 runs."""
