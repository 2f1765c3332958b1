"""What every notation comes down to:  denominator * (target - bound) = numerator + residual."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import reduce
from math import prod

from flint import fmpq, fmpq_mpoly

from sosproof.algebra.ring import degree
from sosproof.formats.importers.cone import (
    ConeSum,
    cone_of,
    cone_product,
    ideal_part,
    merged,
    square,
)
from sosproof.formats.importers.expression import Expression, divisors, expanded, times
from sosproof.formats.importers.recognition import Recognizer
from sosproof.formats.importers.statement import Statement
from sosverify.limits import LimitError


@dataclass(frozen=True)
class Decomposition:
    numerator: ConeSum
    denominators: tuple[tuple[ConeSum, int], ...]  # each with its exponent
    bound: fmpq
    residual: fmpq_mpoly
    faults: tuple[str, ...] = ()  # what is wrong apart from the residual and the matrices
    divisors: tuple[fmpq_mpoly, ...] = ()  # as they were written
    notes: tuple[str, ...] = ()
    guesses: tuple[str, ...] = ()  # what the file left open, and how to state it
    is_refutation: bool = False  # the numerator uses the claim's denial, and adds up to zero

    def is_exact(self) -> bool:
        return self.residual.is_zero() and not self.faults

    def denominator(self) -> fmpq_mpoly:
        powers = (cone.value**exponent for cone, exponent in self.denominators)
        return prod(powers, start=self.residual.context().constant(1))

    def noting(self, *notes: str) -> "Decomposition":
        return replace(self, notes=self.notes + notes)

    def guessing(self, *guesses: str) -> "Decomposition":
        return replace(self, guesses=self.guesses + guesses)


def largest(polynomial: fmpq_mpoly) -> fmpq:
    return max(map(abs, polynomial.coeffs()), default=fmpq(0))


def balance(
    statement: Statement,
    numerator: ConeSum,
    denominators: Sequence[tuple[ConeSum, int]] = (),
    bound: fmpq | None = None,
) -> Decomposition:
    """Find the bound unless it is given, the missing multiples of equations, and the residual."""
    result = Decomposition(numerator, tuple(denominators), fmpq(0), statement.zero)
    denominator = result.denominator()
    gap = denominator * statement.target - numerator.value
    if statement.is_objective and bound is None:
        unit, rest = map(statement.quotient.normal_form, (denominator, gap))
        if not unit.is_zero():
            leading = max(unit.terms(), key=lambda term: abs(term[1]))[0]
            bound = rest[leading] / unit[leading]
    gap -= denominator * (bound or 0)
    if not statement.quotient.normal_form(gap).is_zero():
        statement.quotient = statement.quotient.up_to(degree(gap))
    residual = statement.quotient.normal_form(gap)
    cofactors = merged([numerator.cofactors, statement.cofactors(gap)])
    numerator = ConeSum(numerator.value + gap - residual, numerator.terms, cofactors)
    return replace(result, numerator=numerator, bound=bound or fmpq(0), residual=residual)


def refutation(statement: Statement, terms: ConeSum) -> Decomposition:
    """Terms that are to add up to zero, modulo the equations."""
    statement.quotient = statement.quotient.up_to(degree(terms.value))
    rest = statement.quotient.normal_form(terms.value)
    whole = ConeSum(rest, terms.terms, statement.cofactors(-terms.value))
    faults = () if rest.is_zero() else (f"the terms add up to {statement.show(rest)}, not to zero",)
    if not faults and not any(
        statement.strict.issuperset(t.factors) and t.basis[0].is_constant() and t.value(statement)
        for t in terms.terms
    ):
        faults = ("no term is a positive number times strict inequalities",)
    return Decomposition(whole, (), fmpq(0), -rest, faults, is_refutation=True)


def with_unwritten_multiplier(statement: Statement, given: Decomposition) -> Decomposition:
    """Some tools print the squares of multiplier * target, and leave the multiplier out."""
    if given.residual.is_zero() or given.faults or statement.target.is_zero():
        return given
    numerator = given.numerator
    if not statement.is_objective and numerator.terms:
        whole = given.denominator() * statement.target
        for value in (numerator.value, numerator.value - ideal_part(statement, numerator)):
            multiplier, remainder = divmod(value, whole)
            if remainder.is_zero() and not multiplier.is_zero():
                found = Recognizer(statement).signed(expanded(multiplier))
                if found and found.sign > 0:
                    result = balance(statement, numerator, (*given.denominators, (found.top, 1)))
                    note = f"the certificate is for the claim times {statement.show(multiplier)}"
                    return replace(result, divisors=given.divisors).noting(*given.notes, note)
    return given


def with_divisors(statement: Statement, given: Decomposition) -> Decomposition:
    """Both sides times the square of the problem's divisors, which a tool may have cancelled."""
    quotients = (d for d in statement.problem.definitions if d.operation == "quotient")
    roots = dict.fromkeys(d.arguments[1] for d in quotients)
    if given.faults or given.is_refutation or not roots:
        return given
    with suppress(LimitError):
        root = reduce(times, map(statement.ring.lift, roots))
        if statement.quotient.normal_form(times(times(root, root), given.residual)).is_zero():
            factor = cone_of(statement, [square(1, root)])
            numerator = cone_product(statement, given.numerator, factor)
            result = balance(statement, numerator, (*given.denominators, (factor, 1)), given.bound)
            return replace(result, divisors=given.divisors).noting(*given.notes)
    return given


def decompose(statement: Statement, node: Expression, bound: fmpq | None = None) -> Decomposition:
    """The decomposition that an expression's shape shows."""
    recognizer = Recognizer(statement)
    found, unsigned = recognizer.whole(node, statement.is_objective and bound is None)
    denominators = [(recognizer.divisors[key], count) for key, count in found.bottom.items()]
    top = found.top
    if statement.is_objective and bound is None and not denominators:
        # A positive constant among the squares belongs to the bound.
        constants = [t for t in top.terms if not t.factors and t.basis[0].is_constant()]
        varying = tuple(t for t in top.terms if t.factors or not t.basis[0].is_constant())
        top = ConeSum(top.value - cone_of(statement, constants).value, varying, top.cofactors)
    result = balance(statement, top, denominators, bound)
    faults = tuple(_fault(statement, recognizer, term) for term in unsigned[:1])
    if not faults and statement.quotient.normal_form(result.denominator()).is_zero():
        faults = ("the denominator vanishes wherever the equations hold",)
    return replace(result, faults=faults, divisors=tuple(divisors(node)))


def _fault(statement: Statement, recognizer: Recognizer, term: Expression) -> str:
    where = f"the term at {term.place}" if term.place else "a term"
    if recognizer.signed(term):
        return f"{where} has a negative weight"
    factors = term.operands("product")
    odd = (f.parts[0] if f.kind == "power" else f for f in factors if f.exponent % 2)
    culprit = next((factor for factor in odd if not recognizer.signed(factor)), term)
    return (
        f"{where} may be negative: {statement.show(culprit.top)} is not written as a sum of "
        "squares times constraints of the problem"
    )
