"""Simplifying a case, as in the Omega test with each monomial an integer of its own.

Relations between integers are rounded, equations are solved, and real variables are projected away,
which leaves more to round.
"""

from collections.abc import Iterable
from itertools import product
from math import ceil, floor

from sosproof.algebra.integral import primitive
from sosproof.engines.integers import equations
from sosproof.engines.integers.case import Case, compared
from sosproof.engines.integers.lemmas import Refutation, combination
from sosproof.heuristics.simple import holds
from sosverify.polynomial import Polynomial
from sosverify.problem import Relation

_MOST_PAIRS = 16  # of a projection: repeated, more of them grow beyond use


def simplify(case: Case) -> Refutation | None:
    while not (found := _tighten(case)):
        if not equations.solve(case):
            reals = (x for x in case.variables if x not in case.integers)
            if not (_project(case, reals) or equations.reduce(case)):
                break
    return found


def project(case: Case) -> Refutation | None:
    """Leave the real shadow on the variables that occur in products. It may have more points."""
    while _project(case, case.variables):
        if found := _tighten(case):
            return found
    return None


def _tighten(case: Case) -> Refutation | None:
    for relation in case.whole(">=", ">", "=", "!="):
        if found := _round(case, relation):
            return found
    while _merge_bounds(case):
        pass
    return None


def _round(case: Case, relation: Relation) -> Refutation | None:
    left, symbol, _ = relation
    if not any(left.terms):
        case.hypotheses.remove(relation)
        return (
            None if holds(relation, {}) else combination([-left if symbol == "=" else 1, relation])
        )
    content, form, value = primitive(left)
    least = int(floor(value) + 1 if symbol == ">" else ceil(value))
    if value == least and (symbol != ">=" or content == 1):
        return None
    if symbol == "!=":
        case.hypotheses.remove(relation)
        return None
    rounded = compared(form, ">=", least)
    if content == 1 and symbol != "=":
        case.round(relation, rounded)
    else:
        case.combine(short := compared(form, "<=", least - 1), [1 / content, relation], [1, short])
        case.round(short.negation().normal(), rounded)
    case.add(rounded, relation)
    return combination([-1 / content, relation], [1, rounded]) if symbol == "=" else None


def _merge_bounds(case: Case) -> bool:
    """Keep the best bound on each polynomial. Two that meet are an equation.

    But first a bound absorbs p != 0, moving on by one if it has to; then there is more to do.
    """
    best: dict[Polynomial, Relation] = {}
    for bound in sorted(case.whole(">="), key=lambda h: h.left.constant_term()):
        if (known := best.setdefault(primitive(bound.left)[1], bound)) != bound:
            case.add(known, bound)
    for apart in case.whole("!="):
        content, form, value = primitive(apart.left)
        for sign in (1, -1):
            if (end := best.get(form.scaled(sign))) and primitive(end.left)[2] >= sign * value:
                case.hypotheses.remove(apart)
                if primitive(end.left)[2] == sign * value:
                    stuck = compared(end.left, "<=", 0)
                    case.combine(stuck, [1, apart], [content**2, end, stuck])
                    case.round(stuck.negation().normal(), moved := compared(end.left, ">=", 1))
                    case.add(moved, end)
                return True
    for form, bound in list(best.items()):
        if best.pop(form) and (other := best.get(-form)) and not bound.left + other.left:
            case.combine(apart := bound._replace(symbol="!="), [1, apart], [1, bound, other])
            case.add(bound._replace(symbol="="), bound, other)
    return False


def _project(case: Case, names: Iterable[str]) -> bool:
    """Fourier-Motzkin elimination of one of these variables."""
    for name, users in equations.occurrences(case, names):
        slopes = {h: s for h in users if h.symbol[0] == ">" and (s := equations.slope(h, name))}
        sides = [h for h in slopes if slopes[h] > 0], [h for h in slopes if slopes[h] < 0]
        if len(slopes) < len(users) or len(sides[0]) * len(sides[1]) > _MOST_PAIRS:
            continue
        for pair in product(*sides):
            weights = [1 / abs(slopes[h]) for h in pair]
            left = Polynomial.combination([h.left for h in pair], weights)
            new = compared(left, min(h.symbol for h in pair), 0)
            denial = new.negation().normal()
            case.combine(denial, [weights[0], pair[0]], [weights[1], pair[1]], [1, denial])
            case.add(new, *pair)
        case.hypotheses = [h for h in case.hypotheses if h not in users]
        return True
    return False
