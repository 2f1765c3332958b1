"""Bounds on the variables, by propagation. Each is a hypothesis, or a lemma that is proved if used.

To bound x by a constraint p <= 0, interval arithmetic replaces each coefficient of p, as a
polynomial in x, by a number. What is left is positive beyond its last root.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from copy import copy
from functools import cache, partial
from math import isqrt
from typing import Any

from flint import fmpq_poly
from gmpy2 import mpq

from sosproof.algebra.numbers import midpoint, rational, shortest_decimal_between, to_gmp
from sosproof.proof.farkas import Summand, combination, product
from sosproof.proof.intervals import Bound, Intervals, Side, square, total
from sosproof.proof.literals import Conflict, Literal, Literals
from sosverify import limits
from sosverify.polynomial import Monomial, Polynomial
from sosverify.scope import Scope

_ONE = mpq(1)
# A side's new value, and what refutes its denial. With no side, what refutes the constraint itself.
_Implied = tuple[Side | None, mpq, Callable[[], Conflict]]


class Tuning:
    gain = mpq(1, 12)  # of the width: a smaller step is not worth a lemma, and steps may never end
    least_step = mpq(1, 10**8)  # of a side's size or of one: floats cannot use a finer box
    rounding = mpq(1, 1000)  # of the width or the value: what a short number may give away
    short_bits = 32  # a fraction this short is kept, since a sharp bound may need it
    passes = 4  # over all the constraints, in which finite bounds are still improved
    highest_degree = 64  # in one variable: checking a lemma takes its cube in steps
    largest = mpq(2**2000)  # of a side: bounds that square each other would grow without end
    spare_depth = 900  # levels of JSON left for the lemmas of presolve; each takes three
    most_citations = 40_000  # in all the lemmas of a proof: some megabytes, and seconds to check
    term_work = 3e-5  # rough seconds for bounding a term


class Box(Intervals):
    def __init__(self, scope: Scope) -> None:
        super().__init__()
        self.literals = literals = Literals(scope.variables)
        self.hypotheses = literals.of(*scope.hypotheses)
        self.constraints: list[Literal] = []  # the hypotheses that are more than a side
        self.conflict: Conflict | None = None  # once the box is empty
        self.work = 0.0
        self._lemmas: dict[Literal, Callable[[], Conflict]] = {}
        for literal in dict.fromkeys(self.hypotheses):
            relation = literals.relation(literal) if literals.is_relation(literal) else None
            if relation and relation.symbol[0] == ">" and relation.left.degree() == 1:
                ((monomial, c), *others) = (t for t in relation.left.terms.items() if t[0])
                if not others:
                    bound = Bound(-relation.left.constant_term(), [Summand(_ONE, (literal,))])
                    self._narrow((monomial[0][0], 1 if c > 0 else -1), bound.times(1 / abs(c)))
                    continue
            self.constraints += [] if relation and relation.symbol == "!=" else [literal]

    def assuming(self, literal: Literal) -> "Box":
        """A copy with one more constraint, which its conflicts may use."""
        box = copy(self)
        box.sides, box._lemmas, box._monomials = dict(self.sides), dict(self._lemmas), {}
        box.constraints, box.work = [*self.constraints, literal], 0.0
        return box

    def discharged(self, conflict: Conflict, parts: int = 1) -> Conflict | None:
        """With the proofs of the lemmas that it needs, if they are not too many or too long."""
        room, length = (limits.JSON_DEPTH - Tuning.spare_depth) // 3 - parts, 0
        for literal, denied in reversed(self._lemmas.items()):
            if literal in conflict.uses:
                room, length = room - 1, length + len(denied().uses)
                if room < 0 or length * parts > Tuning.most_citations:
                    return None
                conflict = self.literals.lemma(literal, denied(), conflict)
        return conflict

    def bound_by_parts(self, polynomial: Polynomial) -> Bound | None:
        """Each part's bound is a lemma with its own lemmas inside, so more fit in the depth."""
        size, groups = isqrt(len(self.literals.variables)) + 1, defaultdict(list)
        places = {x: i // size for i, x in enumerate(self.literals.variables)}
        for monomial, c in polynomial.terms.items():
            groups[places[monomial[0][0]] if monomial else 0].append((monomial, c))
        bounds = []
        for part in map(Polynomial, groups.values()):
            if (bound := self.bound(part)) is None:
                return None
            stated = self.literals.sign(part - Polynomial.constant(bound.value), ">=")
            summands = [Summand(_ONE, (self.literals.negation(stated),)), *bound.summands]
            if not (denied := self.discharged(combination(self.literals, summands), len(groups))):
                return None
            if stated not in denied.uses:
                self._lemmas.setdefault(stated, partial(copy, denied))
            bounds.append(Bound(bound.value, [Summand(_ONE, (stated,))]))
        return total(bounds)

    def tighten(self, side: Side, bound: Bound) -> bool:
        """By a bound on that side's x or -x. Whether it was worth a lemma."""
        value = self._shortened(side, bound.value)
        summands = Bound(bound.value - value, bound.summands).whole
        return self._learn(side, value, lambda: self._refuted(side, value, summands()))

    def propagate(self) -> None:
        """Until nothing gains much. After some passes, only sides that have no bound count."""
        watching = defaultdict(list)
        for literal in self.constraints:
            for x in self.literals.scope([literal]).hypotheses[0].names():
                watching[x].append(literal)
        pending, visits = dict.fromkeys(self.constraints), Tuning.passes * len(self.constraints)
        while pending and not self.conflict:
            del pending[literal := next(iter(pending))]
            visits -= 1
            for side, value, denied in list(self._implied(literal)):
                if side is None:
                    self.conflict = denied()
                elif (visits > 0 or side not in self.sides) and self._learn(side, value, denied):
                    pending |= dict.fromkeys(watching[side[0]])

    def _width(self, side: Side, value: mpq) -> mpq:
        """If the side had this value. Without an opposite side, its distance from zero."""
        opposite = self.sides.get((side[0], -side[1]))
        return abs(value + (opposite.value if opposite else 0))

    def _shortened(self, side: Side, value: mpq) -> mpq:
        if rational(value).height_bits() <= Tuning.short_bits:
            return value
        size = self._width(side, value)
        low = value - Tuning.rounding * size
        low = max(low, mpq(0)) if value > 0 else low
        return to_gmp(shortest_decimal_between(rational(low), rational(value))) if size else value

    def gains(self, side: Side, value: mpq) -> bool:
        if (old := self.sides.get(side)) is None or abs(value) > Tuning.largest:
            return abs(value) <= Tuning.largest
        least = Tuning.least_step * max(_ONE, abs(value))
        step = max(least, Tuning.gain * self._width(side, old.value))
        return value - old.value > step or old.value < 0 <= value

    def _stated(self, side: Side, value: mpq) -> Literal:
        terms = [(((side[0], 1),), mpq(side[1])), ((), -value)]
        return self.literals.sign(Polynomial(terms), ">=")

    def _refuted(self, side: Side, value: mpq, summands: Iterable[Summand]) -> Conflict:
        """The denial of a side, by summands that add up to the side."""
        denial = self.literals.negation(self._stated(side, value))
        return combination(self.literals, [Summand(_ONE, (denial,)), *summands])

    def _learn(self, side: Side, value: mpq, denied: Callable[[], Conflict]) -> bool:
        if is_gain := self.gains(side, value):
            self._lemmas[literal := self._stated(side, value)] = cache(denied)
            self._narrow(side, Bound(value, [Summand(_ONE, (literal,))]))
        return is_gain

    def _narrow(self, side: Side, bound: Bound) -> None:
        if side not in self.sides or bound.value > self.sides[side].value:
            self.sides[side], self._monomials = bound, {}
        opposite = self.sides.get((side[0], -side[1]))
        if opposite and (overlap := bound.value + opposite.value) > 0:
            summands = [Summand(overlap, ()), *bound.summands, *opposite.summands]
            self.conflict = combination(self.literals, summands)

    def _implied(self, literal: Literal) -> Iterator[_Implied]:
        if not self.literals.is_relation(literal):
            yield from self._hull(literal)
            return
        relation = self.literals.relation(literal)
        for sign in {"=": (1, -1), "!=": ()}.get(relation.symbol, (1,)):
            self.work += Tuning.term_work * len(relation.left.terms)
            yield from self._slices(relation.left.scaled(-sign), Summand(mpq(sign), (literal,)))

    def _hull(self, disjunction: Literal) -> Iterator[_Implied]:
        """The weakest of what the alternatives imply."""
        cases = []
        for added in self.literals.alternatives(disjunction):
            found = sorted((i for f in added for i in self._implied(f)), key=lambda i: i[1])
            cases.append({side: (value, denied) for side, value, denied in found})

        def by_cases(side: Side | None, weakest: mpq) -> Conflict:
            proofs = []
            for case in cases:
                value, denied = case.get(None) or case[side]
                proofs.append(denied())
                if side and None not in case and value > weakest:
                    stated = self._stated(side, value)
                    rest = [Summand(value - weakest, ()), Summand(_ONE, (stated,))]
                    weaker = self._refuted(side, weakest, rest)
                    proofs[-1] = self.literals.lemma(stated, proofs[-1], weaker)
            return self.literals.cases(disjunction, proofs)

        possible = [case for case in cases if None not in case]
        for side in possible[0] if possible else [None]:
            if all(side in case for case in possible):
                weakest = min((case[side][0] for case in possible), default=_ONE)
                yield side, weakest, partial(by_cases, side, weakest)

    def _slices(self, polynomial: Polynomial, negative: Summand) -> Iterator[_Implied]:
        """`negative` is minus the polynomial."""
        pieces = [(dict(monomial), bound) for monomial, bound in self.pieces(polynomial)]
        endless = [names for names, bound in pieces if bound is None]
        least = sum((bound.value for _, bound in pieces if bound), mpq(0))

        def others(x: str) -> list[Summand]:
            kept = (bound for names, bound in pieces if bound and x not in names)
            return [negative, *(summand for bound in kept for summand in bound.summands)]

        if not endless and least > 0:
            yield None, least, lambda: combination(self.literals, [Summand(least, ()), *others("")])
            return
        rests: defaultdict[str, mpq] = defaultdict(lambda: least)
        for names, bound in pieces:
            for x in names if bound else ():
                rests[x] -= bound.value if bound else 0
        powers: defaultdict[str, dict[int, list[tuple[Monomial, mpq]]]] = defaultdict(dict)
        for monomial, c in polynomial.terms.items():
            for i, (x, k) in enumerate(monomial):
                powers[x].setdefault(k, []).append((monomial[:i] + monomial[i + 1 :], c))
        for x, terms in powers.items():
            if all(x in names for names in endless) and max(terms) <= Tuning.highest_degree:
                parts = {k: Polynomial(part) for k, part in terms.items()}
                for sign in (1, -1):
                    yield from self._slice((x, sign), rests[x], parts, partial(others, x))

    def _slice(
        self,
        side: Side,
        rest: mpq,
        parts: dict[int, Polynomial],
        cited: Callable[[], list[Summand]],
    ) -> Iterator[_Implied]:
        """Where z = -x or x is past the new bound, rest + the sum of parts[k] x^k is positive."""
        (x, sign), old = side, self.sides.get(side)
        is_negative = old is not None and old.value >= 0  # of z, there; else z >= 0 if it matters
        minorant, gaps = [rest] + [mpq(0)] * max(parts), {}
        for k, part in parts.items():
            flip = -1 if is_negative and k % 2 else 1
            if (bound := self.bound(part if (-sign) ** k == flip else -part)) is None:
                return
            minorant[k], gaps[k] = bound.value * flip, bound.summands
        if old and sum(c * (-old.value) ** k for k, c in enumerate(minorant)) <= 0:
            return
        roots, far = _roots(minorant), self.sides.get((x, -sign))
        for root in roots[sum(r < far.value for r in roots[1:]) if far else 0 :]:
            value = self._shortened(side, -root)
            if not is_negative and any(gap and k % 2 for k, gap in gaps.items()):
                value = min(value, mpq(0))
            if not self.gains(side, value):
                return
            if weights := _positive_beyond(minorant, -value, old and value - old.value):
                break
        else:
            return

        def denied() -> Conflict:
            past = self.literals.negation(self._stated(side, value))
            size = old if old and is_negative else Bound(-value, [Summand(_ONE, (past,))])
            summands = cited()
            for k, gap in gaps.items():
                even = product(gap, square(((x, k // 2),))) if k > 1 else list(gap)
                summands += product(even, size.whole()) if k % 2 else even
            for k, c in enumerate(weights):
                if c >= 0:
                    summands.append(Summand(c, (past,) * k))
                elif old:
                    summands += product([Summand(-c, (past,) * (k - 1))], old.summands)
            return combination(self.literals, summands)

        yield side, value, denied


def _roots(coefficients: list[mpq]) -> list[mpq]:
    """The real parts, rising: exact if rational, and otherwise a little too high."""
    if len(coefficients) == 2:
        return [-coefficients[0] / coefficients[1]] if coefficients[1] > 0 else []
    polynomial = fmpq_poly(list(map(rational, coefficients)))
    if polynomial.degree() < 1:
        return []
    roots: list[Any] = polynomial.complex_roots()
    near = [midpoint(root.real) for root, _ in roots]
    above = (r + abs(r) / 2**40 for r in near)  # they have 53 bits
    return sorted(map(to_gmp, [*above, *(root for root, _ in polynomial.roots())]))


def _positive_beyond(coefficients: list[mpq], start: mpq, width: mpq | None) -> list[mpq] | None:
    """Weights that show a polynomial positive at start + s, for 0 < s <= width.

    A positive one, the k-th, is that of s^k; a negative one is that of s^(k-1) (s - width).
    """
    weights = list(coefficients)
    for low in range(len(weights) - 1):
        for k in range(len(weights) - 2, low - 1, -1):
            weights[k] += start * weights[k + 1]
    for k in range(len(weights) - 1, -1, -1):
        if weights[k] < 0:
            if width is None or k == 0:
                return None
            weights[k - 1] += weights[k] * width
    return weights if max(weights) > 0 else None
