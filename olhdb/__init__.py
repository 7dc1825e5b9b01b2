"""A precomputed database of orthogonal Latin hypercubes.

>>> import olhdb
>>> design = olhdb.get(65, 16)
>>> design.levels.shape, design.orthogonal
((65, 16), True)
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from olhdb.api import (
    by_id,
    check,
    extend,
    get,
    list_designs,
    run_sheet,
    schema,
    show,
    smallest,
    sql,
)
from olhdb.catalog import Catalog
from olhdb.design import Design
from olhdb.errors import CatalogError, ConstructionError, FactorError, NoSuchDesign, OlhdbError
from olhdb.recipe import Recipe

if TYPE_CHECKING:
    from olhdb.audit.report import CheckReport
    from olhdb.engine import OrthogonalLatinHypercube
    from olhdb.experiment.factor import Factor
    from olhdb.reading.factor_file import read_factors

__all__ = [
    "Catalog",
    "CatalogError",
    "CheckReport",
    "ConstructionError",
    "Design",
    "Factor",
    "FactorError",
    "NoSuchDesign",
    "OlhdbError",
    "OrthogonalLatinHypercube",
    "Recipe",
    "by_id",
    "check",
    "extend",
    "get",
    "list_designs",
    "read_factors",
    "run_sheet",
    "schema",
    "show",
    "smallest",
    "sql",
]

# Names that a lookup does not need, and the modules that they are loaded from on first use.
_LAZY: dict[str, str] = {
    "CheckReport": "olhdb.audit.report",
    "Factor": "olhdb.experiment.factor",
    "OrthogonalLatinHypercube": "olhdb.engine",
    "read_factors": "olhdb.reading.factor_file",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("olhdb.lookup.provenance").package_version()
    if name == "constructions":
        return import_module("olhdb.constructions")
    if name in _LAZY:
        return getattr(import_module(_LAZY[name]), name)
    raise AttributeError(f"module 'olhdb' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *_LAZY})
