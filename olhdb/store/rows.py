"""The rows of the index, as plain tuples, and the checksums that guard them."""

import json
import zlib
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

# The kinds of request that the table `answers` serves.
ORTHOGONAL = "orthogonal"
NEARLY_ORTHOGONAL = "nearly_orthogonal"
SPREAD = "spread"
SECOND_ORDER = "second_order"

METRICS = ("rho_max", "rho2", "discrepancy", "min_distance", "pair_discrepancy")


class StoredRecipe(NamedTuple):
    """The column `recipe`: how one design is made from others.

    `ingredients` holds the id for each role. A role filled by something that is no design of its
    own, such as a core with more columns than runs, is in `inline` as a method and its parameters.
    """

    method: str
    parameters: dict[str, Any]
    ingredients: dict[str, str]
    inline: dict[str, tuple[str, dict[str, Any]]]

    @classmethod
    def parse(cls, method: str, text: str) -> "StoredRecipe":
        """Read the JSON of a recipe. Raises ValueError for text of any other shape."""
        try:
            data = json.loads(text)
            ingredients = dict(data.get("ingredients", {}))
            inline = {
                role: (str(part["method"]), dict(part["parameters"]))
                for role, part in data.get("inline", {}).items()
            }
            step = cls(data["method"], dict(data["parameters"]), ingredients, inline)
        except (AttributeError, LookupError, TypeError, RecursionError) as error:
            raise ValueError(repr(error)) from error
        if step.method != method or not all(type(each) is str for each in ingredients.values()):
            raise ValueError("it names another method, or an ingredient that is no id")
        if not isinstance(step.parameters.get("columns", []), list):
            raise ValueError("its columns are not a list")
        return step

    def __str__(self) -> str:
        """JSON; the same step always gives the same text."""
        inline = {
            role: {"method": method, "parameters": parameters}
            for role, (method, parameters) in self.inline.items()
        }
        parts = {"ingredients": self.ingredients, "inline": inline}
        data = {"method": self.method, "parameters": self.parameters}
        return _compact(data | {name: part for name, part in parts.items() if part})


class DesignRow(NamedTuple):
    """A row of `designs`. The writer fills in `file` and `file_row`.

    `pair_discrepancy` is None in a catalog of format 1.
    """

    id: str
    n: int
    m: int
    orthogonal: int
    second_order: int
    rho_max: float
    rho2: float
    discrepancy: float
    min_distance: float
    family: str
    searched: int
    method: str
    recipe: str
    sha256: str
    file: str = ""
    file_row: int = 0
    pair_discrepancy: float | None = None

    @property
    def step(self) -> StoredRecipe:
        return StoredRecipe.parse(self.method, self.recipe)

    @property
    def checksum(self) -> int:
        """A CRC of the row, less its place in a file: the numbers' own hash guards that."""
        return _crc(_present([*self[: self._fields.index("file")], self.pair_discrepancy]))


class Answer(NamedTuple):
    """Requests of this kind for m_from..m_to factors get the first columns of this design.

    `flaw` is what is wrong with all of those cuts (see `olhdb.flaws`); None in format 1.
    """

    n: int
    kind: str
    m_from: int
    m_to: int
    design_id: str
    flaw: str | None = None


def merged(answers: Iterable[Answer]) -> list[Answer]:
    """The same answers, with neighbouring ranges of widths joined where nothing else differs."""
    joined: list[Answer] = []
    for answer in answers:
        if joined and joined[-1]._replace(m_from=joined[-1].m_to + 1, m_to=answer.m_to) == answer:
            joined[-1] = joined[-1]._replace(m_to=answer.m_to)
        else:
            joined.append(answer)
    return joined


class RunSize(NamedTuple):
    """A row of `run_sizes`."""

    n: int
    widest_m: int
    widest_id: str
    published_m: int | None
    upper_bound: int

    def checksum(self, answers: Iterable[Answer]) -> int:
        """A CRC of this row and all its answers, so that a lost answer is noticed too."""
        return _crc([self, *map(_present, sorted(answers))])


def _present(values: Sequence[Any]) -> Sequence[Any]:
    """A row without its last column if that is empty, which is how format 1 wrote it."""
    return values[:-1] if values[-1] is None else values


def _compact(data: Any) -> str:
    return json.dumps(data, sort_keys=True, separators=(",", ":"))


def _crc(values: Any) -> int:
    return zlib.crc32(_compact(values).encode())
