"""Identities that are a linear combination of products of literals."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from gmpy2 import mpq

from sosproof.proof.literals import Conflict, Literal, Literals, from_identity
from sosproof.proof.nodes import ONE, identity_node, squares_term
from sosverify.polynomial import Polynomial


class Summand(NamedTuple):
    """weight * multiplier^2 * (inequalities), or weight * multiplier * (one equation)."""

    weight: mpq
    factors: tuple[Literal, ...]
    multiplier: Polynomial = ONE


def combination(literals: Literals, summands: Iterable[Summand]) -> Conflict:
    """The summands add up to zero, and one of them is a product of strict literals alone."""
    cofactors: defaultdict[Literal, Polynomial] = defaultdict(Polynomial)
    terms, strict = [], None
    for weight, factors, multiplier in summands:
        symbols = {literals.relation(literal).symbol for literal in factors}
        if "=" in symbols:
            cofactors[factors[0]] += multiplier.scaled(weight)
        elif strict is None and ">=" not in symbols and multiplier == ONE and weight:
            strict = factors, weight
        else:
            terms.append(squares_term(factors, [(weight, multiplier)]))
    assert strict is not None
    return from_identity(identity_node(strict[0], terms, cofactors, strict[1]))
