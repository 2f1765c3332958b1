"""A `find` problem as the SOS program that a person would write, spelled for `sos_peers`.

A disjunction among the conditions gives one claim for each case. Two bounds on a variable become
their product, strict signs become weak ones, and `!=` among the conditions is dropped.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, combinations_with_replacement, product

from gmpy2 import mpq

from sosverify.polynomial import Polynomial
from sosverify.problem import Formula, Junction, Relation
from sosverify.synthesis import Synthesis, Unknown


def _basis(unknown: Unknown) -> list[Polynomial]:
    if unknown.monomials is not None:
        return [Polynomial([(monomial, mpq(1))]) for monomial in unknown.monomials]
    if unknown.variables and unknown.most is None:
        raise NotImplementedError("a degree is left out")
    variables = list(map(Polynomial.variable, unknown.variables))
    degrees = range(unknown.least, (unknown.most or 0) + 1)
    words = (word for k in degrees for word in combinations_with_replacement(variables, k))
    return list(map(Polynomial.product, words))


def values_of(synthesis: Synthesis, coefficients: Iterator[Polynomial]) -> dict[str, Polynomial]:
    return {
        unknown.name: Polynomial.sum(monomial * next(coefficients) for monomial in _basis(unknown))
        for unknown in synthesis.unknowns
    }


def cases(formula: Formula) -> list[list[Relation]]:
    """The disjunctive normal form."""
    if isinstance(formula, Relation):
        return [[formula.normal()]]
    if formula.word == "or":
        return [case for part in formula.parts for case in cases(part)]
    return [[r for case in choice for r in case] for choice in product(*map(cases, formula.parts))]


def _joined(conditions: Sequence[Relation]) -> list[Relation]:
    kept = [r for r in conditions if r.symbol != "!="]
    bounds = [r for r in kept if r.symbol != "=" and r.left.degree() == len(r.names()) == 1]
    for first, second in combinations(bounds, 2):
        both = first.left * second.left
        is_range = len(both.names()) == 1 and both.sorted_terms()[0][1] < 0
        if is_range and first in kept and second in kept:
            kept = [r for r in kept if r not in (first, second)]
            kept.append(Relation(both, ">=", Polynomial()))
    return kept


def program_of(synthesis: Synthesis, known: float | None) -> dict:
    """Raises NotImplementedError if no convex program, nor a bisection over them, states it."""
    count = sum(len(_basis(unknown)) for unknown in synthesis.unknowns)
    values = values_of(synthesis, (Polynomial.variable(f"?{i}") for i in range(count)))
    number: dict[str, int] = {}

    def terms(polynomial: Polynomial) -> list:
        listed = []
        for monomial, c in polynomial.terms.items():
            names = [name for name, k in monomial for _ in range(k)]
            word = [number.setdefault(x, len(number)) for x in names if x[0] != "?"]
            listed.append([word, [int(x[1:]) for x in names if x[0] == "?"], float(c)])
        return listed

    claims = []
    for problem in synthesis.problems(values):
        goals, *others = cases(problem.goal)
        if others or any(goal.symbol == "!=" for goal in goals):
            raise NotImplementedError("a requirement is a disjunction")
        for goal, case in product(goals, cases(Junction("and", problem.constraints))):
            claims.append([[r.symbol, terms(r.left)] for r in [goal, *_joined(case)]])
    sign = -1 if synthesis.sense == "maximize" else 1
    cost = terms(synthesis.objective_at(values).scaled(sign)) if synthesis.sense else []
    # The unknowns of each term that is not linear, given that a condition has a multiplier.
    products = [f for (_, goal), *_ in claims for _, f, _ in goal if len(f) > 1]
    products += [[*f, None] for _, *given in claims for _, p in given for _, f, _ in p if f]
    products += [f for _, f, _ in cost if len(f) > 1]
    levels = {i for _, f, _ in cost for i in f} if products else set()
    if products and (
        len(levels) != 1 or any(sum(i not in levels for i in f) > 1 for f in products)
    ):
        raise NotImplementedError("it is not convex")
    program = {"variables": len(number), "unknowns": count, "claims": claims, "cost": cost}
    return program | {"level": min(levels, default=None), "known": known and sign * known}
