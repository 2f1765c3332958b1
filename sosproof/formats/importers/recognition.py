"""Why an expression is not negative, read off its shape.

Even powers and constraints are not negative, nor are their sums, products and quotients, and a
multiple of an equation is zero. Computer algebra blurs that shape a little: it moves signs, and it
turns 2*(1 - x) + 1 into 3 - 2*x. This module undoes that much, and never looks for new squares.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from math import prod

from flint import fmpq, fmpq_mpoly

from sosproof.algebra.numbers import rational, sign
from sosproof.algebra.ring import monomials, support
from sosproof.backends.lp.simplex import nonnegative_weights
from sosproof.formats.importers.cone import ConeSum, cone_of, cone_product, cone_sum, scaled, square
from sosproof.formats.importers.expression import Expression, add
from sosproof.formats.importers.statement import Statement

# Both bound work that is repeated at every node of an expression.
_MOST_DIVISIONS, _MOST_COLUMNS = 500, 400


@dataclass(frozen=True)
class Signed:
    """sign * top / bottom. The bottom counts the recognizer's divisors, by their text."""

    sign: int
    top: ConeSum
    bottom: Counter[str] = field(default_factory=Counter)

    def fits(self, wanted: int) -> bool:
        return self.sign == wanted or not self.top.terms


class Recognizer:
    def __init__(self, statement: Statement) -> None:
        self._statement = statement
        self._known: dict[Expression, Signed | None] = {}
        self._variables: dict[int, Signed | None] = {}
        self.divisors: dict[str, ConeSum] = {}

    def whole(self, node: Expression, free_constant: bool) -> tuple[Signed, list[Expression]]:
        """The terms that are visibly not negative, added up, and the other terms."""
        terms = node.operands("sum")
        if free_constant:
            varying = [t for t in terms if not (t.top.is_constant() and t.bottom.is_one())]
            if all(self._fits(term, 1) for term in varying):
                return self._added(varying, 1), []
        found = self.signed(node)
        if found and found.fits(1):
            return self._turned(found, 1), []
        if free_constant and (found := self._regrouped(terms, 1, free_constant=True)):
            return found, []
        faults = [term for term in terms if not self._fits(term, 1)]
        if free_constant:
            faults = [term for term in faults if term in varying]
            terms = varying
        return self._added([term for term in terms if self._fits(term, 1)], 1), faults

    def signed(self, node: Expression) -> Signed | None:
        if node not in self._known:
            found = self._sum(node) if node.kind == "sum" else self._product(node)
            self._known[node] = found
        return self._known[node]

    def _fits(self, node: Expression, wanted: int) -> bool:
        found = self.signed(node)
        return found is not None and found.fits(wanted)

    def _turned(self, found: Signed, wanted: int) -> Signed:
        """A multiple of equations has either sign."""
        if found.sign == wanted:
            return found
        top = ConeSum(-found.top.value, (), scaled(found.top.cofactors, -self._statement.one))
        return Signed(wanted, top, found.bottom)

    def _sum(self, node: Expression) -> Signed | None:
        if found := self._multiple_of_equation(node):
            return found
        for wanted in (1, -1):
            if all(self._fits(term, wanted) for term in node.parts):
                return self._added(node.parts, wanted)
        found = self.plain(node.top) if node.bottom.is_one() else None
        return found or self._regrouped(node.parts, 1) or self._regrouped(node.parts, -1)

    def _added(
        self, terms: Sequence[Expression], wanted: int, extra: ConeSum | None = None
    ) -> Signed:
        parts = [self._turned(found, wanted) for found in map(self.signed, terms) if found]
        parts += [Signed(wanted, extra)] if extra else []
        bottom: Counter[str] = Counter()
        for part in parts:
            bottom |= part.bottom
        tops = [self._cleared(part.top, bottom - part.bottom) for part in parts]
        return Signed(wanted, cone_sum(self._statement, tops), bottom)

    def _cleared(self, top: ConeSum, bottom: Counter[str]) -> ConeSum:
        for key, count in bottom.items():
            top = self._times_power(top, self.divisors[key], count)
        return top

    def _times_power(self, top: ConeSum, base: ConeSum, count: int) -> ConeSum:
        if count > 1:
            top = cone_product(self._statement, top, self._square(base.value ** (count // 2)))
        return cone_product(self._statement, top, base) if count % 2 else top

    def _square(self, root: fmpq_mpoly, weight: fmpq | int = 1, *factors: int) -> ConeSum:
        return cone_of(self._statement, [square(weight, root, factors)])

    def _divisor(self, cone: ConeSum, count: int = 1) -> Counter[str]:
        if cone.value.is_one():
            return Counter()
        self.divisors.setdefault(str(cone.value), cone)
        return Counter({str(cone.value): count})

    def _regrouped(
        self, terms: Sequence[Expression], wanted: int, free_constant: bool = False
    ) -> Signed | None:
        """Take the loose terms of a sum for multiples of constraints that were multiplied out."""
        is_flat = {term: len(term.top) == 1 and term.bottom.is_one() for term in terms}
        loose = [term for term in terms if is_flat[term] or not self._fits(term, wanted)]
        if not loose or not (pool := add(loose)).bottom.is_one():
            return None
        cone = self._combination(pool.top * wanted, free_constant)
        kept = [term for term in terms if not is_flat[term] and self._fits(term, wanted)]
        return None if cone is None else self._added(kept, wanted, cone)

    def _combination(self, total: fmpq_mpoly, free_constant: bool = False) -> ConeSum | None:
        """As a sum of constraints and signed monomials, with constant weights."""
        statement = self._statement
        if not statement.inequalities and not statement.equations:
            return None
        sources = (total, *statement.inequalities.values(), *statement.equations.values())
        used = support((statement.one, *sources))
        if len(used) + len(statement.inequalities) > _MOST_COLUMNS:
            return None
        singles = (self.plain(statement.ring.context.term(exp_vec=m)) for m in used)
        columns = [found.top for found in singles if found and found.top.terms]
        columns += [self._square(statement.one, 1, i) for i in statement.inequalities]
        target, *reduced = map(statement.quotient.normal_form, [total, *(c.value for c in columns)])
        if free_constant:
            origin = (0,) * len(statement.ring.names)
            target, *reduced = (p - p[origin] for p in (target, *reduced))
        wanted, *given = (statement.ring.lower(p).terms for p in (target, *reduced))
        if (weights := nonnegative_weights(wanted, given)) is None:
            return None
        chosen = [(t, w) for c, w in zip(columns, weights, strict=True) if w for t in c.terms]
        cone = cone_of(statement, (replace(t, gram=t.gram * rational(w)) for t, w in chosen))
        rest = total - cone.value
        value = total - statement.quotient.normal_form(rest)
        return ConeSum(value, cone.terms, statement.cofactors(rest))

    def _by_implied_signs(self, result: Signed, monomial: fmpq_mpoly) -> Signed | None:
        """Times a monomial whose variables have signs by linear steps, as x >= y >= 1 gives x."""
        statement = self._statement
        weight = monomial.leading_coefficient()
        size = self._square(statement.one, abs(weight))
        result = self._with_power(result, Signed(sign(weight), size), 1)
        for position, count in enumerate(monomials(monomial)[0]):
            variable = statement.ring.context.gen(position)
            if count % 2 == 0:
                even = Signed(1, self._square(variable ** (count // 2)))
                result = self._with_power(result, even, 1)
                continue
            if position not in self._variables:
                cones = ((s, self._combination(variable * s)) for s in (1, -1))
                self._variables[position] = next((Signed(s, c) for s, c in cones if c), None)
            if (found := self._variables[position]) is None:
                return None
            result = self._with_power(result, found, count)
        return result

    def _multiple_of_equation(self, node: Expression) -> Signed | None:
        for index, equation in self._statement.equations.items():
            if not equation.is_zero():
                cofactor, remainder = divmod(node.top, equation)
                if remainder.is_zero():
                    top = ConeSum(node.top * node.bottom, (), {index: cofactor * node.bottom})
                    return Signed(1, top, self._divisor(self._square(node.bottom)))
        return None

    def _product(self, node: Expression) -> Signed | None:
        statement = self._statement
        if node.bottom.is_one() and (found := self._multiple_of_equation(node)):
            return found
        result, unsigned = Signed(1, self._square(statement.one)), statement.one
        for factor in node.operands("product"):
            base = factor.parts[0] if factor.kind == "power" else factor
            found = self.signed(base) if base.kind == "sum" and factor.exponent % 2 else None
            if factor.top.is_constant() and factor.bottom.is_one():
                unsigned = unsigned * factor.top
            elif found:
                result = self._with_power(result, found, factor.exponent)
            else:
                pair = (base.top, base.bottom)
                above, below = pair if factor.exponent > 0 else pair[::-1]
                half, odd = divmod(abs(factor.exponent), 2)
                top = cone_product(statement, result.top, self._square(above**half))
                bottom, unsigned = result.bottom, unsigned * above**odd
                if not below.is_one():
                    visible = self.plain(below) if odd else None
                    if visible:
                        result = self._with_power(replace(result, top=top), visible, -1)
                        top, bottom = result.top, result.bottom
                    elif odd:
                        half, unsigned = half + 1, unsigned * below
                    bottom = bottom + self._divisor(self._square(below), half)
                result = Signed(result.sign, top, bottom)
        if not result.top.terms:
            top = ConeSum(result.top.value * unsigned, (), scaled(result.top.cofactors, unsigned))
            return replace(result, top=top)
        if rest := self.plain(unsigned, any_square=True):
            return self._with_power(result, rest, 1)
        whole = self.plain(node.top) if node.bottom.is_one() else None
        if found := whole or self._multiple_of_equation(node):
            return found
        return self._by_implied_signs(result, unsigned) if len(unsigned) == 1 else None

    def _with_power(self, result: Signed, base: Signed, exponent: int) -> Signed:
        """The exponent is odd."""
        count = abs(exponent)
        raised = Counter({key: number * count for key, number in base.bottom.items()})
        if exponent > 0:
            top = self._times_power(result.top, base.top, count)
        else:
            top = self._cleared(result.top, raised)
            raised = self._divisor(base.top, count)
        return Signed(result.sign * base.sign, top, result.bottom + raised)

    def plain(self, polynomial: fmpq_mpoly, any_square: bool = False) -> Signed | None:
        """A polynomial that is a number, times constraints, times a square."""
        if polynomial.is_zero():
            return Signed(1, ConeSum(polynomial))
        pending: list[tuple[tuple[int, ...], fmpq_mpoly]] = [((), polynomial)]
        for factors, rest in pending:
            if len(rest) == 1 or factors or any_square:
                weight, powers = rest.factor_squarefree()
                if all(count % 2 == 0 for _, count in powers):
                    root = prod((p ** (k // 2) for p, k in powers), start=self._statement.one)
                    return Signed(sign(weight), self._square(root, abs(weight), *factors))
            for index, constraint in self._statement.inequalities.items():
                if index > max(factors, default=-1) and not constraint.is_constant():
                    quotient, remainder = divmod(rest, constraint)
                    if remainder.is_zero() and len(pending) < _MOST_DIVISIONS:
                        pending.append(((*factors, index), quotient))
        return None
