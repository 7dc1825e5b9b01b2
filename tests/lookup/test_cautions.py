"""A poor design says so, and the remedies that it names work."""

import re
import warnings

import numpy as np
import pytest
from scipy.spatial.distance import pdist
from scipy.stats import qmc
from typer.testing import CliRunner

from olhdb import NoSuchDesign
from olhdb.cli.app import app

OLD_ID = "259x13-e85533af9810_s19.1.0_i120x16-4a98200776cb_i19x14-e6fa47ec2f57"


def distance_over_random(design):
    draws = (
        qmc.LatinHypercube(design.m, scramble=False, seed=k).random(design.n) for k in range(5)
    )
    return pdist(design.unit).min() / np.median([pdist(draw).min() for draw in draws])


def flawed_requests(catalog):
    rows = catalog.sql(
        "select n, m_to, kind from answers where flaw = 'near_duplicates' and n <= 256"
    ).sample(8, random_state=0)
    return [(n, m, {"second_order": kind == "second_order"}) for n, m, kind in rows.values]


def test_a_stored_answer_warns_exactly_when_its_runs_are_close(shipped):
    ends = shipped.sql("select n, m_to from answers where kind = 'orthogonal' and m_to > 8")
    warned = set()
    for n, m in ends[ends.n <= 256].sample(60, random_state=0).values:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            design = shipped.get(n, m)
        said = "near-duplicate" in design.summary
        assert said == bool(caught) == ("near-duplicate" in shipped.by_id(design.id).summary)
        assert all(each.filename == __file__ for each in caught)
        if not 0.28 < (ratio := distance_over_random(design)) < 0.4:
            assert said == (ratio < 1 / 3), (n, m)
        warned.add(said)
    assert warned == {True, False}


def test_every_remedy_that_a_warning_names_works(shipped):
    for n, m, options in flawed_requests(shipped):
        advice = shipped.get(n, m, **options).summary.partition("near-duplicate")[2]
        assert "--prefer spread" in advice
        better = [shipped.get(n, m, prefer="spread")]
        better += [
            shipped.get(n, int(k), **options) for k in re.findall(r"factors \((\d+)", advice)
        ]
        better += [shipped.get(int(k), m, **options) for k in re.findall(r"(\d+) runs", advice)]
        for design in better:
            assert "near-duplicate" not in design.summary
            assert distance_over_random(design) > 0.28


def test_an_old_id_of_an_assembled_design_warns_and_points_to_a_better_one(shipped):
    with pytest.warns(UserWarning, match="near-duplicate.*today's 259 x 13 design"):
        design = shipped.by_id(OLD_ID)
    assert distance_over_random(design) < 1 / 3


def test_the_command_says_it_once(shipped):
    n, m, _ = next(each for each in flawed_requests(shipped) if not each[2]["second_order"])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = CliRunner().invoke(app, ["get", str(n), str(m)])
    assert result.exit_code == 0 and result.stderr.count("near-duplicate") == 1 and not caught


@pytest.mark.parametrize(("n", "m", "variants"), [(33, 2, 9), (8, 3, 50), (9, 5, 150)])
def test_a_variant_that_repeats_another_says_which(shipped, n, m, variants):
    first_with = {}
    for k in range(variants):
        design = shipped.get(n, m, variant=k)
        first = first_with.setdefault(frozenset(map(tuple, design.levels.tolist())), k)
        said = re.findall(r"repeats the points of (?:variant (\d+)|the design)", design.summary)
        assert [int(each or 0) for each in said] == ([first] if first < k else [])
    assert len(first_with) < variants


def test_second_order_at_four_times_an_odd_number_is_impossible(shipped):
    with pytest.raises(NoSuchDesign, match=r"impossible.*multiple of 8"):
        shipped.get(100, 4, second_order=True)
    assert shipped.get(100, 4, second_order=True, at_most=True).n % 8 != 4


def test_clusters_are_named_by_size_and_by_id(shipped):
    design = shipped.get(256, 248)  # a rotation, in which some pairs of columns form 4 x 4 blocks
    assert "show clusters, try --prefer spread" in design.summary
    assert shipped.by_id(design.id).summary == design.summary
