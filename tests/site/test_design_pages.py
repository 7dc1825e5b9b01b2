"""Exploring the records and sharing a design, in the browser."""

import hashlib
import io
import re
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

from olhdb import Catalog, NoSuchDesign
from olhdb.store.rows import METRICS

KINDS = {"orthogonal": {}, "spread": {"prefer": "spread"}, "second_order": {"second_order": True}}
FORMAT_1 = Path(__file__).parents[1] / "fixtures" / "catalog_format_1"
ANSWERS = """sizes => Promise.all(sizes.map(async ([n, m, kind]) => {
  const design = await Data.bySize({n, m, kind});
  const columns = design?.columns.map(each => each.join());
  return design && {...design, ...Spread.of(design), stored: null, columns};
}))"""


def expect_design(visitor, design):
    expect(visitor.page.locator("#design-id")).to_have_text(design.id)


def downloaded(visitor):
    return np.loadtxt(io.BytesIO(visitor.download()), delimiter=",", skiprows=1, ndmin=2)


def assert_answers_as_python(visitor, catalog, run_sizes):
    """Every request at these run sizes, through the function that the views call."""
    page = visitor.open("#records")
    expect(page.get_by_role("heading", name="Records")).to_be_visible()
    sizes = [(n, m, kind) for n in run_sizes for m in range(1, n + 1) for kind in KINDS]
    for (n, m, kind), shown in zip(sizes, page.evaluate(ANSWERS, sizes), strict=True):
        try:
            design = catalog.get(n, m, **KINDS[kind])
        except NoSuchDesign:
            design = None
        if design is None or "_" in design.id:  # none, or one that Python makes on request
            assert shown is None
            continue
        assert shown["id"] == design.id
        assert shown["columns"] == [",".join(map(str, each)) for each in design.levels.T]
        assert shown["warnings"] == design.summary.split("; ")[1:]
        for name in ("orthogonal", "second_order", *METRICS):
            assert shown[name] == pytest.approx(getattr(design, name), rel=1e-5), (design.id, name)


def test_every_request_gets_pythons_design_measures_and_warnings(visitor, shipped):
    assert_answers_as_python(visitor, shipped, [15, 20, 22, 33])


def test_a_catalog_of_the_first_format_gives_a_site(visit, new_site):
    assert_answers_as_python(visit(new_site(FORMAT_1)), Catalog(FORMAT_1), [2, 3, 6, 9, 17])


def test_an_address_shows_the_design_and_the_back_button_works(visitor, shipped):
    page = visitor.open("#n=33&m=11")
    first = shipped.get(33, 11)
    expect_design(visitor, first)
    assert np.array_equal(downloaded(visitor), first.levels)
    for coding in ("centered", "unit"):
        page.get_by_label("Values").select_option(coding)
        assert np.array_equal(downloaded(visitor), getattr(first, coding))
    # Only the run size that is shown has been loaded.
    assert re.findall(r"/(n\d+)-", " ".join(visitor.requested)) == ["n0033"]

    page.get_by_label("Runs", exact=True).fill("32")
    page.get_by_label("Kind").select_option("second_order")
    visitor.button("Show").click()
    second = shipped.get(32, 11, second_order=True)
    expect_design(visitor, second)
    assert page.url.endswith("#n=32&m=11&second_order=1")
    page.go_back()
    expect_design(visitor, first)
    page.go_forward()
    expect_design(visitor, second)

    visitor.link("make a run sheet").click()
    expect(visitor.link(second.id)).to_be_visible()


def test_the_widest_designs_download_whole(visit, large_site, shipped):
    visitor = visit(large_site)
    for n, m in [(256, 248), (257, 100)]:
        page = visitor.open(f"#n={n}&m={m}")
        design = shipped.get(n, m)
        expect_design(visitor, design)
        assert np.array_equal(downloaded(visitor), design.levels)
    page.get_by_label("Show the factors").select_option(label="81 to 100 of 100")
    page.locator(".runs").press("End")
    last_run = page.locator(".runs tbody tr:last-child > *")
    expect(last_run).to_have_text(["257", *map(str, design.levels[-1, 80:])])


def test_what_the_site_lacks_gets_the_nearest_and_never_another_design(visitor, shipped):
    cut = shipped.get(33, 11).id
    for address, texts in {
        "#n=600&m=12&prefer=spread": ["40 runs, 12 factors", "olhdb get 600 12 --prefer spread"],
        "#n=8&m=3": ["no design of 8 runs", "15 runs, 3 factors", "olhdb get 8 3"],
        "#n=20&m=20": ["at most 19 factors", "21 runs, 20 factors", "20 runs, 19 factors"],
        "#n=30&m=4&second_order=1": ["can be no", "30 runs, 4 factors, nearly orthogonal"],
        "#n=9999999&m=2": ["cannot make it either"],
        "#n=500": ["does not cover 500 runs", "40 runs", "olhdb get 500"],
        f"#id={cut}-v2": ["It comes from", f"olhdb get --id {cut}-v2"],
        "#id=33x4-000000000000": ["no design with the id"],
        "#id=<b>33x4; rm": ["“<b>33x4; rm” is not a design's id"],
        "#n=33&m=11&variant=2": ["not understood", "variant"],
        "#n=33&m=11&m=12": ["not understood"],
        "#n=33.5&m=2": ["n must be a whole number"],
        "#n=33&m=2&prefer=best": ["prefer must be"],
        "#sheet&n=33&factors=%5B%5B%22a": ["cut short"],
    }.items():
        page = visitor.open(address)
        for text in texts:
            expect(visitor.view).to_contain_text(text)
        assert page.locator("#design-id").count() == visitor.button("Download CSV").count() == 0

    visitor.open("#n=600&m=12")
    visitor.link("40 runs, 12 factors").click()
    expect_design(visitor, shipped.get(40, 12))


def test_a_design_that_python_makes_at_a_stored_run_size_gets_its_command(visit, new_site):
    assert "_gen" in Catalog(FORMAT_1).get(17, 9).id
    visitor = visit(new_site(FORMAT_1))
    visitor.open("#n=17&m=9")
    expect(visitor.view).to_contain_text("This site has no design of 17 runs and 9 factors")
    expect(visitor.view).to_contain_text("olhdb get 17 9")
    visitor.link("17 runs, 8 factors").click()
    expect_design(visitor, Catalog(FORMAT_1).get(17, 8))


def test_the_chart_leads_to_a_run_size_and_on_to_a_design(visitor, shipped):
    records = shipped.sql("select * from run_sizes where n between 15 and 40 and n % 4 != 2")
    page = visitor.open()
    page.get_by_role("link", name="Records").click()
    expect(page.locator("circle.ours")).to_have_count(len(records))
    expect(page.locator("path.published")).to_have_count(len(records))

    (place,) = records.index[records.n == 33]
    record = records.loc[place]
    page.locator("circle.ours").nth(int(place)).hover(force=True)
    expect(visitor.view).to_contain_text(
        f"33 runs: {record.widest_m} factors, against {record.published_m} published"
    )
    page.mouse.down()
    page.mouse.up()
    expect(page.get_by_role("heading", name="Designs of 33 runs")).to_be_visible()
    assert sorted(page.locator("a.id").all_inner_texts()) == sorted(shipped.list_designs(33).id)

    visitor.link(record.widest_id).click()
    widest = shipped.by_id(record.widest_id)
    expect_design(visitor, widest)
    measures = map(float, page.locator(".measures .value").all_inner_texts())
    names = page.locator(".measures dt").all_inner_texts()
    expected = {name: getattr(widest, name) for name in METRICS}
    assert dict(zip(names, measures, strict=True)) == pytest.approx(expected, rel=5e-3)
    cite = shipped.show(widest.id).partition("\nCite\n")[2]
    expect(page.locator(".citations li")).to_have_text(cite.splitlines())

    page.go_back()
    page.go_back()
    for key in ("Home", "ArrowRight", "Enter"):
        page.get_by_role("slider").press(key)
    expect(page.get_by_role("heading", name="Designs of 16 runs")).to_be_focused()


def test_a_recipe_links_to_its_ingredients_also_outside_the_cut(visit, new_site, shipped):
    (design_id, ingredient_id, n), *_ = shipped.sql(
        "select design_id, ingredient_id, whole.n from ingredients"
        " join designs whole on whole.id = design_id join designs part on part.id = ingredient_id"
        " where part.n < whole.n order by whole.n"
    ).to_numpy()
    visitor = visit(new_site(shipped.path, (n, n)))
    page = visitor.open(f"#id={design_id}")
    expect(page.locator(".recipe")).to_contain_text(shipped.by_id(design_id).recipe.method)
    visitor.link(ingredient_id).first.click()
    ingredient = shipped.by_id(ingredient_id)
    expect_design(visitor, ingredient)
    assert np.array_equal(downloaded(visitor), ingredient.levels)

    visitor.open(f"#n={ingredient.n}&m={ingredient.m}")  # as in a bundle, only its id reaches it
    expect(visitor.view).to_contain_text("This site has no design")


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_every_view_fits_a_phone_and_labels_its_controls(visit, site, scheme):
    visitor = visit(site, is_mobile=True)
    visitor.page.set_viewport_size({"width": 340, "height": 700})
    visitor.page.emulate_media(color_scheme=scheme)
    for address, heading in {
        "": "Get a run sheet",
        "#records": "Records",
        "#n=33": "Designs of 33 runs",
        "#n=33&m=24": "33 runs, 24 factors",
        "#n=600&m=12": "600 runs, 12 factors",
        "#design": "Find a design",
    }.items():
        page = visitor.open(address)
        expect(page.get_by_role("heading", level=1)).to_have_text(heading)
        assert page.evaluate("document.documentElement.scrollWidth") == 340, address
        controls = page.locator("input, select, textarea")
        assert controls.evaluate_all("all => all.every(c => c.labels.length || c.ariaLabel)")
    red = page.evaluate("parseInt(getComputedStyle(document.body).backgroundColor.slice(4))")
    assert (red < 128) == (scheme == "dark")


def test_it_works_from_a_plain_host_that_offers_no_hashing_and_no_clipboard(visit, site, shipped):
    handler = partial(SimpleHTTPRequestHandler, directory=site.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.05]).start()
        try:
            folder = site.as_uri().rpartition("/")[2]
            address = f"http://127.0.0.1:{server.server_port}/{folder}/index.html"
            visitor = visit(address, locale="en-US")  # a window of its own, for the script below
            # A browser trusts the loopback address, so take away what other hosts lack.
            visitor.page.add_init_script(
                "window.clipboard = navigator.clipboard;"
                "delete Navigator.prototype.clipboard; delete Crypto.prototype.subtle"
            )
            page = visitor.open("#n=17&m=7")
            expect_design(visitor, shipped.get(17, 7))
            visitor.button("Copy id").click()
            expect(visitor.button("Copied")).to_be_focused()
            assert page.evaluate("clipboard.readText()") == shipped.get(17, 7).id
        finally:
            server.shutdown()


def test_its_sha256_is_the_standard_one_at_every_length_of_padding(visitor):
    messages = [bytes(range(255 - length, 255)) for length in range(130)]
    hashes = visitor.open().evaluate(
        "all => all.map(each => Sha256.hex(Uint8Array.from(each)))", list(map(list, messages))
    )
    assert hashes == [hashlib.sha256(message).hexdigest() for message in messages]
