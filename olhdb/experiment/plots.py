"""A scatter-plot matrix beside a heat map of the correlations."""

import io
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from olhdb import metrics
from olhdb.errors import OlhdbError
from olhdb.experiment.correlation import correlations, standardised, worst_pair
from olhdb.experiment.scaled_design import RunSheet, is_logarithmic
from olhdb.experiment.table import DesignLike
from olhdb.files import FilePath, opened
from olhdb.levels import Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PICTURE_FORMATS = ("png", "svg", "pdf", "jpg", "jpeg")
MOST_IN_MATRIX = 7  # factors; more would leave panels too small to read
MOST_WITH_FIGURES = 10  # factors whose correlations are printed in the heat map
MOST_TICKS = 25
LONGEST_NAME = 16
LARGEST_DOT = 30  # a dot grows with the runs that share it, up to this many
FAINTEST_SCALE = 0.1  # so that a negligible correlation never looks alarming
INK = "#1f4e79"


def picture_format(path: FilePath) -> str:
    """The format that a file's extension asks for."""
    extension = Path(path).suffix.lower().removeprefix(".")
    if extension not in PICTURE_FORMATS:
        raise OlhdbError(f"cannot draw {path}; end its name in .{', .'.join(PICTURE_FORMATS)}")
    return extension


def plot_design(design: DesignLike, sheet: RunSheet | None, path: FilePath | None) -> "Figure":
    """Draw the design, or its run sheet. With no `path` the figure is pyplot's, ready to show."""
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise OlhdbError(
            "plots need matplotlib; install olhdb with the extra [plot], or pip install matplotlib"
        ) from None
    options: dict[str, Any] = {"figsize": (14, 7.2), "layout": "constrained"}
    if path is None:
        import matplotlib.pyplot as plt

        return _draw(plt.figure(**options), design, sheet)
    file_format, content = picture_format(path), io.BytesIO()
    figure = _draw(Figure(**options), design, sheet)
    figure.savefig(content, format=file_format, dpi=120)
    with opened(path) as stream:
        stream.write(content.getbuffer())
    return figure


def _draw(figure: "Figure", design: DesignLike, sheet: RunSheet | None) -> "Figure":
    """Fill a figure: the scatter plots on the left, the heat map on the right."""
    values = design.levels.astype(np.float64) if sheet is None else sheet.numbers
    n, m = values.shape
    names = [f"x{k + 1}" for k in range(m)] if sheet is None else list(map(_short, sheet.varying))
    matrix = metrics.correlations(design.levels) if sheet is None else correlations(values)
    np.fill_diagonal(matrix, 0)
    shown = _factors_to_show(values, matrix)

    kind = "orthogonal" if design.orthogonal else "nearly orthogonal"
    if sheet is not None:
        kind += " before fitting" if "fit" in sheet.table.about else " before scaling"
    figure.suptitle(f"{design.id[:60]}: {n} runs, {m} factor{'s' * (m > 1)}, {kind}")
    halves = figure.add_gridspec(1, 2)
    left, right = (figure.add_subfigure(halves[k]) for k in (0, 1))
    scales = [_axis(sheet, k, values[:, k]) for k in shown]
    _scatter_matrix(left, values[:, shown], [names[k] for k in shown], scales)
    if len(shown) < m:
        left.suptitle(
            f"{len(shown)} of {m} factors: the worst-looking pairs, and the first few", fontsize=11
        )
    else:
        left.suptitle("Every pair of factors" if m > 1 else "The factor, run by run", fontsize=11)
    _heat_map(right, matrix, names, "Correlations" + (" as written" if sheet else ""))
    return figure


def _factors_to_show(values: Floats, matrix: Floats) -> list[int]:
    """The factors for the scatter plots: the worst pairs, lest a wide design be flattered."""
    m = len(matrix)
    if m <= MOST_IN_MATRIX:
        return list(range(m))
    # Where a scatter plot shows an X, the two factors' distances from the centre are correlated
    # positively. Where it shows a ring, they are correlated negatively.
    ranks = values.argsort(axis=0, kind="stable").argsort(axis=0).astype(np.float64)
    patterned = worst_pair(correlations(np.abs(standardised(ranks))))
    correlated = worst_pair(matrix) if matrix.any() else ()
    return sorted(list(dict.fromkeys([*correlated, *patterned, *range(m)]))[:MOST_IN_MATRIX])


def _axis(sheet: RunSheet | None, k: int, column: Floats) -> tuple[str, dict[float, str]]:
    """Whether factor k's axis is linear or logarithmic, and the labels of its two ends."""
    ends = [int(column.argmin()), int(column.argmax())]
    if sheet is None:
        return "linear", {column[run]: f"{column[run]:.0f}" for run in ends}
    name, factor = list(sheet.varying.items())[k]
    written = sheet.table.columns[name][ends].tolist()
    texts = [f"{end:.4g}" if isinstance(end, float) else _short(str(end), 8) for end in written]
    kind = "log" if is_logarithmic(factor) and column.min() > 0 else "linear"
    return kind, dict(zip(column[ends], texts, strict=True))


def _scatter_matrix(
    panel: Any, values: Floats, names: list[str], scales: list[tuple[str, dict[float, str]]]
) -> None:
    """Plot every pair of columns; a single column is plotted against the run number."""
    n, m = values.shape
    if m == 1:
        values, names = np.column_stack([np.arange(1, n + 1), values]), ["run", *names]
        scales, m = [("linear", {1: "1", n: str(n)}), *scales], 2
    grid = panel.add_gridspec(m - 1, m - 1)
    area = float(np.clip(12_000 / (n * (m - 1) ** 1.5), 0.3, 36))
    for across, up in combinations(range(m), 2):
        axes = panel.add_subplot(grid[up - 1, across])
        points, runs = np.unique(values[:, [across, up]], axis=0, return_counts=True)
        areas = area * np.minimum(runs, LARGEST_DOT)  # coarse factors put several runs on a point
        axes.scatter(*points.T, s=areas, c=INK, linewidths=0, rasterized=len(points) > 1000)
        axes.margins(0.08)
        axes.set(xscale=scales[across][0], yscale=scales[up][0], xticks=[], yticks=[])
        axes.minorticks_off()
        for axis, k, outer in ((axes.xaxis, across, up == m - 1), (axes.yaxis, up, across == 0)):
            if outer:
                ticks = scales[k][1]
                axis.set_ticks(list(ticks), list(ticks.values()), fontsize=8, parse_math=False)
                axis.set_label_text(names[k], fontsize=10 if m < 6 else 8, parse_math=False)
        for label, side in zip(axes.get_xticklabels(), ("left", "right"), strict=False):
            label.set_horizontalalignment(side)


def _heat_map(panel: Any, matrix: Floats, names: list[str], title: str) -> None:
    """Colour every correlation, and name the largest in the title."""
    from matplotlib import colormaps

    m, largest = len(matrix), float(np.abs(matrix).max())
    limit = max(largest, FAINTEST_SCALE)
    axes = panel.add_subplot()
    colours = colormaps["RdBu_r"].with_extremes(bad="0.6")
    image = axes.imshow(
        np.ma.array(matrix, mask=np.eye(m, dtype=bool)), cmap=colours, vmin=-limit, vmax=limit
    )
    panel.colorbar(image, ax=axes, shrink=0.75)
    ticks = range(0, m, -(-m // MOST_TICKS))
    style = {"labels": [names[k] for k in ticks], "fontsize": 9, "parse_math": False}
    axes.set_xticks(ticks, rotation=90, **style)
    axes.set_yticks(ticks, **style)
    if m <= MOST_WITH_FIGURES:
        for (row, column), value in np.ndenumerate(matrix):
            if row != column:
                colour = "white" if abs(value) > 0.6 * limit else "black"
                text = f"{value:.3f}" if abs(value) >= 5e-4 else "~0" if value else "0"
                axes.text(column, row, text, ha="center", va="center", fontsize=8, color=colour)
    if largest:
        first, second = (names[k] for k in worst_pair(matrix))
        title += f": rho_max {largest:.3g}, {first} and {second}"
    elif m > 1:
        title += f": 0 for {'the one pair' if m == 2 else f'all {m * (m - 1) // 2:,} pairs'}"
    panel.suptitle(title, fontsize=11, parse_math=False)


def _short(name: str, longest: int = LONGEST_NAME) -> str:
    """A name cut in the middle, since long names often differ only at the end."""
    half = longest // 2
    return (
        name if len(name) <= longest else f"{name[:half]}\N{HORIZONTAL ELLIPSIS}{name[1 - half :]}"
    )
