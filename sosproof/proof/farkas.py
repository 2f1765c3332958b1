"""Identities that are a linear combination of products of literals."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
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


def scaled(summands: Iterable[Summand], factor: mpq) -> list[Summand]:
    return [Summand(weight * factor, factors, root) for weight, factors, root in summands]


def product(left: Sequence[Summand], right: Sequence[Summand]) -> list[Summand]:
    """Of two sums that cite no equation."""
    return [
        Summand(v * w, f + g, q if p is ONE else p if q is ONE else p * q)
        for v, f, p in left
        for w, g, q in right
    ]


def combination(literals: Literals, summands: Iterable[Summand]) -> Conflict:
    """The summands add up to zero, and one of them is a product of strict literals alone."""
    cofactors: defaultdict[Literal, Polynomial] = defaultdict(Polynomial)
    terms: defaultdict[tuple[Literal, ...], dict[Polynomial, mpq]] = defaultdict(dict)
    strict = None
    for weight, factors, multiplier in summands:
        symbols = {literals.relation(literal).symbol for literal in factors}
        if "=" in symbols:
            cofactors[factors[0]] += multiplier.scaled(weight)
        elif strict is None and ">=" not in symbols and multiplier == ONE and weight:
            strict = factors, weight
        else:
            squares = terms[tuple(sorted(factors))]
            squares[multiplier] = squares.get(multiplier, 0) + weight
    assert strict is not None
    listed = (squares_term(f, ((w, p) for p, w in squares.items())) for f, squares in terms.items())
    return from_identity(identity_node(strict[0], listed, cofactors, strict[1]))
