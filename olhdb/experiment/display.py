"""Designs and factors as text for a terminal, and as HTML for a notebook."""

import html
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from olhdb.design import Design
    from olhdb.experiment.factor import Factor

ROWS_SHOWN = 10
COLUMNS_SHOWN = 10
GAP = "..."


def design_text(design: "Design") -> str:
    cells = _preview(design)
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = ("  ".join(map(str.rjust, row, widths)) for row in cells)
    return "\n".join([f"Design {design.summary}", *lines])


def design_html(design: "Design") -> str:
    names, *runs = _preview(design)
    head = "".join(f"<th>{name}</th>" for name in names)
    body = "".join(
        f"<tr><th>{run}</th>{''.join(f'<td>{level}</td>' for level in levels)}</tr>"
        for run, *levels in runs
    )
    return (
        f"<div><p><b>Design</b> {html.escape(design.summary)}</p>"
        f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
    )


def factors_text(factors: Mapping[str, "Factor"]) -> str:
    """A line for each factor, saying how it is understood."""
    return aligned([("", name, describe(factor)) for name, factor in factors.items()])


def aligned(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def describe(factor: "Factor") -> str:
    unit = f" [{factor.unit}]" if factor.unit else ""
    if factor.values is not None:
        kind = "constant" if factor.constant else "one of"
        return f"{kind} {', '.join(map(repr, factor.values))}{unit}"
    parts = [_spread(factor) + unit]
    if factor.log:
        parts.append("log scale")
    if factor.type == "int":
        parts.append("integers")
    elif factor.decimals is not None:
        parts.append(counted(factor.decimals, "decimal"))
    return ", ".join(parts)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def distribution_name(distribution: Any) -> str:
    if isinstance(distribution, str):
        return distribution
    if name := getattr(getattr(distribution, "dist", None), "name", None):  # frozen, of SciPy
        keywords = (f"{key}={value}" for key, value in distribution.kwds.items())
        return f"{name}({', '.join([*map(str, distribution.args), *keywords])})"
    return type(distribution).__name__


def _spread(factor: "Factor") -> str:
    low, high, kind = factor.low, factor.high, factor.distribution
    if factor.constant:
        return f"constant {low}"
    if kind is None:
        return f"{low} to {high}"
    if kind == "triangular":
        return (
            f"triangular, {low} to {high}, mode {'midway' if factor.mode is None else factor.mode}"
        )
    if not isinstance(kind, str):
        return distribution_name(kind)
    whose = "its logarithm has " if kind == "lognormal" else ""
    limits = (("at least", low), ("at most", high))
    cuts = "".join(f", {words} {bound}" for words, bound in limits if bound is not None)
    return f"{kind}, {whose}mean {factor.mean}, sd {factor.sd}{cuts}"


def _preview(design: "Design") -> list[list[str]]:
    """The corners of the design, under a row of names and beside the run numbers."""
    levels, columns = design.levels, _ends(design.m, COLUMNS_SHOWN)
    cells = [["run", *(GAP if k is None else f"x{k + 1}" for k in columns)]]
    for run in _ends(design.n, ROWS_SHOWN):
        if run is None:
            cells.append([GAP] * (len(columns) + 1))
        else:
            cells.append(
                [str(run + 1), *(GAP if k is None else str(levels[run, k]) for k in columns)]
            )
    return cells


def _ends(count: int, shown: int) -> list[int | None]:
    if count <= shown + 1:
        return list(range(count))
    return [*range(shown // 2), None, *range(count - shown // 2, count)]
