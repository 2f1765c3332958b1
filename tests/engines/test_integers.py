"""Integer variables. Every answer here has passed the verifier."""

from fractions import Fraction
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sosproof import InputError, import_certificate, infimum
from sosproof.search import loop
from sosproof.search.at_once import answer_at_once
from tests.support import examples, options, parse, solved


@pytest.fixture(autouse=True, scope="module")
def _first_in_the_schedule():
    start = next(i for i, row in enumerate(loop.SCHEDULE) if row.engine == "integers.Integers")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(loop, "SCHEDULE", loop.SCHEDULE[start:])
        yield


@pytest.mark.parametrize(
    "text",
    [
        "integer n; prove n^2 >= n",
        "integer x y; prove 2x + 4y != 7",
        "integer x y; prove 3x + 5y != 7; subject to x >= 0; y >= 0",
        "integer n; prove mod(n^2 + n, 2) = 0",
        "integer n; prove mod(n^2, 4) <= 1",
        "integer n; prove mod(n^3 - n, 6) = 0",
        "integer n; prove mod(n, 3) = 0; subject to mod(n^2, 3) = 0",
        "integer x y; prove x^2 - y^2 != 2",
        "integer n; prove abs(n - 1/2) >= 1/2",
        "prove floor(x) + floor(y) <= floor(x + y)",
        "prove floor(2x) = floor(x) + floor(x + 1/2)",
        "integer a b; prove div(a, b)*b <= a; subject to b > 0",
        "integer a b; prove 0 <= mod(a, b) <= abs(b) - 1",
        "integer x y; prove 0 = 1; subject to 27 <= 11x + 13y <= 45; -10 <= 7x - 9y <= 4",
    ],
)
def test_true_claims(text):
    assert solved(text).status == "proved"


@pytest.mark.parametrize(
    ("text", "fails"),
    [
        ("integer x y; prove 1234x + 4321y != 1", lambda x, y: 1234 * x + 4321 * y == 1),
        ("integer n; prove n^2 - 2001n + 1001000 > 0", lambda n: n in (1000, 1001)),
        (
            "integer n; prove mod(n, 97) != 5 or mod(n, 101) != 77",
            lambda n: (n % 97, n % 101) == (5, 77),
        ),
        ("integer n; prove sqrt(3n - 1) < 3", lambda n: n >= 4),
        ("integer n; prove x^2 != n; subject to 2 <= n <= 3", lambda n, x: round(x * x, 9) == n),
    ],
)
def test_counterexamples_are_integer_points(text, fails):
    point = solved(text).counterexample
    assert fails(**point)
    assert all(point[name].is_integer() for name in parse(text).stated_integers)


@pytest.mark.parametrize(
    ("text", "value", "optimizer"),
    [
        ("integer n; minimize (n - 1/3)^2", "1/9", {"n": 0}),
        ("integer n; minimize (n - 1000.4)^2 + (x - n/4)^2", "4/25", {"n": 1000, "x": 250}),
        ("integer x y; minimize x^2 + y^2; subject to 7x + 11y = 100", "80", {"x": 8, "y": 4}),
        ("integer n; maximize -n - 10/n; subject to n >= 1", "-19/3", {"n": 3}),
    ],
)
def test_exact_optima(text, value, optimizer):
    result = solved(text)
    assert result.lower == result.upper == Fraction(value)
    assert result.optimizers == (optimizer,)


@pytest.mark.parametrize(
    ("text", "status"),
    [
        ("integer x y; minimize x; subject to 3x + 5y = 1", "unbounded"),
        ("integer x y; maximize x; subject to y = x^2", "unbounded"),
        ("integer n; minimize n^3 + abs(n); subject to mod(n^2, 7) = 2", "unbounded"),
        ("binary b; minimize b*x", "unbounded"),
        ("integer m; minimize min(m, 2) - abs(m)", "unbounded"),
        ("integer x y; minimize x; subject to 2x - 2y = 1", "infeasible"),
    ],
)
def test_objectives_without_an_optimum(text, status):
    assert solved(text).status == status


rows = st.tuples(*[st.integers(-6, 6)] * 3, st.sampled_from(["<", "<=", "=", "!="]))
HOLDS = {"<": int.__lt__, "<=": int.__le__, "=": int.__eq__, "!=": int.__ne__}


@examples(25)
@given(st.lists(rows, max_size=3), st.integers(-3, 3), st.integers(2, 4))
def test_optima_agree_with_enumeration(constraints, slope, modulus):
    text = f"integer x y; minimize {slope}*x + mod(x + 2y, {modulus}) + y"
    text += "; subject to -4 <= x <= 4; -4 <= y <= 4"
    text += "".join(f"; {a}*x + {b}*y {symbol} {c}" for a, b, c, symbol in constraints)
    values = [
        slope * x + (x + 2 * y) % modulus + y
        for x, y in product(range(-4, 5), repeat=2)
        if all(HOLDS[symbol](a * x + b * y, c) for a, b, c, symbol in constraints)
    ]
    result = solved(text)
    assert result.status == ("bounded" if values else "infeasible")
    assert result.lower == result.upper == min(values, default=None)


def test_an_undefined_point_is_an_integer_point():
    assert not solved("integer n; prove 1/(2n - 1) <= 1").warnings
    (warning,) = solved("integer n; prove mod(5, n - 7) >= 0").warnings
    assert "abs(n - 7)) is undefined at n = 7" in warning


def test_a_fractional_vertex_is_no_answer():
    assert answer_at_once(parse("integer n; prove 2n < 1; subject to 2n <= 1"), options()) is None


def test_an_exact_infimum_is_refused():
    with pytest.raises(InputError, match="for integers"):
        infimum("minimize floor(x)^2")


def test_an_import_closes_its_open_case_over_the_integers():
    stated = "prove (2n - 1)^2 > 0"
    assert import_certificate("(2*n - 1)^2", stated).verdict == "invalid"
    assert import_certificate("(2*n - 1)^2", f"integer n; {stated}").verdict == "valid"
