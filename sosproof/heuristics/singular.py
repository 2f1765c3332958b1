"""Parts of a feasible set that local optimization misses: other components, and singular points."""

import random
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from math import comb

from flint import fmpq_mpoly

from sosproof.heuristics.nonlinear import NonlinearProgram
from sosproof.heuristics.tuning import Tuning
from sosverify.rules.sublevel import determinant


def thin_parts(nlp: NonlinearProgram, seed: int) -> Iterator[NonlinearProgram]:
    """The same search, with other or further equations. The seed shuffles the inequalities."""
    equations = list(nlp.equations)
    small = [g for g in nlp.inequalities if len(g) <= Tuning.most_minor_terms]
    if sum(map(len, equations)) > Tuning.most_minor_terms:
        return
    for i, equation in enumerate(equations):
        if len(equations) > Tuning.few_equations and sum(k > 0 for k in equation.degrees()) == 1:
            continue  # local search hops between its roots
        factors = equation.factor()[1]
        if sum(multiplicity for _, multiplicity in factors) > 1:
            for factor, _ in factors:
                yield nlp.with_equations([*equations[:i], factor, *equations[i + 1 :]])
        if equation.total_degree() > 1 and len(equations) > 1:
            yield nlp.with_equations(equations + _minors(nlp, [equation]))
    if any(e.total_degree() > 1 for e in equations) and (minors := _minors(nlp, equations)):
        yield nlp.with_equations(equations + minors)
    for inequality in random.Random(seed).sample(small, len(small)):
        if inequality.total_degree() > 1:
            others = tuple(g for g in nlp.inequalities if g is not inequality)
            tight = [*equations, inequality]
            yield replace(nlp, inequalities=others).with_equations(tight + _minors(nlp, tight))


def _minors(nlp: NonlinearProgram, rows: list[fmpq_mpoly]) -> list[fmpq_mpoly]:
    if (len(rows) > 1 and comb(nlp.size, len(rows)) > Tuning.most_minors) or len(rows) > 4:
        return []
    ring = nlp.ring
    jacobian = [[ring.lower(row.derivative(i)) for i in range(nlp.size)] for row in rows]
    chosen = combinations(range(nlp.size), len(rows))
    minors = (determinant([[row[i] for i in columns] for row in jacobian]) for columns in chosen)
    return [ring.lift(minor) for minor in minors if minor]
