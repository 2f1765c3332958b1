"""The values of SMT-LIB terms: formulas for Bool, and polynomials for every other sort.

A Boolean variable b stands for b > 0. The elements of a sort that is not a number's are read as
reals: only equality tells them apart, and a script names finitely many.
"""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from sosverify import limits, work
from sosverify.errors import InputError, excerpt
from sosverify.formula import FALSE, SIGNS, Formula, Junction, Relation
from sosverify.polynomial import Polynomial
from sosverify.readers.smtlib_sorts import ANY, BOOL, INT, REAL, Sort

Word = Literal["and", "or"]


class Truth(NamedTuple):
    """Its parts may be shared, so its size as a tree is kept beside it."""

    formula: Formula
    denial: Formula  # the negation of the formula, unless it is quantified
    size: int = 3  # a relation counts one, and one for each term
    depth: int = 0
    is_quantified: bool = False

    @property
    def sort(self) -> Sort:
        return BOOL

    @property
    def is_constant(self) -> bool:
        return self.formula is FALSE or self.denial is FALSE


class Element(NamedTuple):
    polynomial: Polynomial
    sort: Sort


Value = Truth | Element
ZERO, ONE = Polynomial(), Polynomial.constant(1)
_TRUE = FALSE.negation()  # it and FALSE are the only constant formulas, and are known by identity
ALWAYS, NEVER = Truth(_TRUE, FALSE), Truth(FALSE, _TRUE)


def positive(polynomial: Polynomial) -> Truth:
    return Truth(Relation(polynomial, ">", ZERO), Relation(polynomial, "<=", ZERO))


def variable(name: str, sort: Sort) -> Value:
    polynomial = Polynomial.variable(name)
    return positive(polynomial) if sort == BOOL else Element(polynomial, sort)


def converted(value: Value, sort: Sort) -> Value:
    """An Int serves as a Real. A foreign term is taken to have the sort that its place asks for."""
    if sort in (value.sort, ANY):
        return value
    if isinstance(value, Element) and (value.sort == ANY or (value.sort, sort) == (INT, REAL)):
        return positive(value.polynomial) if sort == BOOL else Element(value.polynomial, sort)
    wanted, found = excerpt(sort.text), excerpt(value.sort.text)
    raise InputError(f"expected a term of sort {wanted}, found one of sort {found}")


def negation(truth: Truth) -> Truth:
    return Truth(truth.denial, truth.formula, *truth[2:])


def relation(left: Polynomial, symbol: str, right: Polynomial) -> Truth:
    work.spend(8)
    if any((difference := left - right).terms):  # the constant's monomial is empty
        formula = Relation(left, symbol, right)
        return Truth(formula, formula.negation(), 1 + len(left.terms) + len(right.terms))
    value = difference.constant_term()
    return ALWAYS if (value > 0) - (value < 0) in SIGNS[symbol] else NEVER


def parts_of(formula: Formula, word: Word) -> tuple[Formula, ...]:
    return formula.parts if isinstance(formula, Junction) and formula.word == word else (formula,)


def join(word: Word, truths: Iterable[Truth]) -> Truth:
    neutral = ALWAYS if word == "and" else NEVER
    kept = list({id(t): t for t in truths if t.formula is not neutral.formula}.values())
    if deciding := [truth for truth in kept if truth.is_constant]:
        return deciding[0]
    if len(kept) < 2:
        return kept[0] if kept else neutral
    size, depth = sum(truth.size for truth in kept), 1
    limits.require(size, limits.EXPANSION, "the size of a formula once it is written out")
    work.spend(8 + 2 * len(kept) + size // 64)
    dual: Word = "or" if word == "and" else "and"
    parts: list[Formula] = []
    denials: list[Formula] = []
    for truth in kept:
        parts += parts_of(truth.formula, word)
        denials += parts_of(truth.denial, dual)
        # A part that is no relation, and was not merged, lies one level deeper.
        is_nested = truth.formula[0] == dual or truth.denial[0] == word
        depth = max(depth, truth.depth + is_nested)
    limits.require(depth, limits.ALTERNATIONS, "the depth of alternating 'and' and 'or'")
    sides = Junction(word, tuple(parts)), Junction(dual, tuple(denials))
    return Truth(*sides, size, depth, any(truth.is_quantified for truth in kept))
