"""The published widths are what the cited theorems give."""

import csv
from pathlib import Path

import numpy as np

from olhdb.build.published import published_m, published_m_unconfirmed
from olhdb.planning import Known, Planner

TABLE_3 = {4: 2, 5: 2, 7: 3, 8: 4, 9: 5, 11: 7, 12: 6, 13: 6, 15: 6, 17: 6, 19: 6, 20: 6, 21: 6}


def test_the_published_widths_are_reached_from_the_papers_small_designs():
    planner = Planner(Known(str(n), n, m, True, False, 0.0) for n, m in TABLE_3.items())
    # These two need orthogonal arrays of 12 and 15 symbols, which olhdb does not construct.
    assert [n for n in range(2, 257) if planner.widest(n) < published_m(n)] == [144, 225]


def test_the_literature_gives_a_mean_share_of_0_14():
    shares = [published_m(n) / n for n in range(4, 257) if n % 4 != 2]
    assert (len(shares), round(np.mean(shares), 2)) == (190, 0.14)


def test_the_survey_covers_2_to_256():
    widths = [published_m(n) for n in (1, 2, 50, 121, 256, 257)]
    assert widths == [None, 1, 1, 84, 248, None]


def test_an_unconfirmed_figure_is_higher():
    higher = {n: m for n in range(300) if (m := published_m_unconfirmed(n))}
    assert higher[128] == 96
    assert all(m > published_m(n) for n, m in higher.items())


def test_combined_theorems_count_as_published():
    assert published_m(57) == 12  # 25 x 12 in a shell of 32 x 16
    assert published_m(249) == 64  # 121 x 84 in a shell of 128 x 64
    assert published_m(144) == 36  # 12 x 6 coupled with six columns of an array
    assert (published_m(145), published_m_unconfirmed(145)) == (32, None)


def test_the_published_widths_are_as_pinned():
    with (Path(__file__).parent.parent / "fixtures" / "widths.csv").open(newline="") as file:
        pinned = {int(row["n"]): int(row["published_m"]) for row in csv.DictReader(file)}
    assert pinned == {n: published_m(n) or 0 for n in pinned}
