"""Minimizers from moments: the flat extension test by orthogonalization.

Starting from 1, the border of the basis found so far is orthogonalized under <p, q> = L(p q).
A border monomial either joins the basis, or leaves a polynomial of norm zero, which vanishes on
every minimizer. If the border runs out within the known moments, L has a flat extension: it is a
measure on as many points as the basis has elements, and the multiplication matrices give them.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np
from flint import fmpq_mpoly

from sosproof.algebra.arrays import Floats
from sosproof.algebra.quotient import Quotient, divides
from sosproof.algebra.ring import Exponents, monomials

_NEGLIGIBLE = 1e-6  # a squared norm, relative to the monomial's own, that counts as zero


@dataclass(frozen=True)
class Extraction:
    """Points and generators are in the quotient's coordinates, and approximate."""

    is_flat: bool
    points: list[Floats]  # all the minimizers if flat, and otherwise only guesses
    generators: list[dict[Exponents, float]]  # of the minimizers' ideal, leading term first
    side: int  # of the moment matrix


def extract(quotient: Quotient, moments: Mapping[Exponents, float], order: int) -> Extraction:
    """A moment that is not given is zero, by symmetry."""
    standard = [m for k in range(order + 1) for m in reversed(quotient.standard_monomials(k))]
    position = {monomial: i for i, monomial in enumerate(standard)}

    @cache
    def of_monomial(monomial: Exponents) -> float:
        terms = _terms(quotient.normal_form(quotient.monomial(monomial)))
        return sum(c * moments.get(m, 0) for m, c in terms.items())

    def moment(*factors: Exponents) -> float:
        return of_monomial(tuple(map(sum, zip(*factors, strict=True))))

    matrix = np.array([[moment(a, b) for b in standard] for a in standard])
    basis: list[Floats] = []
    members: list[Exponents] = []
    generators: list[dict[Exponents, float]] = []

    def is_reducible(monomial: Exponents) -> bool:
        return any(divides(next(iter(generator)), monomial) for generator in generators)

    for monomial in standard:
        if is_reducible(monomial):
            continue
        vector = np.eye(1, len(standard), position[monomial])[0]
        own = vector @ matrix @ vector
        for earlier in basis * 2:  # twice, as one pass loses orthogonality
            vector = vector - (vector @ matrix @ earlier) * earlier
        if (norm := vector @ matrix @ vector) > _NEGLIGIBLE * (1 + own):
            basis.append(vector / np.sqrt(norm))
            members.append(monomial)
        else:
            generators.append({m: float(vector[position[m]]) for m in (monomial, *members[::-1])})
    for element in quotient.basis():
        if not is_reducible(monomials(element)[0]):
            generators.append(_terms(element))
    inner = [m for m in members if sum(m) < order]
    is_flat = len(inner) == len(members) > 0
    change = np.array(basis).reshape(len(basis), -1)[: len(inner), [position[m] for m in inner]]
    size = quotient.context.nvars()
    steps = [tuple(int(i == j) for j in range(size)) for i in range(size)]
    shifted = np.array([[[moment(a, b, step) for b in inner] for a in inner] for step in steps])
    points = _eigenpoints(change @ shifted @ change.T) if inner and size else []
    return Extraction(is_flat, points, generators, len(standard))


def _terms(polynomial: fmpq_mpoly) -> dict[Exponents, float]:
    return dict(zip(monomials(polynomial), map(float, polynomial.coeffs()), strict=True))


def _eigenpoints(multiplications: Floats) -> list[Floats]:
    """In an orthonormal basis the matrices are symmetric, and if flat they commute.

    The points come by falling weight, which is the square of an eigenvector's first entry.
    """
    if not np.isfinite(multiplications).all():
        return []
    weights = np.random.default_rng(0).normal(size=len(multiplications))
    _, vectors = np.linalg.eigh(np.tensordot(weights, multiplications, 1))
    return [
        multiplications @ vector @ vector for vector in vectors.T[np.argsort(-np.abs(vectors[0]))]
    ]
