import numpy as np
import pytest

from sosproof.formats.explain.contours import outlines

AXIS = np.linspace(-2, 2, 101)
X, Y = np.meshgrid(AXIS, AXIS, indexing="ij")


@pytest.mark.parametrize(
    ("values", "loops", "area"),
    [
        (1 - X**2 - Y**2, 1, np.pi),
        (X**2 + Y**2 - 1, 2, 16 - np.pi),
        (X - 1.01, 1, 4 * 0.99),
        (X * Y - 1e-9, 2, 8),
        (X * 0 - 1, 0, 0),
        (X * np.nan, 0, 0),
    ],
)
def test_outlines_enclose_the_set(values, loops, area):
    found = [np.array(loop).T for loop in outlines(AXIS, AXIS, values)]
    assert len(found) == loops
    enclosed = sum(x[:-1] @ y[1:] - x[1:] @ y[:-1] for x, y in found) / 2
    assert enclosed == pytest.approx(area, abs=0.01)
