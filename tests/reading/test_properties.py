"""Random factors come back unchanged from every format, and random damage raises only our error."""

import csv
import io
import json
import random
import re
import time
import tracemalloc
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlwt
import yaml
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from olhdb import Factor, FactorError, read_factors

quick = settings(
    derandomize=True,
    max_examples=40,
    deadline=None,
    database=None,
    phases=[Phase.generate],
    suppress_health_check=list(HealthCheck),
)

# For each part of a factor: headings that must be understood, and headings that may be refused.
HEADINGS = {
    "name": (["name", "Parameter", "FACTOR", "variable_name"], ["Bezeichnung"]),
    "low": (["low", "Min", "lower_bound", "lo", "From"], ["bottom"]),
    "high": (["high", "MAX", "Upper limit", "hi", "ub"], ["top"]),
    "scale": (["scale", "Transform", "parameterScale"], ["Skala", "axis"]),
    "log": (["log", "is_log", "Log scale"], ["log axis"]),
    "type": (["type", "dtype", "Value type"], ["Typ"]),
    "integer": (["integer", "isInt"], ["integer valued"]),
    "step": (["step", "Increment", "step_size"], ["resolution", "grid step"]),
    "decimals": (["decimals", "Decimal places"], ["digits", "round to"]),
    "values": (["values", "Choices", "options"], ["alternatives"]),
    "weights": (["weights", "Probabilities"], ["prior weights"]),
    "distribution": (["distribution", "dist", "PDF"], ["Verteilung", "family"]),
    "mean": (["mean", "mu"], ["centre"]),
    "sd": (["sd", "Std. dev.", "sigma"], ["spread"]),
    "shape": (["shape"], ["k"]),
    "size": (["scale"], ["lambda"]),
    "nominal": (["nominal", "Default", "base value"], ["typical"]),
    "comment": (["comment", "Source", "Description"], []),
}
NAMES = ["gap", "T_min", "mu", "flow rate", "débit", "x1", "range", "Log depth", "n", "step"]
amounts = st.integers(1, 9999).map(lambda k: k / 4)


@st.composite
def described_factors(draw):
    """A factor, and the cells that describe it."""
    low = draw(amounts)
    high = low + draw(amounts)
    labels = draw(
        st.lists(st.sampled_from(["steel", "cast iron", "no", "é"]), min_size=2, unique=True)
    )
    weights = list(range(1, len(labels) + 1))
    ends, whole = {"low": low, "high": high}, {"low": int(low), "high": int(high) + 1}
    word = lambda *spellings: draw(st.sampled_from(spellings))  # noqa: E731
    choices = [
        (Factor(**ends), ends),
        (Factor(-high, low), {"low": -high, "high": low, "scale": word("lin", "Linear")}),
        (Factor(**ends, log=True), ends | {"scale": word("log", "LOG10", "ln")}),
        (Factor(**ends, log=True), ends | {"log": word("yes", "TRUE", 1)}),
        (Factor(**whole, type="int"), whole | {"type": word("int", "Integer", "int32")}),
        (Factor(**whole, type="int"), whole | {"integer": word("y", "true")}),
        (Factor(**ends, step=0.25), ends | {"step": 0.25}),
        (Factor(**ends, decimals=2), ends | {"decimals": 2}),
        (Factor(values=labels), {"values": labels}),
        (Factor(values=labels, weights=weights), {"values": labels, "weights": weights}),
        (Factor(low, low), {"nominal": low}),
        (
            Factor(distribution="normal", mean=low, sd=high),
            {"distribution": word("normal", "Gaussian"), "mean": low, "sd": high},
        ),
        (
            Factor(distribution="weibull", shape=low, scale=high),
            {"distribution": "Weibull", "shape": low, "size": high},
        ),
    ]
    factor, cells = draw(st.sampled_from(choices))
    return factor, cells | {"comment": word("log", "fixed at first", "integer, see Smith")}


def as_rows(records):
    headings = list(dict.fromkeys(key for record in records for key in record))
    cell = lambda x: "|".join(map(str, x)) if isinstance(x, list) else x  # noqa: E731
    return [headings, *([cell(record.get(key, "")) for key in headings] for record in records)]


def as_text(rows, delimiter):
    text = io.StringIO()
    mark = "," if delimiter == ";" else "."
    rows = [[str(x).replace(".", mark) if type(x) is float else x for x in row] for row in rows]
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return text.getvalue()


def as_xlsx(rows):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(list(row))
    book.save(content)
    return content.getvalue()


def as_xls(rows):
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("S")
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            sheet.write(r, c, cell)
    book.save(content)
    return content.getvalue()


def as_ods(rows):
    def cell(x):
        kind = "string" if isinstance(x, str) else f'float" office:value="{x}'
        return (
            f'<table:table-cell office:value-type="{kind}"><text:p>{x}</text:p></table:table-cell>'
        )

    table = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f'<d><table:table table:name="S">{table}</table:table></d>',
        }
    )


def zipped(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


def keyed(records):
    return {next(iter(each.values())): dict(list(each.items())[1:]) for each in records}


def as_toml(records):
    pairs = ("".join(f'"{k}" = {json.dumps(x)}\n' for k, x in each.items()) for each in records)
    return "".join(f"[[factors]]\n{lines}" for lines in pairs)


def as_lists(records):
    return {key: [record.get(key) for record in records] for key in as_rows(records)[0]}


def turned(records):
    return list(zip(*as_rows(records), strict=True))


WRITERS = {
    "rows.csv": lambda records: as_text(as_rows(records), ","),
    "rows.txt": lambda records: as_text(as_rows(records), ";"),
    "columns.tsv": lambda records: as_text(turned(records), "\t"),
    "rows.xlsx": lambda records: as_xlsx(as_rows(records)),
    "columns.xls": lambda records: as_xls(turned(records)),
    "rows.ods": lambda records: as_ods(as_rows(records)),
    "list.json": json.dumps,
    "keyed.json": lambda records: json.dumps(keyed(records)),
    "lists.json": lambda records: json.dumps(as_lists(records)),
    "keyed.yaml": lambda records: yaml.safe_dump({"inputs": keyed(records)}, sort_keys=False),
    "list.yaml": lambda records: yaml.safe_dump(records, allow_unicode=True),
    "list.toml": as_toml,
}


@pytest.mark.parametrize("name", WRITERS)
@quick
@given(
    described=st.dictionaries(st.sampled_from(NAMES), described_factors(), max_size=3),
    odd=st.sampled_from([None] * 8 + list(HEADINGS)[:-1]),
    chance=st.randoms(use_true_random=True),
)
def test_factors_come_back_unchanged_or_are_refused(read, name, described, odd, chance):
    described = {"load": (Factor(0, 1), {"low": 0, "high": 1}), **described}
    headings = {part: chance.choice(HEADINGS[part][part == odd]) for part in HEADINGS}
    records = [
        {headings[part]: cell for part, cell in {"name": label, **cells}.items()}
        for label, (_, cells) in described.items()
    ]
    try:
        factors = read(WRITERS[name](records), name, echo=False)
    except FactorError:
        assert odd, "headings that are known must be read"
    else:
        assert list(factors.items()) == [(label, each[0]) for label, each in described.items()]


POSITIONAL_WRITERS = {
    "salib": lambda rows: as_text([[*row, "group"] for row in rows], " "),
    "nps": lambda rows: as_text([*zip(*rows, strict=True)], ","),
    "doepy": lambda rows: as_text(
        zip(*((a, b, b / 2 + c / 2, c) for a, b, c in rows), strict=True), ","
    ),
    "dakota": lambda rows: (
        f"variables\n continuous_design {len(rows)}\n"
        + "".join(
            f" {keyword} {' '.join(repr(row[k]) for row in rows)}\n"
            for k, keyword in enumerate(["descriptors", "lower_bounds", "upper_bounds"])
        )
    ),
}


@pytest.mark.parametrize("layout", POSITIONAL_WRITERS)
@quick
@given(st.dictionaries(st.sampled_from(NAMES), st.tuples(amounts, amounts).map(sorted), min_size=1))
def test_ranges_come_back_from_the_layouts_without_headings(read, layout, ranges):
    text = POSITIONAL_WRITERS[layout]([(name, *ends) for name, ends in ranges.items()])
    factors = read(text, layout="doepy" if layout == "doepy" else None, echo=False)
    assert factors == {name: Factor(*ends) for name, ends in ranges.items()}


SAMPLE = [
    {"name": "gap", "low": 0.5, "high": 20, "scale": "log", "fixed": "no", "nominal": 2},
    {"name": "body", "values": ["steel", "brass"], "weights": [3, 1]},
    {"name": "life", "distribution": "weibull", "shape": 2, "scale": 40},
    {"name": "crew", "range": "1-9", "type": "int", "step": 2},
]
SEEDS = {name: write(SAMPLE) for name, write in WRITERS.items()} | {
    "salib.txt": "# name low high\na 0 1 g unif\nb 8 0.5 g triang\nc 2 40 g weibull\n",
    "salib.json": '{"names": ["a", "b"], "bounds": [[0, 9, 5, 2], [1, 3, 0.5]], '
    '"dists": ["truncnorm", "triang"]}',
    "petab.tsv": "parameterId\tparameterScale\tlowerBound\tupperBound\testimate\tnominalValue\t"
    "initializationPriorParameters\na\tlog10\t0.1\t10\t1\t1\t-1;1\nb\tlin\t\t\t0\t2\n",
    "sweep.yaml": "method: grid\nd: &d {min: -2, max: 1}\nparameters:\n  a: {<<: *d, distribution: "
    "log_uniform}\n  b: tag(log, interval(1, 2))\n  g:\n    c: choice(1, 2)\n    e: [*d]\n",
    "deck.in": "variables\n lognormal_uncertain 2 means 2*1 error_factors 2 3\n"
    "discrete_design_set real 1 elements_per_variable 2 elements 1 2 descriptors 'a'\n"
    "gumbel_uncertain 1 alphas 1 betas 1",
}
ROUNDS = 30
SPLINTERS = [
    *(
        b"-1",
        b"0",
        b"1e999",
        b"9" * 30,
        b"null",
        b"true",
        b"[]",
        b"{}",
        b'""',
        b"[[1]]",
        b'{"a":1}',
    ),
    *(
        b"name",
        b"low",
        b"values",
        b"bounds",
        b"scale",
        b"fixed",
        b"normal(1,2)",
        b"5%",
        b"*d",
        b"<<",
    ),
    *(bytes([code]) for code in b"\n\t ,;:|#\"'[]{}()=*-\x00\xff"),
]


def damaged(content, chance):
    """The content with a few of its words or bytes replaced, dropped or repeated."""
    if content.startswith(b"PK") and chance.random() < 0.9:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
        name = chance.choice(
            [x for x in parts if x.endswith(("sheet1.xml", "styles.xml", "content.xml"))]
        )
        return zipped(parts | {name: damaged(parts[name], chance)})
    if content.startswith((b"PK", b"\xd0\xcf")):
        changed = bytearray(content)
        for _ in range(chance.randint(1, 4)):
            changed[chance.randrange(len(changed))] = chance.choice(
                [0, 1, 255, chance.randrange(256)]
            )
        return bytes(changed)
    pieces = re.findall(rb'"[\w.]*"|[\w.]+|\W', content)
    for _ in range(chance.randint(1, 3)):
        k = chance.randrange(len(pieces))
        pieces[k] = chance.choice(
            [b"", pieces[k] * 2, chance.choice(pieces), chance.choice(SPLINTERS)]
        )
    return b"".join(pieces)


@pytest.mark.parametrize("name", SEEDS)
def test_a_damaged_file_gives_factors_or_our_error_within_the_caps(name):
    chance, seed = random.Random(name), SEEDS[name]
    seed = seed.encode() if isinstance(seed, str) else seed
    tracemalloc.start()
    try:
        for _ in range(ROUNDS):
            Path(name).write_bytes(damaged(seed, chance))
            started = time.process_time()
            try:
                assert read_factors(name, echo=False)
            except FactorError as refusal:
                assert name in str(refusal)
            assert time.process_time() - started < 5
        assert tracemalloc.get_traced_memory()[1] < 100 * 10**6
    finally:
        tracemalloc.stop()
