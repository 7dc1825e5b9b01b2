"""How the old runs are understood, with factors and without."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.stats import qmc

import olhdb
from olhdb import Factor

pytestmark = pytest.mark.usefixtures("hasty")

FACTORS = {"heat": (20, 80), "shelves": Factor(1, 3, type="int"), "tin": ["old", "new"], "g": 9.81}
MIDPOINTS = olhdb.get(17, 2).unit
LEVELS = olhdb.get(17, 2).levels - 1
JITTERED = qmc.LatinHypercube(2, seed=0).random(30)


@pytest.fixture(name="sheet")
def sheet_without_record():
    sheet = olhdb.run_sheet(9, FACTORS)
    sheet.attrs.clear()
    return sheet


@pytest.mark.parametrize(
    ("old", "assumed", "low", "high"),
    [
        (LEVELS + 1, "1 to 17\n", 1, 17),
        (MIDPOINTS, "0 to 1\n", 0, 1),
        (MIDPOINTS.astype(np.float32), "0 to 1\n", 0, 1),
        (10 ** (LEVELS / 4), "1 to 10000, on a log scale\n", 1, 1e4),
        ((LEVELS / 1.6).round(1), "0 to 10, rounded to 0.1\n", 0, 10),
        (20 + 60 * JITTERED, "20 to 80\n", 20, 80),
        (10 ** (3 * JITTERED), "1 to 1000, on a log scale\n", 1, 1000),
        (np.random.default_rng(0).random((30, 2)), "0 to 1\n", 0, 1),
        (stats.norm.ppf(MIDPOINTS), "spaced as unevenly as the old values\n", -1.89, 1.89),
    ],
)
def test_what_is_assumed_is_said(capsys, old, assumed, low, high):
    new = olhdb.extend(old, 20)
    assert assumed in capsys.readouterr().err
    assert list(new) == ["x1", "x2"] and low <= new.min().min() and new.max().max() <= high


def test_a_design_stands_for_its_levels_or_for_its_scaled_runs():
    design = olhdb.get(9, 2)
    assert sorted(olhdb.extend(design, 8).x1) == [k + 0.5 for k in range(1, 9)]
    assert sorted(olhdb.extend(design, 8, {"a": (0, 16), "b": (0, 1)}).a) == list(range(1, 16, 2))


def test_results_are_left_out_and_run_numbers_go_on(sheet, capsys):
    old = sheet.assign(y=[np.nan, *range(8)], status=["ok"] * 8 + [None], run=range(101, 110))
    old = old[["run", "y", "tin", "g", "heat", "status", "shelves"]].iloc[::-1]
    before = old.copy()
    new = olhdb.extend(old, 4, FACTORS)
    assert list(new) == ["run", "tin", "g", "heat", "shelves"] and old.equals(before)
    assert list(new.run) == [110, 111, 112, 113] and set(new.g) == {9.81}
    assert (new.dtypes == old.dtypes[list(new)]).all()
    assert "results, as they are not factors: 'y', 'status'" in capsys.readouterr().err
    with pytest.raises(olhdb.OlhdbError, match="if that column holds results, give the factors"):
        olhdb.extend(old, 4)


def test_without_factors_a_likely_result_earns_a_warning(sheet):
    with pytest.warns(UserWarning, match="'y' may hold results"):
        olhdb.extend(sheet.assign(y=np.exp(sheet.heat / 9) * sheet.shelves), 4)


def test_columns_keep_their_labels_and_unnamed_ones_go_by_order():
    factors = {"a": (0, 1), "b": (0, 1)}
    assert list(olhdb.extend(pd.DataFrame(MIDPOINTS), 3, factors)) == [0, 1]
    assert list(olhdb.extend(np.c_[MIDPOINTS, MIDPOINTS.sum(axis=1)], 3, factors)) == ["a", "b"]


def test_the_record_gives_the_factors_until_the_runs_no_longer_fit_it(capsys):
    sheet = olhdb.run_sheet(9, {"n": Factor(0, 100, type="int"), "b": (0, 1)})
    sheet["y"] = sheet.n**0.5
    new = olhdb.extend(sheet, 5)
    assert list(new) == ["n", "b"] and new.n.dtype.kind == "i"
    sheet["b"] *= 8
    assert olhdb.extend(sheet[["n", "b"]], 8).b.max() == 7.5
    assert "do not serve" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"heat": (20, 60)}, r"run \d: 'heat' is .*, outside 20 to 60"),
        ({"heat": Factor(20, 80, step=20)}, "not on the steps of 20"),
        ({"heat": Factor(20, 80, type="int")}, "not a whole number"),
        ({"tin": ["old", "worn"]}, "'tin' is 'new', not one of 'old', 'worn'"),
        ({"tin": (0, 1)}, "not a number"),
        ({"g": 10}, "'g' is 9.81, outside"),
        ({"time": (0, 1)}, "no column for 'time'; it has 'heat', "),
    ],
)
def test_runs_that_disagree_with_the_factors_are_refused(sheet, change, message):
    with pytest.raises(olhdb.FactorError, match=message):
        olhdb.extend(sheet, 4, FACTORS | change)


def test_a_wider_range_is_filled_with_a_warning():
    with pytest.warns(UserWarning, match="do not cover 'a' evenly"):
        new = olhdb.extend(MIDPOINTS, 17, {"a": (0, 2), "b": (0, 1)})
    assert new.a.min() > 1


@pytest.mark.parametrize(
    ("old", "message"),
    [
        ([[1, 2]], "a design needs two"),
        ([[1, 2], [1, 2]], "no factor varies"),
        (pd.DataFrame(LEVELS, columns=["a", "a"]), "two columns named 'a'"),
    ],
)
def test_what_is_no_design_is_refused(old, message):
    with pytest.raises(olhdb.OlhdbError, match=message):
        olhdb.extend(old, 4)
