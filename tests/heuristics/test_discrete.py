import numpy as np

from sosproof.heuristics.discrete import hop
from sosproof.heuristics.nonlinear import nonlinear_programs
from sosverify.scope import Scope
from tests.support import parse, problem


def hopped(text, start):
    read = parse(text)
    relations = Scope(read.variables).assuming(*read.constraints).hypotheses
    nlp = next(nonlinear_programs(read.goal.polynomial, relations, read.variables))
    return hop(nlp, np.array(start, dtype=float)).round(9).tolist()


def test_signs_are_flipped_while_that_lowers_the_objective():
    assert hopped(problem("minimize x + 2*y", "x^2 = 1", "y^2 = 1"), [1, 1]) == [-1, -1]


def test_two_moves_together_keep_a_constraint():
    text = problem("minimize x + 2*y", "x^2 = 1", "y^2 = 1", "x + y = 0")
    assert hopped(text, [-1, 1]) == [1, -1]


def test_continuous_variables_stay():
    assert hopped(problem("minimize x + y", "x^2 + y^2 = 1"), [1, 0]) == [1, 0]
