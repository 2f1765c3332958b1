"""Points and curves in the certificate's words. A variable that is not named is zero."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from sosproof.algebra.numbers import nearest_float
from sosproof.algebra.ring import from_univariate
from sosproof.algebra.roots import AlgebraicPoint, Root, rational_root
from sosproof.proof.values import Json, polynomial_json
from sosverify.document import Node
from sosverify.errors import RejectedError
from sosverify.points import ROOT, TIME, check_curve, check_point, require_holds
from sosverify.polynomial import Polynomial
from sosverify.problem import Formula
from sosverify.scope import Scope


class Point(NamedTuple):
    node: Json
    coordinates: Mapping[str, fmpq]  # exact for a rational point, and otherwise very near
    exact: AlgebraicPoint | None = None

    @property
    def is_rational(self) -> bool:
        return bool(self.node["kind"] == "rational")

    def within(self, whole: "Point") -> "Point":
        """With the other coordinates of a rational point."""
        key = "centre" if "centre" in self.node else "coordinates"
        others = whole.node["coordinates"]
        if self.node["kind"] == "algebraic":
            others = {name: {"1": value} for name, value in others.items()}
        return Point(self.node | {key: others | self.node[key]}, whole.coordinates)

    def satisfies(
        self, formulas: Sequence[Formula], variables: Sequence[str], integers: Iterable[str] = ()
    ) -> bool:
        """By the verifier's own test."""
        node = Node(self.node)
        try:
            signs = check_point(node, variables, integers)
            for formula in formulas:
                require_holds(node, formula, signs)
        except RejectedError:
            return False
        return True


def displayed(point: Mapping[str, fmpq], variables: Sequence[str]) -> dict[str, float]:
    return {name: nearest_float(point.get(name, fmpq(0))) for name in variables}


def _numbers(values: Mapping[str, fmpq], variables: Sequence[str]) -> dict[str, str]:
    return {name: str(values.get(name, 0)) for name in variables}


def _polynomials(values: Mapping[str, fmpq_poly], variables: Sequence[str], name: str) -> Json:
    return {
        v: polynomial_json(from_univariate(values.get(v, fmpq_poly()), name)) for v in variables
    }


def rational_point(values: Mapping[str, fmpq], variables: Sequence[str]) -> Point:
    exact = AlgebraicPoint(rational_root(fmpq(0)), {x: fmpq_poly([v]) for x, v in values.items()})
    return Point({"kind": "rational", "coordinates": _numbers(values, variables)}, values, exact)


def algebraic_point(root: Root, values: Mapping[str, fmpq_poly], variables: Sequence[str]) -> Point:
    near = {name: value(root.low) for name, value in values.items()}
    if root.low == root.high:
        return rational_point(near, variables)
    described = {
        "polynomial": polynomial_json(from_univariate(root.polynomial, ROOT)),
        "interval": [str(root.low), str(root.high)],
    }
    coordinates = _polynomials(values, variables, ROOT)
    node = {"kind": "algebraic", "root": described, "coordinates": coordinates}
    return Point(node, near, AlgebraicPoint(root, values))


def box_point(
    centre: Mapping[str, fmpq],
    radius: fmpq,
    equations: Mapping[str, Polynomial],
    preconditioner: Sequence[Sequence[fmpq]],
    variables: Sequence[str],
) -> Point:
    """`equations` pairs the unknowns with the equations, in any way."""
    node = {
        "kind": "box",
        "centre": _numbers(centre, variables),
        "radius": str(radius),
        "unknowns": list(equations),
        "equations": [polynomial_json(equation) for equation in equations.values()],
        "preconditioner": [list(map(str, row)) for row in preconditioner],
    }
    return Point(node, centre)


def curve_node(
    numerators: Mapping[str, fmpq_poly], denominator: fmpq_poly, variables: Sequence[str]
) -> Json:
    return {
        "numerators": _polynomials(numerators, variables, TIME),
        "denominator": polynomial_json(from_univariate(denominator, TIME)),
    }


def descends(curve: Json, objective: Polynomial, scope: Scope) -> bool:
    """Whether the verifier finds the objective unbounded below along a feasible curve."""
    node = Node(curve)
    try:
        checked = check_curve(node, scope.variables, scope.integers)
        for hypothesis in scope.hypotheses:
            require_holds(node, hypothesis, checked.signs)
    except RejectedError:
        return False
    order, signs = checked.leading_term(objective)
    return order > 0 and signs == {-1}
