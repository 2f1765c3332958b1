"""From exact Gram matrices in a scaling to an identity in the user's variables."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from flint import fmpq, fmpq_mpoly

from sosproof.algebra.arrays import Exact, exact_zeros, from_matrix, powers_of_two, rational_matrix
from sosproof.algebra.definite import exact_squares
from sosproof.algebra.numbers import rational, to_gmp
from sosproof.algebra.ring import content
from sosproof.proof.nodes import identity_node, squares_term
from sosproof.proof.values import Json, length
from sosproof.sos.assemble.gram import ELIMINATION_SIDE, gram_term
from sosproof.sos.rationalize.rounding import ExactGrams
from sosproof.sos.relax.program import Block, Program
from sosproof.sos.system import System
from sosverify.polynomial import Polynomial

_ALWAYS_SQUARES = 4  # so few squares are read more easily than any matrix
_SQUARES_BIAS = 1.5  # squares read better than a matrix, so they may be this much longer
_SIMPLE_BITS = 28  # a longer number is a bound just under an irrational optimum, as a rule


@dataclass(frozen=True)
class GramTerm:
    """multiplier * basis^T gram basis, where gram - floor * I is positive definite."""

    factors: tuple[int, ...]
    basis: Sequence[fmpq_mpoly]
    gram: Exact
    floor: float

    def polynomial(self, system: System) -> fmpq_mpoly:
        rows = [_combination(self.basis, row) for row in self.gram]
        return _combination(self.basis, rows) * system.product(self.factors)

    def without(self, vector: Exact) -> tuple[fmpq, "GramTerm"]:
        """Split off a positive multiple of the square of vector . basis."""
        if len(vector) == 1:
            return self.gram[0, 0] / vector[0] ** 2, replace(self, gram=exact_zeros(1, 1))
        room = rational(self.floor) / (2 * (vector @ vector))
        if len(vector) <= ELIMINATION_SIDE:
            solved = rational_matrix(self.gram).solve(rational_matrix(vector[:, None]))
            weight = 1 / (vector @ from_matrix(solved)[:, 0])
        else:
            weight = fmpq(2) ** (room.p.bit_length() - room.q.bit_length() - 1)
        rest = self.gram - weight * np.outer(vector, vector)
        return weight, replace(self, gram=rest, floor=self.floor / 4)


def basis_of(system: System, block: Block) -> list[fmpq_mpoly]:
    context, powers = system.ring.context, [tuple(row) for row in block.monomials.tolist()]
    if block.face is None:
        plain = [context.term(exp_vec=exponents) for exponents in powers]
    else:
        plain = [context.from_dict(dict(zip(powers, row, strict=True))) for row in block.face]
    return [p * scale for p, scale in zip(plain, powers_of_two(block.shifts), strict=True)]


def terms_of(system: System, solution: ExactGrams) -> list[GramTerm]:
    pairs = zip(solution.program.blocks, solution.grams, strict=True)
    return [GramTerm(b.factors, basis_of(system, b), gram, solution.floor) for b, gram in pairs]


def _combination(basis: Sequence[fmpq_mpoly], vector: Iterable[fmpq | fmpq_mpoly]) -> fmpq_mpoly:
    return sum((b * c for b, c in zip(basis, vector, strict=True) if c), basis[0] * 0)


def _squares_json(
    system: System, factors: Iterable[int], squares: Iterable[tuple[fmpq, fmpq_mpoly]]
) -> Json:
    """Each root is written with coprime integer coefficients."""
    listed = []
    for weight, local in squares:
        root = system.scaling.to_global(local)
        scale = content(root) * (1 if root.leading_coefficient() > 0 else -1)
        listed.append((weight * scale**2, system.ring.lower(root / scale)))
    return squares_term(factors, listed)


def term_json(system: System, term: GramTerm) -> Json:
    basis = list(map(system.lower, term.basis))
    as_matrix = gram_term(term.factors, basis, term.gram, term.floor)
    if len(basis) <= ELIMINATION_SIDE and (squares := exact_squares(term.gram)) is not None:
        roots = ((weight, _combination(term.basis, vector)) for weight, vector in squares)
        as_squares = _squares_json(system, term.factors, roots)
        if len(basis) <= _ALWAYS_SQUARES or length(as_squares) <= _SQUARES_BIAS * length(as_matrix):
            return as_squares
    return as_matrix


def cancelling_cofactors(system: System, total: fmpq_mpoly) -> dict[int, Polynomial] | None:
    """Multiples of the equations that cancel a polynomial, if it is zero modulo them."""
    found = system.quotient.cofactors(-total)
    if found is None:
        return None
    return {system.equations[i]: system.lower(h) for i, h in found.items()}


def cofactors_for(system: System, terms: Sequence[GramTerm]) -> dict[int, Polynomial] | None:
    if not system.equations:
        return {}
    products = (term.polynomial(system) for term in terms)
    return cancelling_cofactors(system, sum(products, system.ring.context.constant(0)))


def identity_proof(system: System, solution: ExactGrams, deciding: int) -> Json | None:
    """The shorter of the solution's own identity and one made of simple squares."""
    simple = simple_proof(system, solution.program, deciding)
    return min(
        filter(None, [simple, gram_proof(system, solution, deciding)]), key=length, default=None
    )


def gram_proof(system: System, solution: ExactGrams, deciding: int) -> Json | None:
    terms = terms_of(system, solution)
    cofactors = cofactors_for(system, terms)
    one = solution.program.blocks[deciding].constant_coordinates()
    if cofactors is None or one is None:
        return None
    constant, terms[deciding] = terms[deciding].without(one)
    if constant != 1 and len(one) == 1:
        # Scaling a whole identity is free, and the claim then appears as the user wrote it.
        terms = [_scaled(term, 1 / constant) for term in terms]
        cofactors = {i: h.scaled(to_gmp(1 / constant)) for i, h in cofactors.items()}
        constant = fmpq(1)
    listed = [term_json(system, term) for term in terms]
    return identity_node(terms[deciding].factors, listed, cofactors, constant)


def _scaled(term: GramTerm, factor: fmpq) -> GramTerm:
    """A power of four goes into the basis, so that the matrix stays within the range of floats."""
    half = fmpq(2) ** ((factor.p.bit_length() - factor.q.bit_length()) // 2)
    basis, rest = [b * half for b in term.basis], factor / half**2
    return GramTerm(term.factors, basis, term.gram * rest, term.floor * float(rest))


def simple_proof(system: System, program: Program, deciding: int) -> Json | None:
    goals = (system.inequalities[i].polynomial for i in system.goals if i in system.inequalities)
    if any(c.height_bits() > _SIMPLE_BITS for goal in goals for c in goal.coeffs()):
        return None
    from sosproof.sos.rationalize.simple_squares import simple_squares  # it loads HiGHS

    squares = simple_squares(program, deciding)
    if squares is None:
        return None
    grouped: dict[tuple[int, ...], list[tuple[fmpq, fmpq_mpoly]]] = {}
    strict = program.blocks[deciding].factors
    total = system.product(strict)
    for square in squares:
        block = program.blocks[square.block]
        root = _combination(basis_of(system, block), square.coordinates)
        grouped.setdefault(block.factors, []).append((square.weight, root))
        total += square.weight * root**2 * system.product(block.factors)
    cofactors = cancelling_cofactors(system, total)
    if cofactors is None:
        return None
    listed = [_squares_json(system, factors, roots) for factors, roots in grouped.items()]
    return identity_node(strict, listed, cofactors)
