"""Why an expression is not negative, read off its shape.

Even powers and constraints are not negative, nor are their sums, products and quotients, and a
multiple of an equation is zero. Computer algebra blurs that shape a little: it moves signs, and it
turns 2*(1 - x) + 1 into 3 - 2*x. This module undoes that much, and never looks for new squares.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from flint import fmpq, fmpq_mpoly

from sosproof.algebra.numbers import sign
from sosproof.algebra.ring import monomials
from sosproof.formats.importers.cone import Cone, cone_of, cone_product, cone_sum, scaled, square
from sosproof.formats.importers.expression import Expression, add
from sosproof.formats.importers.setting import Statement
from sosproof.formats.importers.simplex import nonnegative_weights

_MOST_DIVISIONS = 500
_MOST_COLUMNS = 400


@dataclass(frozen=True)
class Signed:
    """sign * top / bottom. The bottom counts the recognizer's divisors, by their text."""

    sign: int
    top: Cone
    bottom: Counter[str] = field(default_factory=Counter)

    def fits(self, wanted: int) -> bool:
        return self.sign == wanted or not self.top.terms


class Recognizer:
    def __init__(self, setting: Statement) -> None:
        self._setting = setting
        self._known: dict[Expression, Signed | None] = {}
        self._variables: dict[int, Signed | None] = {}
        self.divisors: dict[str, Cone] = {}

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
        top = Cone(-found.top.value, (), scaled(found.top.cofactors, -self._setting.one))
        return Signed(wanted, top, found.bottom)

    def _sum(self, node: Expression) -> Signed | None:
        if found := self._multiple_of_equation(node):
            return found
        for wanted in (1, -1):
            if all(self._fits(term, wanted) for term in node.parts):
                return self._added(node.parts, wanted)
        found = self.plain(node.top) if node.bottom.is_one() else None
        return found or self._regrouped(node.parts, 1) or self._regrouped(node.parts, -1)

    def _added(self, terms: Sequence[Expression], wanted: int, extra: Cone | None = None) -> Signed:
        parts = [self._turned(found, wanted) for found in map(self.signed, terms) if found]
        parts += [Signed(wanted, extra)] if extra else []
        bottom: Counter[str] = Counter()
        for part in parts:
            bottom |= part.bottom
        tops = [self._cleared(part.top, bottom - part.bottom) for part in parts]
        return Signed(wanted, cone_sum(self._setting, tops), bottom)

    def _cleared(self, top: Cone, bottom: Counter[str]) -> Cone:
        for key, count in bottom.items():
            top = self._times_power(top, self.divisors[key], count)
        return top

    def _times_power(self, top: Cone, base: Cone, count: int) -> Cone:
        if count > 1:
            top = cone_product(self._setting, top, self._square(base.value ** (count // 2)))
        return cone_product(self._setting, top, base) if count % 2 else top

    def _square(self, root: fmpq_mpoly) -> Cone:
        return cone_of(self._setting, [square(fmpq(1), root)])

    def _divisor(self, cone: Cone) -> Counter[str]:
        if cone.value.is_one():
            return Counter()
        self.divisors.setdefault(str(cone.value), cone)
        return Counter([str(cone.value)])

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

    def _combination(self, total: fmpq_mpoly, free_constant: bool = False) -> Cone | None:
        """As a sum of constraints and signed monomials, with constant weights."""
        setting = self._setting
        if not setting.inequalities and not setting.equations:
            return None
        sources = (total, *setting.inequalities.values(), *setting.equations.values())
        support = sorted({m for p in (setting.one, *sources) for m in monomials(p)})
        if len(support) + len(setting.inequalities) > _MOST_COLUMNS:
            return None
        singles = (self.plain(setting.ring.context.term(exp_vec=m)) for m in support)
        columns = [found.top for found in singles if found and found.top.terms]
        columns += [
            cone_of(setting, [square(fmpq(1), setting.one, (i,))]) for i in setting.inequalities
        ]
        target, *reduced = map(setting.quotient.normal_form, [total, *(c.value for c in columns)])
        if free_constant:
            origin = (0,) * len(setting.ring.names)
            target, *reduced = (p - p[origin] for p in (target, *reduced))
        if (weights := nonnegative_weights(target, reduced)) is None:
            return None
        cone = cone_of(
            setting,
            (
                replace(term, gram=term.gram * weight)
                for column, weight in zip(columns, weights, strict=True)
                for term in column.terms
                if weight
            ),
        )
        rest = total - cone.value
        value = total - setting.quotient.normal_form(rest)
        return Cone(value, cone.terms, setting.cofactors(rest))

    def _by_implied_signs(self, result: Signed, monomial: fmpq_mpoly) -> Signed | None:
        """Times a monomial whose variables have signs by linear steps, as x >= y >= 1 gives x."""
        setting = self._setting
        weight = monomial.leading_coefficient()
        size = cone_of(setting, [square(abs(weight), setting.one)])
        result = self._with_power(result, Signed(sign(weight), size), 1)
        for position, count in enumerate(monomials(monomial)[0]):
            variable = setting.ring.context.gen(position)
            if count % 2 == 0:
                result = self._with_power(
                    result, Signed(1, self._square(variable ** (count // 2))), 1
                )
                continue
            if position not in self._variables:
                signs = (
                    Signed(s, cone) for s in (1, -1) if (cone := self._combination(variable * s))
                )
                self._variables[position] = next(signs, None)
            if (found := self._variables[position]) is None:
                return None
            result = self._with_power(result, found, count)
        return result

    def _multiple_of_equation(self, node: Expression) -> Signed | None:
        for index, equation in self._setting.equations.items():
            if not equation.is_zero():
                cofactor, remainder = divmod(node.top, equation)
                if remainder.is_zero():
                    top = Cone(node.top * node.bottom, (), {index: cofactor * node.bottom})
                    return Signed(1, top, self._divisor(self._square(node.bottom)))
        return None

    def _product(self, node: Expression) -> Signed | None:
        setting = self._setting
        if node.bottom.is_one() and (found := self._multiple_of_equation(node)):
            return found
        result, unsigned = Signed(1, self._square(setting.one)), setting.one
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
                top = cone_product(setting, result.top, self._square(above**half))
                bottom, unsigned = result.bottom, unsigned * above**odd
                if not below.is_one():
                    visible = self.plain(below) if odd else None
                    if visible:
                        result = self._with_power(replace(result, top=top), visible, -1)
                        top, bottom = result.top, result.bottom
                    elif odd:
                        half, unsigned = half + 1, unsigned * below
                    bottom = bottom + Counter(
                        dict.fromkeys(self._divisor(self._square(below)), half)
                    )
                result = Signed(result.sign, top, bottom)
        if not result.top.terms:
            top = Cone(result.top.value * unsigned, (), scaled(result.top.cofactors, unsigned))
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
            raised = Counter(dict.fromkeys(self._divisor(base.top), count))
        return Signed(result.sign * base.sign, top, result.bottom + raised)

    def plain(self, polynomial: fmpq_mpoly, any_square: bool = False) -> Signed | None:
        """A polynomial that is a number, times constraints, times a square."""
        if polynomial.is_zero():
            return Signed(1, Cone(polynomial))
        pending: list[tuple[tuple[int, ...], fmpq_mpoly]] = [((), polynomial)]
        for factors, rest in pending:
            if len(rest) == 1 or factors or any_square:
                weight, powers = rest.factor_squarefree()
                if all(count % 2 == 0 for _, count in powers):
                    root = self._setting.one
                    for base, count in powers:
                        root = root * base ** (count // 2)
                    term = square(abs(weight), root, factors)
                    return Signed(sign(weight), cone_of(self._setting, [term]))
            for index, constraint in self._setting.inequalities.items():
                if index > max(factors, default=-1) and not constraint.is_constant():
                    quotient, remainder = divmod(rest, constraint)
                    if remainder.is_zero() and len(pending) < _MOST_DIVISIONS:
                        pending.append(((*factors, index), quotient))
        return None
