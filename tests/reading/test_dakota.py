"""The variables of Dakota's input files."""

import math

import pytest
from scipy import stats

from olhdb import Factor, FactorError

DECK = """# A pump study
environment
  tabular_data tabular_data_file = 'runs.dat'
method,
  sampling samples = 50 seed 7
variables,
{}
interface
  fork analysis_drivers = 'pump'
responses
  descriptors 'head'
  response_functions = 1
"""
UNIFORM = "uniform_uncertain = 2 lower_bounds 1 2 upper_bounds 100 6 descriptors 'flow' 'crew'\n"
PLAIN = {"flow": Factor(1, 100), "crew": Factor(2, 6)}


@pytest.mark.parametrize(
    "text",
    [
        DECK.format(UNIFORM),
        UNIFORM,
        "uniform_uncertain 2 lower_bounds 1:2 upper_bounds 100:-94:6 descriptors 'flow' 'crew'",
        'VARIABLES,\t\\\n continuous_design = 2,\t\\\n cdv_descriptor "flow", "crew" \\\n'
        " cdv_lower_bounds = 1. 2.0 # not 0\n upper = 1.e+2\n 6\n initial_point 2*3",
    ],
)
def test_spellings(read, text):
    assert read(text, "pump.in") == PLAIN


def test_ranges_sets_and_constants(read):
    block = """
      discrete_design_range 2 lower_bounds 2*1 upper_bounds 4 8
      discrete_design_set
        integer 2 elements_per_variable 2 3 elements 1 2 10 20 40 descriptors 'a' 'b'
        string 1 elements 'cast iron' 'steel' descriptors 'body'
      histogram_point_uncertain real 1 abscissas 0.5 1.5 counts 3 1 descriptors 'gap'
      loguniform_uncertain 1 lower_bounds 1e-4 upper_bounds 1 descriptors 'leak'
      continuous_state 1 initial_state 9.81 descriptors 'g'"""
    assert read(DECK.format(block)) == {
        "ddriv_1": Factor(1, 4, type="int"),
        "ddriv_2": Factor(1, 8, type="int"),
        "a": Factor(values=[1, 2], type="int"),
        "b": Factor(values=[10, 20, 40], type="int"),
        "body": Factor(values=["cast iron", "steel"]),
        "gap": Factor(values=[0.5, 1.5], type="real", weights=[3, 1]),
        "leak": Factor(1e-4, 1, log=True),
        "g": Factor(9.81, 9.81),
    }


def test_distributions_have_dakotas_parameters(read):
    block = """
      normal_uncertain 1 means 5 std_deviations 2 lower_bounds 0 upper_bounds inf
      weibull_uncertain 1 alphas 2 betas 40
      gumbel_uncertain 1 alphas 4 betas 10
      exponential_uncertain 1 betas 3
      triangular_uncertain 1 modes 2 lower_bounds 1 upper_bounds 5"""
    assert list(read(DECK.format(block)).values()) == [
        Factor(0, distribution="normal", mean=5, sd=2),
        Factor(distribution="weibull", shape=2, scale=40),
        Factor(distribution="gumbel", location=10, scale=0.25),
        Factor(distribution="exponential", scale=3),
        Factor(1, 5, distribution="triangular", mode=2),
    ]


def test_a_lognormals_mean_is_that_of_the_variable(read):
    factor = read(DECK.format("lognormal_uncertain 1 means 20 std_deviations 5"))["lnuv_1"]
    oracle = stats.lognorm(factor.sd, scale=math.exp(factor.mean))
    assert (oracle.mean(), oracle.std()) == pytest.approx((20, 5))
    factor = read(DECK.format("lognormal_uncertain 1 means 20 error_factors 3"))["lnuv_1"]
    oracle = stats.lognorm(factor.sd, scale=math.exp(factor.mean))
    assert (oracle.mean(), oracle.ppf(0.95) / oracle.median()) == pytest.approx((20, 3), rel=1e-3)


def test_variables_outside_the_active_view_are_held(read):
    design = "continuous_design 1 lower_bounds 0 upper_bounds 9 initial_point 4 descriptors 'd'\n"
    assert read(DECK.format(f"active uncertain\n{design}{UNIFORM}")) == {"d": Factor(4, 4), **PLAIN}
    assert read(DECK.format(f"active all\n{design}{UNIFORM}")) == {"d": Factor(0, 9), **PLAIN}


@pytest.mark.parametrize(
    ("extra", "named"),
    [
        ("uncertain_correlation_matrix 1 0.4 0.4 1", "--correlate"),
        ("linear_inequality_constraint_matrix 1 1 linear_inequality_upper_bounds 9", "constraint"),
        ("poisson_uncertain 1 lambdas 3", "poisson_uncertain"),
        ("scale_types 'log' 'none'", "scale_types"),
        (f"variables id_variables 'coarse'\n{UNIFORM}", "'coarse'"),
    ],
)
def test_what_cannot_be_followed_is_refused_until_it_is_ignored(take_advice, extra, named):
    assert take_advice(DECK.format(UNIFORM + extra), match=named) == PLAIN


@pytest.mark.parametrize(
    ("block", "message"),
    [
        ("uniform_uncertain 2 lower_bounds 1 upper_bounds 2 3", "1 values for 2 variables"),
        ("", "no Dakota variables found"),
        ("uniform_uncertain 1 lower_bounds {low} upper_bounds 2", "not a number"),
        ("uniform_uncertain 999999999 lower_bounds 999999999*0", "limit"),
        ("discrete_design_set integer 2 elements 1 2 3", "elements_per_variable"),
    ],
)
def test_a_bad_block_is_refused(read, block, message):
    with pytest.raises(FactorError, match=message):
        read(DECK.format(block))
