"""What the columns of a table mean: none that matters is ignored, and harmless ones stay so."""

import shlex

import pytest
from typer.testing import CliRunner

from olhdb import Factor, FactorError, read_factors
from olhdb.cli.app import app

PLAIN = {"flow": Factor(1, 100), "crew": Factor(2, 6)}
LOG, INT = Factor(1, 100, log=True), Factor(1, 100, type="int")


def as_table(heading, first, second):
    return f'name,min,max,{heading}\nflow,1,100,"{first}"\ncrew,2,6,"{second}"\n'


def on_its_side(heading, first, second):
    return f'name,flow,crew\nmin,1,2\nmax,100,6\n{heading},"{first}","{second}"\n'


def as_json(heading, first, second):
    return (
        f'{{"flow": {{"min": 1, "max": 100, "{heading}": "{first}"}},\n'
        f' "crew": {{"min": 2, "max": 6, "{heading}": "{second}"}}}}'
    )


in_every_layout = pytest.mark.parametrize("layout", [as_table, on_its_side, as_json])


@in_every_layout
@pytest.mark.parametrize(
    ("heading", "first", "second", "expected"),
    [
        ("transform", "log10", "none", LOG),
        ("Scaling", "Logarithmic", "Linear", LOG),
        ("is_log", "TRUE", "FALSE", LOG),
        ("Log?", "x", "", LOG),
        ("logScale", "1", "0", LOG),
        ("prior", "log-uniform", "uniform", LOG),
        ("type", "loguniform", "float", LOG),
        ("sampling", "log", "", LOG),
        ("dtype", "int64", "float32", INT),
        ("Data type", "Integer", "Double", INT),
        ("kind", "discrete", "continuous", INT),
        ("integer", "yes", "no", INT),
        ("distribution", "int_uniform", "uniform", INT),
        ("type", "IntegerParameter", "RealParameter", INT),
        ("discrete", "True", "False", INT),
        ("Scale (lin/log)", "log", "lin", LOG),
        ("step", "9", "", Factor(1, 100, step=9)),
        ("Step size", "0.5", "0", Factor(1, 100, step=0.5)),
        ("fixed value", "7.5", "", Factor(7.5, 7.5)),
        ("fixed", "7.5", "", Factor(7.5, 7.5)),
        ("Hold at", "7.5", "", Factor(7.5, 7.5)),
        ("multipleOf", "0.5", "", Factor(1, 100, step=0.5)),
        ("type", "<class 'int'>", "np.float64", INT),
        ("log", "✓", "✗", LOG),
    ],
)
def test_other_spellings_are_understood(read, layout, heading, first, second, expected):
    assert read(layout(heading, first, second)) == PLAIN | {"flow": expected}


@in_every_layout
@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("Skala", "log", "lin"),
        ("how", "integer", ""),
        ("Verteilung", "weibull", "uniform"),
        ("use log axis", "yes", "no"),
        ("transform", "sqrt", "none"),
        ("warp", "logit", "sqrt"),
        ("resolution", "0.5", "1"),
        ("levels", "3", "5"),
        ("n_steps", "10", "4"),
        ("precision", "2", "0"),
        ("scale factor", "1000", "1"),
        ("allowed", "1|10|100", ""),
        ("constraint", "below crew", ""),
        ("correlated with", "crew", ""),
        ("estimate", "0", "1"),
        ("type", "geometry", "staff"),
        ("scale", "25", ""),
        ("dtype", "complex", ""),
        ("vartype", "I", "C"),
        ("scaling", "log base 2", ""),
        ("linear", "no", "yes"),
        ("logparam", "1", "0"),
        ("interval", "3", "2"),
        ("variieren", "ja", "nein"),
        ("in study", "0", "1"),
        ("pinned", "x", ""),
        ("zero offset", "273.15", "0"),
        ("n_values", "3", "5"),
        ("num", "5", "3"),
        ("Sig. figs", "2", "3"),
        ("override", "4", ""),
        ("Skala", "logarithmisch", "linear"),
        ("space", "log10 space", "real space"),
        ("how", "whole numbers only", ""),
        ("state", "enabled", "disabled"),
        ("role", "varied", "held"),
        ("law", "LogU", "U"),
        ("Level 2", "10", "4"),
    ],
)
def test_a_column_that_may_matter_is_refused_until_it_is_ignored(
    take_advice, capsys, layout, heading, first, second
):
    assert take_advice(layout(heading, first, second), match=heading) == PLAIN
    assert repr(heading) in capsys.readouterr().err


@in_every_layout
@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("description", "log", "integer"),
        ("Comments", "fixed", "normal"),
        ("source", "log", "log"),
        ("Notes on the distribution", "lognormal in Smith", "step 2"),
        ("priority", "normal", "normal"),
        ("group", "log", "int"),
        ("greek", "beta", "gamma"),
        ("soil type", "clay", "sand"),
        ("kind", "geometry", "staff"),
        ("step", "mixing", "curing"),
        ("location", "north", "south"),
        ("shape", "round", "square"),
        ("reviewed", "yes", "no"),
        ("estimate", "35.5", "4"),
        ("default", "50", "unknown"),
        ("weight", "0.7", "0.3"),
        ("range", "99", "4"),
        ("start", "2024-01-01", "2024-02-01"),
        ("lo", "5", "3"),
        ("mean", "50", "4"),
        ("time scale", "daily", "weekly"),
        ("sampler", "uniform", "uniform"),
        ("constraint", "", ""),
        ("Checked by QA", "1", "0"),
        ("in model", "yes", "yes"),
        ("axis", "x", "y"),
        ("Assumption", "normal", "fixed"),
        ("Bemerkung", "log", "int"),
        ("offset", "0", "0.0"),
        ("num", "1", "2"),
        ("data points", "40", "12"),
        ("relative importance", "3", "5"),
        ("found in", "the log book", "the manual"),
    ],
)
def test_a_harmless_column_is_left_out_and_named(read, capsys, layout, heading, first, second):
    assert read(layout(heading, first, second)) == PLAIN
    assert repr(heading) in capsys.readouterr().err


def test_a_setting_beyond_the_last_heading_is_refused(take_advice):
    assert take_advice("name,low,high\nflow,1,100,log\ncrew,2,6", match="column 4") == PLAIN


def test_advice_to_ignore_can_be_pasted_into_the_command(tmp_path):
    (tmp_path / "f.csv").write_text("name,low,high,grid size,log$\na,0,1,5,yes\nb,0,1,,\n")
    command = ["get", "9", "--factor-file", "f.csv"]
    with pytest.raises(FactorError) as refusal:
        read_factors("f.csv")
    advice = shlex.split(str(refusal.value).rpartition("give ")[2])
    assert CliRunner().invoke(app, command).exit_code == 1
    assert CliRunner().invoke(app, command + advice).stdout.startswith("a,b\n")


def test_all_doubtful_columns_are_named_at_once(take_advice):
    text = "name,low,high,Skala,grid size\nflow,1,100,log,5\ncrew,2,6,,"
    assert take_advice(text, match="'Skala', 'grid size'") == PLAIN


@pytest.mark.parametrize(
    ("heading", "held", "varied"),
    [
        ("vary", "False", "True"),
        ("fixed", "yes", "no"),
        ("estimate", "0", "1"),
        ("Include", "", "x"),
        ("status", "fixed", "free"),
        ("distribution", "constant", "uniform"),
    ],
)
def test_a_fixed_factor_is_held_at_its_nominal_value(read, heading, held, varied):
    text = f"name,nominal,low,high,{heading}\nflow,40,1,100,{held}\ncrew,3,2,6,{varied}"
    assert read(text) == PLAIN | {"flow": Factor(40, 40)}


def test_a_factor_switched_off_without_a_value_is_left_out_and_named(read, capsys):
    assert read(as_table("active", "no", "yes")) == {"crew": PLAIN["crew"]}
    assert "switched off with no value given: 'flow'" in capsys.readouterr().err


def test_a_row_with_only_a_baseline_is_a_constant(read, capsys):
    factors = read("param,baseline,min,max\nheight,3.5,,\nfuel,diesel,,\nflow,50,1,100")
    assert list(factors.values()) == [Factor(3.5, 3.5), Factor(values=["diesel"]), PLAIN["flow"]]
    assert "height  constant 3.5" in capsys.readouterr().err


def test_a_baseline_beside_an_unread_tolerance_is_no_constant(take_advice):
    text = "name,base,min,max,tol\nheight,3.5,,,0.1\nflow,50,1,100,"
    assert take_advice(text, match="'tol'")["height"] == Factor(3.5, 3.5)


PETAB = (
    "parameterId\tparameterName\tparameterScale\tlowerBound\tupperBound\tnominalValue\testimate\t"
    "{0}PriorType\t{0}PriorParameters\n"
    "k_on\tk_{{on}}\tlog10\t1E-05\t1000\t0.3\t1\t{1}\n"
    "k_off\t\tlog\t0.01\t10\t\t1\n"
    "share\tShare\tlin\t0\t1\t0.5\t1\n"
    "delay\t\tlog10\t\t\t0\t0\n"
    "volume\tVolume\tlog10\t0.1\t10\t1.4\t0\n"
)
PETAB_FACTORS = {
    "k_on": Factor(1e-5, 1000, log=True),
    "k_off": Factor(0.01, 10, log=True),
    "share": Factor(0, 1),
    "delay": Factor(0, 0),
    "volume": Factor(1.4, 1.4),
}


@pytest.mark.parametrize(
    ("prior", "cells"),
    [
        ("objective", "parameterScaleNormal\t-1;3"),
        ("initialization", "parameterScaleUniform\t-5;3"),
    ],
)
def test_a_petab_table(read, capsys, prior, cells):
    assert read(PETAB.format(prior, cells), "parameters.tsv") == PETAB_FACTORS
    assert f"'{prior}PriorType'" in capsys.readouterr().err


@pytest.mark.parametrize("cells", ["normal\t1;0.1", "parameterScaleUniform\t-1;1"])
def test_a_petab_prior_for_sampling_is_not_dropped_unasked(take_advice, cells):
    assert take_advice(PETAB.format("initialization", cells)) == PETAB_FACTORS


def test_a_table_of_petab_2(read):
    text = "parameterId\tlowerBound\tupperBound\tnominalValue\testimate\n"
    text += "a\t0\t2\t1\ttrue\nb\t\t\t3\tfalse"
    assert read(text) == {"a": Factor(0, 2), "b": Factor(3, 3)}


def test_petab_2_puts_the_log_scale_in_the_prior(read, take_advice):
    text = "parameterId\tlowerBound\tupperBound\testimate\tpriorDistribution\tpriorParameters\n"
    text += "flow\t1\t100\ttrue\tlog-uniform\t{}\ncrew\t2\t6\ttrue\t\t"
    assert read(text.format("1;100")) == PLAIN | {"flow": LOG}
    assert take_advice(text.format("10;100"), match="priorParameters") == PLAIN


def test_an_index_of_two_rows_is_no_switch(read):
    assert read(",name,low,high\n0,flow,1,100\n1,crew,2,6\n") == PLAIN


@pytest.mark.parametrize("pair", ["2,6", "2, 6"])
def test_two_numbers_with_a_comma_are_two_values_only_in_hydra(read, pair):
    with pytest.raises(FactorError, match="two bounds, two values or one number"):
        read(f"flow: [1, 100]\ncrew: {pair}\n", "factors.yaml")
    factors = read(f"hydra:\n  sweeper:\n    params:\n      crew: {pair}\n", "factors.yaml")
    assert factors == {"crew": Factor(values=["2", "6"])}


@pytest.mark.parametrize("bounds", ["min: 0,5, max: 1,5", "min: 1,000, max: 2,000"])
def test_a_number_that_yaml_cuts_at_its_comma_is_refused(read, bounds):
    with pytest.raises(FactorError, match="a comma has cut"):
        read(f"flow: {{{bounds}}}\ncrew: [2, 6]\n", "factors.yaml")


def test_a_list_of_settings_under_an_unknown_key_is_refused(take_advice):
    text = "flow: {min: 1, max: 100, flags: [log], tags: [int]}\ncrew: [2, 6]\n"
    assert take_advice(text, "factors.yaml", match="the key 'flags'") == PLAIN


def test_a_status_may_hold_a_factor_at_its_reference_value(read):
    text = "name,min,max,status,Reference value\nflow,1,100,included,9\ncrew,2,6,excluded,4\n"
    assert read(text) == PLAIN | {"crew": Factor(4, 4)}


def test_bounds_beside_unread_parameters_are_not_offered_as_a_mean_and_an_sd(read):
    with pytest.raises(FactorError, match="needs mean and sd; olhdb does not read 'p1', 'p2'"):
        read("name,min,max,dist,p1,p2\nflow,1,100,normal,50,10\n")


def test_a_numbered_parameter_id_does_not_replace_the_names(read):
    assert read("parameter_id,parameter_name,min,max\n1,flow,1,100\n2,crew,2,6") == PLAIN


@pytest.mark.parametrize(
    "text",
    [
        "plant,symbol,lower,upper\neast,flow,1,100\neast,crew,2,6",
        "no,input,lower,upper\n1,flow,1,100\n2,crew,2,6",
        "Parameter,Min (SI),Max (SI)\nflow,1,100\ncrew,2,6",
        "Variable,From,To\nflow,1,100\ncrew,2,6",
        "name,Range,\nflow,1,100\ncrew,2,6",
        'name,range\nflow,"[1, 100]"\ncrew,2 to 6',
        "name;bounds\nflow;1-100\ncrew;2..6",
        'name,distribution\nflow,"uniform(1, 100)"\ncrew,"Uniform(low=2, high=6)"',
        "| name | low | high |\n|---|--:|--:|\n| flow | 1 | 100 |\n| crew | 2 | 6 |",
        "Parameter ranges\nflow 1 100\ncrew 2 6",
        "Factor levels for the study\nflow 1 100\ncrew 2 6",
        '"","flow","crew"\n"lo.vals",1,2\n"hi.vals",100,6',
        "flow crew\nlower_bounds 1 2\nupper_bounds 100 6",
        "Factor levels\nflow crew\n1 2\n100 6",
        "Variables from design to test\nname low high\nflow 1 100\ncrew 2 6",
        "flow crew\nmin 1 2\nmax 100 6",
        "Parameter,values\n\nname,flow,crew\nmin,1,2\nmax,100,6",
    ],
)
def test_other_headings_and_layouts(read, text):
    assert read(text) == PLAIN


def test_names_that_cannot_be_found_are_asked_for(read):
    with pytest.raises(FactorError, match="no column is headed name; there are 'plant', 'what'"):
        read("plant,what,lower,upper\neast,flow,1,100\neast,crew,2,6")


@pytest.mark.parametrize("name", ["mu", "sigma", "values", "dist", "min", "range"])
def test_a_factor_may_have_the_name_of_a_heading(read, name):
    factors = read(f"variable,flow,{name}\nlow,1,2\nhigh,100,6")
    assert factors == {"flow": PLAIN["flow"], name: PLAIN["crew"]}


@pytest.mark.parametrize(
    "text", ["start,end\n1,2\n100,6", "Pump study\nstart,1,100\nend,2,6", "start 1 100\nend 2 6"]
)
def test_factors_may_be_named_start_and_end(read, text):
    assert read(text) == {"start": PLAIN["flow"], "end": PLAIN["crew"]}


def test_rows_of_bounds_without_names(read):
    assert read("lower,1,2\nupper,100,6") == {"x1": PLAIN["flow"], "x2": PLAIN["crew"]}


def test_a_layout_that_would_fail_is_not_advised(read):
    text = ",flow,crew,wind\nbottom,1,2,0\ntop,100,6,9"
    with pytest.raises(FactorError, match="low and high") as refusal:
        read(text)
    assert "--layout" not in str(refusal.value)
    assert read(text.replace("bottom", "low").replace("top", "high"))["flow"] == PLAIN["flow"]


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
def test_the_header_that_a_refusal_spells_out_mends_the_file(read, delimiter):
    text = "flow LOGUNIF 1 100\ncrew UNIFORM 2 6\n".replace(" ", delimiter)
    with pytest.raises(FactorError, match="put the header") as refusal:
        read(text)
    header = str(refusal.value).split("`")[1]
    assert read(f"{header}\n{text}") == PLAIN | {"flow": LOG}


def test_a_mean_and_an_sd_need_a_distribution(take_advice):
    text = "name,low,high,mean,sd\nflow,1,100,50,10\ncrew,2,6,,"
    assert take_advice(text, match="no distribution") == PLAIN


def test_beside_other_distributions_a_blank_is_uniform(read, capsys):
    factors = read("name,low,high,mean,sd,dist\nflow,1,100,50,10,\nload,,,5,1,normal")
    assert factors["flow"] == PLAIN["flow"]
    assert "'sd' is unused for: 'flow'" in capsys.readouterr().err


@pytest.mark.parametrize("spelling", ["norm", "normal", "Gaussian"])
def test_two_numbers_under_min_and_max_are_no_mean_and_sd_unasked(take_advice, spelling):
    factors = take_advice(f"name,dist,min,max\nflow,{spelling},20,50", match="could be bounds")
    assert factors == {"flow": Factor(distribution="normal", mean=20, sd=50)}


def test_the_header_of_salib_has_its_meanings(read):
    factors = read("name,lower_bound,upper_bound,group,dist\na,1,5,g,norm\nb,2,40,g,weibull")
    assert factors["a"] == Factor(distribution="normal", mean=1, sd=5)
    assert factors["b"] == Factor(distribution="weibull", shape=2, scale=40)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("Beta,low=0,high=9,alpha=2,beta=5", {"low": 0, "high": 9, "alpha": 2, "beta": 5}),
        ("beta,low=0,high=9,mean=3,sd=1", {"low": 0, "high": 9, "mean": 3, "sd": 1}),
        ("PERT,low=1,most likely=2,high=7", {"low": 1, "high": 7, "mode": 2}),
        ("gamma,shape=2,scale=3,mean=6", {"shape": 2, "scale": 3}),
        ("gamma,alpha=2,rate=4", {"shape": 2, "scale": 0.25}),
        ("gamma,mean=6,sd=2", {"mean": 6, "sd": 2}),
        ("Weibull,shape=2,scale=30,loc=5", {"shape": 2, "scale": 30, "location": 5}),
        ("exponential,rate=0.5", {"scale": 2}),
        ("exponential,mean=4,high=20", {"mean": 4, "high": 20}),
        ("gumbel,location=10,scale=2", {"location": 10, "scale": 2}),
        ("normal,loc=10,scale=2", {"mean": 10, "sd": 2}),
    ],
)
def test_distributions(read, cells, expected):
    name, *pairs = cells.split(",")
    headings, numbers = zip(*(pair.split("=") for pair in pairs), strict=True)
    factors = read(f"name,distribution,{','.join(headings)}\nx,{name},{','.join(numbers)}")
    assert factors == {"x": Factor(distribution=name.lower(), **expected)}


def test_truncated_normal_and_weights(read):
    assert read(
        "name,distribution,low,high,mean,sd,values,weights\n"
        "load,Truncated normal,0,,5,2\nmode,,,,,,car|bus,3|1"
    ) == {
        "load": Factor(0, distribution="normal", mean=5, sd=2),
        "mode": Factor(values=["car", "bus"], weights=[3, 1]),
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,dist,alpha,beta\nx,weibull,2,3", "'alpha' has no clear meaning"),
        ("name,dist,alpha,beta\nx,gamma,2,3", "'beta' has no clear meaning"),
        ("name,dist,p1,p2\nx,normal,2,3", "does not read 'p1', 'p2'"),
        ("name,dist,mean,sd\nx,truncnorm,2,3", "needs low"),
        ('name,dist\nx,"gamma(2, 3)"', "no meaning that all programs share"),
        ("name,values,weights\nx,a|b,3", "weight"),
        ("name,low,high,fixed\nx,0,1,yes", "every factor is fixed"),
        ("name,low,high,vary\nx,0,1,yes\ny,0,1,maybe", "unknown vary 'maybe'"),
        ("name,min (log10),max (log10)\nx,-3,1", "does not say which columns"),
    ],
)
def test_what_has_no_sure_meaning_is_refused(read, text, message):
    with pytest.raises(FactorError, match=message):
        read(text)


@pytest.mark.parametrize(
    "cell",
    ["(5, 15, 25)", "[5 15 25]", "{5; 15; 25}", "c(5, 15, 25)", "(5|15|25)", "'5', '15', '25'"],
)
def test_spellings_of_a_list(read, cell):
    assert read(f'name,values\nx,"{cell}"') == {"x": Factor(values=["5", "15", "25"])}


@pytest.mark.parametrize(
    "cell",
    [
        *("5-25", "5..25", "5:10:25", "5 to 25", "[5, 25)", "5, 10, ..., 25", "5/15/25", "a/b"),
        *("range(5, 25)", "range(5)", "linspace(0,1,5)", "5, 15 and 25", "a, b or c", "<5, 15>"),
        *("1-5, 8, 10", "10±2", "[5, 15] mm", "1,000, 2,500", "0,5 1,5", "[5-25]", "5 - 25"),
    ],
)
def test_a_range_or_a_rule_is_never_taken_for_labels(read, cell):
    with pytest.raises(FactorError, match=r"put \| between values, or after a single one"):
        read(f'name,values\nx,"{cell}"')
    assert len(read(f'name,values\nx,"{cell}|"')["x"].values) == 1


@pytest.mark.parametrize(
    "labels", [["18-25", "26-35"], ["(a)", "(b)"], ["<5", "5-10", ">10"], ["m/s", "km/h"]]
)
def test_labels_may_look_like_ranges(read, labels):
    assert read(f'name,values\nx,"{", ".join(labels)}"') == {"x": Factor(values=labels)}


def test_labels_that_are_intervals_keep_their_brackets(read):
    assert read('name,values\nx,"[0,1)|(1,2]"') == {"x": Factor(values=["[0,1)", "(1,2]"])}


def test_a_percent_sign_is_read_where_the_unit_settles_it(read):
    assert read("name,low,high,unit\nwet,5%,60 %,%") == {"wet": Factor(5, 60, unit="%")}


def test_scipys_uniform_has_a_location_and_a_width(read):
    factor = read("name,dist,loc,scale\nx,uniform,0.1,0.2")["x"]
    assert (factor.low, factor.high) == (0.1, 0.3)
