"""Deciding a conjunction by eliminating the variables that occur linearly.

An equation is solved for one, and inequalities are paired as by Fourier and Motzkin. A coefficient
of unknown sign becomes a case split. Every step is a lemma with an identity of its own, and going
back through the steps turns a point of what remains into a point of the whole.
"""

import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

from flint import fmpq, fmpq_mpoly

from sosproof.algebra.ring import to_univariate
from sosproof.assemble.univariate import univariate_proof
from sosproof.decide.assignment import extended, used_variables
from sosproof.decide.facts import Fact, Facts, Refutation, from_proof
from sosproof.decide.lemmas import Lemma, Lemmas, Signs, key
from sosproof.decide.linear import LinearArithmetic
from sosproof.decide.products import by_products

_MOST_TERMS = 1500  # that one step may be expected to write
_MOST_PAIRS = 40
_HIGHEST_UNIVARIATE_DEGREE = 60
_SPLIT_COST = 25  # in terms
_POINT_ATTEMPTS = 12

Fallback = Callable[[Sequence[Fact]], Refutation | None]


@dataclass(frozen=True)
class _State:
    active: tuple[Fact, ...]
    signs: Signs
    trail: tuple[tuple[tuple[Fact, ...], int], ...] = ()  # the facts before each variable went
    splits: frozenset[str] = frozenset()


@dataclass(frozen=True)
class _Step:
    cost: float
    variable: int
    equation: Fact | None
    unsigned: Sequence[fmpq_mpoly]  # what has to be split on first


class Elimination:
    def __init__(self, facts: Facts) -> None:
        self._facts, self._lemmas = facts, Lemmas(facts)
        self._linear = LinearArithmetic(facts)
        self._lines: dict[tuple[Fact, ...], Refutation | None] = {}
        self._steps = self._products = 0
        self._fallback: Fallback | None = None
        self.point: dict[str, fmpq] | None = None  # of the last conjunction, if one turned up

    def refute(
        self, relations: Sequence[Fact], steps: int, products: int, fallback: Fallback | None = None
    ) -> Refutation | None:
        """`fallback` is given what remains when no variable can be eliminated any more."""
        self._steps, self._products, self._fallback, self.point = steps, products, fallback, None
        return (
            self._on_lines(relations)
            or by_products(self._facts, relations, 0)
            or self._with_implied_signs(relations)
            or (None if self.point is not None else by_products(self._facts, relations, products))
        )

    def _with_implied_signs(self, relations: Sequence[Fact]) -> Refutation | None:
        """Linear facts, however many, may settle the sign of a factor in one step."""
        algebra, lemmas = self._lemmas, []
        linear = [fact for fact in relations if algebra.polynomial(fact).total_degree() == 1]
        factors = {
            key(factor): algebra.ring.lower(factor)
            for p in (algebra.polynomial(fact) for fact in relations if fact not in linear)
            for factor in (
                *(factor for factor, _ in algebra.factors(p) if factor.total_degree() == 1),
                *map(algebra.ring.context.gen, used_variables(p)),
            )
        }
        for factor in factors.values() if len(linear) > 1 else ():
            for fact in (self._facts.sign(factor, symbol) for symbol in "><"):
                denied = self._linear.refute([*linear, self._facts.negation(fact)])
                if denied and len(denied.uses) > 2:
                    lemmas.append(Lemma(fact, denied))
        return self._refute(_State((*relations, *(lemma.fact for lemma in lemmas)), {}), lemmas)

    def _refute(self, state: _State, lemmas: Sequence[Lemma] = ()) -> Refutation | None:
        self._steps -= 1
        if self._steps < 0:
            return None
        state, more = self._simplified(state)
        found = self._on_lines(state.active) or by_products(self._facts, state.active, 0)
        if (found := found or self._advance(state)) is None:
            return None
        return self._lemmas.discharged([*lemmas, *more], found)

    def _simplified(self, state: _State) -> tuple[_State, list[Lemma]]:
        algebra, signs, lemmas, active = self._lemmas, dict(state.signs), [], []
        for fact in sorted(
            set(state.active), key=lambda f: (algebra.polynomial(f).total_degree(), f)
        ):
            is_sign = fact in signs.values()
            if (
                not is_sign
                and algebra.symbol(fact) != "!="
                and (new := algebra.stripped(fact, signs))
            ):
                lemmas.append(new)
                fact = new.fact
            polynomial, symbol = algebra.polynomial(fact), algebra.symbol(fact)
            active.append(fact)
            for factor, _ in algebra.factors(polynomial) if symbol in (">", "!=") else ():
                known = signs.get(key(factor))
                if factor.total_degree() == polynomial.total_degree():
                    if known is None or (symbol, algebra.symbol(known)) == (">", "!="):
                        signs[key(factor)] = fact
                elif known is None:
                    lemmas.append(algebra.nonzero(fact, factor))
                    signs[key(factor)] = lemmas[-1].fact
                    active.append(lemmas[-1].fact)
        return replace(state, active=tuple(dict.fromkeys(active)), signs=signs), lemmas

    def _on_lines(self, relations: Sequence[Fact]) -> Refutation | None:
        """By the facts in one variable or none."""
        algebra = self._lemmas
        groups: dict[tuple[int, ...], list[Fact]] = {}
        for fact in relations:
            used = used_variables(polynomial := algebra.polynomial(fact))
            if len(used) < 2 and polynomial.total_degree() <= _HIGHEST_UNIVARIATE_DEGREE:
                groups.setdefault(tuple(used), []).append(fact)
        for used_names, group in groups.items():
            is_linear = all(algebra.polynomial(fact).total_degree() <= 1 for fact in group)
            if is_linear and all(algebra.symbol(fact) != "!=" for fact in group):
                continue
            if (line := tuple(group)) not in self._lines:
                name = "".join(self._facts.variables[x] for x in used_names)
                given = [(to_univariate(algebra.polynomial(f)), algebra.symbol(f)) for f in line]
                node = univariate_proof(dict(enumerate(given)), name, len(line))
                self._lines[line] = from_proof(node, line) if node else None
            if found := self._lines[line]:
                return found
        return None

    def _advance(self, state: _State) -> Refutation | None:
        algebra = self._lemmas
        step = min(self._possible_steps(state), key=lambda step: step.cost, default=None)
        if step is None or step.unsigned:
            for fact in (fact for fact in state.active if algebra.symbol(fact) == "="):
                factors = algebra.factors(algebra.polynomial(fact))
                if len(factors) > 1 and key(factors[0][0]) not in state.splits:
                    return self._split(state, factors[0][0], ("!=", "="), fact)
        if step is None:
            return self._stuck(state)
        if step.unsigned:
            symbols = (">", "<", "=") if step.equation is None else ("!=", "=")
            return self._split(state, step.unsigned[0], symbols)
        x, signs = step.variable, state.signs
        users = [fact for fact in state.active if algebra.polynomial(fact).degrees()[x] > 0]
        if step.equation is None:
            bounds = [fact for fact in users if algebra.symbol(fact) != "!="]
            rising = [fact for fact in bounds if algebra.slope(fact, x, signs)[0] > 0]
            pairs = list(product(rising, (fact for fact in bounds if fact not in rising)))
            # Between weak bounds there may be one value only, and p != 0 may forbid just that.
            if any(algebra.symbol(low) == algebra.symbol(high) == ">=" for low, high in pairs):
                for hole in (algebra.polynomial(fact) for fact in users if fact not in bounds):
                    if key(hole) not in state.splits:
                        return self._split(state, hole, (">", "<", "="))
            lemmas = [algebra.resolved(*pair, x, signs) for pair in pairs]
        else:
            others = (fact for fact in users if fact != step.equation)
            lemmas = [algebra.substituted(fact, step.equation, x, signs) for fact in others]
        active = (*(f for f in state.active if f not in users), *(lemma.fact for lemma in lemmas))
        trail = (*state.trail, (state.active, x))
        return self._refute(replace(state, active=active, trail=trail), lemmas)

    def _possible_steps(self, state: _State) -> Iterator[_Step]:
        algebra = self._lemmas
        users: dict[int, dict[Fact, int]] = {}
        for fact in state.active:
            for x, power in enumerate(algebra.polynomial(fact).degrees()):
                if power > 0:
                    users.setdefault(x, {})[fact] = int(power)
        for x, powers in users.items():
            sizes = {fact: len(algebra.polynomial(fact)) for fact in powers}
            equations = [fact for fact in powers if algebra.symbol(fact) == "="]
            for equation in (fact for fact in equations if powers[fact] == 1):
                others = (fact for fact in powers if fact != equation)
                size = sum(sizes[f] * max(1, sizes[equation] - 1) ** powers[f] for f in others)
                yield from self._step(state, x, equation, [equation], size)
            bounds = [fact for fact in powers if algebra.symbol(fact) != "!="]
            if not equations and all(powers[fact] == 1 for fact in bounds):
                slopes = (algebra.polynomial(fact).derivative(x) for fact in bounds)
                rising = sum(slope.leading_coefficient() > 0 for slope in slopes)
                pairs = rising * (len(bounds) - rising)
                if pairs <= _MOST_PAIRS:
                    yield from self._step(state, x, None, bounds, pairs * max(sizes.values()))

    def _step(
        self, state: _State, x: int, equation: Fact | None, pivots: list[Fact], size: int
    ) -> Iterator[_Step]:
        algebra, unsigned = self._lemmas, {}
        for fact in pivots if size <= _MOST_TERMS else ():
            for factor, power in algebra.factors(algebra.polynomial(fact).derivative(x)):
                known = state.signs.get(name := key(factor))
                if known is None and name in state.splits:
                    return
                needs_sign = equation is None and power % 2
                if known is None or (needs_sign and algebra.symbol(known) == "!="):
                    unsigned[name] = factor
        if size <= _MOST_TERMS:
            # Equations first: they lose nothing, and leave fewer facts to pair.
            cost = (size + 1) * (1 if equation is not None else 4) + _SPLIT_COST * 3 ** len(
                unsigned
            )
            yield _Step(cost, x, equation, list(unsigned.values()))

    def _split(
        self,
        state: _State,
        polynomial: fmpq_mpoly,
        symbols: Sequence[str],
        equation: Fact | None = None,
    ) -> Refutation | None:
        """`equation` is one that the polynomial divides."""
        lowered, cases = self._lemmas.ring.lower(polynomial), {}
        splits = state.splits | {key(polynomial)}
        for symbol in symbols:
            added = self._facts.sign(lowered, symbol)
            kept = (fact for fact in state.active if symbol != "=" or fact != equation)
            if (
                found := self._refute(replace(state, active=(*kept, added), splits=splits))
            ) is None:
                return None
            if added not in found.uses:
                return found
            cases[symbol] = found
        return self._facts.split(lowered, cases)

    def _stuck(self, state: _State) -> Refutation | None:
        chance = random.Random(0)
        attempts = (self._point(state, chance) for _ in range(_POINT_ATTEMPTS))
        self.point = next((point for point in attempts if point is not None), None)
        if self.point is not None or not (state.trail or state.splits):
            return None
        found = by_products(self._facts, state.active, self._products)
        return found or (self._fallback(state.active) if self._fallback else None)

    def _point(self, state: _State, chance: random.Random) -> dict[str, fmpq] | None:
        algebra = self._lemmas
        point: dict[int, fmpq] = {}
        for facts, last in [(state.active, None), *reversed(state.trail)]:
            conditions = [(algebra.polynomial(fact), algebra.symbol(fact)) for fact in facts]
            if (longer := extended(point, conditions, last, chance)) is None:
                return None
            point = longer
        return {self._facts.variables[x]: value for x, value in point.items()}
