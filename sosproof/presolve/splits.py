"""Case distinctions that may make a scope easier. Each is a proof tree with open cases."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection
from itertools import combinations

from flint import fmpq, fmpq_mpoly

from sosproof.algebra.numbers import rational, simplest_near, to_gmp
from sosproof.algebra.ring import Ring
from sosproof.presolve.ranges import variable_ranges
from sosproof.proof.nodes import cases_node, identity_node, split_node
from sosproof.proof.values import Json
from sosverify.polynomial import Polynomial, monomial_degree
from sosverify.problem import Junction, Relation
from sosverify.scope import Scope

_MOST_SYMMETRIC_VARIABLES = 6  # they have 720 orderings
_MOST_FACTORED_TERMS = 500  # longer equations seldom factor, and take long to say so


def _relations(scope: Scope) -> dict[int, Relation]:
    return {i: h for i, h in enumerate(scope.hypotheses) if isinstance(h, Relation)}


def _is_split(scope: Scope, polynomial: Polynomial, *symbols: str) -> bool:
    sides = (polynomial, -polynomial)
    return any(r.symbol in symbols and r.left in sides for r in _relations(scope).values())


def by_alternatives(scope: Scope) -> Json | None:
    """The cases of the last disjunction of which no alternative is in scope yet."""
    known = set(scope.hypotheses)
    for index, hypothesis in reversed(list(enumerate(scope.hypotheses))):
        if isinstance(hypothesis, Junction):
            alternatives = (Scope(scope.variables).assuming(part) for part in hypothesis.parts)
            if not any(known.issuperset(alternative.hypotheses) for alternative in alternatives):
                return cases_node(index, [{} for _ in hypothesis.parts])
    return None


def by_sides(scope: Scope, only: Relation | None = None) -> Json | None:
    """p != 0 as p > 0 or p < 0, which halves its degree."""
    count = len(scope.hypotheses)
    for index, relation in reversed(_relations(scope).items()):
        is_open = relation == only if only else not _is_split(scope, relation.left, ">")
        if relation.symbol == "!=" and is_open:
            zero = identity_node([index], [], {count: -relation.left})
            return split_node(relation.left, {">": {}, "<": {}, "=": zero})
    return None


def by_factors(scope: Scope) -> Json | None:
    """An equation that factors, as one case for each distinct factor."""
    for index, relation in _relations(scope).items():
        if relation.symbol != "=" or len(relation.left.terms) > _MOST_FACTORED_TERMS:
            continue
        ring = Ring.of([relation.left], scope.variables)
        equation = ring.lift(relation.left)
        factors = equation.factor()[1]
        is_new = not any(_is_split(scope, ring.lower(factor), "=") for factor, _ in factors)
        if is_new and sum(power for _, power in factors) > 1:
            return _factor_cases(ring, index, equation, len(scope.hypotheses))
    return None


def _factor_cases(ring: Ring, index: int, equation: fmpq_mpoly, count: int) -> Json:
    constant, factors = equation.factor()
    strict = [count + k for k, (_, power) in enumerate(factors) for _ in range(power)]
    node = identity_node(strict, [], {index: ring.lower(-equation / constant**2)})
    for factor, _ in reversed(factors):
        node = split_node(ring.lower(factor), {"=": {}, "!=": node})
    return node


def by_order(scope: Scope, goals: Collection[Relation]) -> Json | None:
    """x >= y or x <= y, for two variables that play the same part in the goals."""
    roles: dict[str, Counter[object]] = {}
    for goal in goals:
        for monomial, coefficient in goal.left.terms.items():
            for name, power in monomial:
                roles.setdefault(name, Counter())[
                    power, monomial_degree(monomial), coefficient
                ] += 1
    if len(roles) > _MOST_SYMMETRIC_VARIABLES:
        return None
    for x, y in combinations([name for name in scope.variables if name in roles], 2):
        difference = Polynomial.variable(x) - Polynomial.variable(y)
        if roles[x] == roles[y] and not _is_ordered(scope, x, y) and not _is_ordered(scope, y, x):
            return split_node(difference, {">=": {}, "<=": {}})
    return None


def _is_ordered(scope: Scope, high: str, low: str) -> bool:
    """Whether a chain of hypotheses u - v >= 0 leads from one variable down to the other."""
    steps = [
        {int(c): m[0][0] for m, c in r.left.terms.items()}
        for r in _relations(scope).values()
        if r.left.degree() == 1
        and () not in r.left.terms
        and sorted(r.left.terms.values()) == [-1, 1]
    ]
    reached = {high}
    for _ in steps:
        reached |= {step[-1] for step in steps if step[1] in reached}
    return low in reached


def _by_halves(scope: Scope, goals: Collection[Relation]) -> Json | None:
    """Halve the range of the variable along which the goals bend most."""
    ranges = {
        x: r for x, r in variable_ranges(scope.hypotheses).items() if 0 < r[1] - r[0] < math.inf
    }
    bends: defaultdict[str, fmpq] = defaultdict(fmpq)
    for goal in goals:
        for monomial, coefficient in goal.left.terms.items():
            if monomial_degree(monomial) > 1 and all(name in ranges for name, _ in monomial):
                sizes = {name: rational(max(map(abs, ranges[name]))) for name, _ in monomial}
                size = abs(rational(coefficient)) * math.prod(sizes[x] ** k for x, k in monomial)
                for name, power in monomial:
                    bends[name] += (
                        size * power * rational(ranges[name][1] - ranges[name][0]) / sizes[name]
                    )
    if not bends:
        return None
    name = max(bends, key=bends.__getitem__)
    low, high = map(rational, ranges[name])
    middle = Polynomial.constant(to_gmp(simplest_near((low + high) / 2, (high - low) / 10)))
    return split_node(Polynomial.variable(name) - middle, {">=": {}, "<=": {}})


def _by_sign(scope: Scope, goals: Collection[Relation]) -> Json | None:
    """x >= 0 or x <= 0, which lets odd powers of x appear as multipliers."""
    ranges = variable_ranges(scope.hypotheses)
    odd = {name for goal in goals for monomial in goal.left.terms for name, k in monomial if k % 2}
    for name in scope.variables:
        low, high = ranges.get(name, (-math.inf, math.inf))
        if name in odd and low < 0 < high and math.isinf(high - low):
            return split_node(Polynomial.variable(name), {">=": {}, "<=": {}})
    return None


def by_range(scope: Scope, goals: Collection[Relation]) -> Json | None:
    return _by_sign(scope, goals) or _by_halves(scope, goals)
