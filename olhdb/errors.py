"""The errors that olhdb raises on purpose."""


class OlhdbError(Exception):
    """Base of every error that olhdb raises on purpose."""


class NoSuchDesign(OlhdbError, LookupError):
    """The request is impossible, or the catalog has no design for it."""


class CatalogError(OlhdbError):
    """The catalog is damaged, missing, locked or newer than this olhdb."""


class FactorError(OlhdbError, ValueError):
    """A factor or a factor file is wrong or ambiguous."""


class ConstructionError(OlhdbError, ValueError):
    """The inputs of a construction break one of its conditions."""
