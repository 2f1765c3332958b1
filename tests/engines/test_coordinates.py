import pytest
from flint import fmpq_poly
from hypothesis import given
from hypothesis import strategies as st

from sosproof.algebra.adjunction import Partial, solved
from sosproof.algebra.roots import real_roots
from sosproof.search.engine import Role
from tests.support import examples, only, task_of, visited

T = fmpq_poly([0, 1])


def point_of(monkeypatch, assertions, names="xyz", number=1):
    only(monkeypatch, "coordinates")
    script = "".join(f"(declare-const {x} Real)" for x in names) + assertions + "(check-sat)"
    return visited(task_of(script), Role.CLAIM, 0.3, number).point


@pytest.mark.parametrize(
    ("assertions", "kind"),
    [
        ("(assert (= (+ (* x x) (* y y)) 1)) (assert (> (* x z) 5))", "rational"),
        ("(assert (or (< (* x x) 0) (= (* x y z) 7)))", "rational"),
        ("(assert (< 100 (* x x x) 101))", "rational"),
        ("(assert (= (* x x) 2)) (assert (= (* y y y) 3)) (assert (= (* z x) y))", "algebraic"),
        ("(assert (= (* x x) 2)) (assert (= (* y y) x)) (assert (< y z (- 1)))", "algebraic"),
        ("(assert (= (* x x) 2)) (assert (= (* y y) 2)) (assert (< (* x y) 0))", "algebraic"),
    ],
)
def test_equations_are_solved_one_after_another(monkeypatch, assertions, kind):
    assert point_of(monkeypatch, assertions).node["kind"] == kind


@pytest.mark.parametrize(
    "assertions",
    [
        "(assert (= (* x x) 2)) (assert (= (* y y) (- x))) (assert (> x 0))",
        "(assert (= (* x x) 2)) (assert (= (* (- (* x x) 2) y) 1))",
        "(assert (= (* x y) 1)) (assert false)",
    ],
)
def test_there_is_no_point_of_an_empty_set(monkeypatch, assertions):
    assert point_of(monkeypatch, assertions) is None


def test_a_tower_of_powers_is_given_up_before_its_numbers_explode(monkeypatch):
    names = [f"x{k}" for k in range(20)]
    powers = (f"(assert (= x{k + 1} (* {f'x{k} ' * 10})))" for k in range(19))
    assert point_of(monkeypatch, "(assert (= x0 3))" + "".join(powers), names, 0) is None


@examples(30)
@given(st.sampled_from([2, 3, 8]), st.integers(-4, 4), st.integers(-4, 4), st.integers(0, 1))
def test_a_square_root_is_adjoined_to_the_right_one_of_two_conjugates(square, a, b, side):
    root = real_roots([T**2 - square])[side]
    radicand = a + b * T
    found = list(solved(Partial(root, {0: T}), 1, [-radicand, 0 * T, T**0]))
    assert len(found) == (2 if root.sign_of(radicand) > 0 else 0)
    for new, values in found:
        assert new.sign_of(values[0] ** 2 - square) == 0
        assert new.sign_of(values[0]) == root.sign_of(T)
        assert new.sign_of(values[1] ** 2 - radicand(values[0])) == 0
