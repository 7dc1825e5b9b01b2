"""The words that people put in the headings and the cells of a factor file."""

import re
from collections.abc import Iterable
from functools import lru_cache
from unicodedata import normalize

from olhdb.reading.grid import Cell, as_text


def _meanings(spellings: dict[str, str]) -> dict[str, str]:
    """Map each spelling to its meaning, given the spellings of each meaning."""
    return {
        word.replace("_", ""): meaning
        for meaning, words in spellings.items()
        for word in words.split()
    }


def _set(words: str) -> frozenset[str]:
    return frozenset(words.replace("_", "").split())


def _bound_headings(stems: str) -> str:
    """Headings such as lo.vals, lower_bounds and range_min, from their stems."""
    before = ("", "range", "param", "value", "val", "bound", "limit", "prior")
    after = ("bound", "bounds", "bnd", "limit", "limits", "lim", "val", "vals", "value", "values")
    return " ".join(
        [start + stem for start in before for stem in stems.split()]
        + [stem + end for stem in stems.split() for end in (*after, "level", "range", "end")]
    )


# A heading's role is the part of a factor that its column gives. These are the usual headings.
USUAL_ROLES = _meanings(
    {
        "name": "name names factor factors parameter parameters param variable variables "
        "factor_name parameter_name param_name variable_name",
        "low": "low min minimum lower lower_bound low_level min_val min_value lower_limit "
        "low_value lb",
        "high": "high max maximum upper upper_bound high_level max_val max_value upper_limit "
        "high_value ub",
        "scale": "scale",
        "log": "log log_scale",
        "decimals": "decimals decimal_places",
        "type": "type",
        "values": "values categories choices",
        "distribution": "distribution dist",
        "mean": "mean mu",
        "sd": "sd std stdev std_dev sigma standard_deviation",
        "mode": "mode peak",
        "unit": "unit units",
    }
)
# These give way to a usual heading: beside min and max, the columns from and to may be dates.
OTHER_ROLES = _meanings(
    {
        "name": "parameter_id parameter_names param_names variable_names factor_names var_name "
        "var_names input_name par_name parnme descriptor descriptors",
        "low": _bound_headings("low lo lower min minimum") + " lows mins lwr lbound l_bounds lbs "
        "xmin xl xlb xlower from start parlbnd",
        "high": _bound_headings("high hi upper up max maximum") + " highs maxs maxes upr ubound "
        "u_bounds ubs xmax xu xub xupper to stop end parubnd",
        "bounds": "bounds bound range ranges limits interval domain xlimits min_max value_range",
        "scale": "parameter_scale scaling scale_type scaling_type transform transformation trans "
        "partrans sampling_scale spacing lin/log log/lin linear/log lin_log",
        "log": "is_log log10 logarithmic use_log log_transform log_transformed log_space "
        "log_spaced log_uniform log_scaled is_log_scale log_sampling log_flag",
        "decimals": "decimal ndigits n_decimals num_decimals number_of_decimals dp",
        "type": "dtype data_type value_type var_type vtype variable_type parameter_type "
        "param_type factor_type kind status sampling sampling_type",
        "integer": "integer int is_int is_integer integer_only integrality whole whole_number",
        "discrete": "discrete is_discrete",
        "step": "step step_size increment incr multiple_of",
        "values": "levels options list elements allowed allowed_values possible_values "
        "value_list discrete_values categorical_values",
        "weights": "weights weight probabilities probability probs prob",
        "distribution": "dists distributions distr distrib pdf prior dist_type distribution_type "
        "dist_name distribution_name prior_type",
        "mean": "means average avg meanlog",
        "sd": "std_deviation stds sds sdlog",
        "mode": "most_likely likeliest",
        "shape": "shape",
        "location": "location loc",
        "alpha": "alpha",
        "beta": "beta",
        "rate": "rate",
        "varies": "vary varies varied varying is_variable free estimate estimated active is_active "
        "enabled enable include included use used sample sampled sweep tune tunable optimize "
        "optimise calibrate calibrated fit selected uncertain adjustable on on/off",
        "fixed": "fixed fix is_fixed constant const is_constant frozen freeze locked hold held "
        "exclude excluded disabled inactive skip",
        "constant": "fixed_value constant_value fixed_at fix_at hold_at held_at hold_value",
        "nominal": "value nominal nominal_value nominals base base_value baseline base_case "
        "default defaults default_value initial initial_value init x0 val parval1 "
        "initial_guess start_value starting_value reference_value current_value best_estimate",
    }
)
BOUNDS = frozenset({"low", "high"})
SETTING_ROLES = ("type", "scale", "distribution")  # their cells hold words such as int and log
FLAG_ROLES = ("log", "integer", "discrete", "varies", "fixed")  # their cells hold yes and no
# These are also likely names of factors.
EVERYDAY_BOUNDS = _set("start stop end from to up")
# In a document, these keys hold settings for every factor.
DEFAULTS = ("default", "defaults")
# Where no column is headed name and the first cannot hold the names, one of these does.
NAME_LIKE = ("symbol", "input", "var", "par", "label", "key", "id", "quantity", "code")

# What a cell under type, scale or distribution may say. People mix the three, so any of the words
# is understood under any of them. A word may say two things, as int_uniform does.
SETTINGS = _meanings(
    {
        "": "linear lin none identity no_transform range interval auto free variable varied "
        "estimated active enabled included varying evenly_spaced equally_spaced",
        "real": "real float double continuous numeric number cont decimal",
        "int": "int integer uint long whole whole_number count",
        "categorical": "categorical category cat text string str factor nominal enum qualitative",
        "listed": "choice choices list set",
        "discrete": "discrete ordinal ordered",
        "bool": "bool boolean logical flag",
        "binary": "binary",
        "fixed": "fixed constant const inactive frozen held disabled excluded",
        "log": "log log10 log2 ln logarithmic log_spaced log_spacing logarithmisch logarithmique",
        "uniform": "uniform unif flat",
        "uniform real": "uniform_float float_uniform continuous_uniform uniform_real",
        "uniform int": "int_uniform uniform_int uniform_integer integer_uniform",
        "uniform discrete": "discrete_uniform uniform_discrete quniform",
        "uniform log": "log_uniform logu logunif log_uniform_values reciprocal",
        "uniform log discrete": "q_log_uniform q_log_uniform_values",
        "uniform log int": "int_log_uniform log_int log_uniform_int",
        "normal": "normal norm gaussian gauss",
        "normal truncated": "truncnorm trunc_normal truncated_normal truncated_gaussian tnorm",
        "lognormal": "lognormal lognorm lnorm",
        "triangular": "triangular triang triangle tri",
        "beta": "beta",
        "pert": "pert beta_pert",
        "gamma": "gamma",
        "weibull": "weibull weibull_min",
        "exponential": "exponential expon",
        "gumbel": "gumbel gumbel_r gumbel_max",
    }
)
# These say nothing that a factor without them would not be.
DEFAULT_SETTINGS = ("", "real", "uniform", "uniform real")
# These are also names of groups, symbols and everyday words.
EVERYDAY_WORDS = _set(
    "none auto range interval long whole count factor nominal choice choices list set flag flat "
    "tri beta gamma identity ordered free variable varied estimated active decimal enabled "
    "included varying"
)
# Scales and distributions that olhdb does not have. A column of these is not harmless.
UNSUPPORTED = _set(
    "logit probit sqrt square_root inverse reverse_log symlog box_cox exp poisson binomial "
    "bernoulli geometric cauchy laplace logistic pareto rayleigh frechet student chi2 log_laplace "
    "randint qrandint lograndint randn grid_search linspace logspace geomspace arange"
)
# Programs abbreviate types and distributions so, each in its own way.
CODES = _set("b c d f i n r t u lu")
FLAGS = {
    **dict.fromkeys(_set("yes y true t on 1 x ja oui si sí wahr vrai ✓ ✔ ☑"), True),
    **dict.fromkeys(_set("no n false f off 0 nein non falsch faux ✗ ✘ ☐"), False),
}

# A heading with one of these words in it is over prose or bookkeeping, whatever its cells say.
DESCRIPTIVE = _set(
    "description descriptions desc descr comment comments note notes remark remarks source sources "
    "reference references ref citation doi url label labels title symbol latex meaning help "
    "definition explanation rationale justification reason doc docs info details owner author "
    "group groups tag tags priority metadata meta plot figure output outputs outcome outcomes "
    "response responses objective objectives metric metrics assumption assumptions provenance "
    "why purpose summary annotation memo evidence literature beschreibung bemerkung kommentar "
    "quelle commentaire remarque"
)
# So are these whole headings, some of which other programs write.
HARMLESS = _set(
    "name id index no nr # year date page version design_column quantiles sample_scaled num_levels "
    "is_ordered sort_values"
)
# Yes and no under a heading with one of these words record progress or opinion, and switch nothing.
BOOKKEEPING = _set(
    "verified checked reviewed approved confirmed validated agreed tested done ok measured known "
    "published documented important critical controllable required visible hidden show display "
    "order rank level stage version"
)
# A heading with one of these ties factors to one another, whatever its cells say.
TIES = _set(
    "constraint constraints correlation correlations correlate correlated corr covariance copula "
    "conditional dependents depends dependency forbidden forbiddens expr tied"
)
# A heading with one of these reshapes a factor, whatever its cells say.
RESHAPING = _set("transform transforms transformation distribution dtype")
# A heading with one of these changes a factor if its cells are numbers, flags or settings.
SUSPICIOUS = _set(
    "log log10 ln logs logarithm logarithmic scale scaled scaling multiplier integer integers int "
    "discrete categorical continuous binary boolean step steps stepsize increment resolution "
    "granularity quantization spacing grid levels nlevels precision digits decimals round "
    "rounding dist prior fixed fix constant vary varied estimate estimated active enabled include "
    "exclude calibrate optimize optimise weights probabilities allowed options condition "
    "conditions exponent scales types linear interval delta offset"
)
# So do these, as whole headings. Within a heading, as in `data points`, they say nothing.
SUSPICIOUS_HEADINGS = _set(
    "relative override multiple sig_figs significant_figures num points n_points num_points "
    "n_values num_values level_2 level_3"
)
RUN_SHEET_HEADING = "design_column"  # only olhdb's own record of factors has it
TOTALS = {"total", "totals", "grandtotal", "sum"}

_BRACKETED = re.compile(r"([^(\[]+)[(\[]([^()\[\]]*)[)\]]")
_SETTING_AFFIX = re.compile(
    r"^(suggest|tune|hp|unit|np|numpy|<class')|(distribution|(hyper)?parameter|scale|8|16|32|64|'>)$"
)
_SETTING_PHRASE = re.compile(
    r"(sampled?|use|keep)?(on|in|as)?(an?)?(log(10|2)?|logarithmic|integers?|wholenumbers?)"
    r"(scale|space|axis|sampling|values|only)?"
)


@lru_cache(maxsize=4096)
def word(cell: Cell) -> str:
    """A cell without its letter case, width and spacing, to be matched whole."""
    return re.sub(r"[\s_.:*-]+", "", normalize("NFKC", as_text(cell)).casefold())


def words_in(heading: str) -> set[str]:
    """The separate words of a heading such as `is_log`, `Step size` or `priorType`."""
    return set(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).casefold()))


@lru_cache(maxsize=4096)
def role(cell: Cell) -> str | None:
    """The part of a factor that a heading stands for, such as "low" for `Min (mm)`, or None."""
    if not isinstance(cell, str):
        return None
    key = word(cell).removesuffix("?")
    annotated = _BRACKETED.fullmatch(key)
    key, note = annotated.groups() if annotated else (key, "")
    meaning = USUAL_ROLES.get(key) or OTHER_ROLES.get(key)
    # `Min (log10)` is not over the least value, but over its logarithm.
    is_transformed = meaning not in (*SETTING_ROLES, *FLAG_ROLES) and re.search(
        r"log|ln|10\^", note
    )
    return None if is_transformed else meaning


def settings(cell: object) -> list[str] | None:
    """What a word such as `log_uniform` or `IntDistribution` says, or None if it is unknown."""
    if not isinstance(cell, str):
        return None
    key = word(cell)
    meaning = SETTINGS.get(key, SETTINGS.get(_SETTING_AFFIX.sub("", key)))
    return None if meaning is None else meaning.split()


def flag(cell: object) -> bool | None:
    """The yes or the no that a cell says, or None."""
    if isinstance(cell, str):
        return FLAGS.get(re.sub(r"^([01])[.,]0+$", r"\1", cell.casefold()))
    return bool(cell) if cell in (0, 1) else None


def is_keyword(cell: object) -> bool:
    """Whether a cell names a type, a scale or a distribution, and is unlikely to mean more."""
    return isinstance(cell, str) and settings(cell) is not None and word(cell) not in EVERYDAY_WORDS


def changes_factor(cell: object) -> bool:
    """Whether a cell names a type, a scale or a distribution other than the default."""
    if not isinstance(cell, str):
        return False
    return word(cell) in UNSUPPORTED or " ".join(settings(cell) or ()) not in DEFAULT_SETTINGS


def mentions_setting(cell: object) -> bool:
    """Whether a few words, such as `log base 10`, include a type, a scale or a distribution."""
    found = words_in(cell) if isinstance(cell, str) else set()
    return len(found) < 5 and any(is_keyword(each) and changes_factor(each) for each in found)


def spells_out_setting(cell: object) -> bool:
    """Whether a cell is a phrase such as `on a log scale` or `whole numbers only`, and no more."""
    return isinstance(cell, str) and bool(_SETTING_PHRASE.fullmatch(word(cell)))


def is_default(cell: object) -> bool:
    """Whether a cell says nothing new, as `linear`, `uniform` and an empty list do."""
    if isinstance(cell, list | tuple):
        return not cell
    return cell is None or (settings(cell) is not None and not changes_factor(cell))


def is_descriptive(heading: str) -> bool:
    """Whether a heading is over descriptions, sources, comments or the like."""
    return word(heading) in HARMLESS or not DESCRIPTIVE.isdisjoint(words_in(heading))


def is_header(cells: Iterable[Cell]) -> bool:
    """Whether these labels, along a row or down a column, head a table of factors."""
    roles = set(map(role, cells))
    if "name" in roles:
        return not roles.isdisjoint({"low", "high", "bounds", "values", "distribution", "mean"})
    return roles >= BOUNDS
