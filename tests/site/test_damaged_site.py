"""A site with a damaged or missing file says so, and hands out no numbers from it."""

import pytest
from playwright.sync_api import expect

from olhdb.site import page_data


def change_one_letter(path):
    content = bytearray(path.read_bytes())
    middle = len(content) // 2
    content[middle] = ord("B" if content[middle] == ord("A") else "A")
    path.write_bytes(content)


def cut_short(path):
    path.write_bytes(path.read_bytes()[:1000])


def swap_for_another(path):
    path.write_bytes(next(path.parent.glob("n0032-*")).read_bytes())


def delete(path):
    path.unlink()


def expect_refusal(visitor, *texts):
    for text in texts:
        expect(visitor.page.get_by_role("alert")).to_contain_text(text)
    expect(visitor.button("Download CSV")).to_have_count(0)
    visitor.faults = [fault for fault in visitor.faults if not fault.startswith("script error")]


@pytest.mark.parametrize("damage", [change_one_letter, cut_short, swap_for_another, delete])
def test_a_damaged_run_size_is_named_and_the_others_still_work(visit, site_copy, shipped, damage):
    (path,) = site_copy.glob("*/n0033-*")
    intact = path.read_bytes()
    damage(path)
    visitor = visit(site_copy)
    for address, heading in {"#n=33&m=4": "Nothing can be shown", "#sheet&n=33": "sheet"}.items():
        page = visitor.open(address)
        expect(page.get_by_role("heading", level=1)).to_contain_text(heading)
        expect_refusal(visitor, path.name, "is missing" if damage is delete else "is damaged")

    visitor.open("#n=17&m=4")
    expect(page.locator("#design-id")).to_have_text(shipped.get(17, 4).id)
    path.write_bytes(intact)
    visitor.open("#n=33&m=4")
    expect(page.locator("#design-id")).to_have_text(shipped.get(33, 4).id)


@pytest.mark.parametrize(
    ("name", "damage", "text"),
    [
        ("catalog", change_one_letter, "is damaged"),
        ("catalog", delete, "is missing"),
        ("scaling", delete, "could not start"),
        ("main", cut_short, "could not start"),
    ],
)
def test_a_page_that_cannot_start_says_why(visit, site_copy, name, damage, text):
    damage(next(site_copy.glob(f"*/{name}-*.js")))
    visitor = visit(site_copy)
    visitor.open("#n=33&m=4")
    expect_refusal(visitor, text)


def test_wrong_numbers_in_a_sound_file_fail_the_designs_hash(visit, new_site, shipped, monkeypatch):
    packed = page_data._packed
    monkeypatch.setattr(page_data, "_packed", lambda levels: packed(levels[::-1]))
    visitor = visit(new_site(shipped.path, (17, 17)))
    visitor.open("#n=17&m=4")
    expect_refusal(visitor, "design 17x", "does not match its hash")
