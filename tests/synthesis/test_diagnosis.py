"""What is said when nothing is found."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sosproof.synthesis.samples import contradiction
from tests.support import examples
from tests.synthesis.searching import answer, conditions, text_of


def reason(*lines, **chosen):
    result = answer(text_of(*lines), **chosen)
    assert (result.status, result.certificate) == ("unknown", None)
    return result.reason


def test_requirements_that_contradict_each_other_at_a_point():
    said = reason(
        "find B = polynomial(x; degree 2)",
        "require B <= 0 where x <= 1",
        "require B <= 100",
        "require B >= 1 where 1 <= x <= 2",
    )
    assert said.startswith(
        "no values exist: requirements 1 and 3 cannot be met, even at just (x = "
    )
    assert "a higher degree for B" in said


def test_strict_signs_count():
    assert reason("find c", "require c > 0", "require c <= 0").startswith("no values exist")


def test_a_false_requirement_without_unknowns():
    said = reason("find c", "require c >= 1", "require x >= 0")
    assert said == "no values exist: requirement 2 has no unknown, and is false"


@pytest.mark.parametrize(
    ("lines", "named"),
    [
        # c = 3 works, but only with a denominator, which the order rules out.
        (
            (
                "find c, d",
                "require d >= 0",
                "require x^4*y^2 + x^2*y^4 + 1 >= c*x^2*y^2",
                "require c >= 2",
            ),
            "requirements 2 and 3 together",
        ),
        (("find c", "require c^2 = 2"), "a local search could not meet requirement 1"),
        # A higher degree of the template might work, for all that samples show.
        (("find p = polynomial(x)", "require p >= 1", "require p <= 0"), "requirements 1 and 2"),
    ],
)
def test_a_failure_is_not_taken_for_a_proof(lines, named):
    said = reason(*lines, order=1, time_limit=1)
    assert named in said
    assert "does not show that there are none" in said


def test_integers_are_not_sampled_as_reals():
    lines = "integer n", "find c", "require n^2 - n >= c", "require c >= 0"
    assert "no values exist" not in (answer(text_of(*lines), time_limit=1).reason or "")


def test_a_condition_on_the_unknowns_is_not_sampled():
    lines = "find c, d", "require c >= x where c != 0", "require c + d >= 1 and d <= 0"
    assert "does not show" in reason(*lines, time_limit=1)


def test_a_template_that_is_too_large():
    template = "polynomial(a, b, c, d, e, f, g, h, i, j; degree 12)"
    assert "too large" in reason(f"find V = {template}, z", "require V >= z", "maximize z")


@examples(15)
@given(st.lists(st.integers(-3, 3), min_size=3, max_size=3))
def test_samples_never_contradict_requirements_that_can_be_met(numbers):
    planted = "({})*x^2 + ({})*x*y + ({})".format(*numbers)
    text = text_of(
        "find p = polynomial(x, y; degree 2)",
        f"require p >= {planted} where x >= y",
        f"require p <= {planted} where x^2 + y^2 <= 1",
        f"require p > {planted} - x^2 where x != 0",
    )
    assert contradiction(conditions(text)) is None
