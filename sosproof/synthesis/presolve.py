"""Conditions restated for relaxation: without quotients, and with the signs that they imply.

Nothing here is part of a proof. A requirement whose condition was restated is proved afresh.
"""

from collections.abc import Sequence
from functools import partial

from flint import fmpq

from sosproof.algebra.numbers import rational
from sosproof.presolve.ranges import variable_ranges
from sosproof.proof.literals import Literals
from sosproof.search.task import Task
from sosproof.synthesis.conditions import Condition, coefficients_of
from sosproof.synthesis.templates import coefficients_in
from sosverify.definitions import Definition
from sosverify.polynomial import Polynomial
from sosverify.problem import Relation
from sosverify.synthesis import Synthesis

_SAMPLES = 24  # of one sign, before a proof of that sign is looked for


def equilibrium(synthesis: Synthesis) -> dict[str, fmpq]:
    """The point of the first requirement such as at(V, x = 1, y = 2) = 0."""
    for problem in (requirement.symbolic for requirement in synthesis.requirements):
        if isinstance(problem.goal, Relation) and problem.goal.symbol == "=":
            for _, operation, (_, *pairs), _ in problem.definitions:
                if operation == "at" and not any(value.degree() for value in pairs[1::2]):
                    values = (rational(value.constant_term()) for value in pairs[1::2])
                    return dict(zip(map(str, pairs[::2]), values, strict=True))
    return {}


def without_quotients(
    condition: Condition, definitions: Sequence[Definition], task: Task
) -> Condition:
    """`task` is the parent of the proofs of the divisors' signs."""
    if not (quotients := [d for d in definitions if d.operation == "quotient"]):
        return condition
    from sosproof.engines.clearing import refute_sign
    from sosproof.presolve.clearing import Clearing

    literals = Literals((*condition.variables, *coefficients_of([condition])))
    given = literals.of(*condition.literals)
    if not {*given}.issuperset(literals.of(*(c for q in quotients for c in q.constraints()))):
        return condition
    clearing = Clearing(literals, given, partial(refute_sign, task, literals))
    if not all(map(clearing.remove, quotients)) or given[condition.goal] not in clearing.current:
        return condition
    goal = list(clearing.current).index(given[condition.goal])
    cleared = tuple(map(literals.relation, clearing.current.values()))
    return condition._replace(literals=cleared, goal=goal, is_whole=False)


def with_implied_signs(condition: Condition, task: Task) -> Condition:
    """From x y >= 4 and x <= 0 it follows that y <= 0, which no multipliers can use.

    On an unbounded set that decides which terms of odd degree a claim may have.
    """
    known = [h for h in condition.hypotheses.values() if not coefficients_in([h.left])]
    if len(known) < 2 or all(h.left.degree() < 2 for h in known):
        return condition
    ranges, used = variable_ranges(known), {x for h in known for x in h.names()}
    names, endless = [x for x in condition.variables if x in used], (-float("inf"), float("inf"))
    if not (unsigned := [x for x in names if ranges.get(x, endless) == endless]):
        return condition
    from sosproof.engines.clearing import refute_sign
    from sosproof.synthesis.samples import points_of

    points, literals, implied = points_of(known, names, _SAMPLES), Literals(tuple(names)), []
    for name in unsigned if points else ():
        for sign in (1, -1):
            side = Relation(Polynomial.variable(name).scaled(sign), ">=", Polynomial())
            is_likely = all(sign * point[name] >= 0 for point in points)
            if is_likely and refute_sign(task, literals, literals.of(*known, side.negation())):
                implied.append(side)
    whole = condition.is_whole and not implied
    return condition._replace(literals=(*condition.literals, *implied), is_whole=whole)
