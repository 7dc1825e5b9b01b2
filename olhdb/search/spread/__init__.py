"""Searches for well-spread designs, orthogonal or nearly so."""
