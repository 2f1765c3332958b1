"""Strict inequalities: when they may be weakened without moving the infimum."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, product
from math import prod

from flint import fmpq_mpoly

from sosproof.algebra.semialgebraic.engine import GroebnerEngine
from sosproof.algebra.semialgebraic.polynomials import is_plainly_nonnegative, jacobian_minors
from sosproof.algebra.semialgebraic.region import Polynomials, Region, find_point

_MOST_FACTORS = 4  # each doubles the number of regions


def _ways_to_be_positive(polynomial: fmpq_mpoly) -> Iterator[tuple[Polynomials, Polynomials]]:
    """Factors that must then be positive, and factors that must only not be zero."""
    constant, factors = polynomial.factor()
    signed = [q for q, power in factors if power % 2 and not is_plainly_nonnegative(q)]
    if len(signed) > _MOST_FACTORS:
        yield (polynomial,), ()
        return
    others = tuple(q for q, _ in factors if q not in signed)
    for signs in product((1, -1), repeat=len(signed)):
        if constant * prod(signs) > 0:
            yield tuple(sign * q for sign, q in zip(signs, signed, strict=True)), others


def factored(region: Region) -> Iterator[Region]:
    """A partition of the region, with simpler strict inequalities."""
    if any(p.is_zero() for p in region.nonzero):
        return
    given = [q for p in region.nonzero for q, _ in p.factor()[1]]
    for choice in product(*map(_ways_to_be_positive, region.positive)):
        nonzero = (*given, *(q for _, others in choice for q in others))
        yield replace(
            region,
            positive=tuple(q for signed, _ in choice for q in signed),
            nonzero=tuple(q for q in nonzero if not _never_vanishes(q)),
        )


def _never_vanishes(polynomial: fmpq_mpoly) -> bool:
    return is_plainly_nonnegative(polynomial) and not any(polynomial.monoms()[-1])


def is_dense_where(engine: GroebnerEngine, region: Region, nonnegative: fmpq_mpoly) -> bool:
    """True if each point of the relaxed region with this inequality is a limit of the region.

    A point is one if its active constraints have independent gradients: some curve then leaves it
    within the equations and makes all the others positive.
    """
    strict, relaxed = region.positive + region.nonzero, region.relaxed().requiring(nonnegative)
    every, room = strict + region.nonnegative, max(0, region.context.nvars() - len(region.zero))
    for size in range(1, room + 2):
        for chosen in combinations(range(len(every)), size):
            if chosen[0] < len(strict):
                active = (*region.zero, *(every[i] for i in chosen))
                if find_point(engine, replace(relaxed, zero=(*active, *jacobian_minors(active)))):
                    return False
    return True
