"""Branches at infinity of one equation, which need not be rational curves.

All coordinates but one are powers of t. By Newton's polygon the last is then about r * t^w, with r
a root of an edge's polynomial; where that root is simple, the equation changes sign around it.
"""

import random
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations

from flint import fmpq, fmpq_poly

from sosproof.algebra.numbers import rational, simplest_between
from sosproof.algebra.roots import real_roots
from sosproof.heuristics.tuning import Tuning
from sosproof.proof.values import Json, polynomial_json
from sosverify.points import ROOT, TIME
from sosverify.polynomial import Polynomial


def branches(
    equation: Polynomial, variables: Sequence[str], count: int, seed: int
) -> Iterator[Json]:
    """Curves in the certificate's words. Whoever takes one still has to check it."""
    generator, time = random.Random(seed), Polynomial.variable(TIME)
    for _ in range(count if equation.names() else 0):
        free = generator.choice(sorted(equation.names()))
        given = {
            name: (time ** generator.choice((1, 1, 1, 0, 2))).scaled(
                generator.choice((1, -1, 1, -1, 0, 2))
            )
            for name in variables
        }
        image = equation.substitute(given | {free: Polynomial.variable(ROOT)})
        leading = {k: c.sorted_terms()[0] for k, c in image.coefficients(ROOT).items()}
        corners = {k: (dict(m).get(TIME, 0), rational(c)) for k, (m, c) in leading.items()}
        for slope, (low, high) in _edges(corners):
            faster, sunk = {TIME: time**slope.denominator}, time ** max(0, -slope.numerator)
            numerators = {name: value.substitute(faster) * sunk for name, value in given.items()}
            numerators[free] = Polynomial.variable(ROOT) * time ** max(0, slope.numerator)
            yield {
                "numerators": {name: polynomial_json(value) for name, value in numerators.items()},
                "denominator": polynomial_json(sunk),
                "branch": {
                    "equation": polynomial_json(equation),
                    "interval": [str(low), str(high)],
                },
            }


def _edges(corners: dict[int, tuple[int, fmpq]]) -> Iterator[tuple[Fraction, tuple[fmpq, fmpq]]]:
    """`corners` has the degree and leading coefficient in t of each power of the free variable."""
    slopes = {Fraction(corners[i][0] - corners[j][0], j - i) for i, j in combinations(corners, 2)}
    for slope in sorted(slopes):
        heights = {k: degree + k * slope for k, (degree, _) in corners.items()}
        on_edge = {
            k: corners[k][1] for k, height in heights.items() if height == max(heights.values())
        }
        edge = fmpq_poly([on_edge.get(k, 0) for k in range(min(on_edge), max(on_edge) + 1)])
        for root in real_roots([edge]):
            step = abs(root.low) * Tuning.branch_width
            below = simplest_between(root.low - 2 * step, root.low - step)
            yield slope, (below, simplest_between(root.high + step, root.high + 2 * step))
