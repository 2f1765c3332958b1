import math

import numpy as np
import pytest

from sosproof.backends.budget import Budget
from sosproof.backends.nlp import descent
from sosproof.backends.nlp.descent import SmoothProgram, inward, minimize
from sosproof.backends.nlp.evaluator import Evaluator
from tests.support import PLANE

X, Y = PLANE.context.gens()
ROSENBROCK = 100 * (Y - X**2) ** 2 + (1 - X) ** 2


def program(*rows, equations=0, high=math.inf):
    return SmoothProgram(Evaluator.of(rows, 2), equations, np.array([[-math.inf] * 2, [high] * 2]))


def test_the_hessian_is_the_jacobian_of_the_gradient():
    hessian = Evaluator.of([X**3 * Y + Y**2 + 5], 2).gradient.jacobian(np.array([2.0, 3.0]))
    assert hessian.tolist() == [[36, 12], [12, 2]]


@pytest.mark.parametrize("newton_variables", [0, 30])
@pytest.mark.parametrize(("high", "expected"), [(math.inf, [1, 1]), (0.5, [0.5, 0.25])])
def test_a_curved_valley_is_followed(high, expected, newton_variables, monkeypatch):
    monkeypatch.setattr(descent.Tuning, "newton_variables", newton_variables)
    found = minimize(program(ROSENBROCK, high=high), np.array([-1.2, 1]), Budget())
    assert found == pytest.approx(expected, abs=1e-5)


def test_dependent_equations_do_not_stop_a_descent():
    circle = X**2 + Y**2 - 2
    found = minimize(program(X + Y, circle, 2 * circle, equations=2), np.array([3.0, -1]), Budget())
    assert found == pytest.approx([-1, -1], abs=1e-5)


def test_an_overdrawn_budget_ends_a_descent():
    minimize(slow := program(ROSENBROCK), np.array([-1.2, 1]), budget := Budget(0))
    assert budget.spent == slow.step_work


def test_the_way_inside_keeps_to_inequalities_that_have_no_interior():
    rows = np.array([[1.0, -1, 0], [-1, 1, 0], [1, 0, 0], [0, 0, 2]])
    direction, tight = inward(np.zeros((0, 3)), rows)
    assert (direction.tolist(), tight.tolist()) == (pytest.approx([1, 1, 0.5]), [0, 1])
