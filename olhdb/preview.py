"""The corners of a design, as text for a terminal and as HTML for a notebook."""

from olhdb.levels import Levels
from olhdb.text import aligned

ROWS_SHOWN = 10
COLUMNS_SHOWN = 10
GAP = "..."


def as_text(summary: str, levels: Levels) -> str:
    return f"Design {summary}\n{aligned(_corners(levels), right=True)}"


def as_html(summary: str, levels: Levels) -> str:
    import html  # a lookup outside a notebook should not wait for it

    names, *runs = _corners(levels)
    head = "".join(f"<th>{name}</th>" for name in names)
    body = "".join(
        f"<tr><th>{run}</th>{''.join(f'<td>{cell}</td>' for cell in cells)}</tr>"
        for run, *cells in runs
    )
    return (
        f"<div><p><b>Design</b> {html.escape(summary)}</p>"
        f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
    )


def _corners(levels: Levels) -> list[list[str]]:
    """The first and last runs and columns, under a row of names and beside the run numbers."""
    n, m = levels.shape
    columns = _ends(m, COLUMNS_SHOWN)
    cells = [["run", *(GAP if k is None else f"x{k + 1}" for k in columns)]]
    for run in _ends(n, ROWS_SHOWN):
        if run is None:
            cells.append([GAP] * (len(columns) + 1))
        else:
            cells.append(
                [str(run + 1), *(GAP if k is None else str(levels[run, k]) for k in columns)]
            )
    return cells


def _ends(count: int, shown: int) -> list[int | None]:
    """The indices to show out of `count`, with None where the middle is left out."""
    if count <= shown + 1:
        return list(range(count))
    return [*range(shown // 2), None, *range(count - shown // 2, count)]
