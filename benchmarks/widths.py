"""Write widths.md and widths.png: the catalog's orthogonal widths against the published ones."""

import argparse
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

import olhdb
from olhdb.build.published import published_m_unconfirmed

QUERY = """
    select n, widest_m as m, published_m, upper_bound, method,
           (select max(m) from designs d where d.n = r.n and second_order) as second_order_m
    from run_sizes r join designs using (n)
    where id = widest_id and n >= 4 and n % 4 != 2
    order by n
"""

PAGE = """\
# Widths

The most exactly orthogonal columns in the catalog at each run size, against the most that we could
find in print. `python benchmarks/widths.py` writes this page and its chart from the catalog.

![Orthogonal columns at each run size](widths.png)

Over the {sizes} run sizes from 4 to 256 that admit an orthogonal design:

| Measure | olhdb | Published |
|---|---|---|
| Mean of m/n | {mean:.3f} | {published_mean:.3f} |
| Sizes with m ≥ n/2 | {half} | {published_half} |

The catalog is wider than any published figure we could find at {wider} of them, counting the
unconfirmed figures too. It equals that figure at {equal}, and is narrower at {narrower}.

The published figures are those of Lin, Bingham, Sitter and Tang (2010), Steinberg and Lin (2006),
Sun, Liu and Lin (2009) and Lin, Mukerjee and Tang (2009). We also count what their theorems give
in one step from those designs, wherever that passes every other figure. For example, 57 runs are
25 x 12 stacked with 32 x 16, which gives 12 columns. `olhdb/build/published.py` does the sums.

A figure in brackets is attributed to a paper that we could not open. A star marks a width that a
complete search proved to be the maximum. No orthogonal design has 2, 3 or 2 mod 4 runs.

| n | olhdb | Published | Second order | Method |
|---|---|---|---|---|
{rows}
"""


def page(table: pd.DataFrame) -> str:
    surveyed = table[table.n <= 256]
    unconfirmed = surveyed.n.map(lambda n: published_m_unconfirmed(n) or 0)
    best = unconfirmed.combine(surveyed.published_m, max)
    return PAGE.format(
        sizes=len(surveyed),
        mean=(surveyed.m / surveyed.n).mean(),
        published_mean=(surveyed.published_m / surveyed.n).mean(),
        half=(2 * surveyed.m >= surveyed.n).sum(),
        published_half=(2 * surveyed.published_m >= surveyed.n).sum(),
        wider=(surveyed.m > best).sum(),
        equal=(surveyed.m == best).sum(),
        narrower=(surveyed.m < best).sum(),
        rows="\n".join(_row(row) for _, row in table.iterrows()),
    )


def _row(row: pd.Series) -> str:
    published, second_order = (
        "" if pd.isna(value) else str(int(value)) for value in (row.published_m, row.second_order_m)
    )
    if unconfirmed := published_m_unconfirmed(row.n):
        published += f" ({unconfirmed})"
    star = "\\*" if row.m == row.upper_bound else ""
    return f"| {row.n} | {row.m}{star} | {published} | {second_order} | {row.method} |"


def chart(table: pd.DataFrame) -> Figure:
    table = table[table.n <= 256]
    figure = Figure(figsize=(9, 4.2), layout="constrained")
    axes = figure.subplots()
    for share, label in ((1, "m = n"), (0.5, "m = n/2")):
        axes.plot([0, 256], [0, 256 * share], color="0.8", linewidth=1, zorder=0)
        axes.annotate(label, (258, 256 * share), color="0.45", va="center")
    axes.scatter(
        table.n,
        table.published_m,
        s=22,
        marker="x",
        color="#d55e00",
        linewidth=1,
        label="published",
    )
    axes.scatter(table.n, table.m, s=11, color="#0072b2", label="olhdb")
    axes.set(xlabel="runs, n", ylabel="exactly orthogonal columns, m", xlim=(0, 280), ylim=(0, 264))
    axes.set_xticks(range(0, 257, 32))
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, reverse=True, loc="upper left")
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path(__file__).parent.parent / "docs")
    out = parser.parse_args().out
    table = olhdb.sql(QUERY)
    (out / "widths.md").write_text(page(table), encoding="utf-8")
    chart(table).savefig(out / "widths.png", dpi=120)


if __name__ == "__main__":
    main()
