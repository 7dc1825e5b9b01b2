"""The variables block of an input file for Dakota."""

import math
import re
from dataclasses import dataclass, field
from typing import Any

from olhdb.errors import OlhdbError
from olhdb.reading.entries import (
    FORMATS_READ,
    MOST_FACTORS,
    Entry,
    Options,
    check_count,
    ignore_flags,
    refuse_unknown,
)
from olhdb.reading.grid import Grid, clean, quoted

BLOCKS = ("environment", "strategy", "method", "model", "variables", "interface", "responses")
MOST_KEYWORDS = 10 * MOST_FACTORS
MOST_VALUES = 100 * MOST_FACTORS
Z_95 = 1.645  # an error factor is the ratio of a lognormal's 95th percentile to its median

# The kinds of variable that olhdb has: the start of their default names, the setting that each
# stands for, and the roles of the keywords that only it takes.
KINDS: dict[str, tuple[str, str, dict[str, str]]] = {
    "continuous_design": ("cdv", "real", {}),
    "continuous_state": ("csv", "real", {}),
    "discrete_design_range": ("ddriv", "int", {}),
    "discrete_state_range": ("dsriv", "int", {}),
    "discrete_design_set": ("dds", "", {}),
    "discrete_state_set": ("dss", "", {}),
    "discrete_uncertain_set": ("dus", "", {}),
    "histogram_point_uncertain": ("hup", "", {}),
    "uniform_uncertain": ("uuv", "uniform", {}),
    "loguniform_uncertain": ("luuv", "loguniform", {}),
    "normal_uncertain": ("nuv", "normal", {"means": "mean", "std_deviations": "sd"}),
    "lognormal_uncertain": ("lnuv", "lognormal", {"lambdas": "mean", "zetas": "sd"}),
    "triangular_uncertain": ("tuv", "triangular", {"modes": "mode"}),
    "exponential_uncertain": ("euv", "exponential", {"betas": "scale"}),
    "beta_uncertain": ("buv", "beta", {"alphas": "alpha", "betas": "beta"}),
    "gamma_uncertain": ("gauv", "gamma", {"alphas": "shape", "betas": "scale"}),
    "gumbel_uncertain": ("guuv", "gumbel", {"betas": "location"}),
    "weibull_uncertain": ("wuv", "weibull", {"alphas": "shape", "betas": "scale"}),
}
COMMON_ROLES = {
    "descriptors": "name",
    "lower_bounds": "low",
    "upper_bounds": "high",
    "initial_point": "nominal",
    "initial_state": "nominal",
}
SET_TYPES = {"integer": "int", "real": "real", "string": "categorical"}
SET_SIZES = ("elements_per_variable", "num_set_values", "pairs_per_variable", "num_pairs")
SET_LISTS = {"elements": "values", "set_values": "values", "abscissas": "values"}
SET_LISTS |= {"set_probabilities": "weights", "set_probs": "weights", "counts": "weights"}
VIEWS = ("all", "design", "uncertain", "aleatory", "epistemic", "state")
# These name the block, or guide Dakota's optimisers, and change no variable's range.
HARMLESS = ("id_variables", "mixed", "relaxed", "scales", "categorical", "adjacency_matrix")
KEYWORDS = {
    *KINDS, *COMMON_ROLES, *SET_TYPES, *SET_SIZES, *SET_LISTS, *VIEWS, *HARMLESS, *BLOCKS,
    *(keyword for _, _, roles in KINDS.values() for keyword in roles),
    *("active", "error_factors", "scale_types", "uncertain_correlation_matrix"),
}  # fmt: skip

_KIND = r"\w+_uncertain(?:_set)?|(?:continuous|discrete)_(?:design|state)\w*"
_STARTS_VARIABLES = re.compile(
    rf"(?im)^[ \t]*(?:variables\b[^\n:]*?)?\b(?:{_KIND})[\s=,\\]+(?:\d|integer|real|string)"
)
_DESCRIBES_VARIABLES = re.compile(r"(?im)^[ \t]*variables\b(?![ \t]*[:=])|descriptor|er_bounds")
_BLOCK_ALONE = re.compile(rf"(?m)^({'|'.join(BLOCKS)}),?[ \t\\]*$")
_TOKEN = re.compile(r"""#.*|(\d+\s*\*\s*)?(?:'([^'\n]*)'|"([^"\n]*)"|([^\s=,\\#'"]+))""")
_NUMBER = re.compile(r"[-+]?((\d++\.?\d*|\.\d+)([eEdD][-+]?\d+)?|inf(inity)?)", re.IGNORECASE)


@dataclass
class Keyword:
    """A keyword in full, with the numbers or the quoted texts that follow it."""

    name: str
    line: int
    values: list[Any] = field(default_factory=list)


@dataclass
class Group:
    """The variables of one kind. `set_type` is integer, real or string for a set of values."""

    kind: str
    line: int
    count: Any = None
    set_type: str = ""
    keywords: dict[str, list[Any]] = field(default_factory=dict)


def is_dakota(text: str) -> bool:
    """Whether text declares variables as Dakota does, or has Dakota's other blocks."""
    if len(set(_BLOCK_ALONE.findall(text))) > 2:
        return True
    return bool(_STARTS_VARIABLES.search(text) and _DESCRIBES_VARIABLES.search(text))


def dakota_entries(text: str, grid: Grid, options: Options) -> list[Entry]:
    """An entry for each variable. Where `active` picks some kinds, the others are fixed."""
    keywords = _keywords(text, grid)
    constraints = [each.name for each in keywords if re.match(r"linear_\w*constraint", each.name)]
    groups, view, others = _groups(_variables_block(keywords, grid, options), grid)
    entries: list[Entry] = []
    for group in groups:
        if options.ignores(group.kind):
            others.append(Keyword(group.kind, group.line))
        else:
            entries += _entries(group, view, grid, others)
            check_count(len(entries), grid.source)
    if not entries:
        raise OlhdbError(f"{grid.source}: no Dakota variables found; {FORMATS_READ}")
    doubtful = [each.name for each in others if not _is_harmless(each, constraints)] + constraints
    refuse_unknown([name for name in doubtful if not options.ignores(name)], grid.source, "keyword")
    blocks = [each.name for each in keywords if each.name in BLOCKS and each.name != "variables"]
    if left_out := blocks + [each.name for each in others]:
        grid.notes.append(f"read Dakota's variables, and left out {quoted(left_out, 40)}")
    if view is None and len({_view(group.kind) for group in groups}) > 1:
        grid.notes.append(
            "design, uncertain and state variables all vary, as `active` is not given"
        )
    return entries


def _keywords(text: str, grid: Grid) -> list[Keyword]:
    """Split the file into keywords, writing out repeats such as 3*0.5 and sequences."""
    keywords, total = [Keyword("", 1)], 0
    for number, line in enumerate(text.splitlines(), start=1):
        for token in _TOKEN.finditer(line):
            repeat, single, double, bare = token.groups()
            if token[0].startswith("#"):
                continue
            if bare and bare[0].isalpha() and not _NUMBER.fullmatch(bare):
                keywords.append(Keyword(_in_full(bare.lower()), number))
                if len(keywords) > MOST_KEYWORDS:
                    raise OlhdbError(f"{grid.source} has over {MOST_KEYWORDS:,} keywords")
                continue
            values = _values_of(bare) if bare else [clean(single or double or "")]
            times = int(repeat.rstrip("* \t")[:9]) if repeat else 1
            if (total := total + times * len(values)) > MOST_VALUES:
                raise OlhdbError(f"{grid.where(number)}: over the limit of {MOST_VALUES:,} values")
            keywords[-1].values += values * times
    return keywords


def _values_of(token: str) -> list[str | float]:
    """The number in a token, or those of a sequence such as 1:3 or 10:5:30, or else its text."""
    parts = token.lower().replace("d", "e").split(":")
    if len(parts) > 3 or not all(map(_NUMBER.fullmatch, parts)):
        return [clean(token)]
    if len(parts) == 1:
        return [float(parts[0])]
    first, *steps, last = map(float, parts)
    step = steps[0] if steps else 1
    count = (last - first) / step if step else -1
    if not 0 <= count < MOST_VALUES:
        return [clean(token)]
    return [float(f"{first + k * step:.15g}") for k in range(int(count + 1e-9) + 1)]


def _in_full(spelling: str) -> str:
    """Dakota takes any start of a keyword, and old prefixes as in cdv_lower_bounds."""
    short = re.sub(r"^(cdv|csv|ddv|dsv|[a-z]{1,2}uv)_", "", spelling)
    matches = [short] if short in KEYWORDS else [x for x in KEYWORDS if x.startswith(short)]
    return matches[0] if len(matches) == 1 and len(short) > 3 else spelling


def _variables_block(keywords: list[Keyword], grid: Grid, options: Options) -> list[Keyword]:
    """The keywords of the one variables block, or of a file that has no blocks at all."""
    blocks: list[list[Keyword]] = []
    inside = False
    for keyword in keywords:
        if keyword.name in BLOCKS:
            inside = keyword.name == "variables"
            blocks += [[]] * inside
        elif inside:
            blocks[-1].append(keyword)
    named = [(_id(block, k), block) for k, block in enumerate(blocks or [keywords[1:]], start=1)]
    if left_out := [name for name, _ in named if options.ignores(name)]:
        grid.notes.append(f"left out the variables {quoted(left_out)}")
    named = [(name, block) for name, block in named if name not in left_out]
    if len(named) > 1:
        names = [name for name, _ in named]
        raise OlhdbError(
            f"{grid.source} has several Dakota variables blocks: {quoted(names)}; leave out all "
            f"but one, as in {ignore_flags(names[1:])}"
        )
    return named[0][1] if named else []


def _id(block: list[Keyword], number: int) -> str:
    """What a variables block calls itself, or else a name from its number in the file."""
    ids = [value for each in block if each.name == "id_variables" for value in each.values]
    return str(ids[0]) if ids else f"variables{number}"


def _groups(block: list[Keyword], grid: Grid) -> tuple[list[Group], str | None, list[Keyword]]:
    """Sort a block into its groups of variables, its active view, and all other keywords."""
    groups: list[Group] = []
    view, others = None, []
    for keyword in block:
        name, count = keyword.name, next(iter(keyword.values), None)
        if re.fullmatch(_KIND, name):
            kind, _, set_type = name.rpartition("_")  # as in discrete_design_set_real
            kind, set_type = (kind, set_type) if set_type in SET_TYPES else (name, "")
            groups.append(Group(kind, keyword.line, count, set_type))
        elif name in SET_TYPES and groups:
            kind = groups.pop().kind if groups[-1].count is None else groups[-1].kind
            groups.append(Group(kind, keyword.line, count, name))
        elif name in VIEWS:
            view = name
        elif not groups or name in HARMLESS or name.startswith(("uncertain_corr", "linear_")):
            others += [keyword] * (name != "active")
        elif name in groups[-1].keywords:
            raise OlhdbError(f"{grid.where(keyword.line)}: {name} is given twice")
        elif name != "active":
            groups[-1].keywords[name] = keyword.values
    return groups, view, others


def _view(kind: str) -> str:
    """The view that a kind of variable belongs to."""
    return next(view for view in ("design", "state", "uncertain") if view in kind)


def _is_active(kind: str, view: str | None) -> bool:
    """Whether Dakota varies a kind of variable under `active VIEW`."""
    if view in ("aleatory", "epistemic") and _view(kind) == "uncertain":
        return (view == "epistemic") == (kind == "discrete_uncertain_set")
    return view in (None, "all", _view(kind))


def _is_harmless(keyword: Keyword, constraints: list[str]) -> bool:
    """Whether a keyword can be left out unasked. A constraint's bounds go with its matrix."""
    if keyword.name == "uncertain_correlation_matrix":  # unless it is the identity
        size = math.isqrt(len(keyword.values))
        return keyword.values == [float(k % (size + 1) == 0) for k in range(size * size)]
    if keyword.name == "scale_types":
        return "log" not in keyword.values
    return keyword.name in HARMLESS or (keyword.name.startswith("linear_") and bool(constraints))


def _entries(group: Group, view: str | None, grid: Grid, others: list[Keyword]) -> list[Entry]:
    """The entries of a group. Its keywords that have no role are added to `others`."""
    where = f"{grid.where(group.line)}, Dakota's {group.kind}"
    if group.kind not in KINDS:
        raise OlhdbError(
            f"{where}: olhdb has no such factor; to leave these variables out, give "
            f"{ignore_flags([group.kind])}"
        )
    if not isinstance(group.count, float) or not group.count.is_integer() or group.count < 0:
        raise OlhdbError(f"{where}: the number of variables must follow it")
    count = int(group.count)
    check_count(count, grid.source)
    prefix, setting, own_roles = KINDS[group.kind]
    keywords = dict(group.keywords)
    if group.set_type:
        prefix, setting = f"{prefix}{group.set_type[0]}v", SET_TYPES[group.set_type]
        _split_sets(keywords, count, where)
    roles = COMMON_ROLES | SET_LISTS | own_roles
    derived = {"lognormal": ("means", "std_deviations", "error_factors"), "gumbel": ("alphas",)}
    for name, values in list(keywords.items()):
        if name not in roles and name not in derived.get(setting, ()):
            others.append(Keyword(name, group.line, keywords.pop(name)))
        elif len(values) != count:
            raise OlhdbError(f"{where}: {name} has {len(values)} values for {count} variables")

    entries = []
    varies = "yes" if _is_active(group.kind, view) else "no"
    for k in range(count):
        given = {name: values[k] for name, values in keywords.items()}
        finite = {name: x for name, x in given.items() if x not in (math.inf, -math.inf)}
        cells = {"name": f"{prefix}_{k + 1}", "distribution": setting, "varies": varies}
        cells |= {roles[name]: value for name, value in finite.items() if name in roles}
        cells |= _derived_parameters(setting, given, where)
        entries.append(Entry.without_headings(group.line, cells))
    return entries


def _split_sets(keywords: dict[str, list[Any]], count: int, where: str) -> None:
    """Cut the one long list of elements, and of their weights, into a list for each variable."""
    stated = [keywords.pop(name) for name in SET_SIZES if name in keywords]
    for name in SET_LISTS.keys() & keywords.keys():
        values = keywords[name]
        sizes = stated[0] if stated else [float(len(values) // max(count, 1))] * count
        are_counts = all(isinstance(x, float) and x.is_integer() and x > 0 for x in sizes)
        if not are_counts or sum(sizes) != len(values):
            raise OlhdbError(f"{where}: its {len(values)} {name} do not fit elements_per_variable")
        remaining = iter(values)
        keywords[name] = [[next(remaining) for _ in range(int(size))] for size in sizes]


def _derived_parameters(setting: str, given: dict[str, Any], where: str) -> dict[str, Any]:
    """Convert the parameters that Dakota defines in another way than olhdb does."""
    try:
        if setting == "gumbel":
            return {"scale": 1 / given["alphas"]}
        if setting != "lognormal" or "lambdas" in given:
            return {}
        # Dakota's means and deviations are those of the variable, not of its logarithm.
        if "error_factors" in given:
            sd = math.log(given["error_factors"]) / Z_95
        else:
            sd = math.sqrt(math.log1p((given["std_deviations"] / given["means"]) ** 2))
        return {"mean": math.log(given["means"]) - sd**2 / 2, "sd": sd}
    except KeyError as missing:
        raise OlhdbError(f"{where}: {missing.args[0]} is missing") from None
    except (ArithmeticError, TypeError, ValueError):
        raise OlhdbError(f"{where}: its parameters must be numbers above 0") from None
