"""The proof tree of an exact decomposition.

D * (target - bound) = N shows the claim only where D > 0, and a strict claim only where N > 0 too.
Where one of them is zero, so is each of its squares: that case is left open, with those equations.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from operator import mul

from flint import fmpq, fmpq_mat, fmpq_mpoly

from sosproof.algebra.arrays import from_matrix
from sosproof.algebra.definite import exact_squares
from sosproof.algebra.numbers import log2
from sosproof.algebra.quotient import Quotient
from sosproof.formats.importers.cone import ConeSum, ConeTerm, scaled, square
from sosproof.formats.importers.decomposition import Decomposition
from sosproof.formats.importers.semidefinite import definite_factor, solve
from sosproof.formats.importers.statement import Statement
from sosproof.proof.nodes import identity_node, matrix_term, split_node, squares_term
from sosproof.proof.values import Json

_MOST_EQUATIONS = 24  # each repeats the whole sum in the certificate


def proof_of(statement: Statement, given: Decomposition) -> Json:
    terms, cofactors = given.numerator.terms, given.numerator.cofactors
    if given.is_refutation and (found := _by_margin(statement, terms, cofactors)):
        return found
    node: Json = {}
    hole, positive, count = node, list[int](), statement.denial + 1
    for cone, exponent in given.denominators:
        rest: Json = {}
        cases = {
            ">": rest,
            "<": _identity(statement, [count], cone.terms, cone.cofactors),
            "=": _vanishing(statement, cone, count, statement.one),
        }
        hole.update(split_node(statement.ring.lower(cone.value), cases))
        hole, positive, count = rest, positive + [count] * exponent, count + 1
    denial = square(1, statement.one, (statement.denial, *positive))
    if not statement.is_strict:
        hole.update(_identity(statement, denial.factors, terms, cofactors))
    elif found := _by_margin(statement, terms, cofactors, denial):
        hole.update(found)
    else:
        cases = {
            "<": _identity(statement, [count, *positive], terms, cofactors),
            ">": _identity(statement, [count], [replace(denial, factors=(statement.denial,))], {}),
            "=": _vanishing(statement, given.numerator, count, given.denominator()),
        }
        hole.update(split_node(statement.ring.lower(statement.target), cases))
    return node


def _identity(
    statement: Statement,
    strict: Sequence[int],
    terms: Iterable[ConeTerm],
    cofactors: Mapping[int, fmpq_mpoly],
    constant: fmpq | int = 1,
) -> Json:
    lower, listed = statement.ring.lower, []
    groups: dict[tuple[int, ...], list[ConeTerm]] = {}
    for term in terms:
        if len(term.basis) == 1:
            groups.setdefault(term.factors, []).append(term)
        else:
            basis, factor = map(lower, term.basis), definite_factor(term.gram)
            listed.append(matrix_term(term.factors, basis, term.gram.tolist(), factor))
    for factors, group in groups.items():
        listed.append(squares_term(factors, ((t.gram[0, 0], lower(t.basis[0])) for t in group)))
    return identity_node(strict, listed, {i: lower(h) for i, h in cofactors.items()}, constant)


def _by_margin(
    statement: Statement,
    terms: Sequence[ConeTerm],
    cofactors: Mapping[int, fmpq_mpoly],
    *more: ConeTerm,
) -> Json | None:
    """Their identity, if a positive number times strict constraints can be split off `terms`."""
    for number, term in enumerate(terms):
        unit = [b.leading_coefficient() if b.is_constant() and b else fmpq(0) for b in term.basis]
        if not any(unit) or not statement.strict.issuperset(term.factors):
            continue
        i = next(i for i, entry in enumerate(unit) if entry)
        solution = solve(term.gram, [fmpq(int(j == i)) for j in range(len(unit))])
        if solution is not None:
            room = 1 / solution[i]
            weight = room if len(unit) == 1 else fmpq(2) ** (math.floor(log2(room)) - 1)
            gram = fmpq_mat(term.gram)
            gram[i, i] -= weight
            others = [*more, *terms[:number], replace(term, gram=gram), *terms[number + 1 :]]
            return _identity(statement, term.factors, others, cofactors, weight * unit[i] ** 2)
    return None


def _vanishing(statement: Statement, cone: ConeSum, equation: int, multiplier: fmpq_mpoly) -> Json:
    """The case where the cone's value is `multiplier` times the last hypothesis, an equation."""
    cofactors = {**cone.cofactors, equation: -multiplier}
    if found := _by_margin(statement, cone.terms, cofactors):
        return found
    squares = [
        square(weight, sum(map(mul, term.basis, vector), statement.zero), term.factors)
        for term in cone.terms
        for weight, vector in exact_squares(from_matrix(term.gram)) or ()
    ]
    node: Json = {}
    hole, known = node, list(statement.equations.values())
    quotient, count = statement.quotient, equation + 1
    zeros = [(statement.product(term.factors) * term.basis[0], term) for term in squares]
    for zero, term in sorted(zeros, key=lambda pair: (pair[0].total_degree(), len(pair[0]))):
        if count > equation + _MOST_EQUATIONS:
            break
        if quotient.normal_form(zero).is_zero():
            continue
        # Multiplied by this term's constraints, the sum shows the square of `zero`.
        others = [replace(t, factors=t.factors + term.factors) for t in squares if t is not term]
        multiples = scaled(cofactors, statement.product(term.factors))
        rest: Json = {}
        cases = {"!=": _identity(statement, [count], others, multiples, term.gram[0, 0]), "=": rest}
        hole.update(split_node(statement.ring.lower(zero), cases))
        hole, count, known = rest, count + 1, [*known, zero]
        quotient = Quotient(statement.ring.context, known, 0)
    return node
