"""Rebuild the catalog, or search for better designs. See `python build_catalog.py --help`."""

from olhdb.build.command import main

if __name__ == "__main__":
    main()
