"""Conditions at sample points.

At one point a condition is a linear inequality on the coefficients. If finitely many of those
contradict each other, no values exist. That is a proof; a relaxation without solutions is none.
"""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import islice, product
from random import Random
from typing import NamedTuple

from gmpy2 import mpq

from sosproof.heuristics.simple import holds, value_at
from sosproof.presolve.ranges import variable_ranges
from sosproof.synthesis.conditions import Condition
from sosproof.synthesis.templates import by_coefficients
from sosverify.problem import Relation


class Tuning:
    most_entries = 40_000  # points times coefficients, for one condition
    most_points = 600
    draws = 8  # for each point that is wanted
    scales = (1, 2, 4, 10, 100, 0.25, 0.03)  # of a coordinate that has no range
    most_pivots = 5000


class SamplePoint(NamedTuple):
    requirement: int
    point: Mapping[str, mpq]


def points_of(
    hypotheses: Sequence[Relation], names: Sequence[str], count: int
) -> list[dict[str, mpq]]:
    """Simple and random ones that satisfy the hypotheses."""
    ranges, random = variable_ranges(hypotheses), Random(0)

    def coordinate(name: str, scale: float) -> mpq:
        low, high = ranges.get(name, (-float("inf"), float("inf")))
        centre = min(max(0, low), high)
        if high - low < 100 * scale and scale >= 1:
            value = random.choice([low, high, *(random.uniform(low, high) for _ in range(4))])
        else:
            value = centre + scale * random.uniform(-1, 1)
        return mpq(f"{value:.3g}")

    def drawn() -> Iterator[Sequence[mpq]]:
        yield from islice(product(map(mpq, (0, 1, -1, 2, -2)), repeat=len(names)), count // 2)
        for _ in range(Tuning.draws * count):
            scale = random.choice(Tuning.scales)
            yield tuple(coordinate(name, scale) for name in names)

    points = (dict(zip(names, values, strict=True)) for values in dict.fromkeys(drawn()))
    return list(islice((p for p in points if all(holds(h, p) for h in hypotheses)), count))


def contradiction(conditions: Sequence[Condition]) -> list[SamplePoint] | None:
    """Of affine conditions, each of which the user's requirements imply."""
    from sosproof.backends.lp.highs import LinearProgram, balances, corrected

    program, instances = LinearProgram(), []
    rows: list[dict[Hashable, mpq]] = [{"constant": mpq(1), "strict": mpq(1)}]  # 1 > 0
    equations = [False]
    for condition in conditions:
        pieces = by_coefficients(condition.claim)
        hypotheses = [h for i, h in enumerate(condition.literals) if i != condition.goal]
        used = {x for h in condition.literals for x in h.names()}
        names = [x for x in condition.variables if x in used]
        count = min(Tuning.most_points, Tuning.most_entries // len(pieces))
        is_strict = condition.literals[condition.goal].symbol == ">="
        for point in points_of(hypotheses, names, count):
            values = ((m or "constant", value_at(piece, point)) for m, piece in pieces.items())
            rows.append({key: c for key, c in (*values, ("strict", mpq(is_strict))) if c})
            equations.append(condition.is_equation)
            instances.append(SamplePoint(condition.requirement, point))
    for row, is_equation in zip(rows, equations, strict=True):
        program.add(row, is_equation)
    # Weights that leave only the strict inequalities' mark show that 0 > 0.
    wanted = {"strict": mpq(1)}
    if (found := program.minimize(wanted, Tuning.most_pivots)) is None:
        return None
    weights = corrected(
        found.weights, list(balances(wanted, {i: rows[i] for i in found.weights}).values())
    )
    if weights is None or any(weight < 0 and not equations[i] for i, weight in weights.items()):
        return None
    return [instances[i - 1] for i, weight in sorted(weights.items()) if i and weight]
