import pytest
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from sosproof.presolve.box import Box
from sosproof.proof.intervals import Bound
from sosverify.polynomial import Polynomial
from sosverify.scope import Scope
from tests.support import examples, parse, problem

NAMES = "abcdef"
ENDS = st.none() | st.integers(-3, 3)
MONOMIALS = st.dictionaries(st.sampled_from(NAMES), st.sampled_from([1, 1, 1, 2, 3, 6]))
TERMS = st.lists(st.tuples(MONOMIALS, st.integers(-4, 4)), max_size=4)


def bounded(objective, *constraints):
    """The bound, once its summands are seen to be a proof."""
    read = parse(problem(f"minimize {objective}", *constraints))
    box = Box(Scope(read.variables).assuming(*read.constraints))
    if (bound := box.bound(read.goal.polynomial)) is None:
        return None
    assert_adds_up(box, bound, read.goal.polynomial)
    return bound


def assert_adds_up(box, bound: Bound, polynomial):
    parts = [Polynomial.constant(bound.value)]
    for weight, factors, root in bound.summands:
        assert weight >= 0
        sides = (box.literals.relation(literal).left for literal in factors)
        parts.append(Polynomial.product([root, root, *sides]).scaled(weight))
    assert Polynomial.sum(parts) == polynomial


@pytest.mark.parametrize(
    ("objective", "constraints", "expected"),
    [
        ("x^2 - 2*x", [], -1),
        ("x^2 - 2*x", ["x >= 3"], 3),
        ("x - x^2", ["-1 <= x <= 3"], -6),
        ("x*y", ["-1 <= x <= 2", "-3 <= y <= 1"], -6),
        ("x*y", ["x >= 2", "y >= 3"], 6),
        ("x*y", ["x >= 0", "-1 <= y <= 1"], None),
        ("x^2*y^4", [], 0),
        ("-x^41", ["1 <= x <= 2"], -(2**41)),
    ],
)
def test_one_term_or_parabola_has_its_exact_bound(objective, constraints, expected):
    assert getattr(bounded(objective, *constraints), "value", None) == expected


def test_a_long_product_has_a_short_proof():
    names = [f"x{i}" for i in range(30)]
    bound = bounded("*".join(names), *(f"-1 <= {x} <= 1" for x in names))
    assert bound.value == -1
    assert len(bound.summands) < 100


@examples(120)
@given(TERMS, st.lists(st.tuples(ENDS, ENDS), min_size=6, max_size=6), st.booleans())
def test_every_bound_is_an_identity_and_a_closed_box_has_one(terms, ends, is_closed):
    sides = []
    for x, (low, width) in zip(NAMES, ends, strict=True):
        low, width = (low or 0, width or 0) if is_closed else (low, width)
        high = None if width is None else (low or 0) + abs(width)
        for sign, end in (1, low), (-1, high):
            if end is not None:
                sides.append((Polynomial.variable(x) - Polynomial.constant(end)).scaled(sign))
    box = Box(Scope(tuple(NAMES)).assuming_each(sides, ">="))
    polynomial = Polynomial((tuple(sorted(m.items())), mpq(c)) for m, c in terms)
    if (bound := box.bound(polynomial)) is None:
        assert not is_closed
    else:
        assert_adds_up(box, bound, polynomial)
