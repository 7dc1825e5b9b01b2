"""A plan as a short text that is safe in a file name. The format is frozen: ids contain it.

A token is NxM and then the plan's nodes, parent before ingredients, joined by underscores:

    777x32_s1.1.0_s44.1.0_i172x32-0a1b2c_i44x36-3d4e5f

A method is its code and its options, joined by dots. A stored design is `i` and its id, and `j`
and a number repeats the stored design with that 0-based place among the `i` nodes. Sizes below
the root are not written, since each method's terms fix those of its ingredients.
"""

import re
from collections.abc import Callable, Iterator

from olhdb.constructions.matrices import require
from olhdb.errors import ConstructionError, NoSuchDesign
from olhdb.planning.plans import Known, Plan
from olhdb.planning.registry import METHODS, make_plan

MAX_NODES = 100
NUMBER = r"(?:0|[1-9][0-9]{0,8})"
SIZE = re.compile(rf"({NUMBER})x({NUMBER})")
OPTIONS = re.compile(rf"(?:{NUMBER}(?:\.{NUMBER})*)?")
STORED_ID = re.compile(r"[a-z0-9.-]+")
NAMES = {method.code: name for name, method in METHODS.items()}


def plan_id(plan: Plan) -> str:
    """The token of a plan from `plan_request`, whose parts are no wider than they need be."""
    token = "_".join([f"{plan.n}x{plan.m}", *_nodes(plan, [])])
    require(
        parse_plan_id(token, {part.id: part for part in _stored(plan)}.get) == plan,
        "a token cannot hold a plan that picks columns or builds more of them than it uses",
    )
    return token


def parse_plan_id(token: str, lookup: Callable[[str], Known | None]) -> Plan:
    """The plan of an untrusted token. `lookup(id)` gives a stored design, or None."""
    try:
        return _Parser(token, lookup).parse()
    except ConstructionError as error:
        raise NoSuchDesign(f"{token[:200]!r} describes no design: {error}") from error


def _nodes(plan: Plan | Known, ids: list[str]) -> Iterator[str]:
    if isinstance(plan, Plan):
        method = METHODS[plan.method]
        yield method.code + ".".join(str(plan.parameters[name]) for name in method.options)
        for part in plan.ingredients.values():
            yield from _nodes(part, ids)
    elif plan.id in ids:
        yield f"j{ids.index(plan.id)}"
    else:
        require(STORED_ID.fullmatch(plan.id), f"a token cannot hold the id {plan.id!r}")
        ids.append(plan.id)
        yield f"i{plan.id}"


def _stored(plan: Plan | Known) -> list[Known]:
    if isinstance(plan, Known):
        return [plan]
    return [known for part in plan.ingredients.values() for known in _stored(part)]


class _Parser:
    def __init__(self, token: str, lookup: Callable[[str], Known | None]) -> None:
        self.size, *self.nodes = token.split("_")
        self.lookup = lookup
        self.stored: dict[str, Known] = {}

    def parse(self) -> Plan:
        require(len(self.nodes) <= MAX_NODES, f"it has more than {MAX_NODES} steps")
        size = SIZE.fullmatch(self.size)
        if size is None:
            raise ConstructionError("it must start with its size, such as 777x32")
        plan = self._node("root", int(size[1]), int(size[2]))
        if self.nodes or isinstance(plan, Known):
            raise ConstructionError("it must hold exactly one construction and its ingredients")
        return plan

    def _node(self, role: str, n: int, m: int) -> Plan | Known:
        require(self.nodes, "it is cut short")
        node = self.nodes.pop(0)
        code, rest = node[:1], node[1:]
        if code == "i" and STORED_ID.fullmatch(rest):
            known = self.lookup(rest)
            if known is None:
                raise ConstructionError(f"its ingredient {rest} is not in this catalog")
            self.stored[str(len(self.stored))] = known
            return known
        if code == "j" and rest in self.stored:
            return self.stored[rest]
        require(
            code in NAMES and OPTIONS.fullmatch(rest),
            f"{node[:40]!r} is mistyped, or a step of a newer olhdb",
        )
        names = METHODS[NAMES[code]].options
        values = [int(value) for value in rest.split(".") if value]
        require(len(values) == len(names), f"step {node[:40]!r} must have {len(names)} numbers")
        options = dict(zip(names, values, strict=True))
        return make_plan(NAMES[code], {"n": n, "m": m, **options}, self._node)
