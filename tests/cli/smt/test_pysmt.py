"""pySMT drives the command through its generic interface."""

import sys
from fractions import Fraction

import pytest

from tests.test_manual import ROOT, blocks

smt = pytest.importorskip("pysmt.shortcuts")
logics, types = pytest.importorskip("pysmt.logics"), pytest.importorskip("pysmt.typing")
LOGICS = [logics.QF_NRA, logics.QF_NIA, logics.QF_LIA, logics.QF_UFLIRA]
COMMAND = [sys.executable, "-m", "sosproof", "smt"]

# pySMT ends a solver without waiting for it.
pytestmark = pytest.mark.filterwarnings("ignore::ResourceWarning")


@pytest.fixture(autouse=True)
def environment():
    fresh = smt.reset_env()
    fresh.enable_infix_notation = True
    fresh.factory.add_generic_solver("sosproof", COMMAND, LOGICS)


def test_real_arithmetic_with_push_and_pop():
    x, y = smt.Symbol("x", types.REAL), smt.Symbol("y", types.REAL)
    with smt.Solver("sosproof", logic=logics.QF_NRA, random_seed=3) as solver:
        solver.add_assertion(smt.And((x * y).Equals(-1), (x * 3).Equals(2)))
        assert solver.solve()
        assert solver.get_py_value(y) == Fraction(-3, 2)
        solver.push()
        solver.add_assertion(y > 0)
        assert not solver.solve()
        solver.pop()
        assert solver.solve()
        assert solver.get_model().get_py_value(x + y) == Fraction(-5, 6)
        assert solver.is_valid(x * x + y * y >= 2)


@pytest.mark.parametrize("logic", [logics.QF_LIA, logics.QF_NIA], ids=str)
def test_integers(logic):
    m, n = smt.Symbol("m", types.INT), smt.Symbol("n", types.INT)
    term = m * n if logic == logics.QF_NIA else 3 * m + 5 * n
    formula = smt.And(term.Equals(-14), m > 1, m < 5)
    assert smt.get_model(formula, "sosproof", logic).satisfies(formula)
    assert not smt.is_sat((2 * term).Equals(7), "sosproof", logic)


def test_functions_and_mixed_arithmetic():
    f = smt.Symbol("f", types.FunctionType(types.REAL, [types.INT]))
    m, n, p = smt.Symbol("m", types.INT), smt.Symbol("n", types.INT), smt.Symbol("p")
    same = smt.Implies(smt.And(m <= n, n < m + 1), f(m).Equals(f(n)))
    assert smt.is_valid(same, "sosproof", logics.QF_UFLIRA)
    with smt.Solver("sosproof", logic=logics.QF_UFLIRA) as solver:
        solver.add_assertion(smt.And(p, m.Equals(3), (f(m) * 2).Equals(smt.ToReal(m))))
        assert solver.solve()
        assert solver.get_py_value(f(smt.Int(3))) == Fraction(3, 2)
        assert solver.get_py_value(p) is True


@pytest.mark.parametrize("is_symbol", [True, False])
def test_a_query_may_follow_a_value_when_no_subterm_was_named(is_symbol):
    formula = smt.Symbol("p") if is_symbol else smt.TRUE()
    with smt.Solver("sosproof", logic=logics.QF_NRA) as solver:
        solver.add_assertion(formula)
        assert solver.solve()
        assert solver.get_py_value(formula) is True
        assert solver.solve()


def test_the_example_of_the_manual():
    (example,) = blocks(ROOT / "docs" / "smt.md", "python")
    smt.reset_env().enable_infix_notation = True
    names = {}
    exec(example.replace('["sosproof", "smt"]', repr(COMMAND)), names)
    assert names["x"].is_symbol()
