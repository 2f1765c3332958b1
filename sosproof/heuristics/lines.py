"""Exact search along lines. It finds what is too far, too small or too thin for floats.

In one variable the line is the whole space, so the search is complete.
"""

import random
from collections.abc import Iterator, Sequence

from flint import fmpq, fmpq_poly

from sosproof.algebra.ring import along
from sosproof.algebra.roots import rational_root, real_roots, separators
from sosproof.heuristics.nonlinear import NonlinearProgram
from sosproof.proof.points import Point, algebraic_point
from sosverify.problem import SIGNS


def points_on_lines(
    nlp: NonlinearProgram, variables: Sequence[str], count: int, seed: int
) -> Iterator[Point]:
    """Feasible points of each line: its critical points, and one in each piece between roots."""
    generator, size = random.Random(seed), nlp.size
    if sum(map(bool, nlp.equations)) > 1 and size > 1:  # a script states 0 = 0 too
        return
    for number in range(count if size > 1 else 1):
        base = [fmpq(generator.randint(-4, 4), 2) * (number >= size) for _ in range(size)]
        axis = [int(i == number % size) for i in range(size)]
        direction = (
            axis if number < size or number % 2 else [generator.randint(-3, 3) for _ in axis]
        )
        start = nlp.scaling.global_point(base)
        line = [fmpq_poly([x, d]) for x, d in zip(start, direction, strict=True)]
        yield from _on_line(nlp, line, variables)


def _on_line(
    nlp: NonlinearProgram, line: list[fmpq_poly], variables: Sequence[str]
) -> Iterator[Point]:
    relations = [(along(p, line), symbol) for p, symbol in nlp.relations]
    slope = along(nlp.objective, line).derivative()
    roots = real_roots([slope, *(polynomial for polynomial, _ in relations)])
    between = [rational_root(x) for x in separators(roots)]
    named = dict(zip(nlp.ring.names, line, strict=True))
    for root in between + roots:
        if all(root.sign_of(polynomial) in SIGNS[symbol] for polynomial, symbol in relations):
            for polynomial, _ in relations:
                root = root.settled(polynomial)
            yield algebraic_point(root.narrowed((1 + abs(root.low)) / 2**60), named, variables)
