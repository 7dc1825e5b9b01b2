"""The layouts and the spellings of text files."""

import json

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import olhdb
from olhdb import Factor, FactorError

CLEAN = "name,low,high,unit\ntemp,20.5,1200.75,°C\ndébit max,-0.001,0.125,\n"
EXPECTED = {"temp": Factor(20.5, 1200.75, unit="°C"), "débit max": Factor(-0.001, 0.125)}
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
THREE_ROWS = "speed,load,gap\n10,0.5,1\n20,0.7,4\n30,2,5\n"
quick = settings(
    derandomize=True,
    max_examples=150,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)

RESAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "unmarked utf-16": CLEAN.encode("utf-16-be"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r"),
    "split accents": CLEAN.replace("é", "e\u0301"),
    "decimal commas": SEMICOLONS,
    "thousands points": SEMICOLONS.replace("1200", "1.200"),
    "thousands spaces": SEMICOLONS.replace("1200", "1\u00a0200"),
    "thousands commas": CLEAN.replace("1200.75", '"1,200.75"'),
    "typographic minus": CLEAN.replace("-", "\u2212"),
    "exponents": CLEAN.replace("-0.001", "-1.0E-03"),
    "stated separator": "sep=|\n" + CLEAN.replace(",", "|"),
    "other words": CLEAN.replace("name,low,high,unit", "PARAMETER,Lower_Bound,Max Val,Units"),
    "stray spaces": CLEAN.replace(",", " , "),
    "title": "Pump study; 2nd try, 65 runs\nExported,2024,3\n\n" + CLEAN,
    "blank rows": CLEAN.replace("\n", ",\n \n,,,\n"),
    "comments": "# it's, \"new\n" + CLEAN.replace("0.125,", "0.125 # was 1, 2") + "#old,1,2\n",
    "units row": CLEAN.replace("unit\n", "unit\n,-,-,\n"),
    "footnote": CLEAN + "\nSource: the handbook, second edition\n",
    "code fence": f"```csv\n{CLEAN}```\n",
    "spaces": 'name low high unit\ntemp  20.5 1200.75 °C\n"débit max" -0.001 0.125 # ok',
    "bounds last": '#,unit,notes,name,max,min\n1,°C,"a, b\nc",temp,1200.75,20.5\n'
    "2,,x;y,débit max,0.125,-0.001",
    "unnamed index": CLEAN.removeprefix("name"),
    "header as a comment": "# " + CLEAN,
    "a column a factor": "name,temp,débit max\nmin,20.5,-0.001\nmax,1200.75,0.125\nunit,°C",
}


@pytest.mark.parametrize("form", RESAVED)
def test_a_resaved_file_reads_like_the_clean_one(read, form):
    assert list(read(RESAVED[form]).items()) == list(EXPECTED.items())


def test_salib_groups_are_not_decimals(read):
    factors = read("u -1.5707 1.5707 Group_A\nv -1.5707 1.5707 Group_B\n")
    assert factors == dict.fromkeys("uv", Factor(-1.5707, 1.5707))


def test_salib_lines_are_switched_off_the_first_too(read, capsys):
    factors = read("#Coal 300 900\n#Tide 5 8\nSolar 0 1\nStorage 0 2 # later")
    assert factors == {"Solar": Factor(0, 1), "Storage": Factor(0, 2)}
    assert "switched off by #: 'Coal', 'Tide'" in capsys.readouterr().err


def test_salib_distributions_take_parameters(read):
    assert read(
        "a 10 2 g norm\nb 0 1 g lognorm\nc 8 0.25 g triang\nd 1 9 g logunif\ne 0 1 g unif"
    ) == {
        "a": Factor(distribution="normal", mean=10, sd=2),
        "b": Factor(distribution="lognormal", mean=0, sd=1),
        "c": Factor(0, 8, distribution="triangular", mode=2),
        "d": Factor(1, 9, log=True),
        "e": Factor(0, 1),
    }


def test_the_header_name_0_1_is_not_a_factor(read):
    factors = read("name,0,1\nbirth rate region 1,0.0,0.5\nbirth rate region 2,0.001,0.1\n")
    assert list(factors) == ["birth rate region 1", "birth rate region 2"]


def test_names_over_three_rows_need_a_layout(read):
    with pytest.raises(FactorError, match=r"--layout nps.*--layout doepy"):
        read(THREE_ROWS)
    assert read(THREE_ROWS, layout="doepy")["speed"] == Factor(10, 30)
    assert read(THREE_ROWS, layout="nps")["load"] == Factor(0.5, 0.7, decimals=2)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a,b\n1,2\n3,4", {"a": Factor(1, 3), "b": Factor(2, 4)}),
        ("a\n1\n3", {"a": Factor(1, 3)}),
        ("k;0,5;1,5", {"k": Factor(0.5, 1.5)}),
        ("k 0,5 1,5", {"k": Factor(0.5, 1.5)}),
        ("k;0,5;1,250", {"k": Factor(0.5, 1.25)}),
        ("k,1.125,2.375", {"k": Factor(1.125, 2.375)}),
        ('k,0.5,"1,250"', {"k": Factor(0.5, 1250)}),
        ("T_min,0,10\nT_max,20,30", {"T_min": Factor(0, 10), "T_max": Factor(20, 30)}),
        ("low,0,1\nhigh,2,3", {"low": Factor(0, 1), "high": Factor(2, 3)}),
        ("My study\npump #2,0,1", {"pump #2": Factor(0, 1)}),
        ("# of pumps,1,4", {"# of pumps": Factor(1, 4)}),
        (
            "name,low,high,decimals,values\na,0,1,NA,-\nb,NA,NA,0,x|y",
            {"a": Factor(0, 1), "b": Factor(values=["x", "y"])},
        ),
        ("stage 1 2 3,0,1", {"stage 1 2 3": Factor(0, 1)}),
        ("name,low,high\nNA,0,1\n007,2,3", {"NA": Factor(0, 1), "007": Factor(2, 3)}),
        ("Factor,Name,Low,High,Mean\nA,t,0,1,0.5", {"t": Factor(0, 1)}),
        ("name,values\nc,#f00|#0f0", {"c": Factor(values=["#f00", "#0f0"])}),
        ("name,values\nc,1;2;4;8;16", {"c": Factor(values=["1", "2", "4", "8", "16"])}),
        ("name,values\nc,\"['a b', 'c']\"", {"c": Factor(values=["a b", "c"])}),
        ("name;type;values\nc;real;0,5|2", {"c": Factor(values=[0.5, 2], type="real")}),
    ],
)
def test_what_has_one_meaning_is_read(read, text, expected):
    assert read(text) == expected


def test_every_optional_column(read, capsys):
    factors = read(
        "name,low,high,scale,decimals,type,values,distribution,mean,sd,mode,unit,owner\n"
        "rate,1e-5,0.1,LOG,6,,,,,,,1/s,Team A\n"
        "crew,1,3,,,Integer\n"
        "dose,,,,,categorical,0.10|0.20\n"
        "load,0,,,,,,Normal,10,2\n"
        "wait,0,9,linear,,real,,triangular,,,3\n"
    )
    assert factors == {
        "rate": Factor(1e-5, 0.1, log=True, decimals=6, unit="1/s"),
        "crew": Factor(1, 3, type="int"),
        "dose": Factor(values=["0.10", "0.20"]),
        "load": Factor(0, distribution="normal", mean=10, sd=2),
        "wait": Factor(0, 9, distribution="triangular", mode=3),
    }
    echo = capsys.readouterr()
    assert echo.out == ""
    assert "rate  1e-05 to 0.1 [1/s], log scale, 6 decimals" in echo.err
    assert "ignored the column 'owner'" in echo.err


@pytest.mark.parametrize(
    ("content", "option", "value", "expected"),
    [
        ("k;1.000;5.000", "decimal", "comma", {"k": Factor(1000, 5000)}),
        ("k;0,5;1.250", "decimal", "comma", {"k": Factor(0.5, 1250)}),
        ("k\t1\t2,500", "decimal", "point", {"k": Factor(1, 2500)}),
        ("k,0,5,1", "layout", "salib", {"k": Factor(0, 5)}),
        ("k 1 5 log", "layout", "salib", {"k": Factor(1, 5)}),
        ("Nom,Bas,Haut\nk,1,5", "layout", "salib", {"k": Factor(1, 5)}),
        (
            "name,low,high,distribution\nk,1,5,normal",
            "layout",
            "salib",
            {"k": Factor(distribution="normal", mean=1, sd=5)},
        ),
        ("масса,1,5".encode("cp1251"), "encoding", "cp1251", {"масса": Factor(1, 5)}),
        ("温度,1,5".encode("gbk"), "encoding", "gbk", {"温度": Factor(1, 5)}),
    ],
)
def test_two_meanings_are_refused_until_the_option_is_given(read, content, option, value, expected):
    with pytest.raises(FactorError, match=f"--{option} {value}"):
        read(content)
    assert read(content, **{option: value}) == expected


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("b,2,1", "reversed"),
        ("b,0,1,log", "above 0"),
        ("b,NaN,1", "low is 'NaN'"),
        ("b,0,1e999", "finite"),
        ("b,1_0,20", "not a number"),
        ("b,1,10²", "not a number"),
        ("b,0,5%", "write 5% as 0.05"),
        ("b,0", "high is missing"),
        ("b", "low is missing"),
        ("a,0,1", "duplicate name, first used on line 2"),
        ("b,0,1,,cauchy", "unknown distribution 'cauchy'"),
        ("b,0,1,sqrt", "unknown scale"),
        ("b,,,,,mild steel", "could be one value or several"),
    ],
)
def test_an_error_names_the_file_the_line_and_the_factor(read, row, message):
    with pytest.raises(FactorError, match=rf"factors.csv, line 4, factor '{row[0]}': .*{message}"):
        read(f"name,low,high,scale,distribution,values\na,0,1\n\n{row}\n")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("name,low,high\n", "no factors under the header"),
        ("name,low,hihg\na,0,1", "no column is headed high"),
        ("name,low,min,high\na,0,0,1", "both mean low"),
        ("name,low,high\na,0,5,1,5", "5 fields under a header of 3"),
        ("name,low,high,notes\na,0,1,5,why", "5 fields under a header of 4"),
        ('name,low,high\n"a,0,1\nb,0,1', "line 2: a quotation mark is never closed"),
        ("a,0,l\nb,0,1", "line 1, factor 'a'"),
        ("a,0,l\n\nb,0,1", "line 1, factor 'a'"),
        ("peak flow rate 0 1\nb 0 1", "quotes around a name with spaces"),
        ("name,nominal,tolerance\n\na,1,2", "does not say which columns"),
        ("a nan nan\nb 0 1", "line 1, factor 'a'"),
        ("a,0,1\nb,1,2\nTotal,1,3", "sum of the rows above"),
        ("a,b\n1,2\n2,4\n3,1\n4,3", "olhdb check"),
        ("1,2\n2,4\n3,1\n4,3", "olhdb check"),
        ("id,a,b\nr1,1,2\nr2,2,4\nr3,3,5\nr4,4,7", "olhdb check"),
        ("é,0,1\n".encode() + "è,0,1".encode("cp1252"), "line 2: the file mixes"),
        (b"\x89PNG\r\n\x1a\n\x00\x01\x02", "is not text"),
        pytest.param(b"#" * (10**7 + 1), "limit of 10 MB", id="large"),
        pytest.param("".join(f"x{k},0,1\n" for k in range(10_001)), "10,000 factors", id="many"),
        pytest.param("x,0,1" + "\n" * 2**21 + "y,0,1", "10,000 factors", id="blank"),
        pytest.param("x,0,1\n" * 10**5, "10,000 factors", id="long"),
    ],
)
def test_a_bad_file_is_refused(read, content, message):
    with pytest.raises(FactorError, match=message):
        read(content)


def test_a_missing_file_is_a_factor_error():
    with pytest.raises(FactorError, match=r"cannot read nowhere\.csv"):
        olhdb.read_factors("nowhere.csv")


@pytest.mark.parametrize(
    "document",
    [
        {"a": [0, 1.125], "b": [2, 3]},
        {"title": "x", "factors": {"a": {"min": 0, "max": 1.125}, "b": {"bounds": [2, 3]}}},
        [{"name": "a", "low": "0", "high": 1.125, "unit": None}, ["b", 2, 3]],
        {"num_vars": 2, "names": ["a", "b"], "bounds": [[0, 1.125], [2, 3]]},
    ],
)
def test_json(read, document):
    assert read(json.dumps(document), "f.json") == {"a": Factor(0, 1.125), "b": Factor(2, 3)}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"a": [0, 1],\n "a": [0, 2]}', "line 2, factor 'a': duplicate"),
        ('{"a": [0, 1],\n\n "b": [NaN, 2]}', "line 3, factor 'b': low must be a finite"),
        ('{"a": [0, 1, 2]}', "for a list of values"),
        ('{"a": [0, 1],\n}', "line [12]: not valid JSON"),
        pytest.param("[" * 10**5, "nested too deeply", id="deep"),
    ],
)
def test_bad_json(read, text, message):
    with pytest.raises(FactorError, match=message):
        read(text, "f.json")


@quick
@given(
    st.dictionaries(
        st.from_regex(r"x[a-zé0-9 ,;_]{0,6}[a-z]", fullmatch=True),
        st.lists(st.floats(-1e9, 1e9), min_size=2, max_size=2).map(sorted),
        min_size=1,
        max_size=4,
    ),
    st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", " ,"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    st.booleans(),
)
def test_any_factors_in_any_dialect_are_read_back(read, ranges, marks, encoding, end, header):
    rows = [["Name", "Low", "High"]] * header + [
        [f'"{name}"', *(repr(x).replace(".", marks[1]) for x in ends)]
        for name, ends in ranges.items()
    ]
    content = end.join(map(marks[0].join, rows)).encode(encoding)
    try:
        factors = read(content)
    except FactorError as refusal:
        assert "--decimal" in str(refusal) or "--encoding" in str(refusal)
        factors = read(content, decimal="comma" if marks[1] == "," else "point", encoding=encoding)
    assert factors == {name: Factor(*ends) for name, ends in ranges.items()}


PIECES = ["name", "low", "high", "values", "a", "1", "2.5", "é", "sep=", *',,,;\t \n\n\r"#|[]{}:\0']


@quick
@given(st.lists(st.sampled_from(PIECES), max_size=30).map("".join) | st.binary(max_size=40))
def test_any_content_gives_factors_or_an_error_that_names_the_file(read, content):
    try:
        assert read(content)
    except FactorError as refusal:
        assert "factors.csv" in str(refusal)
