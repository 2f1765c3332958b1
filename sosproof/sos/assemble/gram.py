"""A term of an identity that is given by its Gram matrix."""

from collections.abc import Iterable, Sequence

from sosproof.algebra.arrays import Exact
from sosproof.algebra.definite import rounded_factor
from sosproof.proof.nodes import matrix_term
from sosproof.proof.values import Json
from sosverify.polynomial import Polynomial

ELIMINATION_SIDE = 10  # above this, exact elimination makes long numbers


def gram_term(
    factors: Iterable[int], basis: Sequence[Polynomial], gram: Exact, floor: float
) -> Json:
    """`floor` is below the eigenvalues. A large matrix gets a factor, which is quick to check."""
    factor = rounded_factor(gram, floor) if len(basis) > ELIMINATION_SIDE else None
    return matrix_term(factors, basis, gram, factor)
