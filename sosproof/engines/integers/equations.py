"""Using a case's equations: each is solved for a variable or a monomial, which the others lose.

A term with the coefficient 1 is solved for, so integer coefficients stay integers, and their common
divisor shows a congruence. Euclid's algorithm gives a linear equation such a term.
"""

from collections.abc import Iterable, Iterator
from math import comb

from gmpy2 import mpq

from sosproof.engines.integers.case import Case, compared
from sosverify.polynomial import Monomial, Polynomial, monomial_degree
from sosverify.problem import Relation
from sosverify.scope import conjuncts


class Tuning:
    most_terms = 200  # of a hypothesis after a nonlinear substitution, as estimated
    most_products = 5000  # of terms, to rewrite an equation at once and not as two inequalities


def occurrences(case: Case, names: Iterable[str]) -> Iterator[tuple[str, list[Relation]]]:
    """Those that no disjunction has, real ones first, each with the relations that have it."""
    if not (free := set(names).difference(*(clause.names() for clause in case.clauses()))):
        return
    used = [(h, h.left.names()) for h in case.relations(">=", ">", "=", "!=")]
    for name in sorted(free, key=lambda x: (x in case.integers, x)):
        if users := [h for h, own in used if name in own]:
            yield name, users


def slope(relation: Relation, name: str) -> mpq | None:
    """The variable's coefficient, if it occurs in no other term."""
    terms = relation.left.terms
    having = [monomial for monomial in terms if name in dict(monomial)]
    return terms[having[0]] if having == [((name, 1),)] else None


def solve(case: Case) -> bool:
    """Eliminate a variable, where that raises no degree. Best is one that is in no product."""
    for equation in case.relations("="):
        left, slopes = equation.left, {}
        free = dict(occurrences(case, left.names()))
        curved = {x: sum(not slope(h, x) for h in users) for x, users in free.items()}
        for name in sorted(free, key=lambda x: (x in case.integers, curved[x])):
            if (rate := slope(equation, name)) and (left.degree() == 1 or not curved[name]):
                if name not in case.integers or left.scaled(1 / rate).is_integer(case.integers):
                    substitute(case, name, equation)
                    return True
                slopes[name] = rate
        if left.degree() == 1 and left.names() <= slopes.keys():
            name = min(sorted(slopes), key=lambda x: abs(slopes[x]))
            nearest = Polynomial((m, mpq(round(c / slopes[name]))) for m, c in left.terms.items())
            (defining,) = conjuncts(case.define("polynomial", nearest).constraints())
            assert isinstance(defining, Relation)
            substitute(case, name, defining)
            return True
    return False


def expandable(case: Case) -> tuple[str, Relation] | None:
    """A variable that can go although degrees rise, and its equation. The first of a chain."""
    for equation in sorted(case.whole("="), key=lambda h: len(h.left.names())):
        left = equation.left
        for name, users in occurrences(case, left.names()):
            if (rate := slope(equation, name)) and left.scaled(1 / rate).is_integer(case.integers):
                power = max(max(h.left.coefficients(name)) for h in users)
                count = len(left.names()) - 1
                size = min(len(left.terms) ** power, comb(power * left.degree() + count, count))
                if size <= Tuning.most_terms:
                    return name, equation
    return None


def reduce(case: Case) -> bool:
    """Rewrite a hypothesis by a nonlinear equation, if it gets fewer variables or terms."""
    for equation in case.whole("="):
        for monomial in _leading(equation.left, case.integers):
            for old in case.relations(">=", ">", "=", "!="):
                if old != equation and _divided(old.left, monomial):
                    left, cofactor = _remainder(old.left, equation.left, monomial)
                    if _size(left) < _size(old.left):
                        _replace(case, old, left, cofactor, equation)
                        return True
    return False


def _size(polynomial: Polynomial) -> tuple[int, int]:
    return len(polynomial.names()), len(polynomial.terms)


def _leading(polynomial: Polynomial, integers: frozenset[str]) -> Iterator[Monomial]:
    """The products that have the highest power of some variable, so that division by them ends."""
    for monomial, coefficient in polynomial.terms.items():
        others = [dict(other) for other in polynomial.terms if other != monomial]
        is_highest = any(all(other.get(x, 0) < k for other in others) for x, k in monomial)
        is_unit = polynomial.scaled(1 / coefficient).is_integer(integers)
        if is_highest and is_unit and monomial_degree(monomial) > 1:
            yield monomial


def _divided(polynomial: Polynomial, monomial: Monomial) -> Polynomial:
    """The quotient of the terms that are multiples of the monomial."""
    powers, terms = dict(monomial), []
    for term, coefficient in polynomial.terms.items():
        if sum(k >= powers[x] for x, k in term if x in powers) == len(powers):
            lowered = ((x, k - powers.get(x, 0)) for x, k in term)
            terms.append((tuple((x, k) for x, k in lowered if k), coefficient))
    return Polynomial(terms)


def _remainder(
    left: Polynomial, divisor: Polynomial, monomial: Monomial
) -> tuple[Polynomial, Polynomial]:
    """And the multiple of the divisor that is added to get it."""
    cofactor = Polynomial()
    while step := _divided(left, monomial).scaled(-1 / divisor.terms[monomial]):
        left, cofactor = left + step * divisor, cofactor + step
    return left, cofactor


def substitute(case: Case, name: str, equation: Relation) -> None:
    monomial, left = ((name, 1),), equation.left
    case.hypotheses.remove(equation)
    for _, users in occurrences(case, [name]):
        for old in users:
            _replace(case, old, *_remainder(old.left, left, monomial), equation)
    if name in case.integers:
        value = Polynomial.variable(name) - left.scaled(1 / left.terms[monomial])
        case.values = {name: value} | case.values


def _replace(
    case: Case, old: Relation, left: Polynomial, cofactor: Polynomial, equation: Relation
) -> None:
    if old.symbol == "=" and len(left.terms) * len(cofactor.terms) > Tuning.most_products:
        for sign in (1, -1):
            denial = compared(left.scaled(sign), "<", 0)
            case.combine(denial, [1, denial], [sign, old], [cofactor.scaled(sign), equation])
            case.add(denial.negation().normal(), old)
        return
    new = old._replace(left=left)
    denial = new.negation().normal()
    if old.symbol == "=":
        case.combine(denial, [1, denial], [-left, old], [-left * cofactor, equation])
    elif old.symbol == "!=":
        case.combine(denial, [1, old], [-old.left, denial], [old.left * cofactor, equation])
    else:
        case.combine(denial, [1, old], [1, denial], [cofactor, equation])
    case.add(new, old)
