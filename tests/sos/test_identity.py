"""Sums of squares are certified, and the certificate is good for nothing else."""

import json
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sosverify import verify
from tests.problems import DISC
from tests.support import PLANE, examples, plane_polynomials, problem, solved

X, Y = PLANE.context.gens()
squares = st.lists(plane_polynomials(2), min_size=1, max_size=4).map(
    lambda roots: sum(root**2 for root in roots)
)


def changed(result, path, change=Fraction(1, 10**30)):
    """The verdict after adding to one number of the certificate."""
    holder = document = json.loads(result.certificate)
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = str(Fraction(holder.get(path[-1], 0)) + change)
    return verify(json.dumps(document)).verdict


@examples(30)
@given(squares)
def test_random_sum_of_squares_is_proved(polynomial):
    assert solved(f"prove {PLANE.lower(polynomial)} >= 0").status == "proved"


@examples(10)
@given(squares, plane_polynomials(1), plane_polynomials(2))
def test_random_member_of_a_quadratic_module_is_proved(free, root, cofactor):
    member = free + root**2 * (4 - X**2 - Y**2) + cofactor * (X * Y - 1)
    text = problem(f"prove {PLANE.lower(member)} >= 0", "x^2 + y^2 <= 4", "x*y = 1")
    assert solved(text).status == "proved"


@examples(10)
@given(squares, st.sampled_from(["1", "x", "x*y", "y^4"]))
def test_changed_coefficient_is_rejected(polynomial, monomial):
    text = f"prove {PLANE.lower(polynomial + (X**2 - Y) ** 2 + (Y**2 - 1) ** 2)} >= 0"
    result = solved(text)
    assert changed(result, ("problem", "prove", "left", monomial), -1000) == "invalid"
    assert verify(result.certificate, text.replace(">= 0", "+ 1e-30 >= 0")).verdict == "invalid"


@pytest.mark.parametrize(
    ("path", "change"),
    [
        (("claim", "lower"), Fraction(1, 10**5)),
        (("claim", "upper"), Fraction(-1, 10**5)),
        (("problem", "minimize", "x"), Fraction(1, 10**4)),
        (("problem", "constraints", 0, "right", "1"), Fraction(1, 10**4)),
    ],
)
def test_changed_bound_objective_or_constraint_is_rejected(path, change):
    result = solved(DISC)
    assert changed(result, path, 0) == "valid"
    assert changed(result, path, change) == "invalid"


def test_sharp_bound_cannot_be_raised_at_all():
    assert changed(solved("minimize (x - y)^2 + (x - 1)^2"), ("claim", "lower")) == "invalid"


def test_textbook_inequality_has_a_proof_that_a_person_would_write():
    result = solved("prove a^2 + b^2 + c^2 >= a*b + b*c + c*a")
    (term,) = json.loads(result.certificate)["proof"]["terms"]
    assert len(term["squares"]) <= 3
    assert all(len(c) <= 2 for square in term["squares"] for c in square["polynomial"].values())
