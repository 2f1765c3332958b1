import sympy
from hypothesis import given
from hypothesis import strategies as st

from sosproof.algebra.quotient import Quotient
from sosproof.algebra.ring import monomials
from tests.support import PLANE, examples, plane_polynomials

X, Y = PLANE.context.gens()
ideals = st.lists(plane_polynomials(3), min_size=1, max_size=3)


def quotient(*equations):
    return Quotient(PLANE.context, equations, 12)


def to_sympy(polynomial):
    x, y = sympy.symbols("x y")
    return sum(
        sympy.Rational(str(c)) * x ** int(i) * y ** int(j) for (i, j), c in polynomial.terms()
    )


@examples(40)
@given(ideals, plane_polynomials(5))
def test_normal_form_agrees_with_sympy(equations, polynomial):
    variables = sympy.symbols("x y")
    basis = sympy.groebner(list(map(to_sympy, equations)), *variables, order="grevlex", domain="QQ")
    found = quotient(*equations).normal_form(polynomial)
    assert to_sympy(found) == basis.reduce(to_sympy(polynomial))[1]


@examples(60)
@given(ideals, plane_polynomials(5))
def test_cofactors_account_for_the_whole_reduction(equations, polynomial):
    ring = quotient(*equations)
    reduced = ring.normal_form(polynomial)
    cofactors = ring.cofactors(polynomial - reduced)
    assert reduced + sum(h * equations[i] for i, h in cofactors.items()) == polynomial
    assert all(m in ring.standard_monomials(sum(m)) for m in monomials(reduced))
    assert (ring.cofactors(polynomial) is None) == (not reduced.is_zero())


def test_standard_monomials_count_the_complex_solutions():
    ring = quotient(X**2 + Y**2 - 5, X * Y - 2)
    assert [len(ring.standard_monomials(k)) for k in range(5)] == [1, 2, 1, 0, 0]


def test_inconsistent_equations_give_one():
    cofactors = quotient(X * Y - 1, X**2).cofactors(PLANE.context.constant(1))
    assert cofactors[0] * (X * Y - 1) + cofactors[1] * X**2 == 1


def test_without_equations_every_monomial_is_standard():
    assert quotient().normal_form(X**3 - Y) == X**3 - Y
    assert quotient().count_standard(3, 100) == 4
