"""Approximate points of a nonlinear program, from every source that works in doubles."""

from collections.abc import Iterator
from itertools import islice, product

import numpy as np

from sosproof.algebra.arrays import Floats
from sosproof.heuristics.local import descend, random_starts, simple_points
from sosproof.heuristics.nonlinear import NEARLY_FEASIBLE, NonlinearProgram
from sosproof.heuristics.singular import thin_parts
from sosverify.problem import Formula, Relation
from sosverify.scope import Scope

_MOST_BRANCHES = 64
_SIMPLE_POINTS = 300
_MOST_MIRRORS = 64
_SAME_POINT = 1e-3


def branches(scope: Scope) -> list[list[Relation]]:
    """Conjunctions whose union is the scope, or part of it if there are very many."""
    found: list[list[Relation]] = []
    pending: list[tuple[Formula, ...]] = [scope.hypotheses]
    while pending and len(found) < _MOST_BRANCHES:
        formulas = pending.pop()
        relations = [f for f in formulas if isinstance(f, Relation)]
        choices = [f for f in formulas if not isinstance(f, Relation)]
        if not choices:
            found.append(relations)
        else:
            rest = Scope(scope.variables, (*relations, *choices[1:]))
            pending += [rest.assuming(part).hypotheses for part in reversed(choices[0].parts)]
    return found


def lowest_distinct(nlp: NonlinearProgram, points: Iterator[Floats]) -> list[Floats]:
    """The nearly feasible ones, lowest first."""
    feasible = [x for x in points if nlp.violation(x) < NEARLY_FEASIBLE]
    heights = np.array([nlp.evaluator.values(x)[0] for x in feasible])
    kept = np.zeros((0, nlp.size))
    for index in np.argsort(heights, kind="stable")[: np.count_nonzero(~np.isnan(heights))]:
        distances = np.abs(kept - feasible[index]).max(axis=1)
        if (distances > _SAME_POINT * (1e-3 + np.abs(feasible[index]).max())).all():
            kept = np.vstack([kept, feasible[index]])
    return list(kept)


def simple_samples(nlp: NonlinearProgram) -> list[Floats]:
    return lowest_distinct(nlp, simple_points(nlp, _SIMPLE_POINTS))


def mirror_images(nlp: NonlinearProgram, points: list[Floats]) -> list[Floats]:
    signs = islice(product((1, -1), repeat=nlp.size), _MOST_MIRRORS)
    return lowest_distinct(nlp, (x * sign for sign in signs for x in points[: _MOST_MIRRORS // 8]))


def local_minima(nlp: NonlinearProgram, starts: int, seed: int, floor: float) -> list[Floats]:
    origins = random_starts(nlp, starts, seed)
    return lowest_distinct(nlp, (descend(nlp, start, floor) for start in origins))


def thin_minima(
    nlp: NonlinearProgram, starts: int, seed: int, floor: float
) -> Iterator[tuple[NonlinearProgram, Floats]]:
    for part in thin_parts(nlp):
        for point in local_minima(part, starts, seed, floor):
            yield part, point
