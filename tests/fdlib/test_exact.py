"""The series solutions at the edges of their ranges."""

import numpy as np
import pytest

import fdlib as fd


@pytest.mark.parametrize(
    "series", [fd.exact.rod(1), fd.exact.plate(top=1), fd.exact.cylinder(1), fd.exact.sphere(1)]
)
def test_round_off_is_forgiven_and_unequal_shapes_are_not(series):
    assert series([-1e-17, 1 + 1e-15], 0.5) == pytest.approx(series([0, 1], 0.5))
    with pytest.raises(ValueError, match="must lie between 0 and 1"):
        series(-1e-6, 0.5)
    with pytest.raises(ValueError, match=r"shapes do not match: . \(3,\), . \(2,\)"):
        series(np.zeros(3), np.ones(2))
