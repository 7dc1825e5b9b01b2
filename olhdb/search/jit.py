"""The two ways in which the searches are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

try:
    import numba
except ImportError as error:
    raise ImportError(
        "Searches need numba. Install the extra: pip install '.[search]' in olhdb's folder."
    ) from error

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"fastmath": True, "error_model": "numpy", "nogil": True}
_STEP_OPTIONS: dict[str, Any] = {"_nrt": False, "forceinline": True}


def kernel(function: F) -> F:
    """Compile a function that may allocate arrays."""
    return _compiled(function, _OPTIONS)


def step(function: F) -> F:
    """Compile a hot function that allocates nothing, so that it counts no references."""
    return _compiled(function, _OPTIONS | _STEP_OPTIONS)


def _compiled(function: F, options: dict[str, Any]) -> F:
    """The function under numba, with its machine code cached on disk wherever that is possible."""
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # numba found no folder to write to: a read-only install with no home
        return cast(F, numba.njit(**options)(function))
