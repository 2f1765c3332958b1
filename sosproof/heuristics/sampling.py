"""Approximate points of a nonlinear program, by local search from many starts."""

import math
from collections.abc import Iterable, Iterator
from itertools import cycle, islice, product

import numpy as np

from sosproof.algebra.arrays import Floats
from sosproof.backends.budget import Budget
from sosproof.backends.nlp.descent import minimize
from sosproof.heuristics.discrete import hop
from sosproof.heuristics.nonlinear import NEARLY_FEASIBLE, NonlinearProgram
from sosproof.heuristics.singular import thin_parts
from sosproof.heuristics.tuning import Tuning
from sosverify.problem import Formula, Relation
from sosverify.scope import Scope


def branches(scope: Scope) -> list[list[Relation]]:
    """Conjunctions whose union is the scope, or part of it if there are very many."""
    found: list[list[Relation]] = []
    pending: list[tuple[Formula, ...]] = [scope.hypotheses]
    while pending and len(found) < Tuning.most_branches:
        formulas = pending.pop()
        relations = [f for f in formulas if isinstance(f, Relation)]
        choices = [f for f in formulas if not isinstance(f, Relation)]
        if not choices:
            found.append(relations)
        else:
            rest = Scope(scope.variables, (*relations, *choices[1:]))
            pending += [rest.assuming(part).hypotheses for part in reversed(choices[0].parts)]
    return found


def _is_among(point: Floats, others: list[Floats]) -> bool:
    distances = np.abs(np.reshape(others, (-1, len(point))) - point).max(axis=1)
    return bool((distances <= Tuning.same_point * (Tuning.same_point + np.abs(point).max())).any())


def lowest_distinct(nlp: NonlinearProgram, points: Iterable[Floats]) -> list[Floats]:
    """The nearly feasible ones, lowest first."""
    feasible = [x for x in points if nlp.violation(x) < NEARLY_FEASIBLE]
    heights = np.array([nlp.evaluator.values(x)[0] for x in feasible])
    kept: list[Floats] = []
    for index in np.argsort(heights, kind="stable")[: np.count_nonzero(~np.isnan(heights))]:
        if not _is_among(feasible[index], kept):
            kept.append(feasible[index])
    return kept


def mirror_images(nlp: NonlinearProgram, points: list[Floats]) -> list[Floats]:
    signs = islice(product((1, -1), repeat=nlp.size), Tuning.most_mirrors)
    return lowest_distinct(nlp, (x * sign for sign in signs for x in points[:8]))


def random_starts(nlp: NonlinearProgram, count: int, seed: int) -> Iterator[Floats]:
    generator = np.random.default_rng(seed)
    low, high = nlp.box
    bounded = high - low < max(Tuning.spreads)
    for spread in islice(cycle(Tuning.spreads), count):
        point = generator.normal(size=nlp.size) * spread
        point = np.where(point < low, low + np.abs(point), point)
        point = np.where(point > high, high - np.abs(point), point)
        point[bounded] = generator.uniform(low[bounded], high[bounded])
        yield point


def descend(
    nlp: NonlinearProgram, start: Floats, budget: Budget, floor: float = -math.inf
) -> Floats:
    point = minimize(nlp.program, start, budget, floor)
    moved = hop(nlp, point)
    return point if moved is point else minimize(nlp.program, moved, budget, floor)


def local_minima(
    nlp: NonlinearProgram,
    starts: Iterable[Floats],
    effort: int,
    budget: Budget,
    floor: float = -math.inf,
) -> Iterator[Floats]:
    """Nearly feasible ones, until the budget ends or the starts keep leading to the same."""
    distinct: list[Floats] = []
    arrivals = 0
    for start in starts:
        point = descend(nlp, start, budget, floor)
        if nlp.violation(point) < NEARLY_FEASIBLE:
            arrivals += 1
            distinct += [] if _is_among(point, distinct) else [point]
            yield point
        if not budget or arrivals >= Tuning.starts_per_minimum * (len(distinct) + effort):
            return


def thin_minima(
    nlp: NonlinearProgram, effort: int, seed: int, budget: Budget, floor: float = -math.inf
) -> Iterator[tuple[NonlinearProgram, Floats]]:
    is_small = nlp.size <= Tuning.few_variables * (1 + seed / 2)  # large ones wait for later turns
    for part in thin_parts(nlp, seed) if budget and is_small else ():
        budget.spend(part.work)
        starts = random_starts(part, Tuning.thin_starts * effort, seed)
        for point in lowest_distinct(part, local_minima(part, starts, effort, budget, floor)):
            yield part, point
        if not budget:
            return
