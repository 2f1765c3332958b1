import pytest
import sympy
from sympy import Eq, Implies, Ne, Or, Poly, Rational, Symbol

from sosproof import InputError, psd
from sosproof.formats.symbolic import read_sympy
from tests.support import parse, problem

x, y = sympy.symbols("x y")


@pytest.mark.parametrize(
    ("role", "goal", "constraints", "text"),
    [
        ("problem", (x - y) ** 2 / 3, [], "minimize (x - y)^2/3"),
        ("minimize", Poly(x**2 - y), [], "minimize x^2 - y"),
        ("maximize", 0.1 * x + 1e-30, [], "maximize 0.1*x + 1e-30"),
        ("problem", x**2 > Rational(-1, 3), [], "prove x^2 > -1/3"),
        ("problem", Ne(x, 2), [Eq(x * y, 1)], problem("prove x != 2", "x*y = 1")),
        ("problem", Or(x >= 0, y < 1), [], "prove x >= 0 or y < 1"),
        ("problem", Implies(x > 1, x**2 > 1), [], "prove x <= 1 or x^2 > 1"),
        ("minimize", x, [(x >= 0) & (x <= y)], problem("minimize x", "0 <= x <= y")),
        ("minimize", Symbol("p", positive=True), [], problem("minimize p", "p > 0")),
        ("minimize", Symbol("r", real=True), [], "minimize r"),
        ("problem", psd(sympy.Matrix([[1, x], [x, y]])), [], "prove [[1, x], [x, y]] is psd"),
    ],
)
def test_sympy_states_the_same_problem_as_text(role, goal, constraints, text):
    assert read_sympy(role, goal, constraints).difference(parse(text)) is None


@pytest.mark.parametrize(
    ("goal", "message"),
    [
        (sympy.sin(x), "polynomial"),
        (2**x, "polynomial"),
        (sympy.pi * x, "rational coefficients"),
        (sympy.I * x, "rational coefficients"),
        (x == y, "sympy.Eq"),
        (Symbol("n", rational=True), "reals"),
        (Symbol("n", prime=True), "reals"),
        (Symbol("n", integer=True, prime=False), "reals"),
        (x + Symbol("x", positive=True), "two different symbols"),
        (Symbol("a b"), "symbol"),
        (Poly(5 * x + 4, modulus=3), "modulus"),
        ([x >= 0], "relation"),
        (sympy.Function("V")(x) >= 0, "sosproof.find"),
        (sympy.eye(2), r"sosproof\.psd"),
        (sympy.ImmutableMatrix([[x]]), r"sosproof\.psd"),
        (sympy.Q.positive_definite(sympy.ImmutableMatrix([[x]])), r"sosproof\.psd"),
        (psd(sympy.Matrix([[1, x], [y, 1]])), "not symmetric"),
        (psd(sympy.Matrix([1, x])), "not square"),
        (~psd(sympy.Matrix([x])), "only be proved"),
        (Implies(psd(sympy.Matrix([x])), x > 0), "only be proved"),
    ],
)
def test_what_is_no_real_polynomial_problem_is_refused(goal, message):
    with pytest.raises(InputError, match=message):
        read_sympy("problem", goal, [])


def test_an_objective_in_text_is_told_where_text_goes():
    with pytest.raises(InputError, match=r"certify\('minimize x\^2'\)"):
        read_sympy("minimize", "x^2", [])


@pytest.mark.parametrize(
    ("assumed", "constraints"),
    [
        ({"integer": True}, []),
        ({"integer": True, "positive": True}, ["n > 0"]),
        ({"odd": True, "negative": True}, ["n < 0", "mod(n, 2) = 1"]),
        ({"even": True}, ["mod(n, 2) = 0"]),
    ],
)
def test_integer_symbols(assumed, constraints):
    stated = parse(problem("integer n; minimize n", *constraints))
    assert read_sympy("minimize", Symbol("n", **assumed), []).difference(stated) is None


@pytest.mark.parametrize(
    ("goal", "text"),
    [
        (sympy.floor(x / 2), "floor(x/2)"),
        (sympy.ceiling(x), "-floor(-x)"),
        (sympy.Mod(x, y), "x - y*floor(x/y)"),
        (sympy.Mod(x, -3), "x + 3*floor(-x/3)"),
    ],
)
def test_rounding_has_sympys_meaning(goal, text):
    assert read_sympy("minimize", goal, []).difference(parse(f"minimize {text}")) is None


def test_each_matrix_has_a_vector_of_its_own_that_no_symbol_shares():
    taken = Symbol("_v1")
    read = read_sympy("problem", psd(sympy.Matrix([taken])) | psd(sympy.diag(x, y)), [])
    assert sorted(read.variables) == ["_v1", "_v2", "_v3", "_v4", "x", "y"]


def test_psd_is_no_condition_and_pythons_and_cannot_drop_it():
    relation = psd(sympy.Matrix([x]))
    with pytest.raises(InputError, match="only be proved"):
        read_sympy("problem", x >= 0, [relation])
    with pytest.raises(TypeError, match="truth value"):
        bool(relation)
    with pytest.raises(InputError, match=r"sympy\.Matrix"):
        psd([["x"]])
