import math
import subprocess
import sys

import numpy as np
import pytest
from scipy.integrate import qmc_quad
from scipy.stats import qmc

import olhdb
from olhdb import OrthogonalLatinHypercube


def test_the_first_call_is_the_default_design_and_later_ones_its_variants():
    engine = OrthogonalLatinHypercube(5)
    assert isinstance(engine, qmc.QMCEngine)
    assert np.array_equal(engine.random(17), olhdb.get(17, 5).unit)
    second = engine.random(17)
    assert np.array_equal(second, olhdb.get(17, 5, variant=1).unit)
    assert (engine.design, engine.num_generated) == (olhdb.get(17, 5, variant=1), 34)
    assert np.array_equal(engine.reset().fast_forward(17).random(17), second)


@pytest.mark.parametrize("seeded", [int, np.random.default_rng, np.random.RandomState])
def test_a_seed_picks_the_variant(seeded, numpy_rho_max):
    first, again, other = (OrthogonalLatinHypercube(5, rng=seeded(k)).random(17) for k in (0, 0, 1))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)
    assert numpy_rho_max(other) < 1e-12


def test_scipy_can_use_it():
    integers = OrthogonalLatinHypercube(2).integers(0, u_bounds=17, n=17)
    assert np.array_equal(integers, olhdb.get(17, 2).levels - 1)
    engine = OrthogonalLatinHypercube(2, seed=1)
    result = qmc_quad(lambda x: x[0] + x[1], [0, 0], [1, 1], n_points=16, qrng=engine)
    assert result.integral == pytest.approx(1)


def test_nothing_may_undo_the_orthogonality():
    with pytest.raises(TypeError):
        OrthogonalLatinHypercube(2, optimization="random-cd")
    with pytest.raises(ValueError, match="orthogonality"):
        OrthogonalLatinHypercube(2, scramble=True)
    with pytest.raises(olhdb.NoSuchDesign):
        OrthogonalLatinHypercube(2, exact=True).random(10)


def test_without_scipy_only_the_engine_is_refused():
    code = (
        "import sys; sys.modules['scipy'] = None; from olhdb import *; OrthogonalLatinHypercube(2)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "OlhdbError: the engine needs SciPy" in done.stderr


def bell(x):
    """The same under every reflection and exchange of the axes, so variants all agree on it."""
    return np.exp(-8 * np.square(x - 0.5).sum(axis=0))


@pytest.mark.parametrize(("d", "n"), [(1, 9), (3, 16), (5, 33)])
def test_qmc_quad_reports_an_honest_error(d, n):
    exact = (math.sqrt(math.pi / 8) * math.erf(math.sqrt(2))) ** d
    engines = [OrthogonalLatinHypercube(d, seed=seed) for seed in range(40)]
    results = [qmc_quad(bell, [0] * d, [1] * d, n_points=n, qrng=engine) for engine in engines]
    t = np.array([(result.integral - exact) / result.standard_error for result in results])
    assert np.mean(np.abs(t) < 2.365) >= 0.85  # the 95% point of t with 7 degrees of freedom
    assert np.std(t) > 0.5


def test_qmc_quad_repeats_with_a_seed():
    first, again, other = (
        qmc_quad(bell, [0] * 3, [1] * 3, n_points=17, qrng=OrthogonalLatinHypercube(3, seed=seed))
        for seed in (5, 5, 6)
    )
    assert first == again != other
