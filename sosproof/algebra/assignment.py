"""Rational points, one coordinate at a time."""

import random
from collections.abc import Mapping, Sequence

from flint import fmpq, fmpq_mpoly

from sosproof.algebra.numbers import sign
from sosproof.algebra.ring import to_univariate
from sosproof.algebra.roots import real_roots, separators
from sosverify.problem import SIGNS

Conditions = Sequence[tuple[fmpq_mpoly, str]]
SIMPLE = [fmpq(1), fmpq(0), fmpq(-1), fmpq(2), fmpq(1, 2), fmpq(-2), fmpq(3)]  # tried first


def used_variables(polynomial: fmpq_mpoly) -> list[int]:
    return [x for x, power in enumerate(polynomial.degrees()) if power > 0]


def extended(
    point: Mapping[int, fmpq], conditions: Conditions, last: int | None, chance: random.Random
) -> dict[int, fmpq] | None:
    """With values for the conditions' other variables; None if the choices lead nowhere."""
    values = dict(point)
    rest = [
        (p.subs({x: values[x] for x in used_variables(p) if x in values}), s) for p, s in conditions
    ]
    missing = sorted({x for p, _ in rest for x in used_variables(p)})
    chance.shuffle(missing)
    for x in sorted(missing, key=lambda x: x == last):
        own = [(to_univariate(p), s) for p, s in rest if used_variables(p) == [x]]
        roots = real_roots(p for p, _ in own)
        candidates = [*SIMPLE, *separators(roots), *(r.low for r in roots if r.low == r.high)]
        fitting = [v for v in candidates if all(sign(p(v)) in SIGNS[s] for p, s in own)]
        if not fitting:
            return None
        values[x] = chance.choice(fitting)
        rest = [(p.subs({x: values[x]}), s) for p, s in rest]
    holds = all((0 if p.is_zero() else sign(p.leading_coefficient())) in SIGNS[s] for p, s in rest)
    return values if holds else None
