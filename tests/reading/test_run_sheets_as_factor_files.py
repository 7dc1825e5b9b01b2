"""The factors in a run sheet's record come back as they went in."""

import pytest
from scipy import stats

from olhdb import Factor, FactorError, read_factors
from olhdb.experiment.scaled_design import scale_design
from olhdb.experiment.writing import write_table

FACTORS = {
    "valve": Factor(values=["on|off", "auto, slow", "(1-5)"], weights=[2, 1, 1.5]),
    "size": Factor(values=[1, 2.5, 1e-7]),
    "code": Factor(values=["0.10", "007"]),
    "lit": Factor(values=[False, True]),
    "#pumps": Factor(1, 9, type="int", step=2),
    "rate": Factor(1e-5, 0.1, log=True, unit="%"),
    "life": Factor(high=90, distribution="weibull", shape=2, scale=40),
    "fuel": Factor(values=["n/a"]),
    "g": Factor(9.81, 9.81),
}


def save(shipped, factors, path):
    write_table(scale_design(shipped.get(17, 7), factors).table, path)
    return path


@pytest.mark.parametrize(
    ("path", "option", "value"),
    [("runs.xlsx", "sheet", "factors"), ("runs.json", "layout", "rows")],
)
def test_the_record_is_read_back_exactly(shipped, path, option, value):
    with pytest.raises(FactorError, match=f"is a run sheet; .* give --{option} {value}"):
        read_factors(save(shipped, FACTORS, path))
    assert repr(read_factors(path, **{option: value})) == repr(FACTORS)


def test_a_scipy_object_in_a_record_is_not_read_in_another_meaning(shipped):
    path = save(shipped, FACTORS | {"rate": stats.uniform(1, 2)}, "runs.json")  # from 1 to 3
    with pytest.raises(FactorError, match="was a Python object"):
        read_factors(path, layout="rows")
