"""A short form of a plan's id, for plans whose steps would make a file name too long.

The format is frozen, because designs' ids contain it. It is the size, `_j`, and one large number
in base 36. No spelled-out plan starts with `j`. The number holds a series of choices as its
digits, the first choice lowest, each in a base of its own:

- the number of steps, in base 101;
- for each step, 0 if it is new, or else its place from 1 among the different steps so far, in
  base (their count + 1);
- for a new step, its letter in base 26. A method's options follow, as `_option_digits` writes
  them. A stored design, with the letter `i`, has the first five hex digits of its hash.

A later catalog may hold several designs whose hashes start alike. Then a short id stands for
several plans, and the hash in the design's id tells which one was meant.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice, product
from string import ascii_lowercase

import numpy as np

from olhdb.constructions.matrices import require
from olhdb.errors import NoSuchDesign
from olhdb.planning.methods import METHODS
from olhdb.planning.plan_ids import method_with, parse_plan_id, plan_id, spell_method
from olhdb.planning.plans import Known, Plan

# A design's id adds up to 19 characters for its hash and a cut, and 22 more for a variant.
LONGEST_SPELLED_OUT = 100 - 19
LONGEST = 200 - 19 - 22
SHORT_ID = re.compile(rf"([0-9x]+)_j([0-9a-z]{{1,{LONGEST}}})")
STEP_COUNT_BASE = 101
OPTION_BITS = 32
HASH_DIGITS = 5
MOST_READINGS = 1000  # real ids have one or two

Digit = tuple[int, int]  # a value, and its base


def short_plan_id(plan: Plan) -> str:
    """The plan's id for a new design: spelled out if that is short enough, and else packed."""
    spelled_out = plan_id(plan)
    if len(spelled_out) <= LONGEST_SPELLED_OUT:
        return spelled_out
    number = 0
    for value, base in reversed(list(_digits(plan))):
        number = number * base + value
    text = f"{plan.n}x{plan.m}_j{np.base_repr(number, 36).lower()}"
    require(len(text) <= LONGEST, f"the plan for {plan.n} x {plan.m} is too long for an id")
    return text


def plans_of_id(
    text: str, lookup: Callable[[str], Known | None], ids_by_hash: Callable[[str], Iterable[str]]
) -> list[Plan]:
    """Every plan that an id in either form can stand for. It is nearly always just one.

    `lookup(id)` gives a stored design or None, and `ids_by_hash(start)` the ids of the stored
    designs whose hashes start so.
    """
    short = SHORT_ID.fullmatch(text)
    if short is None:
        return [parse_plan_id(text, lookup)]
    spellings, order = _unpack(int(short[2], 36), ids_by_hash)
    plans = []
    for reading in islice(product(*spellings), MOST_READINGS):
        with suppress(NoSuchDesign):  # a design with a like hash, but of another size
            plans.append(parse_plan_id("_".join([short[1], *(reading[k] for k in order)]), lookup))
    if not plans:
        raise NoSuchDesign(
            f"{text!r} describes no design: it is mistyped, or needs an ingredient that is not in "
            "this catalog, or a step of a newer olhdb"
        )
    return plans


def _digits(plan: Plan) -> Iterator[Digit]:
    """The series of choices that describes a plan."""
    steps = list(plan.walk())
    yield len(steps), STEP_COUNT_BASE
    seen: list[str] = []
    for step in steps:
        spelling = f"i{step.id}" if isinstance(step, Known) else spell_method(step)
        if spelling in seen:
            yield seen.index(spelling) + 1, len(seen) + 1
            continue
        yield 0, len(seen) + 1
        seen.append(spelling)
        yield ascii_lowercase.index(spelling[0]), len(ascii_lowercase)
        if isinstance(step, Known):
            yield int(step.id.partition("-")[2][:HASH_DIGITS], 16), 16**HASH_DIGITS
        else:
            for name in METHODS[step.method].options:
                yield from _option_digits(step.parameters[name])


def _option_digits(value: int) -> Iterator[Digit]:
    """Most options are 0 or 1. A larger one is a 2, the place of its top bit, and the rest."""
    yield min(value, 2), 3
    if value >= 2:
        top_bit = value.bit_length() - 1
        yield top_bit, OPTION_BITS
        yield value - 2**top_bit, 2**top_bit


def _unpack(
    number: int, ids_by_hash: Callable[[str], Iterable[str]]
) -> tuple[list[list[str]], list[int]]:
    """Undo `_digits`: the possible spellings of each different step, and the order of the steps.

    A step that makes no sense has no spelling.
    """

    def digit(base: int) -> int:
        nonlocal number
        number, value = divmod(number, base)
        return value

    def option() -> int:
        if (value := digit(3)) < 2:
            return value
        top: int = 2 ** digit(OPTION_BITS)
        return top + digit(top)

    def new_step() -> list[str]:
        letter = ascii_lowercase[digit(len(ascii_lowercase))]
        if letter == "i":
            return [f"i{each}" for each in ids_by_hash(f"{digit(16**HASH_DIGITS):0{HASH_DIGITS}x}")]
        method = method_with(letter)
        return [letter + ".".join(str(option()) for _ in method.options)] if method else []

    spellings: list[list[str]] = []
    order = []
    for _ in range(digit(STEP_COUNT_BASE)):
        place = digit(len(spellings) + 1)
        if place == 0:
            spellings.append(new_step())
        order.append((place or len(spellings)) - 1)
    if number:  # digits are left over
        spellings.append([])
    return spellings, order
