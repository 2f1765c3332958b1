# ruff: noqa: SIM300 (V is an unknown, not a constant)
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import Derivative, Eq, Function, Implies, Rational, Subs, Symbol

from sosproof import InputError, find, psd
from sosproof.formats.symbolic import read_sympy
from sosproof.formats.symbolic_synthesis import read_sympy_synthesis
from sosproof.formats.symbolic_unknowns import read_unknowns, solution
from sosverify.readers import read_any
from sosverify.readers.source import Source
from tests.support import examples

x, y, c = sympy.symbols("x y c")
F = Function("V")
V = F(x, y)
p, n = Symbol("p", positive=True), Symbol("n", integer=True)
SAMPLE = x**3 * y - 2 * x * y**2 + x / 3 + 5 * y**2 + 7


def read(unknowns, *requirements, goal=None):
    return read_sympy_synthesis(read_unknowns(unknowns), requirements, goal)


def text(*lines):
    return read_any(Source("\n".join(lines), "test"))[0]


def polynomial(expression):
    return read_sympy("minimize", expression, []).goal.polynomial


@pytest.mark.parametrize(
    ("unknown", "template"),
    [
        (V, "x, y"),
        ((V, 4), "x, y; degree 4"),
        ([(V, sympy.Integer(4))], "x, y; degree 4"),
        (((V, 2, 4),), "x, y; degree 2..4"),
        ((V, 2, None), "x, y; degree 2.."),
        ((V, [y**2 * x, x, 1]), "x, y; monomials x*y^2, x, 1"),
    ],
)
def test_templates(unknown, template):
    stated = text("variables x y", f"find V = polynomial({template})", "require V >= x")
    assert read(unknown, V >= x).difference(stated) is None


@pytest.mark.parametrize(
    ("requirement", "line"),
    [
        (V.diff(y) <= c, "diff(V, y) <= c"),
        (Eq(V.subs({x: 0, y: 0}), c), "at(V, x = 0, y = 0) = c"),
        (F(y, x) <= 0.1 * c, "at(V, x = y, y = x) <= c/10"),
        (V.diff(x).subs(x, 1) > c, "at(diff(V, x), x = 1) > c"),
        (Derivative(x * V, x) > c, "diff(x*V, x) > c"),
        (F(p, n).diff(p).subs({p: y, n: x}) > c, "at(diff(V, x), x = y, y = x) > c"),
        (Implies((V <= c) & (x > 0), y < 1), "y < 1 where V <= c and x > 0"),
        (Implies(x > 0, Implies(y > 0, V > c)), "V > c where x > 0 and y > 0"),
        (
            Implies(x > 0, psd(sympy.Matrix([[V, x], [x, c]]))),
            "[[V, x], [x, c]] is psd where x > 0",
        ),
    ],
)
def test_requirements(requirement, line):
    stated = text("variables x y", "find V = polynomial(x, y), c", f"require {line}", "minimize c")
    assert read((V, c), requirement, goal=("minimize", c)).difference(stated) is None


STEPS = [
    lambda e: e.diff(x),
    lambda e: e.diff(y),
    lambda e: e.subs(x, y),
    lambda e: e.subs(y, 2),
    lambda e: e.subs(x, x * y - 1),
    lambda e: e.subs({x: p, y: n}).subs({p: y, n: x + 1}),
    lambda e: e * (x + y),
]


@examples(60)
@given(
    st.sampled_from([(x, y), (y, x), (x, x), (x * y, 3)]),
    st.lists(st.sampled_from(STEPS), max_size=3),
)
def test_calculus_on_the_unknown_is_calculus_on_its_value(arguments, steps):
    abstract, concrete = F(*arguments), sympy.Lambda((x, y), SAMPLE)(*arguments)
    for step in steps:
        abstract, concrete = step(abstract), step(concrete).doit()
    _, problem = read([V, c], V >= 0, c >= abstract).problems(
        {"V": polynomial(SAMPLE), "c": polynomial(0)}
    )
    assert problem.goal.normal().left == -polynomial(concrete)


def test_a_hessian_is_symmetric():
    (problem,) = read(V, psd(sympy.hessian(V, (x, y)))).problems({"V": polynomial(x * y)})
    assert str(problem.goal) == "2*_v1*_v2 >= 0"


def test_what_symbols_assume_is_part_of_the_problem():
    gain = Symbol("k", negative=True)
    stated = text(
        "variables n p; integer n; find k",
        "require k*p <= p^2 - p where p > 0",
        "require k <= n^2 - n",
        "require k < 0",
    )
    assert read(gain, gain * p <= p**2 - p, gain <= n**2 - n).difference(stated) is None


def test_a_requirement_that_sympy_has_seen_to_be_true_keeps_its_number():
    assert list(map(str, read(c, p > 0, c >= 1).requirements)) == ["0 = 0", "c >= 1"]


def test_the_solution_fits_subs_in_the_users_symbols():
    G = Function("G", real=True)  # noqa: N806
    values = {"G": polynomial(p**2 / 3 + x), "c": polynomial(Rational(1, 2))}
    found = solution([G(p, x), c], values)
    assert (found[G(p, x)], found[c]) == (p**2 / 3 + x, Rational(1, 2))
    used = G(p, x).diff(p) + G(3, c) + G(p, x).diff(p).subs(p, 6)
    assert used.subs(found).doit() == 2 * p / 3 + Rational(15, 2)


@pytest.mark.parametrize(
    ("unknowns", "requirement", "message"),
    [
        ([], x >= 0, "nothing to find"),
        ("find c", [], "goes to certify"),
        (F, V >= 0, "not an unknown"),
        ({V: 4}, V >= 0, "not an unknown"),
        (F(x, x), V >= 0, "distinct symbols"),
        (F(x, 1), V >= 0, "distinct symbols"),
        (Function("V", positive=True)(x), x >= 0, "assumptions"),
        (n, n >= x, "integer"),
        (Symbol("q", rational=True), Symbol("q", rational=True) >= 1, "range"),
        ((c, 2), c >= 0, "is a number"),
        ((V, -1), V >= 0, "template"),
        ((V, 4, 2), V >= 0, "template"),
        ((V, 2.5), V >= 0, "template"),
        ((V, "x"), V >= 0, "template"),
        ((V, []), V >= 0, "template"),
        ((V, 10**9), V >= 0, "degree"),
        ((V, [2 * x]), V >= 0, "not a monomial"),
        ((V, [1 / x]), V >= 0, "not a monomial"),
        ((V, [c]), V >= 0, "not a monomial"),
        ((V, ["x"]), V >= 0, "not a monomial"),
        ([V, x], V >= 0, "a variable of V"),
        ([V, F(x)], V >= 0, "twice"),
        (V, V >= Symbol("V"), "twice"),
        (V, [V >= 0, Symbol("x", real=True) >= 0], "two different symbols"),
        (c, Symbol("c", real=True) >= 0, "two different symbols"),
        ([V, c], V >= 0, "no requirement uses the unknown 'c'"),
        (V, [V >= 0, F(0, 0) == 0], "requirement 2: .*sympy.Eq"),
        (V, [V >= 0, p < 0], "requirement 2: .*False"),
        (V, "V >= 0", "SymPy relation"),
        (V, sympy.Matrix([[V]]), r"sosproof\.psd"),
        (V, V >= F(x), "arguments"),
        (V, V >= Function("W")(x).diff(x), "among the unknowns"),
        (V, V.diff((x, n)) >= 0, "whole derivative"),
        (V, Subs(V + x, V, 1) >= 0, "not a SymPy polynomial"),
        (V, Derivative(sympy.floor(V), x) >= 0, "needs a polynomial"),
        ([V, c], Derivative(c * V, c) >= 0, "not evaluated"),
        (V, Subs(Derivative(x * V, x), x, 1) >= 0, "not evaluated"),
        (V, V.diff(x).subs({x: y, y: x}, simultaneous=True) >= 0, "mixed up"),
        (V, V.diff(y).subs({x: y}, simultaneous=True) >= 0, "mixed up"),
        (V, Subs(V, (x, y), (y, 1)) >= 0, "mixed up"),
        (V, 1 / V >= 1, "divisor"),
    ],
)
def test_mistakes_are_named(unknowns, requirement, message):
    with pytest.raises(InputError, match=message):
        find(unknowns, requirement)


@pytest.mark.parametrize(
    ("goal", "message"),
    [
        ({"minimize": V}, "depends on the variable"),
        ({"maximize": sympy.sin(F(0, 0))}, "the objective: "),
        ({"minimize": F(0, 0), "maximize": F(0, 0)}, "at most one"),
    ],
)
def test_mistakes_in_the_objective(goal, message):
    with pytest.raises(InputError, match=message):
        find(V, V >= 0, **goal)
