from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from sosproof import Result
from sosproof.formats.summary import safe_decimal, summary
from tests.support import examples


@examples(100)
@given(st.fractions(), st.integers(-400, 400), st.integers(2, 20))
def test_decimals_are_rounded_outwards_and_no_further(fraction, exponent, digits):
    value = fraction * Fraction(10) ** exponent
    lower, upper = (Fraction(safe_decimal(value, side, digits)) for side in ("lower", "upper"))
    assert lower <= value <= upper
    assert upper - lower <= abs(value) / 10 ** (digits - 1)


def test_sharp_bound_is_shown_as_a_fraction_and_safe_decimals():
    optimum = Fraction(-1024, 55)
    text = summary(Result("bounded", "polar", lower=optimum, upper=optimum), "cone.cert.json")
    assert text.startswith("bounded: the optimum is exactly -1024/55")
    for part in ("-18.6181818182", "-18.6181818181", "polar", "cone.cert.json"):
        assert part in text


def test_close_bounds_get_enough_digits_to_differ():
    third = Fraction(1, 3)
    result = Result("bounded", "direct", lower=third, upper=third + Fraction(1, 10**30))
    lower, upper = (Fraction(line.split()[2]) for line in summary(result, None).split("\n")[1:3])
    assert 0 < upper - lower < Fraction(2, 10**30)


def test_conditional_result_cannot_be_taken_for_a_proof():
    text = summary(Result("conditional", "gradient", assumptions=("it is attained",)), None)
    assert "NOT a proof" in text
    assert "it is attained (not proved)" in text


def test_optimizers_are_labelled_approximate_and_cut_short():
    points = tuple({"x": float(k)} for k in range(100))
    text = summary(Result("bounded", "direct", optimizers=points), None)
    assert "approximate" in text
    assert "x = 99" not in text
    assert "--json" in text


def test_a_short_decimal_is_shown_once_and_as_such():
    bound = Fraction("-1.0316284535001")
    text = summary(Result("bounded", "direct", f"x >= {bound}", lower=bound, upper=bound), None)
    assert (text.count("-1.0316284535001\n"), "/" in text) == (4, False)


def test_found_values_that_would_fill_many_screens_are_left_to_json():
    values = {"V": " + ".join(f"x^{k}" for k in range(1000, 1, -1)), "c": "2"}
    claim = "with V = ...; " + "; ".join(f"({k}) for all real x: V >= {k}" for k in range(1, 14))
    text = summary(Result("found", "direct", claim, values=values), None)
    for part in ("(--json has all of it)\n", " c = 2\n", "V >= 10\n", "and 3 more"):
        assert part in text
    assert len(text) < 1000
