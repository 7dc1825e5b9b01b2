"""Sizes that are not stored: generated where the generator reaches, and else assembled."""

import io
import sys

import numpy as np
import pytest

from olhdb import Catalog, ConstructionError, NoSuchDesign, generation, progress
from olhdb.build.builder import build
from olhdb.lookup import recent
from olhdb.store.writer import copy_catalog


@pytest.fixture(autouse=True)
def nothing_remembered():
    recent.forget()


@pytest.fixture
def generated(monkeypatch):
    """The sizes that the generator has been asked for."""
    sizes, real = [], generation.generate

    def generate(n, m, **options):
        sizes.append((n, m))
        return real(n, m, **options)

    monkeypatch.setattr(generation, "generate", generate)
    return sizes


def largest_product(design):
    x = 2 * design.levels - (design.n + 1)
    return np.abs(np.triu(x.T @ x, 1)).max()


@pytest.mark.parametrize(
    ("n", "m", "options", "kind"),
    [
        (263, 3, {}, "orthogonal"),
        (263, 3, {"prefer": "spread"}, "spread"),
        (263, 3, {"prefer": "spread", "exact": True}, "orthogonal"),
        (262, 3, {}, "spread"),
        (262, 3, {"exact": True, "at_most": True}, "orthogonal"),
        (263, 3, {"variant": 2**64 - 1}, "orthogonal"),
    ],
)
def test_a_generated_design_is_found_again_by_its_id(shipped, n, m, options, kind):
    design = shipped.get(n, m, **options)
    assert design.id.endswith(f"_gen1-{kind}") and len(design.id) <= 100
    assert design.orthogonal == (largest_product(design) == 0)
    assert design.orthogonal or kind == "spread"
    recent.forget()
    assert (shipped.by_id(design.id).levels == design.levels).all()
    assert design.recipe.source in shipped.show(design.id)


def test_a_wrong_generated_id_gives_no_numbers(shipped):
    right = shipped.get(263, 3).id
    for wrong in (
        right.replace("orthogonal", "spread"),
        right.replace("gen1", "gen99"),
        right.replace("263x3", "262x3"),
        right.replace("263x3", "263x300"),
        right.replace("263x3", "99999999x3"),
    ):
        with pytest.raises(NoSuchDesign):
            shipped.by_id(wrong)


def test_repeats_and_variants_do_not_generate_again(shipped, generated):
    first = shipped.get(263, 3)
    assert shipped.get(263, 3) == first == shipped.by_id(first.id)
    assert shipped.get(263, 3, variant=5) != first
    assert generated == [(263, 3)]


def test_the_memory_for_made_designs_has_a_limit(shipped, generated, monkeypatch):
    monkeypatch.setattr(recent, "MOST_BYTES", 2 * 270 * 3 * 4)
    for n in (258, 262, 258, 266, 258, 262):
        shipped.get(n, 3)
    assert [n for n, _ in generated] == [258, 262, 266, 262]


def test_a_sound_stored_design_answers_and_a_flawed_one_gives_way(shipped, generated, tmp_path):
    assert "_" not in shipped.get(300, 6).id + shipped.get(300, 6, prefer="spread").id
    assert generated == []
    build(tmp_path, run_sizes=[263], fresh=True)  # constructions alone, which spread badly
    own = Catalog(tmp_path)
    m = own.sql("select min(m_from) from answers where n = 263 and flaw != 'none'").iloc[0, 0]
    assert own.get(263, m) == shipped.get(263, m)


def test_assembly_stands_in_if_the_generator_gives_up(shipped, monkeypatch):
    def give_up(*_, **__):
        raise ConstructionError("no solution")

    monkeypatch.setattr(generation, "generate", give_up)
    design = shipped.get(264, 4)
    assert "_gen" not in design.id and largest_product(design) == 0


def test_past_the_exact_widths_a_design_is_nearly_orthogonal(shipped):
    design = shipped.get(300, 200)
    assert design.levels.shape == (300, 200) and 0 < design.rho_max <= 8 / 300**1.5
    with pytest.raises(NoSuchDesign, match="without exact"):
        shipped.get(300, 200, exact=True)


def test_too_much_work_is_refused_with_a_request_that_works(shipped, generated):
    with pytest.raises(NoSuchDesign, match=r"seconds to make.*6002 runs with up to \d+ factors"):
        shipped.get(6002, 6000)
    assert generated == []


def test_a_cut_catalog_generates_within_its_range_alone(small_catalog, tmp_path):
    copy_catalog(small_catalog, tmp_path, (17, 33))
    assert "_gen" in Catalog(tmp_path).get(26, 3).id
    with pytest.raises(NoSuchDesign, match="cut to run sizes"):
        Catalog(tmp_path).get(263, 3)


@pytest.mark.parametrize("terminal", [True, False])
def test_slow_work_shows_progress_on_a_terminal_only(shipped, monkeypatch, terminal):
    stream = io.StringIO()
    monkeypatch.setattr(stream, "isatty", lambda: terminal, raising=False)
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(progress, "SLOW_SECONDS", -1)
    shipped.get(262, 3)
    assert ("Making a 262 x 3 design" in stream.getvalue()) == terminal
