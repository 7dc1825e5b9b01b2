"""A plan's id: the plan as a short text that is safe in a file name.

The format is frozen, because designs' ids contain it. It is the size and then the plan's steps,
each before its ingredients, joined by underscores:

    777x32_s1.1.0_s44.1.0_i172x32-0a1b2c_i44x36-3d4e5f

A method is its letter and then its options, joined by dots. A stored design is `i` and its id.
If it is used again, it is `j` and its place among the `i` steps, counted from 0. The sizes of the
ingredients are not written, since each method's conditions fix them. A long plan is packed
into fewer characters by `short_ids.py`.
"""

import re
from collections.abc import Callable

from olhdb.constructions.matrices import require
from olhdb.errors import ConstructionError, NoSuchDesign
from olhdb.planning.method_record import Method
from olhdb.planning.methods import METHODS
from olhdb.planning.plans import Known, Plan

MAX_STEPS = 100
NUMBER = r"(?:0|[1-9][0-9]{0,8})"
SIZE = re.compile(rf"({NUMBER})x({NUMBER})")
OPTIONS = re.compile(rf"(?:{NUMBER}(?:\.{NUMBER})*)?")
STORED_ID = re.compile(r"[a-z0-9.-]+")


def plan_id(plan: Plan) -> str:
    """The spelled-out id of a plan, whose parts must be no wider than they need be."""
    steps = []
    stored: dict[str, Known] = {}
    for step in plan.walk():
        if isinstance(step, Plan):
            steps.append(spell_method(step))
        elif step.id in stored:
            steps.append(f"j{list(stored).index(step.id)}")
        else:
            require(STORED_ID.fullmatch(step.id), f"a plan's id cannot hold the id {step.id!r}")
            stored[step.id] = step
            steps.append(f"i{step.id}")
    text = "_".join([f"{plan.n}x{plan.m}", *steps])
    require(
        parse_plan_id(text, stored.get) == plan,
        "a plan's id cannot hold a plan that picks columns or builds more of them than it uses",
    )
    return text


def parse_plan_id(text: str, lookup: Callable[[str], Known | None]) -> Plan:
    """The plan that an id from outside describes. `lookup(id)` gives a stored design, or None."""
    try:
        return _Parser(text, lookup).parse()
    except ConstructionError as error:
        raise NoSuchDesign(f"{text[:200]!r} describes no design: {error}") from error


def spell_method(plan: Plan) -> str:
    """The last step of a plan as text: its method's letter, and its options."""
    method = METHODS[plan.method]
    return method.letter + ".".join(str(plan.parameters[name]) for name in method.options)


def method_with(letter: str) -> Method | None:
    """The method that a letter stands for."""
    return next((method for method in METHODS.values() if method.letter == letter), None)


class _Parser:
    def __init__(self, text: str, lookup: Callable[[str], Known | None]) -> None:
        self.size, *self.steps = text.split("_")
        self.lookup = lookup
        self.stored: dict[str, Known] = {}

    def parse(self) -> Plan:
        require(len(self.steps) <= MAX_STEPS, f"it has more than {MAX_STEPS} steps")
        size = SIZE.fullmatch(self.size)
        if size is None:
            raise ConstructionError("it must start with its size, such as 777x32")
        plan = self._step("root", int(size[1]), int(size[2]))
        if self.steps or isinstance(plan, Known):
            raise ConstructionError("it must hold exactly one construction and its ingredients")
        return plan

    def _step(self, role: str, n: int, m: int) -> Plan | Known:
        """Read the next step, which must give an n x m design, and then its ingredients."""
        require(self.steps, "it is cut short")
        step = self.steps.pop(0)
        letter, rest = step[:1], step[1:]
        if letter == "i" and STORED_ID.fullmatch(rest):
            known = self.lookup(rest)
            if known is None:
                raise ConstructionError(f"its ingredient {rest} is not in this catalog")
            self.stored[str(len(self.stored))] = known
            return known
        if letter == "j" and rest in self.stored:
            return self.stored[rest]
        method = method_with(letter)
        if method is None or not OPTIONS.fullmatch(rest):
            raise ConstructionError(f"{step[:40]!r} is mistyped, or a step of a newer olhdb")
        names, values = method.options, [int(value) for value in rest.split(".") if value]
        require(len(values) == len(names), f"step {step[:40]!r} must have {len(names)} numbers")
        return method.plan({"n": n, "m": m, **dict(zip(names, values, strict=True))}, self._step)
