"""`python -m olhdb.build` is build_catalog.py for an installed olhdb."""

from olhdb.build.command import main

if __name__ == "__main__":
    main()
