import sys
from pathlib import Path

import numpy as np
import pytest

import olhdb
from olhdb import Factor


def panels(figure):
    """The points of each scatter plot, and the heat map's matrix."""
    scatter, heat = figure.subfigs
    return [axes.collections[0].get_offsets() for axes in scatter.axes], heat.axes[0].images[0]


def test_a_small_design_shows_every_pair():
    design = olhdb.get(10, 3)
    points, heat = panels(design.plot("d.png"))
    assert len(points) == 3
    assert sorted(points[0].tolist()) == sorted(design.levels[:, :2].tolist())
    assert heat.get_array()[0, 1] == pytest.approx(np.corrcoef(design.levels.T)[0, 1])
    assert Path("d.png").read_bytes().startswith(b"\x89PNG")


def test_a_wide_design_shows_its_worst_pair_and_every_correlation():
    design = olhdb.get(33, 32)
    points, heat = panels(design.plot("d.svg"))
    worst = np.unravel_index(np.abs(np.triu(np.corrcoef(design.levels.T), 1)).argmax(), (32, 32))
    assert sorted(design.levels[:, worst].tolist()) in [sorted(each.tolist()) for each in points]
    assert (len(points), heat.get_array().shape) == (21, (32, 32))


def test_names_are_text_and_log_factors_get_log_axes():
    figure = olhdb.get(9, 2).plot("d.pdf", {"$_^$": Factor(1, 100, log=True), "b": ["$_^$", "y"]})
    axes = figure.subfigs[0].axes[0]
    assert (axes.get_xlabel(), axes.get_xscale()) == ("$_^$", "log")


def test_without_a_path_the_figure_is_ready_to_show():
    import matplotlib.pyplot as plt

    plt.switch_backend("Agg")
    figure = olhdb.get(9, 1).plot()
    assert plt.gcf() is figure
    plt.close(figure)


def test_without_matplotlib_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    with pytest.raises(olhdb.OlhdbError, match=r"\[plot\]"):
        olhdb.get(9, 2).plot()


def test_a_design_prints_its_summary_and_its_corners():
    design = olhdb.get(33, 32)
    summary, names, *runs = repr(design).splitlines()
    assert design.summary in summary
    assert names.split()[-2:] == ["x31", "x32"]
    assert runs[-1].split()[:2] == ["33", str(design.levels[-1, 0])]
    assert len(runs) == 11
    assert max(map(len, runs)) < 80
    assert design._repr_html_().count("<tr>") == 12
    assert design.id in design._repr_html_()
