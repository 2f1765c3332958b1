import pytest
import sympy
from flint import fmpq_poly

from sosproof.algebra.roots import real_roots, refined
from sosproof.algebra.semialgebraic.closed_form import closed_form


@pytest.mark.parametrize(
    "coefficients",
    [[3, 7], [-8, 0, 3], [8, -8, 1], [-1, 1, 1], [5, 0, 0, 2], [-1, 0, 1, 0, 1], [1, 0, -10, 0, 1],
     [-1, 0, 0, 2, 0, 0, 1]],
)  # fmt: skip
def test_closed_forms_have_the_right_value(coefficients):
    for root in real_roots([fmpq_poly(coefficients)]):
        value = float(sympy.sympify(closed_form(root)))
        assert value == pytest.approx(float(refined(root, 60).low), abs=1e-12)


def test_no_closed_form_for_a_general_cubic():
    assert closed_form(real_roots([fmpq_poly([-1, -1, 0, 1])])[0]) is None
