"""Proofs from an identity with no positive term, such as D * (f - a) = sum of squares.

Every term of such an identity is zero at a solution. So D > 0 is impossible, D < 0 is too, and
where D = 0 each basis polynomial of D, times its multiplier, vanishes. That last case is left open,
with those polynomials as new equations.
"""

from dataclasses import replace

import numpy as np
from flint import fmpq

from sosproof.algebra.arrays import exact_array
from sosproof.algebra.quotient import Quotient
from sosproof.proof.nodes import identity_node, split_node
from sosproof.proof.values import Json
from sosproof.sos.assemble.identity import GramTerm, cofactors_for, term_json, terms_of
from sosproof.sos.rationalize.rounding import ExactGrams
from sosproof.sos.system import System


def denominator_proof(system: System, solution: ExactGrams, count: int) -> Json | None:
    """`count` is the number of hypotheses in scope."""
    terms = terms_of(system, solution)
    cofactors = cofactors_for(system, terms)
    strict_parts = [tuple(i for i in t.factors if system.inequalities[i].strict) for t in terms]
    strict = max(strict_parts, key=lambda part: (len(set(part) & set(system.goals)), -len(part)))
    inside = [
        replace(term, factors=tuple(i for i in term.factors if i not in strict))
        for term, part in zip(terms, strict_parts, strict=True)
        if part == strict
    ]
    vanishing = _new_equations(system, inside)
    if cofactors is None or not vanishing:
        return None
    outside = [term for term, part in zip(terms, strict_parts, strict=True) if part != strict]
    products = [term.polynomial(system) for term in inside]
    denominator = system.lower(sum(products[1:], products[0]))
    where_zero: Json = {}
    for position, (number, element) in reversed(list(enumerate(vanishing, start=count + 1))):
        where_zero = _vanishes(system, inside, number, element, (count, position), where_zero)
    cases = {
        ">": identity_node([*strict, count], [term_json(system, t) for t in outside], cofactors),
        "<": identity_node([count], [term_json(system, term) for term in inside]),
        "=": where_zero,
    }
    return split_node(denominator, cases)


def _new_equations(system: System, terms: list[GramTerm]) -> list[tuple[int, int]]:
    """The terms and basis elements whose vanishing does not follow from that of earlier ones."""
    candidates = [
        (system.product(term.factors) * b, number, element)
        for number, term in enumerate(terms)
        for element, b in enumerate(term.basis)
    ]
    chosen, quotient = [], system.quotient
    for polynomial, number, element in sorted(candidates, key=lambda c: c[0].total_degree()):
        if not quotient.normal_form(polynomial).is_zero():
            chosen.append((number, element))
            quotient = Quotient(quotient.context, [*quotient.equations, polynomial], 0)
    return chosen


def _vanishes(
    system: System,
    terms: list[GramTerm],
    number: int,
    element: int,
    indices: tuple[int, int],
    rest: Json,
) -> Json:
    """Multiplying D = 0 by the term's multiplier shows the square of the equation inside it."""
    (denominator, nonzero), term = indices, terms[number]
    unit = exact_array(fmpq(int(x)) for x in np.arange(len(term.basis)) == element)
    weight, smaller = term.without(unit)
    others = [smaller if other is term else other for other in terms]
    listed = [term_json(system, replace(t, factors=t.factors + term.factors)) for t in others]
    multiplier = system.product(term.factors)
    contradiction = identity_node(
        [nonzero], listed, {denominator: system.lower(-multiplier)}, weight
    )
    equation = system.lower(multiplier * term.basis[element])
    return split_node(equation, {"!=": contradiction, "=": rest})
