"""The identity at a leaf of the proof: positive + not negative + zero = 0."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

from gmpy2 import mpq

from sosproof.formats.explain.notation import Notation, counted
from sosproof.formats.explain.outline import Block, Row
from sosproof.proof.certificate import Step, Term
from sosverify.polynomial import Polynomial
from sosverify.problem import Relation
from sosverify.scope import Scope

_MOST_SQUARES = 5  # of one sum
_MOST_SUMMANDS = 8  # of one kind
_LARGEST_COEFFICIENT = 1000  # in a square; beyond it, the size moves into the weight


def describe_identity(step: Step, notation: Notation) -> list[Block]:
    identity, scope = step.identity(), step.scope
    rows = [Row("", notation.product(identity.constant, _cited(identity.strict, scope)), "> 0")]
    terms, omitted = notation.first(identity.terms, _MOST_SUMMANDS)
    for term in terms:
        rows += _squares(term, scope, notation)
    if omitted:
        rows.append(Row("+", f"... {{{omitted} more sums of squares times hypotheses}}", ">= 0"))
    cofactors, omitted = notation.first([c for c in identity.cofactors if c[1]], _MOST_SUMMANDS)
    rows += [Row("+", f"[{i}]*{notation.factor(cofactor)}", "= 0") for i, cofactor in cofactors]
    if omitted:
        rows.append(Row("+", f"... {{{omitted} more multiples of equations}}", "= 0"))
    return [
        "This sum expands to exactly zero. Beside each summand is its sign where the hypotheses "
        "hold.",
        [*rows, Row("=", "0")],
        "At such a point the sum would be positive, so there is none.",
    ]


def _cited(numbers: Sequence[int], scope: Scope) -> list[str]:
    factors = []
    for number, count in Counter(numbers).items():
        hypothesis = scope.hypotheses[number]
        power = count * (2 if isinstance(hypothesis, Relation) and hypothesis.symbol == "!=" else 1)
        factors.append(f"[{number}]" + (f"^{power}" if power > 1 else ""))
    return factors


def _squares(term: Term, scope: Scope, notation: Notation) -> Iterator[Row]:
    """Only the squares shown are computed: all of them can take far longer than verifying."""
    factors = _cited(term.factors, scope)
    found = list(islice(term.squares(), None if notation.is_full else _MOST_SQUARES + 2))
    squares, omitted = notation.first(found, _MOST_SQUARES)
    for weight, root in squares:
        yield Row("+", _square(weight, root, factors, notation), ">= 0")
    if omitted:
        rest = f"... {{more squares, from a basis of {counted(len(term.basis), 'polynomial')}}}"
        yield Row("+", "*".join([*factors, f"({rest})"]) if factors else rest, ">= 0")


def _square(weight: mpq, root: Polynomial, factors: list[str], notation: Notation) -> str:
    if not root.degree():
        return notation.product(weight * root.constant_term() ** 2, factors)
    size = max(map(abs, root.terms.values()))
    if len(root.terms) == 1 or size > _LARGEST_COEFFICIENT:
        weight, root = weight * size * size, root.scaled(1 / size)
    if root.sorted_terms()[0][1] < 0:
        root = -root
    return notation.product(weight, [*factors, f"{notation.factor(root)}^2"])
