"""Searches that find the designs no formula gives. The kernels need the extra [search]."""
