"""Identities that are a linear combination of products of facts."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from gmpy2 import mpq

from sosproof.decide.facts import Fact, Facts, Refutation, from_identity
from sosproof.encode.nodes import ONE, identity_node, squares_term
from sosverify.polynomial import Polynomial


class Summand(NamedTuple):
    """weight * multiplier^2 * (inequalities), or weight * multiplier * (one equation)."""

    weight: mpq
    factors: tuple[Fact, ...]
    multiplier: Polynomial = ONE


def combination(facts: Facts, summands: Iterable[Summand]) -> Refutation:
    """The summands add up to zero, and one of them is a product of strict facts alone."""
    cofactors: defaultdict[Fact, Polynomial] = defaultdict(Polynomial)
    terms, strict = [], None
    for weight, factors, multiplier in summands:
        symbols = {facts.relation(fact).symbol for fact in factors}
        if "=" in symbols:
            cofactors[factors[0]] += multiplier.scaled(weight)
        elif strict is None and ">=" not in symbols and multiplier == ONE and weight:
            strict = factors, weight
        else:
            terms.append(squares_term(factors, [(weight, multiplier)]))
    assert strict is not None
    return from_identity(identity_node(strict[0], terms, cofactors, strict[1]))
