"""Kept until design_file.py imports from documents.py."""

from olhdb.reading.documents import is_json, parse_json

__all__ = ["is_json", "parse_json"]
