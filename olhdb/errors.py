"""The errors that olhdb raises on purpose, and its warnings."""

import inspect
import warnings


class OlhdbError(Exception):
    """The base of every error that olhdb raises on purpose. Its message names the cause.

    Examples
    --------
    >>> import olhdb
    >>> try:
    ...     olhdb.sql("delete from designs")
    ... except olhdb.OlhdbError as error:
    ...     print(str(error).partition(":")[0])
    the catalog is read-only
    """


class NoSuchDesign(OlhdbError, LookupError):
    """No design answers a request, or has an id.

    The message says whether the request is impossible or merely not in the catalog, and names the
    nearest requests that work.

    Examples
    --------
    >>> import olhdb
    >>> olhdb.get(50, 4, exact=True)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    olhdb.errors.NoSuchDesign: ... is impossible: ... 49 or 51 runs with 4 factors...
    """


class CatalogError(OlhdbError):
    """The catalog is damaged, missing, locked or newer than this olhdb.

    Examples
    --------
    >>> import olhdb
    >>> olhdb.Catalog("no-such-folder")  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    olhdb.errors.CatalogError: there is no catalog in ...
    """


class FactorError(OlhdbError, ValueError):
    """A factor or a factor file is wrong, or could mean two things.

    Examples
    --------
    >>> import olhdb
    >>> olhdb.Factor(0, 10, log=True)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    olhdb.errors.FactorError: ...log...
    """


class ConstructionError(OlhdbError, ValueError):
    """The inputs of a construction break one of its conditions, which the message names.

    Examples
    --------
    >>> from olhdb import constructions
    >>> constructions.hadamard(6)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    olhdb.errors.ConstructionError: ...
    """


class ArgumentError(OlhdbError, ValueError):
    """An argument has a value that the function does not take."""


class NearDuplicatesWarning(UserWarning):
    """Two runs of a design all but coincide. The commands say so in their summary instead."""


def warn_at_caller(warning: Warning | str) -> None:
    """Issue a warning that points at the user's own line, however deep in olhdb it arose."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] == "olhdb":
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)
