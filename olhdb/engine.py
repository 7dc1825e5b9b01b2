"""olhdb as a SciPy QMC engine."""

import copy
import operator
from typing import TYPE_CHECKING, Any, Self, SupportsIndex

import numpy as np

from olhdb.catalog import Catalog
from olhdb.design import Design
from olhdb.errors import OlhdbError
from olhdb.levels import Floats, Levels

try:
    from scipy.stats.qmc import QMCEngine
except ImportError:
    if not TYPE_CHECKING:

        class QMCEngine:
            """Stands in, so that `from olhdb import *` works without SciPy."""

            def __init__(self, d: int) -> None:
                raise OlhdbError(
                    "the engine needs SciPy; install olhdb with the extra [scipy], "
                    "or pip install scipy"
                )


SEEDED_VARIANTS = 10**8


class OrthogonalLatinHypercube(QMCEngine):
    """A SciPy QMC engine that takes the place of `scipy.stats.qmc.LatinHypercube`.

    The first call of `random(n)` gives `olhdb.get(n, d).unit`. Each later call gives the next
    variant: another whole design of the same quality, which does not extend the first.

    Parameters
    ----------
    d : int
        The number of factors.
    scramble : bool, optional
        Must be False. The points are cell midpoints, and moving them would undo the
        orthogonality. For the same reason there is no `optimization`.
    rng, seed : int, numpy.random.Generator or RandomState, optional
        Either one picks the variant to start from. Without them nothing is random.
    prefer, exact, second_order : optional
        As for `olhdb.get`.
    catalog : Catalog, optional
        Where the designs come from. The default is that of `olhdb.get`.

    Attributes
    ----------
    design : Design or None
        The design that the last call of `random` gave.

    Notes
    -----
    "Orthogonal" means uncorrelated columns, which is not SciPy's ``strength=2``.

    `scipy.integrate.qmc_quad` needs independent estimates, and variants are not independent.
    Its first estimate uses the design itself. Each further one uses the design under a random
    shift modulo 1, which is still a Latin hypercube but is no longer orthogonal.

    Examples
    --------
    >>> import olhdb
    >>> engine = olhdb.OrthogonalLatinHypercube(d=3)
    >>> engine.random(33).shape
    (33, 3)
    >>> engine.design.orthogonal
    True
    """

    def __init__(
        self,
        d: SupportsIndex,
        *,
        scramble: bool = False,
        rng: Any = None,
        seed: Any = None,
        prefer: str = "orthogonal",
        exact: bool = False,
        second_order: bool = False,
        catalog: Catalog | None = None,
        _replicate_of: "OrthogonalLatinHypercube | None" = None,
    ) -> None:
        if scramble:
            raise ValueError("scramble=True would undo the orthogonality; leave it out")
        if rng is not None and seed is not None:
            raise TypeError("give rng or seed, not both")
        super().__init__(d=d)
        self._catalog = catalog or Catalog()
        self._options: dict[str, Any] = {
            "prefer": prefer,
            "exact": exact,
            "second_order": second_order,
        }
        self._first_variant = _first_variant(seed if rng is None else rng)
        # Set here, since the keyword for QMCEngine's seed differs between releases of SciPy.
        self.rng = np.random.default_rng(self._first_variant)
        self.rng_seed = copy.deepcopy(self.rng)
        # qmc_quad makes an engine for each further estimate from this, with a seed from `rng`.
        self._init_quad = {"d": d, "catalog": catalog, "_replicate_of": _replicate_of or self}
        self._replicate_of = _replicate_of
        self._calls = 0
        self.design: Design | None = None

    def _random(self, n: SupportsIndex = 1, *, workers: int = 1) -> Floats:
        if operator.index(n) == 0 or self.d == 0:
            return np.empty((operator.index(n), self.d))
        if self._replicate_of is not None and self._replicate_of.design is not None:
            return _randomly_shifted(self._replicate_of.design.levels, self.rng)
        variant = self._first_variant + self._calls
        self.design = self._catalog.get(n, self.d, variant=variant or None, **self._options)
        self._calls += 1
        return self.design.unit

    def reset(self) -> Self:
        """Go back to the first design."""
        super().reset()
        self._calls, self.design = 0, None
        return self

    def fast_forward(self, n: SupportsIndex) -> Self:
        """Skip one call of `random(n)`."""
        self._calls += operator.index(n) > 0
        self.num_generated += operator.index(n)
        return self


def _first_variant(rng: Any) -> int:
    """The variant that a seed picks; 0, the design itself, for no seed."""
    if rng is None:
        return 0
    if isinstance(rng, np.random.RandomState):
        return 1 + int(rng.randint(SEEDED_VARIANTS))
    # Raw integers, since NumPy may change the streams of a Generator's methods.
    return 1 + int(np.random.default_rng(rng).bit_generator.random_raw()) % SEEDED_VARIANTS


def _randomly_shifted(levels: Levels, rng: np.random.Generator) -> Floats:
    """A Latin hypercube in the unit cube whose every point is uniform, for an unbiased estimate.

    Each column moves round by a random number of cells. Its points then take n evenly spaced
    places within their cells in a random order, which keeps the mean at 1/2.
    """
    n, m = levels.shape
    cells = (levels + rng.integers(n, size=m)) % n
    within_cells = (rng.permuted(levels, axis=0) - 0.5) / n
    return (cells + within_cells) / n
