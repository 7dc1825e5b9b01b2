"""Factors in JSON, YAML and TOML."""

import json
import math

import pytest

from olhdb import Factor, FactorError

PLAIN = {"flow": Factor(1e-5, 100), "crew": Factor(2, 6)}
TUNED = {
    "rate": Factor(1e-5, 0.1, log=True),
    "layers": Factor(1, 4, type="int"),
    "solver": Factor(values=["adam", "sgd"]),
}
RANGES = {"flow": [1e-5, 100], "crew": [2, 6]}

SPELLINGS = {
    "keyed.yaml": "flow: [1e-5, 100]\ncrew: {min: 2, max: 6}\n",
    "nested.yml": "# a study\n---\ninputs:\n  flow:\n    min: 1e-5\n    max: 1_00\n  crew:\n"
    "    - 2\n    - 6\n",
    "list.yaml": "- name: flow\n  bounds: [1.0e-05, 100]\n- name: crew\n  lower: 2\n  upper: 6\n",
    "single keys.yaml": "factors:\n- flow: [1e-5, 100]\n- crew:\n  low: 2\n  high: 6\n",
    "groups.yaml": "parameters:\n  pump:\n    flow: 1e-5..100\n  staff:\n    crew: [2, 6]\n",
    "any wrapper.yaml": "seed: 3\ntags: [a, b]\nstudy:\n  sweep:\n    flow: [1e-5, 100]\n"
    "    crew: [2, 6]\n",
    "merged.yaml": "defaults: &d {min: 2, max: 6}\nfactors:\n"
    "  flow: {<<: *d, min: 1e-5, max: 100}\n  crew: *d\n",
    "salib.yaml": "problem:\n  num_vars: 2\n  names: [flow, crew]\n  bounds:\n  - [1e-5, 100]\n"
    "  - !!python/tuple [2, 6]\n",
    "prior.yaml": "params:\n  flow:\n    prior: {min: 1e-5, max: 100}\n    latex: q\n  crew:\n"
    "    uniform: [2, 6]\n",
    "keyed.toml": "flow = [1e-5, 100]\ncrew = {low = 2, high = 6}\n",
    "tables.toml": 'title = "Pumps"\n[factors.flow]\nmin = 1e-5\nmax = 100\n[factors.crew]\n'
    "range = [2, 6]\n[output]\nsize = [8, 6]\n",
    "array.toml": '[[factor]]\nname = "flow"\nlow = 1e-5\nhigh = 100\n\n[[factor]]\n'
    'name = "crew"\nlow = 2\nhigh = 6\n',
    "lists.json": '{"names": ["flow", "crew"], "lb": [1e-5, 2], "ub": [100, 6]}',
    "objects.json": '{"lo": {"flow": 1e-5, "crew": 2}, "hi": {"crew": 6, "flow": 100}}',
    "pandas.json": '{"name": {"0": "flow", "1": "crew"}, "min": {"0": 1e-5, "1": 2}, '
    '"max": {"0": 100, "1": 6}}',
    "bounds.json": '{"names": ["flow", "crew"], "bounds": {"min": [1e-5, 2], "max": [100, 6]}}',
    "ids.json": '[{"id": "flow", "min": 1e-5, "max": 100}, {"id": "crew", "lo": 2, "hi": 6}]',
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_every_shape_is_read_whatever_the_file_is_called(read, name):
    assert list(read(SPELLINGS[name], name).items()) == list(PLAIN.items())
    assert read(SPELLINGS[name].replace("\n", "\r\n").encode("utf-16"), "factors.txt") == PLAIN


TUNERS = {
    "wandb.yaml": """
program: train.py
method: bayes
metric: {name: loss, goal: minimize}
early_terminate: {type: hyperband, min_iter: 3}
command: ["${env}", python]
parameters:
  rate: {distribution: log_uniform_values, min: 1e-5, max: 1e-1}
  layers: {min: 1, max: 4}
  solver: {values: [adam, sgd]}
""",
    "hydra.yaml": """
defaults:
  - override hydra/sweeper: optuna
hydra:
  sweeper:
    n_trials: 20
    sampler: {seed: 1}
    params:
      rate: tag(log, interval(1e-5, 0.1))
      layers: int(interval(1, 4))
      solver: choice(adam, sgd)
""",
    "ax.json": """{"name": "trial", "parameter_constraints": [], "parameters": [
 {"name": "rate", "type": "range", "bounds": [1e-5, 0.1], "log_scale": true},
 {"name": "layers", "type": "range", "bounds": [1, 4], "value_type": "int"},
 {"name": "solver", "type": "choice", "values": ["adam", "sgd"], "is_ordered": false}]}""",
    "optuna.json": """{
 "rate": {"name": "FloatDistribution",
  "attributes": {"low": 1e-5, "high": 0.1, "log": true, "step": null}},
 "layers": {"name": "IntDistribution",
  "attributes": {"low": 1, "high": 4, "log": false, "step": 1}},
 "solver": {"name": "CategoricalDistribution", "attributes": {"choices": ["adam", "sgd"]}}}""",
    "configspace.json": """{"conditions": [], "forbiddens": [], "hyperparameters": [
 {"name": "rate", "type": "uniform_float", "log": true, "lower": 1e-5, "upper": 0.1,
  "default": 0.01},
 {"name": "layers", "type": "uniform_int", "log": false, "lower": 1, "upper": 4, "q": null},
 {"name": "solver", "type": "categorical", "choices": ["adam", "sgd"], "weights": null}]}""",
    "nni.json": """{"rate": {"_type": "loguniform", "_value": [1e-5, 0.1]},
 "layers": [1, 4, "int"], "solver": {"_type": "choice", "_value": ["adam", "sgd"]}}""",
    "katib.yaml": """
kind: Experiment
spec:
  objective: {type: maximize}
  parameters:
    - {name: rate, parameterType: double,
       feasibleSpace: {min: "1e-5", max: "0.1", distribution: logUniform}}
    - {name: layers, parameterType: int, feasibleSpace: {min: "1", max: "4"}}
    - {name: solver, parameterType: categorical, feasibleSpace: {list: [adam, sgd]}}
""",
}


@pytest.mark.parametrize("name", TUNERS)
def test_the_search_spaces_of_tuning_programs(read, name):
    assert read(TUNERS[name], name) == TUNED


def test_in_a_sweep_log_uniform_has_logarithms_for_bounds(read):
    sweep = "method: random\nparameters:\n  rate: {distribution: log_uniform, min: %s, max: 1}\n"
    assert read(sweep % -2, "s.yaml") == {"rate": Factor(math.exp(-2), math.e, log=True)}
    with pytest.raises(FactorError, match="write log_uniform_values"):
        read(sweep % 0.01, "s.yaml")
    mended = (sweep % 0.01).replace("log_uniform", "log_uniform_values")
    assert read(mended, "s.yaml") == {"rate": Factor(0.01, 1, log=True)}


def test_constants_steps_and_weights(read):
    assert read(
        "parameters:\n  epochs: {value: 5}\n  fuel: diesel\n  g: {type: fixed, value: 9.81}\n"
        "  size: {distribution: q_uniform, min: 8, max: 64, q: 8}\n"
        "  mode: {values: [no, on, 1:30], probabilities: [0.5, 0.3, 0.2]}\n"
        "  life: {distribution: {name: weibull, shape: 2, scale: 40}}\n  lit: {type: bool}\n",
        "f.yaml",
    ) == {
        "epochs": Factor(5, 5),
        "fuel": Factor(values=["diesel"]),
        "g": Factor(9.81, 9.81),
        "size": Factor(8, 64, step=8),
        "mode": Factor(values=["no", "on", "1:30"], weights=[0.5, 0.3, 0.2]),
        "life": Factor(distribution="weibull", shape=2, scale=40),
        "lit": Factor(values=[False, True]),
    }


@pytest.mark.parametrize("name", ["keyed.yaml", "keyed.toml", "ids.json"])
def test_a_document_copied_from_a_web_page(read, name):
    copied = f"```\n{SPELLINGS[name]}\n```\n".replace(" ", "\u00a0").replace("\n", "\r")
    assert read(copied, name) == PLAIN


def test_factors_in_a_group_may_be_named_like_distributions(read):
    text = (
        "factors:\n  svm:\n    gamma: {min: 0, max: 1}\n  prior:\n    beta: [0, 1]\n    k: [0, 1]"
    )
    assert read(text, "f.yaml") == dict.fromkeys(["gamma", "beta", "k"], Factor(0, 1))


def test_a_table_of_unknown_numbers_among_factors_is_refused(take_advice):
    text = SPELLINGS["keyed.toml"] + "[run]\nsize = 40\nseed = 1"
    assert take_advice(text, "f.toml", match="'run' has no key") == PLAIN


def test_groups_tell_equal_names_apart(read):
    factors = read("factors:\n  in: {gap: [0, 1]}\n  out: {gap: [2, 3]}\n", "f.yaml")
    assert factors == {"in.gap": Factor(0, 1), "out.gap": Factor(2, 3)}


@pytest.mark.parametrize(
    "document",
    [{"lower": [1e-5, 2], "upper": [100, 6]}, {"bounds": [[1e-5, 100], [2, 6]]}],
)
def test_bounds_without_names(read, document):
    assert read(json.dumps(document)) == {"x1": PLAIN["flow"], "x2": PLAIN["crew"]}


def test_factors_may_be_called_what_keys_are_called(read):
    ranges = {name: [0, 1] for name in ("start", "end", "range", "scale", "inputs", "source")}
    assert read(json.dumps(ranges)) == dict.fromkeys(ranges, Factor(0, 1))


def test_lists_that_could_be_bounds_or_factors_are_refused(read, take_advice):
    text = '{"min": [0, 1], "max": [2, 3], "wind": [4, 5]}'
    assert list(take_advice(text)) == ["x1", "x2"]
    assert list(read(text, layout="rows")) == ["min", "max", "wind"]


def test_salibs_numbers_have_salibs_meanings(read):
    numbers = [[2, 50, 5], [2, 50], [1, 3, 0.25], [0, 9, 5, 2], [10, 30], [1, 100]]
    dists = ["weibull", "weibull", "triang", "truncnorm", "norm", "logunif"]
    problem = {"names": list("abcdef"), "bounds": numbers, "dists": dists, "groups": None}
    assert list(read(json.dumps(problem | {"sample_scaled": True})).values()) == [
        Factor(distribution="weibull", shape=2, scale=50, location=5),
        Factor(distribution="weibull", shape=2, scale=50),
        Factor(1, 3, distribution="triangular", mode=1.5),
        Factor(0, 9, distribution="normal", mean=5, sd=2),
        Factor(distribution="normal", mean=10, sd=30),
        Factor(1, 100, log=True),
    ]


@pytest.mark.parametrize("other", ["parameters", "levers", "noise"])
def test_a_second_section_of_factors_is_refused(take_advice, other):
    text = json.dumps({"variables": RANGES, other: {"wind": [0, 3]}})
    assert take_advice(text, match=f"'variables', '{other}'") == PLAIN


@pytest.mark.parametrize("nested", [True, False])
@pytest.mark.parametrize(
    "extra",
    [
        {"constraints": ["flow + crew <= 9"]},
        {"correlation": [[1, 0.5], [0.5, 1]]},
        {"log": ["flow"]},
        {"scale": "log"},
        {"scales": {"flow": "log"}},
        {"settings": {"constraint": "flow < crew"}},
        {"defaults": {"type": "int"}},
    ],
)
def test_a_key_that_may_matter_is_refused_until_it_is_ignored(take_advice, extra, nested):
    text = json.dumps(({"factors": RANGES} if nested else RANGES) | extra)
    assert take_advice(text, match=next(iter(extra))) == PLAIN


def test_every_key_that_is_left_out_is_named(read, capsys):
    extras = {"title": "log of runs", "steps": 40, "type": "lhs", "outputs": {"cost": [0, 1]}}
    extras |= {"logging": {"log": True}, "constants": {"g": 9.81}, "constraints": []}
    ranges = RANGES | {"crew": {"bounds": [2, 6], "colour": "red", "name": "Crew size"}}
    assert read(json.dumps({"factors": ranges} | extras)) == PLAIN
    echo = capsys.readouterr().err
    assert [key for key in (*extras, "colour", "name") if repr(key) not in echo] == []


ALIAS_BOMB = "a0: &a0 [1, 2]\n" + "".join(
    f"a{k}: &a{k} [{', '.join([f'*a{k - 1}'] * 9)}]\n" for k in range(1, 12)
)
ALIAS_CHAIN = "a0: &a0 [1]\n" + "".join(f"a{k}: &a{k} [*a{k - 1}]\n" for k in range(1, 2000))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("f.yaml", "a: [0, 1]\n\nb:\n  min: 3\n  max: 2\n", "line 3, factor 'b': .*reversed"),
        ("f.toml", "[a]\nmin = 0\nmax = 1\n[b]\nmin = 3\nmax = 2", "line 4, factor 'b'"),
        ("f.yaml", "a: [0, 1]\na: [0, 2]\n", "line 2, factor 'a': duplicate"),
        ("f.yaml", "a: {min: 0, min: 1, max: 2}\n", "both mean low"),
        ("f.yaml", "a:\n\tmin: 0\n", "line 2: not valid YAML.*spaces"),
        ("f.toml", "a = [0, 1\n", "not valid TOML"),
        ("f.yaml", "a: [0, 1]\n---\nb: [0, 1]\n", "several YAML documents"),
        ("f.yaml", "a: !!python/object/apply:math.sqrt [4]\n", "tag .* is not read"),
        ("f.yaml", "params:\n  a: range(1, 5)\n", "no meaning that all programs share"),
        ("f.yaml", "params:\n  a: ${other.a}\n  b: [0, 1]\n", "factor 'a'"),
        ("f.json", '{"a": {"_type": "randint", "_value": [0, 5]}}', "unknown type 'randint'"),
        ("f.json", '{"names": ["a", "b"], "min": [0, 1], "max": [2]}', "one item for each"),
        ("f.json", '{"lo": {"a": 0}, "hi": {"b": 1}}', "one item for each"),
        ("f.json", '[{"a": 1, "b": 2}, {"a": 2, "b": 1}]', "olhdb check"),
        ("f.yaml", "params:\n  a: {normal: [0, 1]}\n", "could be bounds"),
        ("f.yaml", "params:\n  a: {randint: [0, 5]}\n", "unknown distribution 'randint'"),
        ("f.yaml", "a: &a [*a]\n", "finished &a"),
        pytest.param("f.json", json.dumps({"a": [0] * 300_000}), "300,000 keys", id="long"),
        pytest.param("f.yaml", ALIAS_BOMB, "aliases", id="alias bomb"),
        pytest.param("f.yaml", ALIAS_CHAIN, "nested too deeply", id="alias chain"),
        pytest.param("f.yaml", "a: " + "[" * 10**5, "nested too deeply", id="deep yaml"),
        pytest.param("f.toml", "a = " + "[" * 10**5, "nested too deeply", id="deep toml"),
        pytest.param("f.toml", "a." * 10**5 + "b = 1", "nested too deeply", id="dotted toml"),
        pytest.param("f.json", "[" * 60 + "]" * 60, "nested too deeply", id="deep json"),
        pytest.param(
            "f.yaml", "".join(f"x{k}: [0, 1]\n" for k in range(10_001)), "10,000", id="many"
        ),
    ],
)
def test_a_bad_document_is_refused(read, name, text, message):
    with pytest.raises(FactorError, match=message):
        read(text, name)
