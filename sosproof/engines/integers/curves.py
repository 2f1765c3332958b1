"""Curves to infinity on which the integer variables are integers whenever t is."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice, product
from math import floor, lcm

from gmpy2 import mpq

from sosproof.heuristics.simple import Values, holds, value_at
from sosproof.proof.values import Json, polynomial_json
from sosverify.definitions import Definition
from sosverify.document import Node
from sosverify.points import TIME
from sosverify.polynomial import Polynomial

Path = dict[str, Polynomial]
_T, _LATE = Polynomial.variable(TIME), {TIME: mpq(10**30)}
_MOST_STEPS = 400  # times the variables: all small ones in three, and a few in many


def paths(visited: Sequence[Values], relaxed: Json | None, names: Sequence[str]) -> Iterator[Path]:
    """From the last point: as the relaxation's curve, as the points went, and by small steps."""
    start = {x: Polynomial.constant(visited[-1][x]) for x in names}
    if relaxed and len(relaxed) == 2 and set(relaxed["denominator"]) == {"1"}:
        scale = 1 / mpq(relaxed["denominator"]["1"])
        path = {x: Node(relaxed["numerators"][x]).polynomial({TIME}).scaled(scale) for x in names}
        yield path
        yield {x: start[x] + p - Polynomial.constant(p.constant_term()) for x, p in path.items()}
    steps: list[Sequence[mpq | int]] = [
        [visited[-1][x] - v[x] for x in names] for v in visited[:-1]
    ]
    steps += ([sign * (x == y) for x in names] for y in names for sign in (1, -1))
    diagonals = product((0, 1, -1, 2, -2), repeat=len(names))
    for step in islice(chain(steps, diagonals), 1 + _MOST_STEPS // (len(names) or 1)):
        yield {x: start[x] + _T.scaled(d) for x, d in zip(names, step, strict=True)}


def curve_along(path: Path, definitions: Sequence[Definition], start: Values) -> Json:
    """A defined variable takes the value that it ends with, or else stays as at the start."""
    path = dict(path)
    for name, operation, given, condition in definitions:
        if operation == "floor":
            path = _faster(path, given[0].substitute(path))
        first, *others = (argument.substitute(path) for argument in given)
        if operation == "floor":
            path[name] = first - Polynomial.constant((c := first.constant_term()) - floor(c))
        elif condition is not None:
            late = {x: value_at(path[x], _LATE) for x in condition.names()}
            path[name] = first if holds(condition, late) else others[0]
        elif operation in ("abs", "min", "max"):
            choose = min if operation == "min" else max
            path[name] = choose(first, *(others or [-first]), key=lambda p: value_at(p, _LATE))
        elif operation == "quotient" and others[0] and not others[0].degree():
            path[name] = first.scaled(1 / others[0].constant_term())
        else:
            path[name] = Polynomial.constant(start[name])
    numerators = {x: polynomial_json(p) for x, p in _faster(path, *path.values()).items()}
    return {"numerators": numerators, "denominator": {"1": "1"}}


def _faster(path: Path, *whole: Polynomial) -> Path:
    """So that these have integer coefficients, but for their constant terms."""
    speed = lcm(*(c.denominator for p in whole for monomial, c in p.terms.items() if monomial))
    return {x: p.substitute({TIME: _T.scaled(speed)}) for x, p in path.items()}
