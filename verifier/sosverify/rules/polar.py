"""The reduction to the modified polar varieties.

In coordinates X with x = A X, and with s equations F in n variables, variety i (for i = 1..n-s) is
cut out by F, by the (s+1)-minors of the Jacobian of (f, F) in X_{i+1}..X_n, and by X_1..X_{i-1}.
If f < 0 somewhere on V(F), then it is so on one of them, provided that the projections are
proper. The specification has the proof.
"""

from typing import NamedTuple

from sosverify.document import Node
from sosverify.matrix import inverse
from sosverify.polynomial import Polynomial, monomial_degree
from sosverify.rules.identity import ideal_element, require_zero
from sosverify.rules.sublevel import Sublevel, determinant
from sosverify.scope import Assumption, Demands, Scope, Subproof

LEVEL = "T"  # in a witness, the variable that stands for f


class Frame(NamedTuple):
    """The problem with slack variables, seen in the new coordinates."""

    objective: Polynomial
    scope: Scope
    coordinates: list[Polynomial]  # X_1..X_n, as linear forms in x
    jacobian: list[list[Polynomial]]  # of (f, F), with respect to X

    @property
    def dimension(self) -> int:
        return len(self.coordinates) - (len(self.jacobian) - 1)

    def critical_scope(self, minors: Node, index: int) -> Scope:
        """The scope of W_index, with the minors that the certificate asks for."""
        polynomials = []
        for minor in minors.items():
            columns = [column.natural() for column in minor.items(len(self.jacobian))]
            last = len(self.coordinates)
            allowed = all(index < column <= last for column in columns)
            minor.require(allowed, f"this variety's minors use columns {index + 1} to {last} only")
            polynomials.append(determinant([[r[c - 1] for c in columns] for r in self.jacobian]))
        return self.scope.assuming_each(polynomials, "=")


def polar(node: Node, scope: Scope) -> Demands:
    node.only("rule", "objective", "constraints", "slacks", "matrix", "varieties")
    sublevel = Sublevel.read(node, scope)
    frame = read_frame(node, sublevel)
    node.require(frame.dimension >= 1, "the polar rule needs fewer equations than variables")
    for index, variety in enumerate(node["varieties"].items(frame.dimension), start=1):
        variety.only("minors", "proof", *(["properness"] if index > 1 else []))
        critical = frame.critical_scope(variety["minors"], index)
        if "properness" in variety:
            witnesses = variety["properness"].items(len(frame.coordinates) - index + 1)
            for position, witness in enumerate(witnesses, start=index):
                _check_witness(witness, frame, critical, index, position)
        elif index > 1:
            yield _generic_coordinates(frame, sublevel)
        section = critical.assuming_each(frame.coordinates[: index - 1], "=")
        yield Subproof(variety["proof"], section)


def read_frame(node: Node, sublevel: Sublevel) -> Frame:
    slacks = node["slacks"].new_names(sublevel.variables, len(sublevel.inequalities))
    pairs = zip(sublevel.inequalities.values(), slacks, strict=True)
    slack_equations = [g - Polynomial.variable(slack) ** 2 for g, slack in pairs]
    scope = sublevel.scope.with_variables(slacks).assuming_each(slack_equations, "=")
    matrix = node["matrix"].square_matrix(len(scope.variables))
    inverted = inverse(matrix)
    if inverted is None:
        node["matrix"].reject("the change of coordinates is singular")
    position = [Polynomial.variable(name) for name in scope.variables]
    coordinates = [Polynomial.combination(position, row) for row in inverted]
    jacobian = []
    for function in [sublevel.objective, *sublevel.equations, *slack_equations]:
        partials = function.gradient(scope.variables)
        directions = zip(*matrix, strict=True)
        jacobian.append([Polynomial.combination(partials, d) for d in directions])
    return Frame(sublevel.objective, scope, coordinates, jacobian)


def _check_witness(node: Node, frame: Frame, critical: Scope, index: int, position: int) -> None:
    """c(f) * X_position^k - r(f, X) is in the ideal, with r of degree below k in X_index..X_n."""
    node.only("leading", "power", "remainder", "cofactors")
    names = [f"X{j}" for j in range(1, len(frame.coordinates) + 1)]
    leading = node["leading"].polynomial({LEVEL})
    node["leading"].require(leading, "the leading coefficient must not be zero")
    power = node["power"].natural()
    remainder = node["remainder"].polynomial({LEVEL, *names})
    fibre = set(names[index - 1 :])
    for monomial in remainder.terms:
        degree = monomial_degree(tuple(factor for factor in monomial if factor[0] in fibre))
        node["remainder"].require(degree < power, f"the remainder's degree must be below {power}")
    relation = leading * Polynomial.variable(names[position - 1]) ** power - remainder
    values = {LEVEL: frame.objective, **dict(zip(names, frame.coordinates, strict=True))}
    require_zero(node, relation.substitute(values) - ideal_element(node["cofactors"], critical))


def _generic_coordinates(frame: Frame, sublevel: Sublevel) -> Assumption:
    function, domain = sublevel.describe()
    coordinates = ", ".join(map(str, frame.coordinates))
    return Assumption(
        f"the coordinates ({coordinates}) are generic for {function} on {domain}: on all but "
        "finitely many level sets, each polar variety projects properly to the coordinates "
        "before it"
    )
