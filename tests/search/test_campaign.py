"""Campaigns in one process, and the command that runs them."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.distance import pdist
from scipy.stats import qmc

from olhdb import Catalog, OlhdbError, metrics
from olhdb.build import pending
from olhdb.build.builder import build
from olhdb.build.campaign.coordinator import Goal, run_campaign
from olhdb.build.campaign.known_results import KnownResults
from olhdb.build.campaign.tasks import Task
from olhdb.build.campaign.workers import Workers
from olhdb.generation import generate

BUILD = [sys.executable, str(Path(__file__).parents[2] / "build_catalog.py")]
SPREAD = Goal([20, 21], ["spread"], widths=[3, 4], effort=0.005, fresh=True)


def campaign(out, goal, seconds=600, report=lambda line: None):
    with ThreadPoolExecutor(1) as executor:
        return run_campaign(out, goal, Workers(executor, 1), seconds, report)


def pending_shapes(out):
    return [find.levels.shape for _, find in pending.load(out / "pending")]


def test_a_wide_find_is_passed_on_to_designs_built_from_it(tmp_path):
    def stop_at_twelve(line):
        if (17, 12) in pending_shapes(tmp_path):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        campaign(tmp_path, Goal([17], ["widest"], fresh=True), report=stop_at_twelve)
    build(tmp_path, run_sizes=[17, 289], fresh=True)
    assert Catalog(tmp_path).get(289).m == 18 * 12  # by coupling


def test_a_campaign_goes_on_where_it_stopped(tmp_path):
    assert campaign(tmp_path, SPREAD, seconds=0) == 0
    assert campaign(tmp_path, replace(SPREAD, run_sizes=[20])) == 2
    assert campaign(tmp_path, SPREAD) == 2
    assert pending_shapes(tmp_path) == [(20, 3), (20, 4), (21, 3), (21, 4)]
    assert campaign(tmp_path, replace(SPREAD, seed=1)) == 4


def test_a_campaign_above_256_runs_tries_the_generator_once(tmp_path):
    goal = replace(SPREAD, run_sizes=[260], widths=[3])
    assert campaign(tmp_path, goal) == 2
    finds = {find.method: find for _, find in pending.load(tmp_path / "pending")}
    assert np.array_equal(finds["generator_search"].levels, generate(260, 3, orthogonal=False))
    assert campaign(tmp_path, replace(goal, seed=1)) == 1


def test_a_wrong_result_is_never_saved(tmp_path, monkeypatch):
    honest = Task.run

    def claims_too_much(task):
        return replace(honest(task), proven_widest=True)

    monkeypatch.setattr(Task, "run", claims_too_much)
    lines = []
    assert campaign(tmp_path, replace(SPREAD, widths=[12]), report=lines.append) == 0
    assert len(lines) == 2
    assert all("failed: ConstructionError" in line for line in lines)
    with pytest.raises(OlhdbError, match="campaign stopped"):
        campaign(tmp_path, replace(SPREAD, widths=range(10, 19)))
    assert pending_shapes(tmp_path) == []


def test_the_command_searches_a_user_s_size_into_their_catalog(tmp_path):
    options = "--runs 263 --factors 3 --effort 0.02 --workers 1 --fresh --out"
    done = subprocess.run(
        [*BUILD, "search", *options.split(), tmp_path], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    design = Catalog(tmp_path).get(263, 3)
    assert design.orthogonal
    assert design.recipe.method in ("orthogonal_spread_search", "generator_search")
    assert pending_shapes(tmp_path) == []


@pytest.mark.parametrize("options", ["--family wide", "--runs 9 --factors 9", "--runs 99999"])
def test_wrong_options_are_refused_before_anything_is_written(options, tmp_path):
    out = tmp_path / "out"
    done = subprocess.run([*BUILD, "search", *options.split(), "--out", out], capture_output=True)
    assert done.returncode == 2
    assert not out.exists()


def test_a_tilde_in_the_folder_is_the_home_folder(tmp_path):
    home = tmp_path / "home"
    options = "--runs 9 --factors 2 --family spread --effort 0.01 --fresh --no-build --out=~/mine"
    environment = os.environ | {"HOME": str(home), "USERPROFILE": str(home)}
    subprocess.run([*BUILD, "search", *options.split()], cwd=tmp_path, env=environment, check=True)
    assert list(tmp_path.iterdir()) == [home]
    assert (9, 2) in pending_shapes(home / "mine")


def test_searches_compile_where_no_cache_can_be_written(tmp_path):
    """Files stand where numba wants its folders, which stops even the superuser."""
    (tmp_path / "__pycache__").touch()
    (tmp_path / "home").touch()
    (tmp_path / "installed.py").write_text(
        "from olhdb.search.jit import kernel, step\n"
        "@step\ndef double(x): return 2 * x\n"
        "@kernel\ndef quadruple(x): return double(double(x))\n"
        "print(quadruple(3))\n"
    )
    environment = {name: value for name, value in os.environ.items() if "CACHE" not in name}
    environment |= dict.fromkeys(("HOME", "USERPROFILE", "LOCALAPPDATA"), str(tmp_path / "home"))
    done = subprocess.run(
        [sys.executable, tmp_path / "installed.py"], env=environment, capture_output=True, text=True
    )
    assert (done.stdout, done.stderr) == ("12\n", "")


def test_a_find_that_is_no_wider_is_saved_only_if_better_spread(tmp_path):
    poor = Task("widest", "level_search", 24, 18, 0, 10**7).run()
    known = KnownResults(tmp_path, [24], fresh=True)
    known.add(poor)
    unit = (poor.levels[:, :15] - 0.5) / 24
    pairs = np.mean([qmc.discrepancy(unit[:, pair]) for pair in combinations(range(15), 2)])
    distance = pdist(unit).min() / metrics.random_min_distance(24, 15)
    expected = np.log(pairs / metrics.random_pair_discrepancy(24)) - np.log(distance) / 2
    assert known.spread_scores(24)[14] == pytest.approx(expected)
    assert not known.may_improve(poor)
    # Whether a find is orthogonal is checked elsewhere.
    spread = replace(Task("spread", "spread_search", 24, 14, 0, 20_000).run(), family="widest")
    assert known.may_improve(spread)
    known.add(spread)
    assert not known.may_improve(spread)
    assert (KnownResults(tmp_path, [24], fresh=False).spread_scores(24)[12:] < np.inf).all()


def test_second_order_designs_are_scored_among_themselves(tmp_path):
    known = KnownResults(tmp_path, [128], fresh=False)
    any_kind, second_order = known.spread_scores(128), known.spread_scores(128, "second_order")
    assert len(second_order) == known.width("second_order", 128) < len(any_kind)
    losses = second_order[12:] - any_kind[12 : len(second_order)]
    assert losses.min() >= 0
    assert losses.max() > 0
