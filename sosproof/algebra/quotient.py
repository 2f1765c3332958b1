"""Polynomials modulo equations, up to a degree, with the cofactors that justify each reduction.

Buchberger's algorithm in a graded order, stopped at a degree, leaves a basis of standard monomials
that is closed under division, and a normal form for every monomial of its border: a border basis
of the truncated ideal. Each element remembers how it came from earlier ones, so cofactors of the
given equations are expanded only once, for the final identity.
"""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass
from math import comb

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from sosproof.algebra.ring import Exponents, degree

Combination = dict[int, fmpq_mpoly]  # multiples of earlier elements, by their position

# Bits of coefficients to spend on pairs above the required degree. A finished basis makes every
# relaxation smaller and stronger, and most small ideals finish well within this.
_OPTIONAL_WORK = 60_000


@dataclass(frozen=True)
class _Element:
    polynomial: fmpq_mpoly
    leading: Exponents
    origin: Combination


def divides(small: Exponents, large: Exponents) -> bool:
    return all(a <= b for a, b in zip(small, large, strict=True))


def _lcm(first: Exponents, second: Exponents) -> Exponents:
    return tuple(map(max, first, second))


class Quotient:
    """Normal forms are unique up to the degree `reach`, or in every degree if that is None."""

    def __init__(
        self, context: fmpq_mpoly_ctx, equations: Sequence[fmpq_mpoly], reach: int
    ) -> None:
        self.context = context
        self.equations = tuple(equations)
        self._elements = [_Element(equation, (), {}) for equation in equations]
        self._active: list[int] = []
        self._pairs: list[tuple[int, int, int]] = []
        self._standard: list[list[Exponents]] = []
        self._work = 0
        for position in sorted(range(len(equations)), key=lambda i: degree(equations[i])):
            self._insert({position: context.constant(1)})
        while self._pairs and (self._pairs[0][0] <= reach or self._work < _OPTIONAL_WORK):
            _, first, second = heapq.heappop(self._pairs)
            common = self._pair_lcm(first, second)
            self._insert(
                {first: self._raising(first, common), second: -self._raising(second, common)}
            )
        self.reach = self._pairs[0][0] - 1 if self._pairs else None

    def up_to(self, reach: int) -> "Quotient":
        if self.reach is None or reach <= self.reach:
            return self
        return Quotient(self.context, self.equations, reach)

    def _pair_lcm(self, first: int, second: int) -> Exponents:
        return _lcm(self._elements[first].leading, self._elements[second].leading)

    def _raising(self, position: int, target: Exponents) -> fmpq_mpoly:
        leading = self._elements[position].leading
        return self.monomial(tuple(a - b for a, b in zip(target, leading, strict=True)))

    def monomial(self, exponents: Exponents) -> fmpq_mpoly:
        return self.context.term(exp_vec=exponents)

    def _insert(self, origin: Combination) -> None:
        zero = self.context.constant(0)
        given = sum((q * self._elements[i].polynomial for i, q in origin.items()), zero)
        quotients, remainder = self._divide(given)
        self._work += 100 + sum(c.height_bits() for c in remainder.coeffs())
        if remainder.is_zero():
            return
        scale = 1 / remainder.leading_coefficient()
        origin = {
            i: (origin.get(i, zero) - quotients.get(i, zero)) * scale for i in origin | quotients
        }
        leading = tuple(map(int, remainder.monomial(0)))
        self._elements.append(_Element(remainder * scale, leading, origin))
        self._update_pairs(len(self._elements) - 1, leading)

    def _update_pairs(self, new: int, leading: Exponents) -> None:
        """Gebauer and Moeller's criteria for the pairs that need no reduction."""

        def is_needed(first: int, second: int) -> bool:
            common = self._pair_lcm(first, second)
            sides = (self._pair_lcm(first, new), self._pair_lcm(second, new))
            return not divides(leading, common) or common in sides

        self._pairs = [pair for pair in self._pairs if is_needed(*pair[1:])]
        kept: list[Exponents] = []
        for total, old in sorted((sum(self._pair_lcm(i, new)), i) for i in self._active):
            common = self._pair_lcm(old, new)
            if not any(divides(other, common) for other in kept):
                kept.append(common)
                if total < sum(leading) + sum(self._elements[old].leading):
                    self._pairs.append((total, old, new))
        heapq.heapify(self._pairs)
        self._active = [i for i in self._active if not divides(leading, self._elements[i].leading)]
        self._active.append(new)

    def _divide(self, polynomial: fmpq_mpoly) -> tuple[Combination, fmpq_mpoly]:
        quotients: Combination = {}
        idle, turn = 0, 0
        while idle < len(self._active) and not polynomial.is_zero():
            position = self._active[turn % len(self._active)]
            quotient, polynomial = divmod(polynomial, self._elements[position].polynomial)
            if quotient.is_zero():
                idle += 1
            else:
                idle = 1
                quotients[position] = quotients.get(position, 0) + quotient
            turn += 1
        return quotients, polynomial

    def basis(self) -> list[fmpq_mpoly]:
        return [self._elements[position].polynomial for position in self._active]

    def normal_form(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        return self._divide(polynomial)[1]

    def cofactors(self, member: fmpq_mpoly) -> Combination | None:
        """Multipliers of the equations that add up to `member`, if its normal form is 0."""
        quotients, remainder = self._divide(member)
        if not remainder.is_zero():
            return None
        for position in range(len(self._elements) - 1, len(self.equations) - 1, -1):
            if (multiplier := quotients.pop(position, None)) is not None:
                for earlier, factor in self._elements[position].origin.items():
                    quotients[earlier] = quotients.get(earlier, 0) + multiplier * factor
        return {i: quotients[i] for i in sorted(quotients) if not quotients[i].is_zero()}

    def standard_monomials(self, total: int) -> list[Exponents]:
        """The monomials of exactly this degree that are their own normal form."""
        size = self.context.nvars()
        leading = {self._elements[i].leading for i in self._active}
        while len(self._standard) <= total:
            if not self._standard:
                self._standard.append([] if (0,) * size in leading else [(0,) * size])
                continue
            # A monomial is standard if it leads no element and all its divisors are standard.
            divisors: dict[Exponents, int] = {}
            for lower in self._standard[-1]:
                for i in range(size):
                    raised = (*lower[:i], lower[i] + 1, *lower[i + 1 :])
                    divisors[raised] = divisors.get(raised, 0) + 1
            found = (m for m, count in divisors.items() if count == size - m.count(0))
            self._standard.append(sorted((m for m in found if m not in leading), reverse=True))
        return self._standard[total]

    def count_standard(self, total: int, most: int) -> int:
        """How many standard monomials have this degree; a number above `most` may be too high."""
        size = self.context.nvars()
        free = comb(size + total - 1, total) if size else int(total == 0)
        if total >= len(self._standard) and (
            not self._active or any(len(self.standard_monomials(k)) > most for k in range(total))
        ):
            return free
        return len(self.standard_monomials(total))
