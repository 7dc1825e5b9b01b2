import math
import pickle
import time
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.linalg import hadamard
from scipy.spatial.distance import pdist
from scipy.stats import qmc

import olhdb
from olhdb import OlhdbError

RANGES = {"temp": (20.5, 1200.5), "débit": (-0.3, 0.9), "load": (1000, 25000)}


@pytest.fixture
def design():
    return olhdb.get(17, 3)


def test_the_metrics_agree_with_scipy(numpy_rho_max):
    unit = qmc.LatinHypercube(4, scramble=False, seed=1).random(20)
    report = olhdb.check(qmc.scale(unit, [0, -5, 1e6, 1e-9], [1, 5, 2e6, 2e-9]))
    matrix = np.triu(np.corrcoef(unit.T), 1)
    worst = np.unravel_index(np.abs(matrix).argmax(), matrix.shape)
    assert (report.n, report.m, report.latin, report.orthogonal) == (20, 4, True, False)
    assert report.rho_max == pytest.approx(numpy_rho_max(unit))
    assert report.rho2 == pytest.approx(np.square(matrix).sum() / 6)
    assert report.discrepancy == pytest.approx(qmc.discrepancy(unit, method="CD"))
    assert report.min_distance == pytest.approx(pdist(unit).min())
    assert report.worst_pair == tuple(f"column {k + 1}" for k in worst)
    assert report.catalog_design == olhdb.get(20, 4)
    assert report.catalog_design.id in str(report)


@pytest.mark.parametrize("extension", ["csv", "tsv", "json", "parquet", "xlsx", "npy"])
def test_every_format_that_olhdb_writes(design, extension):
    design.save(f"runs.{extension}", {**RANGES, "fixed": 4, "site": ["north"]})
    report = olhdb.check(f"runs.{extension}")
    assert report.names == tuple(RANGES)
    assert (report.latin, report.orthogonal, report.worst_pair) == (True, True, None)
    assert report.discrepancy == pytest.approx(design.discrepancy)


RESAVED = {
    "plain": lambda f: f.to_csv(index=False),
    "no header": lambda f: f.to_csv(index=False, header=False),
    "index": lambda f: f.to_csv(),
    "index and no header": lambda f: f.to_csv(header=False),
    "numbered columns": lambda f: pd.DataFrame(f.to_numpy()).to_csv(index=False),
    "numbered columns and index": lambda f: pd.DataFrame(f.to_numpy()).to_csv(),
    "run numbers last": lambda f: f.assign(Run=range(17, 0, -1)).to_csv(index=False),
    "run labels": lambda f: f.rename(index="r{}".format).to_csv(),
    "decimal commas": lambda f: f.to_csv(index=False, sep=";", decimal=","),
    "spaces": lambda f: f.to_string(),
    "exponents": lambda f: "# a b c\n" + f.to_csv(index=False, header=False, float_format="%.6e"),
    "title": lambda f: "Study 4\nRuns,17\n\n" + f.to_csv(index=False),
    "units": lambda f: f.to_csv(index=False).replace("\n", "\nK,-,-\n", 1),
}


@pytest.mark.parametrize("form", RESAVED)
@pytest.mark.parametrize("scaled", [True, False])
def test_a_resaved_design_gives_the_same_report(form, scaled):
    design = olhdb.get(17, 3, variant=1)
    frame = design.scale(RANGES) if scaled else design.to_frame()
    Path("d.txt").write_text(RESAVED[form](frame), encoding="utf-16")
    report = olhdb.check("d.txt")
    assert (report.n, report.m, report.latin, report.orthogonal) == (17, 3, True, True)
    assert report.discrepancy == pytest.approx(design.discrepancy)


def test_a_sorted_first_factor_is_not_taken_for_run_numbers(design):
    np.savetxt("d.txt", design.levels[design.levels[:, 0].argsort()], fmt="%d")
    assert olhdb.check("d.txt").m == 3
    assert "--run-column" in str(olhdb.check("d.txt"))
    assert olhdb.check("d.txt", run_column=True).m == 2


def test_a_first_run_1_2_3_is_not_taken_for_a_header():
    Path("d.csv").write_text("1,2,3\n3,1,2\n2,4,1\n4,3,4\n")
    assert olhdb.check("d.csv").n == 4


def test_one_swap_in_a_large_design_is_not_orthogonal():
    levels = olhdb.get(32 * 32, 2).levels.copy()
    assert olhdb.check(levels).orthogonal
    first = levels[:, 0].argsort()[:2]
    levels[first, 0] = levels[first[::-1], 0]
    report = olhdb.check(levels)
    assert (report.latin, report.orthogonal) == (True, False)
    assert 0 < report.rho_max < 1e-4


def test_printed_digits_do_not_hide_the_levels(design):
    report = olhdb.check(design.unit.round(4))
    assert (report.latin, report.orthogonal) == (True, True)


def test_a_factorial_is_orthogonal_but_not_latin():
    report = olhdb.check(list(product([0.1, 0.2, 0.3], [5, 7])) * 2)
    assert (report.latin, report.orthogonal, report.min_distance) == (False, True, 0)
    assert "duplicate runs: 6 of the 12" in str(report)


def test_a_size_that_the_catalog_lacks_is_still_measured():
    report = olhdb.check([[1, 2, 3], [2, 1, 1]])
    assert (report.rho_max, report.catalog_design) == (1, None)


def test_an_nps_sheet_and_a_sheet_of_notes(design, workbook):
    labels = [["low level", 1, 1, 1], ["high level", 17, 17, 17], ["factor name", "a", "b", "c"]]
    runs = [[None, *run] for run in design.levels.tolist()]
    report = olhdb.check(workbook({"Notes": [["Version", 2]], "Design": labels + runs}))
    assert (report.n, report.names, report.orthogonal) == (17, ("a", "b", "c"), True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,n/a\n2,4\n3,1\n4,3", "line 2: 'b' is 'n/a'"),
        ("#REF!,2\n2,4\n3,1\n4,3", "line 1: column 1 is '#REF!'"),
        ("a,b\n1,2\n2\n3,1\n4,3", "line 3: 'b' is empty"),
        ("a,b\n1,2\n2,4,5\n3,1\n4,3", "line 3: 3 fields"),
        ("id,a\nr1,1\nr2,2\nTotal,3", "line 4: delete this row of totals"),
        ("name,low,high\na,0,1\nb,2,3", "--factor-file"),
        ("a,b\n1,(0.2)\n2,(0.4)\n3,(0.1)", "line 2: 'b' is '.0.2.'.*minus sign"),
        ("a,b\n1,20%\n2,40%\n3,10%", "line 2: 'b' is '20%'"),
        ("a,b\n", "no design found"),
        ("1,1\n1,1", "no factor that varies"),
    ],
)
def test_a_bad_file_is_refused(text, message):
    Path("d.csv").write_text(text)
    with pytest.raises(OlhdbError, match=message):
        olhdb.check("d.csv")


@pytest.mark.parametrize(
    "matrix", [[1, 2], [[1, 2]], [[1, 2], [3]], [[1, np.nan], [2, 1]], [["a"], ["b"]], None, {}]
)
def test_a_bad_matrix_is_refused(matrix):
    with pytest.raises(OlhdbError, match="the design"):
        olhdb.check(matrix)


def test_without_a_design_at_hand_the_comparison_is_left_out(design, monkeypatch):
    monkeypatch.setattr(olhdb.Catalog, "_quick_design", lambda *_: None)
    monkeypatch.delattr(olhdb.Catalog, "get")
    report = olhdb.check(design.levels)
    assert report.catalog_design is None
    assert "no comparison" in str(report) and "olhdb get 17 3" in str(report)


def test_a_costly_spread_is_measured_only_when_it_is_asked_for(design, monkeypatch):
    monkeypatch.setattr("olhdb.audit.report.MOST_WORK_TO_PRINT", 100)
    report = pickle.loads(pickle.dumps(replace(olhdb.check(design.levels), catalog_design=None)))
    assert "\ndiscrepancy" not in str(report) and "takes long" in str(report)
    assert report.discrepancy == pytest.approx(qmc.discrepancy(design.unit))


@pytest.mark.parametrize("coding", ["levels", "unit", "six decimals", "offset"])
@pytest.mark.parametrize("sizes", [(17, 17), (17, 16)])
def test_the_verdict_on_stacked_designs_agrees_with_the_figures(sizes, coding):
    parts = [olhdb.get(n, 3, variant=k + 1) for k, n in enumerate(sizes)]
    unit = np.vstack([part.unit for part in parts])
    values = {
        "levels": np.vstack([part.centered for part in parts]),
        "unit": unit,
        "six decimals": unit.round(6),
        "offset": 300 + unit / 7,
    }[coding]
    report = olhdb.check(values)
    assert report.orthogonal == (report.rho_max == 0) == (report.worst_pair is None)
    assert report.orthogonal or (coding, sizes) == ("six decimals", (17, 16))
    assert report.rho_max < 1e-5


@settings(max_examples=100, deadline=None, derandomize=True, database=None)
@given(
    st.lists(
        st.lists(st.sampled_from([-3, -1, 0, 1, 3]), min_size=2, max_size=2), min_size=2, max_size=5
    ),
    st.sampled_from(["as drawn", "mirrored", "crossed"]),
    st.sampled_from([1, 0.1, math.pi, 1234567]),
)
def test_the_verdicts_are_those_of_exact_arithmetic(runs, shape, scale):
    x = np.array(runs)
    if shape != "as drawn":
        x = np.vstack(
            [x, x * [1, -1], -x, x * [-1, 1]] if shape == "mirrored" else list(product(*x.T))
        )
    assume(np.ptp(x, axis=0).all())
    a, b = (len(x) * x - x.sum(axis=0)).T
    found = olhdb.check(x * float(scale))
    assert found.orthogonal == (a @ b == 0)
    assert found.second_order == (a @ b == a @ a**2 == a @ b**2 == b @ a**2 == b @ b**2 == 0)


@pytest.mark.parametrize(
    ("columns", "second_order"), [(slice(256, 456), True), (slice(1, 201), False)]
)
def test_many_two_level_factors_take_no_time(columns, second_order):
    signs = hadamard(512)[:, columns]
    start = time.process_time()
    report = olhdb.check(np.where(signs > 0, 0.7, 0.1))
    assert time.process_time() - start < 5
    assert (report.latin, report.orthogonal, report.second_order) == (False, True, second_order)
