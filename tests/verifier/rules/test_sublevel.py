import pytest
from hypothesis import given
from hypothesis import strategies as st
from sympy.polys.matrices import DomainMatrix

from sosverify.document import Node
from sosverify.limits import LimitError
from sosverify.polynomial import Polynomial
from sosverify.rules.sublevel import Sublevel, determinant
from sosverify.scope import Scope
from tests.verifier.builders import quick, read
from tests.verifier.oracle import RING, elements, ours


def square_matrices(side):
    row = st.lists(elements, min_size=side, max_size=side)
    return st.lists(row, min_size=side, max_size=side)


@quick
@given(st.integers(1, 3).flatmap(square_matrices))
def test_minors_agree_with_sympy(rows):
    expected = DomainMatrix(rows, (len(rows), len(rows)), RING.to_domain()).det()
    assert determinant([[ours(entry) for entry in row] for row in rows]) == ours(expected)


def test_the_empty_minor_is_one():
    assert determinant([]) == Polynomial.constant(1)


def test_a_huge_minor_is_refused():
    with pytest.raises(LimitError, match="the side of a minor"):
        determinant([[Polynomial()] * 17] * 17)


def test_the_base_scope_keeps_only_what_is_cited():
    problem = read("variables z w y x; min x s.t. x < 1, y <= 2, w > 0, z = x, w >= 1")
    scope = Scope(problem.variables).assuming(*problem.constraints)
    base = Sublevel.read(Node({"objective": 0, "constraints": [3, 1]}), scope).scope
    assert base.variables == ("z", "y", "x")
    assert list(map(str, base.hypotheses)) == ["-x + z = 0", "-y + 2 >= 0", "-x + 1 > 0"]
