"""The short text that travels in a bundle."""

from olhdb.bundle.wheels import WheelRequest
from olhdb.store.contents import Contents

_OPENING = """\
olhdb: a precomputed database of orthogonal Latin hypercubes

This bundle holds {count} designs, for run sizes {low} to {high} (data version {version}).
A design has n runs (rows) and m factors (columns); each column holds 1 to n once.
The designs are in the public domain (CC0 1.0). Run the commands below in this folder.
"""

_SITE = """
IN A BROWSER, WITHOUT PYTHON

  Extract the whole zip file, then open site/index.html. It makes run sheets and shows every
  design, with no server and no network.
"""

_TRANSFER = """
CHECK THE TRANSFER

    sha256sum -c SHA256SUMS          (macOS: shasum -a 256 -c SHA256SUMS)

  On Windows, in PowerShell; it prints the name of each file that differs:

    cat SHA256SUMS | % { $h,$f = $_ -split '  '; if ((Get-FileHash $f).Hash -ne $h) { $f } }
"""

_INSTALL = """
INSTALL OLHDB ({target})

    python -m pip install --no-index --find-links wheels "{requirement}"
"""

_USE = """
WITH OLHDB

    olhdb verify --catalog catalog
    olhdb get {n} {m} --catalog catalog -o runs.csv
    olhdb sql "select n, widest_m from run_sizes" --catalog catalog

  Set OLHDB_CATALOG to the full path of the folder "catalog" to leave out --catalog.
  "olhdb --help" lists the other commands.

WITHOUT OLHDB

  catalog/index.sqlite is an ordinary SQLite file. Its table "designs" gives each design's
  size, measures and Parquet file, and "answers" says which design's first columns serve
  a request. A Parquet row is a design, with its levels run after run. In Python:

    import pandas as pd
    row = pd.read_parquet("catalog/{file}").iloc[{file_row}]
    levels = row["levels"].reshape(row["n"], row["m"])
"""

_CSV = """
WITH A SPREADSHEET

  1. Open csv/answers.csv. Among the rows with your number of runs n, find those where
     m_from <= your number of factors <= m_to.
  2. Take the kind "orthogonal" if it is there, else "nearly_orthogonal". The kind "spread"
     fills the space best, with small correlations; "second_order" is also orthogonal to
     squares and two-factor products.
  3. Open the file that the row names, and keep its first columns, one for each factor.
  4. For a factor from low to high, a level L stands for low + (high - low) * (L - 1) / (n - 1).

  csv/designs.csv has the measures of each whole file.
"""


def instructions(
    contents: Contents, with_csv: bool, with_site: bool, wheels: WheelRequest | None
) -> str:
    """The bundle's README.txt, with examples that work on the designs that it holds."""
    served = [row.n for row in contents.run_sizes]
    example = min(contents.run_sizes, key=lambda row: (abs(row.n - 33), row.n))
    design = next(row for row in contents.designs if row.id == example.widest_id)
    text = _OPENING.format(
        count=len(contents.designs),
        low=min(served),
        high=max(served),
        version=contents.data_version,
    )
    text += _SITE + _TRANSFER if with_site else _TRANSFER
    if wheels:
        text += _INSTALL.format(target=wheels.target, requirement=wheels.requirement)
    text += _USE.format(n=design.n, m=min(design.m, 5), file=design.file, file_row=design.file_row)
    return text + _CSV if with_csv else text
