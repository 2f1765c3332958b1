"""The section "Derivations". Scopes never change here: each supposition is a recursive call."""

from itertools import product
from math import ceil, floor, inf, prod

from tests.trust.reference.algebra import ONE, ZERO, variable
from tests.trust.reference.encodings import decimal, declared, items, polynomial, require
from tests.trust.reference.formulas import SIGNS, Scope, defining, formula, negation


def derive(steps, scope, prove, sum_of_squares):
    """Take steps from an iterator until the scope is refuted. How many witnesses are left out."""
    missing = 0
    while True:
        match items(next(steps, None)):
            case ["suppose", *entries]:
                supposed = _supposed(entries, scope)
                missing += derive(steps, scope.assuming(supposed), prove, sum_of_squares)
                scope = scope.assuming(negation(supposed))
            case ["define", definition]:
                scope = _define(definition, scope)
            case ["round", index]:
                kind, p = scope.cite(index, ">=", ">")
                c = p.constant()
                require(scope.is_integral(p - c))
                scope = scope.assuming((">=", p - c + (floor(c) if kind == ">=" else ceil(c) - 1)))
            case ["square", sigma]:
                scope = scope.assuming((">=", sum_of_squares(sigma, scope)))
            case ["combination", *terms]:
                summands = [_term(term, scope) for term in terms]
                estimate = _estimate(sum((p for p, _ in summands), ZERO), scope)
                require(estimate <= 0 if any(strict for _, strict in summands) else estimate < 0)
                return missing
            case ["propagation", *units, conflict]:
                for index in units:
                    scope = scope.assuming(*items(_not_denied(index, scope), 1))
                require(not _not_denied(conflict, scope))
                return missing
            case ["proof", node, *indices]:
                cited = [scope.cite(index, "or", *SIGNS) for index in indices]
                return missing + prove(node, scope._replace(hypotheses=cited))
            case _:
                require(False)


def _supposed(entries, scope):
    if len(entries) == 1:
        return formula(entries[0], scope.names)
    name, symbol, value = items(entries, 3)
    require(name in scope.names and symbol in list(SIGNS))
    return symbol, variable(name) - decimal(value)


def is_whole(definition, scope):
    arguments = (polynomial(p, scope.names) for p in definition["arguments"])
    inherits = definition["operation"] in ("polynomial", "abs", "min", "max", "ite")
    return definition["operation"] == "floor" or (
        inherits and all(map(scope.is_integral, arguments))
    )


def _define(definition, scope):
    constraints = defining(definition, scope.names, [])
    name, operation = definition["name"], definition["operation"]
    names = declared(scope.names, [name])
    arguments = [polynomial(p, scope.names) for p in definition["arguments"]]
    if operation == "quotient":
        require(_denies(scope, ("=", arguments[1])))
    if operation == "sqrt" or (operation == "root" and arguments[1].constant() % 2 == 0):
        require(_denies(scope, ("<", arguments[0])))
    integers = (*scope.integers, *[name] * is_whole(definition, scope))
    return Scope(names, scope.hypotheses, integers).assuming(*constraints)


def _same(first, second):
    (kind, p), (other_kind, q) = (
        (kind.replace("<", ">"), -body) if "<" in kind else (kind, body)
        for kind, body in (first, second)
    )
    if kind != other_kind:
        return False
    if kind in SIGNS:
        return p == q or (kind in ("=", "!=") and p == -q)
    return _among(p, q) and _among(q, p)


def _among(some, others):
    return all(any(_same(one, other) for other in others) for one in some)


def _denies(scope, statement):
    return _among(Scope([], []).assuming(negation(statement)).hypotheses, scope.hypotheses)


def _not_denied(index, scope):
    return [part for part in scope.cite(index, "or")[1] if not _denies(scope, part)]


def _term(term, scope):
    """Its polynomial, and whether it is strict."""
    require(items(term))
    weight, *entries = term
    factors = [
        ("square", polynomial(entry, scope.names))
        if isinstance(entry, dict)
        else scope.cite(entry, *SIGNS)
        for entry in entries
    ]
    total = prod((p * p if kind in ("square", "!=") else p for kind, p in factors), start=ONE)
    if any(kind == "=" for kind, _ in factors):
        is_polynomial = isinstance(weight, dict)
        return total * (
            polynomial(weight, scope.names) if is_polynomial else decimal(weight)
        ), False
    require(decimal(weight) >= 0)
    is_strict = decimal(weight) > 0 and all(kind in (">", "!=") for kind, _ in factors)
    return total * decimal(weight), is_strict


def _power_interval(name, k, scope):
    lower, upper = [-inf], [inf]
    for kind, p in scope.hypotheses:
        if kind in (">=", ">", "=") and p.names() == {name} and p.degree() == 1:
            c, d = p.leading(name), p.constant()
            for ends in [lower, upper] if kind == "=" else [lower if c > 0 else upper]:
                ends.append(-d / c)
    low, high = max(lower), min(upper)
    first, last = _extended_power(low, k), _extended_power(high, k)
    if k % 2 or low >= 0:
        return first, last
    return (last, first) if high <= 0 else (0, max(first, last))


def _extended_power(end, k):
    """A power of a float would round k, and could lose its parity."""
    if abs(end) == inf:
        return end if k % 2 else inf
    return end**k


def _extended_product(ends):
    if 0 in ends:
        return 0
    if inf in map(abs, ends):
        return inf * prod(1 if end > 0 else -1 for end in ends)
    return prod(ends)


def _estimate(residual, scope):
    total = 0
    for monomial, a in residual.terms.items():
        intervals = [_power_interval(name, k, scope) for name, k in monomial]
        corners = [_extended_product(ends) for ends in product(*intervals)]
        low, high = intervals[0] if len(intervals) == 1 else (min(corners), max(corners))
        end = high if a > 0 else low
        require(abs(end) != inf)
        total += a * end
    return total
