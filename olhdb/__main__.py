"""`python -m olhdb` is the `olhdb` command."""

from olhdb.cli import main

if __name__ == "__main__":
    main()
