"""Floating-point certificates are no proofs until they are repaired."""

from fractions import Fraction

import numpy as np
import pytest

from sosproof.formats.importers import import_certificate
from sosverify import verify


def noisy(rows: list[list[float]], basis: str, size: float) -> str:
    noise = np.random.default_rng(1).uniform(-size, size, (len(rows), len(rows)))
    return f"Q = {(np.array(rows) + noise + noise.T).tolist()}\nZ = [{basis}]"


@pytest.mark.parametrize("size", [1e-13, 1e-8, 1e-5])
@pytest.mark.parametrize(
    ("problem", "rows", "basis"),
    [
        ("prove x^4 + x^2 + 1 > 0", [[1, 0, 0], [0, 1, 0], [0, 0, 1]], "1, x, x^2"),
        ("prove (x^2 - 2)^2 >= 0", [[4, 0, -2], [0, 0, 0], [-2, 0, 1]], "1, x, x^2"),
        ("prove (3*x - 1)^2*(x^2 + 1) >= 0", [[1, -3, 0], [-3, 10, -3], [0, -3, 9]], "1, x, x^2"),
        ("prove x*y <= 1/2\nsubject to\nx^2 + y^2 = 1", [[0.5, -0.5], [-0.5, 0.5]], "x, y"),
    ],
)
def test_claims(problem: str, rows: list[list[float]], basis: str, size: float) -> None:
    text = noisy(rows, basis, size)
    assert "try --repair" in str(import_certificate(text, problem).reason)
    result = import_certificate(text, problem, repair=True)
    assert (result.status, result.repair) == ("proved", "projection")
    assert verify(str(result.certificate), problem).verdict == "valid"


def test_a_sharp_rational_bound_survives() -> None:
    text = noisy([[1, 0, -1], [0, 0, 0], [-1, 0, 1]], "1, x, x^2", 1e-7)
    assert import_certificate(text, "maximize 2*x^2 - x^4", repair=True).upper == 1


def test_rounded_squares_with_a_constraint() -> None:
    text = "0.70711*(x + 0.70711)^2 + 0.70711*(y + 0.70711)^2 + 0.70711*(1 - x^2 - y^2)"
    result = import_certificate(text, "minimize x + y\nsubject to\nx^2 + y^2 <= 1", repair=True)
    assert result.lower is not None
    assert Fraction("-1.4143") < result.lower < 0
    assert result.lower**2 > 2


def test_a_basis_that_is_too_small_takes_a_new_search() -> None:
    result = import_certificate("x^2", "prove x^2 + 1e-9*y^2 >= 0", repair=True)
    assert (result.verdict, result.repair) == ("valid", "search")


def test_a_claim_that_is_barely_false_stays_invalid() -> None:
    text = noisy([[1, -1], [-1, 1]], "1, x", 1e-8)
    result = import_certificate(text, "prove (x - 1)^2 >= 1e-12", repair=True)
    assert (result.verdict, result.lower, result.certificate) == ("invalid", None, None)
    assert "the claim is false at x = 1" in str(result.reason)
    assert "what survives is" in str(result.reason)


def test_nonsense_is_not_replaced_by_a_proof() -> None:
    result = import_certificate("(x + 5)^2", "prove x^2 + 1 >= 0", repair=True)
    assert result.verdict == "invalid"
    assert "too far off" in str(result.reason)


def test_a_large_singular_matrix() -> None:
    names = [f"x{i}" for i in range(23)]  # 300 coefficients: past the dense projection
    gram = np.eye(24)
    gram[0], gram[:, 0], gram[0, 0] = -1, -1, 23
    text = noisy(gram.tolist(), ", ".join(["1", *names]), 1e-9)
    problem = f"prove {' + '.join(f'({x} - 1)^2' for x in names)} >= 0"
    assert import_certificate(text, problem, repair=True).repair == "projection"


def test_a_basis_with_monomials_that_cannot_occur() -> None:
    """A solver leaves errors of the root of its tolerance in the rows that must vanish."""
    rows = np.zeros((6, 6))  # (x^2 - 2)^2 + (x - y)^2 on 1, y, x, y^2, x*y, x^2
    for root in ([-2, 0, 0, 0, 0, 1], [0, -1, 1, 0, 0, 0]):
        rows += np.outer(root, root)
    rows[4, 4], rows[3, 5], rows[5, 3] = 2e-3, -1e-3, -1e-3
    rows[1, 1], rows[0, 3], rows[3, 0] = 0.996, 2e-3, 2e-3
    result = import_certificate(
        f"Q = {rows.tolist()}", "minimize (x^2 - 2)^2 + (x - y)^2 + x*y/1000", repair=True
    )
    assert result.repair == "projection"
    assert result.lower is not None
    assert 0 <= result.lower <= Fraction(2, 1000)
