"""A term of an identity that is given by its Gram matrix."""

from collections.abc import Iterable, Sequence

from sosproof.algebra.arrays import Exact
from sosproof.algebra.definite import rounded_factor
from sosproof.proof.values import Json, polynomial_json
from sosverify.polynomial import Polynomial

ELIMINATION_SIDE = 10  # above this, exact elimination makes long numbers


def gram_term(
    factors: Iterable[int], basis: Sequence[Polynomial], gram: Exact, floor: float
) -> Json:
    """`floor` is below the eigenvalues. A large matrix gets a factor, which is quick to check."""
    described = {"basis": list(map(polynomial_json, basis)), "matrix": _triangle(gram)}
    if len(basis) > ELIMINATION_SIDE and (factor := rounded_factor(gram, floor)) is not None:
        described["factor"] = _triangle(factor)
    return {"factors": list(factors), "gram": described}


def _triangle(matrix: Exact) -> list[list[str]]:
    return [list(map(str, row[: i + 1])) for i, row in enumerate(matrix)]
