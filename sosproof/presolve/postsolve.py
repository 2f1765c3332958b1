"""Points and curves of a reduced problem, with the substituted variables put back.

Whoever takes one still has to check it.
"""

from collections.abc import Mapping

from flint import arb_mat, ctx, fmpq, fmpq_mat

from sosproof.algebra.numbers import log2, midpoint, on_grid, rational, to_gmp
from sosproof.presolve.substitution import Substitution
from sosproof.proof.points import Point, box_point, rational_point
from sosproof.proof.values import Json, polynomial_json
from sosverify.document import Node
from sosverify.points import ROOT, TIME
from sosverify.polynomial import Polynomial, monomial_degree

_GUARD_BITS = 40  # beyond a box's radius: a steep definition magnifies the error of the centre


def full_coordinates(substitution: Substitution, point: Mapping[str, fmpq]) -> dict[str, fmpq]:
    values = {name: to_gmp(point.get(name, fmpq(0))) for name in substitution.stated.variables}
    for name, value in reversed(substitution.values.items()):
        values[name] = value.value_at(values)
    return {name: rational(value) for name, value in values.items()}


def full_point(substitution: Substitution, point: Point) -> Point:
    near = full_coordinates(substitution, point.coordinates)
    if point.is_rational:
        return rational_point(near, substitution.stated.variables)
    if point.node["kind"] == "box":
        return _full_box(substitution, Node(point.node), near)
    given = _polynomials(point.node["coordinates"])
    for name, value in reversed(substitution.values.items()):
        given[name] = value.substitute(given)
    return Point(point.node | {"coordinates": {x: polynomial_json(given[x]) for x in near}}, near)


def _polynomials(node: Json) -> dict[str, Polynomial]:
    return {name: Node(written).polynomial({ROOT, TIME}) for name, written in node.items()}


def _full_box(substitution: Substitution, box: Node, centre: dict[str, fmpq]) -> Point:
    """The substituted variables are unknowns too. Two Newton steps refine the centre."""
    stated = (
        substitution.stated_polynomial(e.polynomial(centre)) for e in box["equations"].items()
    )
    unknowns = (name.text() for name in box["unknowns"].items())
    equations = dict(zip(unknowns, stated, strict=True))
    # One that depends on no unknown is exact, and may lie on its bound.
    while inexact := {
        name: equation
        for name, equation in substitution.equations.items()
        if name not in equations
        and not equations.keys().isdisjoint(equation.names() | substitution.values[name].names())
    }:
        equations |= inexact
    radius = rational(box["radius"].number())
    bits, gradients = (
        _GUARD_BITS - round(log2(radius)),
        [e.gradient([*equations]) for e in equations.values()],
    )
    for _ in range(2):
        at = {name: to_gmp(value) for name, value in centre.items()}
        jacobian = [[rational(p.value_at(at)) if p else 0 for p in row] for row in gradients]
        with ctx.workprec(2 * _GUARD_BITS + 53):
            balls = arb_mat(jacobian).inv(nonstop=True).tolist()
        rows = [[midpoint(x) if x.is_finite() else fmpq(0) for x in row] for row in balls]
        grids = (2 * _GUARD_BITS - round(max(-bits, *map(log2, row))) for row in rows)
        inverse = [[on_grid(x, grid) for x in row] for row, grid in zip(rows, grids, strict=True)]
        step = fmpq_mat(inverse) * fmpq_mat(
            [[rational(e.value_at(at))] for e in equations.values()]
        )
        for name, change in zip(equations, step.entries(), strict=True):
            centre[name] = on_grid(centre[name] - change, bits)
    return box_point(centre, radius, equations, inverse, substitution.stated.variables)


def full_curve(substitution: Substitution, curve: Json) -> Json:
    tops, bottom = _polynomials(curve["numerators"]), Node(curve["denominator"]).polynomial({TIME})
    for name, value in reversed(substitution.values.items()):
        degree = max(1, value.degree())
        top = Polynomial.sum(
            Polynomial([term]).substitute(tops) * bottom ** (degree - monomial_degree(term[0]))
            for term in value.terms.items()
        )
        tops = {x: p * bottom ** (degree - 1) for x, p in tops.items()} | {name: top}
        bottom **= degree
    whole = {"numerators": {x: polynomial_json(p) for x, p in tops.items()}}
    if "branch" in curve:
        equation = Node(curve["branch"]["equation"]).polynomial(tops)
        stated = polynomial_json(substitution.stated_polynomial(equation))
        whole["branch"] = curve["branch"] | {"equation": stated}
    return curve | whole | {"denominator": polynomial_json(bottom)}
