"""What every notation comes down to:  denominator * (target - bound) = numerator + residual."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import reduce

from flint import fmpq, fmpq_mpoly

from sosproof.algebra.ring import degree
from sosproof.formats.importers.cone import Cone, cone_of, cone_product, ideal_part, merged, square
from sosproof.formats.importers.expression import Expression, divisors, expanded, times
from sosproof.formats.importers.recognition import Recognizer
from sosproof.formats.importers.setting import Statement
from sosverify.limits import LimitError


@dataclass(frozen=True)
class Decomposition:
    numerator: Cone
    denominators: tuple[tuple[Cone, int], ...]  # each with its exponent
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
        result = self.residual.context().constant(1)
        for cone, exponent in self.denominators:
            result = result * cone.value**exponent
        return result

    def noting(self, *notes: str) -> "Decomposition":
        return replace(self, notes=self.notes + notes)

    def guessing(self, *guesses: str) -> "Decomposition":
        return replace(self, guesses=self.guesses + guesses)


def largest(polynomial: fmpq_mpoly) -> fmpq:
    return max(map(abs, polynomial.coeffs()), default=fmpq(0))


def balance(
    setting: Statement,
    numerator: Cone,
    denominators: Sequence[tuple[Cone, int]] = (),
    bound: fmpq | None = None,
) -> Decomposition:
    """Find the bound unless it is given, the missing multiples of equations, and the residual."""
    result = Decomposition(numerator, tuple(denominators), fmpq(0), setting.zero)
    denominator = result.denominator()
    gap = denominator * setting.target - numerator.value
    if setting.is_objective and bound is None:
        unit, rest = map(setting.quotient.normal_form, (denominator, gap))
        if not unit.is_zero():
            leading = max(unit.terms(), key=lambda term: abs(term[1]))[0]
            bound = rest[leading] / unit[leading]
    gap -= denominator * (bound or 0)
    if not setting.quotient.normal_form(gap).is_zero():
        setting.quotient = setting.quotient.up_to(degree(gap))
    residual = setting.quotient.normal_form(gap)
    cofactors = merged([numerator.cofactors, setting.cofactors(gap)])
    numerator = Cone(numerator.value + gap - residual, numerator.terms, cofactors)
    return replace(result, numerator=numerator, bound=bound or fmpq(0), residual=residual)


def refutation(setting: Statement, terms: Cone) -> Decomposition:
    """Terms that are to add up to zero, modulo the equations."""
    setting.quotient = setting.quotient.up_to(degree(terms.value))
    rest = setting.quotient.normal_form(terms.value)
    whole = Cone(rest, terms.terms, setting.cofactors(-terms.value))
    faults = () if rest.is_zero() else (f"the terms add up to {setting.show(rest)}, not to zero",)
    if not faults and not any(
        setting.strict.issuperset(t.factors) and t.basis[0].is_constant() and t.value(setting)
        for t in terms.terms
    ):
        faults = ("no term is a positive number times strict inequalities",)
    return Decomposition(whole, (), fmpq(0), -rest, faults, is_refutation=True)


def with_unwritten_multiplier(setting: Statement, given: Decomposition) -> Decomposition:
    """Some tools print the squares of multiplier * target, and leave the multiplier out."""
    if given.residual.is_zero() or given.faults or setting.target.is_zero():
        return given
    numerator = given.numerator
    if not setting.is_objective and numerator.terms:
        whole = given.denominator() * setting.target
        for value in (numerator.value, numerator.value - ideal_part(setting, numerator)):
            multiplier, remainder = divmod(value, whole)
            if remainder.is_zero() and not multiplier.is_zero():
                found = Recognizer(setting).signed(expanded(multiplier))
                if found and found.sign > 0:
                    result = balance(setting, numerator, (*given.denominators, (found.top, 1)))
                    note = f"the certificate is for the claim times {setting.show(multiplier)}"
                    return replace(result, divisors=given.divisors).noting(*given.notes, note)
    return given


def with_divisors(setting: Statement, given: Decomposition) -> Decomposition:
    """Both sides times the square of the problem's divisors, which a tool may have cancelled."""
    quotients = (d for d in setting.problem.definitions if d.operation == "quotient")
    if (
        given.faults
        or given.is_refutation
        or not (roots := dict.fromkeys(d.arguments[1] for d in quotients))
    ):
        return given
    with suppress(LimitError):
        root = reduce(times, map(setting.ring.lift, roots))
        if setting.quotient.normal_form(times(times(root, root), given.residual)).is_zero():
            factor = cone_of(setting, [square(fmpq(1), root)])
            numerator = cone_product(setting, given.numerator, factor)
            result = balance(setting, numerator, (*given.denominators, (factor, 1)), given.bound)
            return replace(result, divisors=given.divisors).noting(*given.notes)
    return given


def decompose(setting: Statement, node: Expression, bound: fmpq | None = None) -> Decomposition:
    """The decomposition that an expression's shape shows."""
    recognizer = Recognizer(setting)
    found, unsigned = recognizer.whole(node, setting.is_objective and bound is None)
    denominators = [(recognizer.divisors[key], count) for key, count in found.bottom.items()]
    top = found.top
    if setting.is_objective and bound is None and not denominators:
        # A positive constant among the squares belongs to the bound.
        varying = tuple(t for t in top.terms if t.factors or not t.basis[0].is_constant())
        constants = cone_of(
            setting, (t for t in top.terms if not t.factors and t.basis[0].is_constant())
        )
        top = Cone(top.value - constants.value, varying, top.cofactors)
    result = balance(setting, top, denominators, bound)
    faults = tuple(_fault(setting, recognizer, term) for term in unsigned[:1])
    if not faults and setting.quotient.normal_form(result.denominator()).is_zero():
        faults = ("the denominator vanishes wherever the equations hold",)
    return replace(result, faults=faults, divisors=tuple(divisors(node)))


def _fault(setting: Statement, recognizer: Recognizer, term: Expression) -> str:
    where = f"the term at {term.place}" if term.place else "a term"
    if recognizer.signed(term):
        return f"{where} has a negative weight"
    odd = (
        f.parts[0] if f.kind == "power" else f for f in term.operands("product") if f.exponent % 2
    )
    culprit = next((factor for factor in odd if not recognizer.signed(factor)), term)
    return (
        f"{where} may be negative: {setting.show(culprit.top)} is not written as a sum of squares "
        "times constraints of the problem"
    )
