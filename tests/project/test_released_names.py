"""A call that worked in a released olhdb still binds, with the same defaults."""

import inspect
import json
from operator import attrgetter
from pathlib import Path

import pytest

import olhdb

RELEASED = json.loads((Path(__file__).parents[1] / "fixtures/released_names.json").read_bytes())


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_name_keeps_its_parameters(name):
    thing = attrgetter(name.removeprefix("olhdb."))(olhdb)
    present = inspect.signature(thing).parameters if RELEASED[name] else {}
    for place, (parameter, kind, default) in enumerate(RELEASED[name]):
        if kind == "POSITIONAL_OR_KEYWORD":
            assert list(present)[place] == parameter
        assert present[parameter].kind.name == kind
        assert default is None or repr(present[parameter].default) == default
    for added in set(present) - {parameter for parameter, _, _ in RELEASED[name]}:
        assert present[added].default is not inspect.Parameter.empty
