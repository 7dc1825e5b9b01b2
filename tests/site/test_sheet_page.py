"""Getting a run sheet in the browser. Python's own run sheet is the oracle."""

import csv
import io
import random
import shlex
import warnings

import numpy as np
import pytest
from playwright.sync_api import expect
from typer.testing import CliRunner

from olhdb import Factor, read_factors
from olhdb.cli.app import app

OPTIONS = {
    "": {},
    "&prefer=spread": {"prefer": "spread"},
    "&second_order=1": {"second_order": True},
}
FINE = [
    {"low": 20, "high": 80},
    {"low": 0.3, "high": 0.9},
    {"low": -2.5, "high": 2.5, "decimals": 2},
    {"low": 1.005, "high": 3.005, "decimals": 2},  # halves that no float holds
    {"low": -12345, "high": 98765, "decimals": -2},
    {"low": 1e-9, "high": 7e-7},
    {"low": -3e20, "high": 4.5e21},
    {"type": "log", "low": 1e-5, "high": 0.1},
    {"type": "log", "low": 0.37, "high": 4200, "decimals": 4},
]
COARSE = [
    {"type": "int", "low": 1, "high": 3},
    {"type": "int", "low": -4, "high": 6},
    {"type": "int", "low": 10, "high": 100_000},
    {"type": "labels", "labels": "steel|brass"},
    {"type": "labels", "labels": "a|b|c|d|e"},
    {"type": "labels", "labels": "1|10|1000"},
    {"low": -1, "high": 1, "decimals": 0},
    {"low": 0, "high": 1},
]


def named(rows):
    return [{"name": f"f{k}", **row} for k, row in enumerate(rows)]


def in_python(rows):
    def factor(row):
        if "labels" in row:
            return Factor(values=row["labels"].split("|"))
        kind = {"log": {"log": True}, "int": {"type": "int"}}.get(row.get("type"), {})
        return Factor(row["low"], row["high"], decimals=row.get("decimals"), **kind)

    return {row["name"]: factor(row) for row in rows}


@pytest.fixture
def pythons(tmp_path):
    """The rows of the CSV file that Python writes for a design and factors."""

    def rows(design, factors):
        with warnings.catch_warnings(action="ignore"):
            design.save(tmp_path / "python.csv", factors)
        return list(csv.reader(io.StringIO((tmp_path / "python.csv").read_text("utf-8"))))

    return rows


def assert_same_sheet(visitor, design, rows, pythons, options=""):
    visitor.open_sheet(design.n, rows, options)
    expect(visitor.page.locator(".byline a")).to_have_text(design.id)
    ours, theirs = np.array(visitor.download_rows()), np.array(pythons(design, in_python(rows)))
    # The last of a log factor's 14 digits hangs on the machine's pow(), in Python too.
    logs = np.array([row.get("type") == "log" and "decimals" not in row for row in rows])
    assert ours[:, ~logs].tolist() == theirs[:, ~logs].tolist()
    np.testing.assert_allclose(ours[1:, logs].astype(float), theirs[1:, logs].astype(float), 2e-13)


def test_ranges_logs_and_decimals_give_pythons_numbers_at_26_sizes(visitor, shipped, pythons):
    draw = random.Random(0)
    for n in range(15, 41):
        options = "&second_order=1" if n % 8 < 2 else draw.choice(["", "&prefer=spread"])
        m = 4 if "second" in options else draw.randint(5, len(FINE))
        design = shipped.get(n, m, **OPTIONS[options])
        assert_same_sheet(visitor, design, named(draw.sample(FINE, m)), pythons, options)


def test_integers_and_labels_get_pythons_bins_and_columns(visitor, shipped, pythons):
    draw = random.Random(1)
    for n, m in [(15, 2), (17, 5), (22, 7), (33, 8), (24, 9), (33, 13), (40, 20)]:
        rows = named([*draw.choices(COARSE, k=m), {"low": 9.81, "high": 9.81}])
        assert_same_sheet(visitor, shipped.get(n, m), rows, pythons)


def test_many_runs_and_factors_give_pythons_numbers(visit, large_site, shipped, pythons):
    visitor = visit(large_site)
    assert_same_sheet(visitor, shipped.get(257, 17), named(FINE + COARSE), pythons)
    assert_same_sheet(visitor, shipped.get(256, 136), named(COARSE * 17), pythons)


def test_a_first_visit_types_its_factors_by_keyboard(visitor, shipped, pythons):
    page = visitor.open()
    expect(visitor.view).to_contain_text("40 runs for 4 factors")
    page.get_by_label("Number of runs").fill("33")
    visitor.button("Clear").press("Enter")
    for cells in (["depth", "", "1,5", "4", "2"], ["rate", "Lo", "0,01", "10", "3"]):
        for cell in cells[:-1]:
            page.keyboard.type(cell)
            page.keyboard.press("Tab")
        page.keyboard.type(cells[-1])
        page.keyboard.press("Enter")  # adds a row, which stays blank after the last
    page.get_by_label("Best spread").check()

    design = shipped.get(33, 2, prefer="spread")
    factors = {"depth": Factor(1.5, 4, decimals=2), "rate": Factor(0.01, 10, log=True, decimals=3)}
    expected = pythons(design, factors)
    expect(visitor.link(design.id)).to_be_visible()
    assert visitor.download_rows() == expected
    shown = float(page.locator(".headline .value").inner_text())
    assert shown == pytest.approx(design.scale(factors).attrs["rho_max"], rel=5e-3)
    runs = page.get_by_role("region", name="The runs").locator("tbody td").all_inner_texts()
    assert list(map(float, runs)) == [float(cell) for row in expected[1:] for cell in row]
    plot = page.get_by_role("img", name="rate against depth")
    assert plot.locator("path").get_attribute("d").count("M") == 33

    visitor.button("Copy for pasting").click()
    expect(visitor.button("Copied")).to_be_visible()
    assert [line.split("\t") for line in visitor.clipboard().splitlines()] == expected
    page.get_by_label("Decimal commas").check()
    with_commas = [";".join(row).replace(".", ",") for row in expected]
    assert visitor.download().decode().splitlines() == with_commas

    # What was typed survives another view, the back button and a reload.
    typed = visitor.table()
    visitor.link(design.id).click()
    expect(page.locator("#design-id")).to_have_text(design.id)
    page.go_back()
    page.reload()
    assert visitor.download_rows() == expected
    assert visitor.table() == typed


PASTED = {
    "temp\t20,5\t80\t1\r\nrate\t0,001\t10\tlog\r\nk\t1\t3\tint\r\nalloy\tsteel|brass\r\n": [
        ["temp", "range", "20,5", "80", "1"],
        ["rate", "log", "0,001", "10", ""],
        ["k", "int", "1", "3"],
        ["alloy", "labels", "steel|brass"],
    ],
    'Max (mm);Factor;Min (mm);Log scale;Notes\n2,5;"a; ""b""";1;yes;x\n9;c;-;no;\n': [
        ['a; "b"', "log", "1", "2,5", ""],
        ["c", "range", "", "9", ""],
    ],
    "low level\t1\t0\t1\nhigh level\t17\t0.5\t17\ndecimals\t0\t3\t0\nfactor name\tspeed\tp\t\n": [
        ["speed", "range", "1", "17", "0"],
        ["p", "range", "0", "0.5", "3"],
    ],
    'name,low,high,type,scale,values\nn,1,1000,int,log,\nsite,,,,,"north, south"': [
        ["n", "log", "1", "1000", "0"],
        ["site", "labels", "north, south"],
    ],
}


def test_cells_pasted_from_a_spreadsheet_fill_the_table(visitor, shipped, pythons):
    page = visitor.open("#sheet&n=33")
    for text, rows in reversed(PASTED.items()):
        visitor.paste(visitor.cell("Name", 1), text)
        expect(visitor.cell("Name", 1)).to_have_value(rows[0][0])
        assert visitor.table() == rows
    factors = {
        "temp": Factor(20.5, 80, decimals=1),
        "rate": Factor(0.001, 10, log=True, decimals=5),
        "k": Factor(1, 3, type="int"),
        "alloy": ["steel", "brass"],
    }
    visitor.paste(visitor.cell("High", 1), "80\t1\n10\t5")
    expect(visitor.view).to_contain_text("Pasted into 2 rows")
    assert visitor.download_rows() == pythons(shipped.get(33, 4), factors)

    # What the page cannot do is refused whole, and a paste can be taken back.
    before = visitor.table()
    visitor.button("Paste from a spreadsheet").click()
    box = page.get_by_label("paste them here")
    for text, cause in {
        "name\tlow\thigh\tdistribution\nx\t0\t1\tnormal": "distribution: normal",
        "name\tlow\thigh\tstep\nx\t0\t1\t0.1": "step: 0.1",
        "name\tlow\thigh\tSkala\nx\t1\t9\tlog": "“Skala” may change",
        "name\tlow\thigh\t\nx\t1\t9\tint": "“4” may change",
        "name\tlow\thigh\tin study\nx\t1\t9\tyes\ny\t1\t9\tno": "“in study” may change",
        "name\tlow\thigh\tGrid size\nx\t1\t9\t0.5": "“Grid size” may change",
        "name,low,high\nx,0,5,1,5": "more cells than there are headings",
        "x\t1\t2\t3\t4": "Add a row of headings",
    }.items():
        box.fill(text)
        visitor.button("Use these factors").click()
        expect(page.get_by_role("alert")).to_contain_text(cause)
        assert visitor.table() == before
    box.fill("name\tlow\thigh\tcomment\nx\t0\t1\tlog")
    visitor.button("Use these factors").click()
    expect(visitor.view).to_contain_text("in place of 4. Left out these columns: comment.")
    visitor.button("Undo").click()
    assert visitor.table() == before


MISTAKES = [
    ({"low": 12, "high": 4}, "High", "reversed"),
    ({"low": "abc", "high": 4}, "Low", "not a number"),
    ({"low": 0, "high": "5%"}, "High", "0.05"),
    ({"low": 0, "high": "1,250"}, "High", "could be two numbers"),
    ({"low": 0, "high": "1e999"}, "High", "too large"),
    ({"low": 0}, "High", "Give the highest value"),
    ({"type": "log", "low": 0, "high": 1}, "Low", "above 0"),
    ({"type": "int", "low": 1.5, "high": 4}, "Low", "whole"),
    ({"low": 0, "high": 1, "decimals": 1.5}, "Decimals", "whole number"),
    ({"type": "labels", "labels": "a, b, a"}, "Labels", "listed twice"),
    ({"type": "labels", "labels": "0,5, 1,5"}, "Labels", "unclear where a label ends"),
    ({"name": "f0", "low": 0, "high": 1}, "Name", "Factor 1 has this name too"),
    ({"name": " ", "low": 0, "high": 1}, "Name", "name"),
]


def test_brackets_around_labels_are_no_part_of_them(visitor):
    page = visitor.open("#sheet&n=17")
    visitor.paste(
        visitor.cell("Name", 1), "name\tvalues\tactive\nx\t(10, 20)\tyes\ny\t['a', 'b']\tyes"
    )
    expect(visitor.view).to_contain_text("17 runs for 2 factors")
    runs = visitor.download_rows()[1:]
    assert ({run[-2] for run in runs}, {run[-1] for run in runs}) == ({"10", "20"}, {"a", "b"})
    visitor.paste(visitor.cell("Name", 1), "name\tvalues\nx\t1-5\ny\t1, 2, ..., 9")
    expect(page.locator("[aria-invalid=true]")).to_have_count(2)


def test_each_mistake_is_marked_at_its_cell_with_the_cause(visitor):
    page = visitor.open_sheet(33, named([row for row, _, _ in MISTAKES]))
    for factor, (_, heading, cause) in enumerate(MISTAKES, start=1):
        expect(visitor.cell(heading, factor)).to_have_attribute("aria-invalid", "true")
        remark = visitor.cell(heading, factor).get_attribute("aria-describedby")
        expect(page.locator(f"#{remark}")).to_contain_text(cause)
    assert page.locator("[aria-invalid=true]").count() == len(MISTAKES)
    expect(visitor.button("Download CSV")).to_have_count(0)

    # A sheet does not outlive the input that it was made from.
    visitor.open("#sheet&n=33")
    expect(visitor.button("Download CSV")).to_be_visible()
    page.get_by_label("Number of runs").fill("33.5")
    expect(page.get_by_label("Number of runs")).to_have_attribute("aria-invalid", "true")
    expect(visitor.button("Download CSV")).to_have_count(0)


def test_a_doubtful_number_is_settled_by_the_others_or_refused(visit, site):
    def highest(low, high):
        visitor = visit(site)
        visitor.open_sheet(17, named([{"low": low, "high": high}]))
        return max(float(row[0]) for row in visitor.download_rows()[1:])

    assert highest("0,5", "1,250") == 1.25
    assert highest("1.000,5", "1.250") == 1250
    assert highest("0", "1.250") == 1.25
    german = visit(site, locale="de-DE")
    german.open_sheet(17, named([{"low": "0", "high": "1.250"}]))
    expect(german.view).to_contain_text("1.250 could be two numbers")


def test_markup_and_formulas_stay_text(visitor, shipped, pythons):
    names = [
        '<img src="missing.png" onerror="alert(1)">',
        '</script><b id=injected>é, "ü"; 温度',
        "=1+1",
        "@SUM(A1)",
        "-2+3",
        "__proto__",
    ]
    rows = [{"name": name, "low": -1, "high": 1} for name in names]
    rows.append({"name": "+x", "type": "labels", "labels": "=A1|-5|<i id=injected>"})
    page = visitor.open_sheet(33, rows)
    headings = page.get_by_role("region", name="The runs").get_by_role("columnheader")
    expect(headings).to_have_text(["Run", *names, "+x"])
    expect(page.locator(".matrix")).to_contain_text(names[0])
    assert page.locator("img, #injected").count() == 0

    written = visitor.download_rows()
    assert written[0][2:] == ["'=1+1", "'@SUM(A1)", "'-2+3", "__proto__", "'+x"]
    assert {row[-1] for row in written[1:]} == {"'=A1", "-5", "<i id=injected>"}
    assert written == pythons(shipped.get(33, 7), in_python(rows))
    assert visitor.download().startswith(b"\xef\xbb\xbf")  # or Excel would garble the accents
    visitor.button("Copy for pasting").click()
    expect(visitor.button("Copied")).to_be_visible()
    assert list(csv.reader(io.StringIO(visitor.clipboard()), delimiter="\t")) == written


def test_the_commands_that_it_shows_work_with_its_factor_file(visitor, tmp_path, monkeypatch):
    rows = named([*COARSE[:5], FINE[-1], {"name": "=é #1", "low": 0, "high": 1}])
    page = visitor.open_sheet(24, rows)
    expect(visitor.view).to_contain_text("Rounding costs correlation")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "factors.json").write_bytes(visitor.download("Download factors.json"))
    assert read_factors("factors.json", echo=False) == in_python(rows)

    page.get_by_text("Make this run sheet again").click()
    fit, repeat = page.locator(".command code").all_inner_texts()
    assert fit == "olhdb get 24 --factor-file factors.json -o runs.csv"
    for command in (fit, repeat):
        result = CliRunner().invoke(app, shlex.split(command)[1:])
        assert result.exit_code == 0, result.output
    assert visitor.download().decode("utf-8-sig") == (tmp_path / "runs.csv").read_text("utf-8")


def test_a_run_size_without_an_exact_design_says_so_and_offers_others(visitor, shipped):
    visitor.open_sheet(30, named(FINE[:2]))
    expect(visitor.view).to_contain_text("No orthogonal design with 30 runs exists")
    visitor.link("Exact with 31 runs").click()
    expect(visitor.link(shipped.get(31, 2).id)).to_be_visible()
    expect(visitor.view).not_to_contain_text("Rounding costs")

    visitor.page.get_by_label("Number of runs").fill("600")
    expect(visitor.view).to_contain_text("This site has no design of 600 runs and 2 factors")
    expect(visitor.view).to_contain_text("olhdb get 600 --factor-file factors.json")
    visitor.link("40 runs, 2 factors").click()
    expect(visitor.link(shipped.get(40, 2).id)).to_be_visible()
    assert [row[0] for row in visitor.table()] == ["f0", "f1"]
