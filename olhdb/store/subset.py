"""Moved."""

from olhdb.store.writer import copy_catalog

__all__ = ["copy_catalog"]
