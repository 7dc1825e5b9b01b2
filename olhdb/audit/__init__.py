"""Checking anyone's design, in any units."""
