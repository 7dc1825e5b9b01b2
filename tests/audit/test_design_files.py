"""Reading a design: its header, the same result in every format, long files and damaged ones."""

import io
import random
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xlwt

import olhdb
from olhdb import Factor, OlhdbError
from olhdb.reading import design_text
from olhdb.reading.design_file import read_design

pytestmark = pytest.mark.filterwarnings("ignore:.*rho_max")


@pytest.mark.parametrize("extension", ["csv", "tsv", "xlsx", "json", "parquet"])
@pytest.mark.parametrize(
    "names",
    [
        ("10", "20"),
        ("2030", "load", "2040"),
        ("1", "2", "3"),
        ("factor", "mean"),
        ("name", "low", "high"),
        ("min", "max", "variable"),
    ],
)
def test_olhdb_reads_its_own_file_whatever_the_names(names, extension):
    olhdb.get(17, len(names)).save(f"runs.{extension}", dict.fromkeys(names, (0, 80)))
    report = olhdb.check(f"runs.{extension}")
    assert (report.n, report.names, report.orthogonal) == (17, names, True)


def test_labels_are_not_taken_for_a_factor_file_or_for_totals():
    factors = {"variable": ["sum", "total"], "mean": (0, 1), "lanes": ["1", "2", "many"]}
    olhdb.get(17, 3).save("runs.csv", factors)
    assert olhdb.check("runs.csv").names == ("mean",)


def test_an_option_settles_what_the_first_row_is(run):
    olhdb.get(17, 2).save("runs.csv", dict.fromkeys(["10", "20"], Factor(1, 90, log=True)))
    assert "18 runs" in run("check runs.csv").stdout
    assert "give --header" in run("check runs.csv").stdout
    assert "17 runs" in run("check runs.csv --header").stdout

    olhdb.get(17, 2).save("runs.csv", dict.fromkeys(["10", "k"], Factor(1, 90, log=True)))
    assert "give --header" in run("check runs.csv").stderr
    assert olhdb.check("runs.csv", header=True).names == ("10", "k")

    np.savetxt("runs.csv", [[2, 7], *olhdb.get(17, 2).unit], fmt="%g")
    assert "give --no-header" in run("check runs.csv").stdout
    assert olhdb.check("runs.csv", header=False).n == 18
    with pytest.raises(OlhdbError, match="--header does not apply"):
        olhdb.check(np.eye(3), header=True)


@pytest.fixture
def frame():
    return olhdb.get(17, 3).scale({"gap": (1, 2), "load": (10, 30), "speed": (0, 8)})


SAVERS = {
    "frame": lambda frame, path: frame,
    "records": lambda frame, path: frame.to_dict("records"),
    "csv": lambda frame, path: frame.to_csv(path, index=False),
    "xlsx": lambda frame, path: frame.to_excel(path, index=False, engine="openpyxl"),
    "parquet": lambda frame, path: frame.to_parquet(path),
    **{
        f"{layout}.json": lambda frame, path, layout=layout: frame.to_json(path, orient=layout)
        for layout in ("columns", "records", "index", "split", "table")
    },
}


def saved(frame, form):
    in_memory = SAVERS[form](frame, f"design.{form}")
    return f"design.{form}" if in_memory is None else in_memory


@pytest.mark.parametrize("form", SAVERS)
def test_every_format_leaves_out_the_same_columns(frame, form):
    frame["remark"] = ["rerun", None, "slow"] + [None] * 14
    frame["site"] = pd.Categorical(["north", None] * 8 + ["south"])
    frame["result"] = np.nan
    frame["load"] = frame["load"].astype(str)
    report = olhdb.check(saved(frame, form))
    assert (report.n, report.names, report.orthogonal) == (17, ("gap", "load", "speed"), True)
    assert {"left out, as labels: 'remark', 'site'", "left out, as empty: 'result'"} <= {
        *report.notes
    }


@pytest.mark.parametrize("form", SAVERS)
def test_every_format_refuses_a_missing_number(frame, form):
    frame["load"] = frame["load"].astype("Float64").mask(frame.index == 3)
    with pytest.raises(OlhdbError, match=r"(run 4|line 5|row 5): 'load' is empty"):
        olhdb.check(saved(frame, form))


@pytest.mark.parametrize("form", ["frame", "parquet", "table.json"])
def test_a_named_index_is_no_factor(frame, form):
    indexed = frame.assign(job=np.arange(17) * 7 % 17, batch=[1, 2] * 8 + [3])
    report = olhdb.check(saved(indexed.set_index(["job", "batch"]), form))
    assert report.names == tuple(frame)
    assert "left out, as the index: 'job', 'batch'" in report.notes


@pytest.mark.parametrize("delimiter", [",", "\t"])
@pytest.mark.parametrize(
    "indexed",
    [
        lambda frame: frame.set_index([np.arange(17) // 4, np.arange(17) % 4]),
        lambda frame: frame.set_index(pd.Index(range(101, 118), name="Sim No.")),
        lambda frame: frame.reset_index().reset_index(),
        lambda frame: frame.set_axis(range(frame.shape[1]), axis=1),
    ],
    ids=["two levels", "named", "reset twice", "numbered columns"],
)
def test_an_index_that_pandas_wrote_as_text_is_no_factor(frame, indexed, delimiter):
    indexed(frame).to_csv("design.txt", sep=delimiter)
    report, expected = olhdb.check("design.txt"), olhdb.check(frame)
    assert (report.n, report.m, report.rho_max) == (17, expected.m, expected.rho_max)


def test_a_factor_whose_name_ends_in_number_stays():
    design = {"Reynolds number": [100, 200, 300, 400], "sample size": [20, 40, 10, 30]}
    assert olhdb.check(design).names == tuple(design)


def test_an_xls_file_of_any_size_is_kept_from_calamine(frame, monkeypatch):
    """Its older versions abort the process on a damaged one."""
    book = xlwt.Workbook()
    sheet = book.add_sheet("design")
    for row, cells in enumerate([list(frame), *frame.to_numpy().tolist()]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    book.save("design.xls")
    monkeypatch.setattr("olhdb.reading.design_file.MOST_BYTES_AS_SHOWN", 0)
    monkeypatch.delattr("python_calamine.CalamineWorkbook")
    assert olhdb.check("design.xls").names == tuple(frame)
    Path("design.xls").write_bytes(Path("design.xls").read_bytes()[:1500])
    with pytest.raises(OlhdbError, match="cannot be read as a workbook"):
        olhdb.check("design.xls")


@pytest.mark.parametrize("first", [lambda k: k, "=7*{}".format], ids=["one column", "all"])
def test_formulas_with_no_saved_value_are_refused(workbook, first):
    rows = [["a", "b"], *([first(k), f"=A{k}/2"] for k in range(2, 7))]
    with pytest.raises(OlhdbError, match=r"cell [AB]2 holds a formula with no saved value"):
        olhdb.check(workbook({"design": rows}))


def test_every_column_and_cell_is_kept_for_those_who_need_them():
    Path("d.csv").write_text("run,gap,site,yield\n1,0.10,north,7\n2,0.20,south,failed\n3,0.30,,8\n")
    table = read_design("d.csv", verbatim=True)
    assert (table.content, table.delimiter) == (Path("d.csv").read_bytes(), ",")
    _, gap, site, result = table.columns
    assert (list(gap.cells), list(gap.numbers)) == (["0.10", "0.20", "0.30"], [0.1, 0.2, 0.3])
    assert (list(site.cells), site.numbers) == (["north", "south", ""], None)
    assert np.array_equal(result.numbers, [7, np.nan, 8], equal_nan=True)
    assert "line 3: 'yield' is 'failed'" in result.flaw


LONG_FORMS = {
    "plain": lambda f: f.to_csv(index=False),
    "no header": lambda f: f.to_csv(index=False, header=False, lineterminator="\r\n"),
    "decimal commas": lambda f: f.assign(k="a.b,c").to_csv(sep=";", decimal=","),
    "whole numbers": lambda f: (f * 1e4).astype(int).to_csv(sep=";"),
    "three decimals": lambda f: (f + 1).to_csv(sep="\t", float_format="%.3f"),
    "spaces": lambda f: "Study 4\n\n" + f.to_string(),
    "quoted": lambda f: f.rename(index="run, {}".format).to_csv(quoting=1),
    "empty cells at the end": lambda f: f.to_csv().replace("\n", ",,\n"),
    "sparse remarks": lambda f: f.assign(k=["late" * (k == 140) for k in f.index]).to_csv(),
}
ODD_TEXT = ["", "\n", "\n\n", '"', ",", ";", ".", "#", " ", "x", "nan", "1e999", "\u00a0", "\u2212"]


def outcome(path, **options):
    """All that a reading gives, in a form that can be compared."""
    try:
        table = read_design(path, **options)
    except OlhdbError as error:
        return str(error)
    columns = [
        (x.name, x.flaw, x.empty, list(x.cells) if x.numbers is None else x.numbers.tobytes())
        for x in table.columns
    ]
    return columns, table.notes, table.lines.tolist()


@pytest.mark.parametrize("form", LONG_FORMS)
def test_a_long_file_is_read_as_a_short_one_would_be(form, monkeypatch):
    monkeypatch.setattr(design_text, "BLOCK_CHARACTERS", 200)
    monkeypatch.setattr(design_text, "TAIL_CHARACTERS", 50)
    text = LONG_FORMS[form](pd.DataFrame(np.random.default_rng(0).random((200, 2))).add_prefix("x"))
    Path("d.txt").write_bytes(text.encode())
    assert isinstance(read_design("d.txt").columns[1].cells, np.ndarray)
    assert outcome("d.txt") == outcome("d.txt", verbatim=True)
    rng = random.Random(form)
    for odd in rng.sample(ODD_TEXT, 7):
        place = rng.randrange(len(text) // 3, len(text))
        Path("d.txt").write_bytes((text[:place] + odd + text[place + rng.randrange(3) :]).encode())
        assert outcome("d.txt") == outcome("d.txt", verbatim=True), (odd, place)


def test_a_long_file_costs_little_more_than_numpy_s_reader():
    np.savetxt("d.csv", np.random.default_rng(0).random((10_000, 20)), delimiter=",")
    start = time.process_time()
    expected = np.loadtxt("d.csv", delimiter=",")
    middle = time.process_time()
    table = read_design("d.csv")
    assert time.process_time() - middle < 4 * (middle - start) + 0.5
    assert np.array_equal(np.transpose([column.numbers for column in table.columns]), expected)


def test_a_small_file_reserves_little_memory(frame):
    path = saved(frame, "csv")
    tracemalloc.start()
    try:
        read_design(path)
        assert tracemalloc.get_traced_memory()[1] < 20 * 10**6
    finally:
        tracemalloc.stop()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", ["csv", "xlsx", "parquet", "npy", "split.json", "columns.json"])
def test_a_damaged_file_gives_a_report_or_a_plain_error(frame, form):
    if form == "npy":
        np.save(stream := io.BytesIO(), frame.to_numpy())
        content = stream.getvalue()
    else:
        content = Path(saved(frame.assign(site="north").rename_axis("job"), form)).read_bytes()
    rng, refusals = random.Random(form), 0
    for _ in range(40):
        damaged = bytearray(content)
        for _ in range(rng.choice([1, 1, 3])):
            place = rng.randrange(len(damaged))
            damaged[place : place + rng.choice([1, 1, 9])] = rng.choice(
                [rng.randbytes(1), rng.choice(ODD_TEXT).encode(), b"9", b"[", b"e308"]
            )
        Path("damaged").write_bytes(damaged)
        try:
            report = olhdb.check("damaged")
        except OlhdbError:
            refusals += 1
        else:
            assert report.orthogonal == (report.rho_max == 0)
    assert refusals


def test_damaged_text_in_an_npy_file_is_a_plain_error():
    np.save("d.npy", np.rec.fromarrays([[1, 2], ["a", "b"]], names="x,site"))
    Path("d.npy").write_bytes(Path("d.npy").read_bytes()[:-1] + b"\x7f")
    with pytest.raises(OlhdbError, match="text is damaged"):
        olhdb.check("d.npy")
