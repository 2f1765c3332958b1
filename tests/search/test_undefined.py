import pytest

import sosproof
from tests.support import solved

NESBITT = "prove a/(b + c) + b/(c + a) + c/(a + b) >= 3/2"


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("prove x >= 0 or sqrt(x) > 5", "sqrt(x) is undefined at x = -1,"),
        ("prove x > 0 s.t. x = 0 or 1/x > 1", "(1)/(x) is undefined at x = 0,"),
        ("prove x/x = 1 s.t. y = 2", "(x)/(x) is undefined at x = 0, y = 2,"),
        (f"{NESBITT} s.t. a >= 0; b >= 0; c >= 0", "(a)/(b + c) is undefined at a = "),
        ("minimize 1/(x^2 - 2)^2 s.t. x >= 0", "(1)/(x^4 - 4*x^2 + 4) is undefined at x = 1.41421"),
        ("prove sqrt(1 - sqrt(x)) <= 1 s.t. x >= 0", "sqrt(-_sqrt1 + 1) is undefined at x = "),
        ("prove sqrt(x*y - 1) >= 0 s.t. x^4 + y^4 = 3", "sqrt(x*y - 1) is undefined at x = "),
        ("prove sqrt(x) <= 1", "sqrt(x) is undefined at x = -1,"),
    ],
)
def test_a_lost_point_is_named(text, start):
    result = solved(text)
    assert [warning[: len(start)] for warning in result.warnings] == [start]
    assert result.claim.startswith("points where a term is undefined (")


@pytest.mark.parametrize(
    "text",
    [
        f"{NESBITT} s.t. a > 0; b > 0; c > 0",
        "prove x > 0 s.t. 1/x > 1",
        "prove 1/x > 0 s.t. 2/x > 1",
        "prove sqrt(x^2 - x*y + y^2) >= 0",
        "prove 1/y > 0 s.t. y >= sqrt(x) + 1",
        "prove abs(x) >= x",
    ],
)
def test_no_warning_where_the_constraints_rule_such_points_out(text):
    result = solved(text)
    assert (result.status, result.warnings) == ("proved", ())


def test_the_exact_infimum_warns_too():
    (warning,) = sosproof.infimum("minimize x + sqrt(x)").warnings
    assert "sqrt(x) is undefined at x = -1" in warning
