"""Deciding a conjunction by eliminating the variables that occur linearly.

An equation is solved for one, and inequalities are paired as by Fourier and Motzkin. A coefficient
of unknown sign becomes a case split. Every step is a lemma with an identity of its own, and going
back through the steps turns a point of what remains into a point of the whole.
"""

import random
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly

from sosproof.algebra.assignment import extended, used_variables
from sosproof.algebra.ring import to_univariate
from sosproof.engines.cases.products import by_products
from sosproof.engines.quadratic import by_weights
from sosproof.proof.lemmas import Lemma, Lemmas, Signs, key
from sosproof.proof.linear import LinearArithmetic
from sosproof.proof.literals import Conflict, Literal, Literals, from_proof
from sosproof.proof.univariate import univariate_proof
from sosproof.runtime.recursion import Search, below, depth_first

Fallback = Callable[[Sequence[Literal]], Conflict | None]


class Tuning:
    # Each step may square the size of a system, so a step past these is the last of any use.
    most_terms, most_pairs = 1500, 40
    highest_univariate_degree = 60  # beyond it, isolating roots and writing squares is slow
    split_cost = 25  # in terms; it triples with each factor, which has three signs
    pairing_cost = 4  # equations come first: they lose nothing, and leave fewer literals to pair
    point_attempts = 12  # they choose among a few numbers, so more would mostly repeat


class _State(NamedTuple):
    active: tuple[Literal, ...]
    signs: Signs
    trail: tuple[
        tuple[tuple[Literal, ...], int], ...
    ] = ()  # the literals before each variable went
    splits: frozenset[str] = frozenset()


class _Step(NamedTuple):
    cost: float
    variable: int
    equation: Literal | None
    unsigned: Sequence[fmpq_mpoly]  # what has to be split on first


class Elimination:
    def __init__(self, literals: Literals) -> None:
        self._literals, self._lemmas = literals, Lemmas(literals)
        self._linear = LinearArithmetic(literals)
        self._lines: dict[tuple[Literal, ...], Conflict | None] = {}
        self._steps = self._products = 0
        self._fallback: Fallback | None = None
        self.point: dict[str, fmpq] | None = None  # of the last conjunction, if one turned up

    def refute(
        self,
        relations: Sequence[Literal],
        steps: int,
        products: int,
        fallback: Fallback | None = None,
    ) -> Conflict | None:
        """`fallback` is given what remains when no variable can be eliminated any more."""
        self._steps, self._products, self._fallback, self.point = steps, products, fallback, None
        return (
            self._on_lines(relations)
            or by_products(self._literals, relations, 0)
            or self._with_implied_signs(relations)
            or (
                None if self.point is not None else by_products(self._literals, relations, products)
            )
        )

    def _with_implied_signs(self, relations: Sequence[Literal]) -> Conflict | None:
        """Linear literals, however many, may settle the sign of a factor in one step."""
        algebra, lemmas = self._lemmas, []
        linear = [
            literal for literal in relations if algebra.polynomial(literal).total_degree() == 1
        ]
        factors = {
            key(factor): algebra.ring.lower(factor)
            for p in (algebra.polynomial(literal) for literal in relations if literal not in linear)
            for factor in (
                *(factor for factor, _ in algebra.factors(p) if factor.total_degree() == 1),
                *map(algebra.ring.context.gen, used_variables(p)),
            )
        }
        for factor in factors.values() if len(linear) > 1 else ():
            for literal in (self._literals.sign(factor, symbol) for symbol in "><"):
                denied = self._linear.refute([*linear, self._literals.negation(literal)])
                if denied and len(denied.uses) > 2:
                    lemmas.append(Lemma(literal, denied))
        state = _State((*relations, *(lemma.literal for lemma in lemmas)), {})
        return depth_first(self._refute(state, lemmas))

    def _refute(self, state: _State, lemmas: Sequence[Lemma] = ()) -> Search[Conflict | None]:
        self._steps -= 1
        if self._steps < 0:
            return None
        state, more = self._simplified(state)
        found = self._on_lines(state.active) or by_products(self._literals, state.active, 0)
        if (found := found or (yield from below(self._advance(state)))) is None:
            return None
        return self._lemmas.discharged([*lemmas, *more], found)

    def _simplified(self, state: _State) -> tuple[_State, list[Lemma]]:
        algebra, signs, lemmas, active = self._lemmas, dict(state.signs), [], []
        for literal in sorted(
            set(state.active), key=lambda f: (algebra.polynomial(f).total_degree(), f)
        ):
            is_sign = literal in signs.values()
            if (
                not is_sign
                and algebra.symbol(literal) != "!="
                and (new := algebra.stripped(literal, signs))
            ):
                lemmas.append(new)
                literal = new.literal
            polynomial, symbol = algebra.polynomial(literal), algebra.symbol(literal)
            active.append(literal)
            for factor, _ in algebra.factors(polynomial) if symbol in (">", "!=") else ():
                known = signs.get(key(factor))
                if factor.total_degree() == polynomial.total_degree():
                    if known is None or (symbol, algebra.symbol(known)) == (">", "!="):
                        signs[key(factor)] = literal
                elif known is None:
                    lemmas.append(algebra.nonzero(literal, factor))
                    signs[key(factor)] = lemmas[-1].literal
                    active.append(lemmas[-1].literal)
        return state._replace(active=tuple(dict.fromkeys(active)), signs=signs), lemmas

    def _on_lines(self, relations: Sequence[Literal]) -> Conflict | None:
        """By the literals in one variable or none."""
        algebra = self._lemmas
        groups: dict[tuple[int, ...], list[Literal]] = {}
        for literal in relations:
            used = used_variables(polynomial := algebra.polynomial(literal))
            if len(used) < 2 and polynomial.total_degree() <= Tuning.highest_univariate_degree:
                groups.setdefault(tuple(used), []).append(literal)
        for used_names, group in groups.items():
            is_linear = all(algebra.polynomial(literal).total_degree() <= 1 for literal in group)
            if is_linear and all(algebra.symbol(literal) != "!=" for literal in group):
                continue
            if (line := tuple(group)) not in self._lines:
                name = "".join(self._literals.variables[x] for x in used_names)
                given = [(to_univariate(algebra.polynomial(f)), algebra.symbol(f)) for f in line]
                node = univariate_proof(dict(enumerate(given)), name, len(line))
                self._lines[line] = from_proof(node, line) if node else None
            if found := self._lines[line]:
                return found
        return None

    def _advance(self, state: _State) -> Search[Conflict | None]:
        algebra = self._lemmas
        step = min(self._possible_steps(state), key=lambda step: step.cost, default=None)
        if step is None or step.unsigned:
            for literal in (literal for literal in state.active if algebra.symbol(literal) == "="):
                factors = algebra.factors(algebra.polynomial(literal))
                if len(factors) > 1 and key(factors[0][0]) not in state.splits:
                    return (yield from self._split(state, factors[0][0], ("!=", "="), literal))
        if step is None:
            return self._stuck(state)
        if step.unsigned:
            symbols = (">", "<", "=") if step.equation is None else ("!=", "=")
            return (yield from self._split(state, step.unsigned[0], symbols))
        x, signs = step.variable, state.signs
        users = [
            literal for literal in state.active if algebra.polynomial(literal).degrees()[x] > 0
        ]
        if step.equation is None:
            bounds = [literal for literal in users if algebra.symbol(literal) != "!="]
            rising = [literal for literal in bounds if algebra.slope(literal, x, signs)[0] > 0]
            pairs = list(product(rising, (literal for literal in bounds if literal not in rising)))
            # Between weak bounds there may be one value only, and p != 0 may forbid just that.
            if any(algebra.symbol(low) == algebra.symbol(high) == ">=" for low, high in pairs):
                for hole in (
                    algebra.polynomial(literal) for literal in users if literal not in bounds
                ):
                    if key(hole) not in state.splits:
                        return (yield from self._split(state, hole, (">", "<", "=")))
            lemmas = [algebra.resolved(*pair, x, signs) for pair in pairs]
        else:
            others = (literal for literal in users if literal != step.equation)
            lemmas = [algebra.substituted(literal, step.equation, x, signs) for literal in others]
        active = (
            *(f for f in state.active if f not in users),
            *(lemma.literal for lemma in lemmas),
        )
        trail = (*state.trail, (state.active, x))
        return (yield from self._refute(state._replace(active=active, trail=trail), lemmas))

    def _possible_steps(self, state: _State) -> Iterator[_Step]:
        algebra = self._lemmas
        users: dict[int, dict[Literal, int]] = {}
        for literal in state.active:
            for x, power in enumerate(algebra.polynomial(literal).degrees()):
                if power > 0:
                    users.setdefault(x, {})[literal] = int(power)
        for x, powers in users.items():
            sizes = {literal: len(algebra.polynomial(literal)) for literal in powers}
            equations = [literal for literal in powers if algebra.symbol(literal) == "="]
            for equation in (literal for literal in equations if powers[literal] == 1):
                others = (literal for literal in powers if literal != equation)
                size = sum(sizes[f] * max(1, sizes[equation] - 1) ** powers[f] for f in others)
                yield from self._step(state, x, equation, [equation], size)
            bounds = [literal for literal in powers if algebra.symbol(literal) != "!="]
            if not equations and all(powers[literal] == 1 for literal in bounds):
                slopes = (algebra.polynomial(literal).derivative(x) for literal in bounds)
                rising = sum(slope.leading_coefficient() > 0 for slope in slopes)
                pairs = rising * (len(bounds) - rising)
                if pairs <= Tuning.most_pairs:
                    yield from self._step(state, x, None, bounds, pairs * max(sizes.values()))

    def _step(
        self, state: _State, x: int, equation: Literal | None, pivots: list[Literal], size: int
    ) -> Iterator[_Step]:
        algebra, unsigned = self._lemmas, {}
        for literal in pivots if size <= Tuning.most_terms else ():
            for factor, power in algebra.factors(algebra.polynomial(literal).derivative(x)):
                known = state.signs.get(name := key(factor))
                if known is None and name in state.splits:
                    return
                needs_sign = equation is None and power % 2
                if known is None or (needs_sign and algebra.symbol(known) == "!="):
                    unsigned[name] = factor
        if size <= Tuning.most_terms:
            cost = (size + 1) * (Tuning.pairing_cost if equation is None else 1)
            cost += Tuning.split_cost * 3 ** len(unsigned)
            yield _Step(cost, x, equation, list(unsigned.values()))

    def _split(
        self,
        state: _State,
        polynomial: fmpq_mpoly,
        symbols: Sequence[str],
        equation: Literal | None = None,
    ) -> Search[Conflict | None]:
        """`equation` is one that the polynomial divides."""
        lowered, cases = self._lemmas.ring.lower(polynomial), {}
        splits = state.splits | {key(polynomial)}
        for symbol in symbols:
            added = self._literals.sign(lowered, symbol)
            kept = (literal for literal in state.active if symbol != "=" or literal != equation)
            found = yield from self._refute(state._replace(active=(*kept, added), splits=splits))
            if found is None:
                return None
            if added not in found.uses:
                return found
            cases[symbol] = found
        return self._literals.split(lowered, cases)

    def _stuck(self, state: _State) -> Conflict | None:
        if isinstance(weighed := by_weights(self._literals, state.active), Conflict):
            return weighed
        chance = random.Random(0)
        starts = [weighed or {}, *[dict[str, fmpq]()] * (Tuning.point_attempts - 1)]
        attempts = (self._point(state, chance, start) for start in starts)
        self.point = next((point for point in attempts if point is not None), None)
        if self.point is not None or not (state.trail or state.splits):
            return None
        found = by_products(self._literals, state.active, self._products)
        return found or (self._fallback(state.active) if self._fallback else None)

    def _point(
        self, state: _State, chance: random.Random, start: dict[str, fmpq]
    ) -> dict[str, fmpq] | None:
        algebra = self._lemmas
        point = {self._literals.variables.index(x): value for x, value in start.items()}
        for literals, last in [(state.active, None), *reversed(state.trail)]:
            conditions = [
                (algebra.polynomial(literal), algebra.symbol(literal)) for literal in literals
            ]
            if (longer := extended(point, conditions, last, chance)) is None:
                return None
            point = longer
        return {self._literals.variables[x]: value for x, value in point.items()}
