"""The model in a certificate of `sat`, and the values of terms in it."""

from collections.abc import Iterable
from functools import reduce

from flint import fmpq, fmpq_mat, fmpq_poly

from sosproof.algebra.numbers import rational
from sosproof.algebra.ring import Ring, to_univariate
from sosproof.algebra.roots import Root, rational_root, real_roots
from sosproof.cli.smt import printing
from sosverify import document
from sosverify.definitions import Definition
from sosverify.document import Node
from sosverify.errors import InputError
from sosverify.points import ROOT, check_point
from sosverify.polynomial import Polynomial
from sosverify.problem import SIGNS, Formula, Problem, Relation
from sosverify.readers.smtlib_logic import Truth, Value


class Model:
    """Values are polynomials in one real algebraic number.

    A box proves that a solution exists without naming it. Then the values are those of its centre,
    and a truth value is given only if it is the same throughout the box.
    """

    def __init__(self, problem: Problem, certificate: str) -> None:
        point = document.load(certificate, "the certificate")["point"]
        kind, names = point["kind"].text(), problem.variables
        self.radius = rational(point["radius"].number()) if kind == "box" else None
        self._box_signs = check_point(point, names) if kind == "box" else None
        self._root = _read_root(point["root"]) if kind == "algebraic" else rational_root(fmpq(0))
        given = point["centre" if kind == "box" else "coordinates"]
        self._values = {
            x: _univariate(given[x])
            if kind == "algebraic"
            else fmpq_poly([rational(given[x].number())])
            for x in names
        }
        self._by_zero = [
            (self._evaluate(d.arguments[0]), self._values[d.name])
            for d in problem.definitions
            if d.operation == "division" and self._evaluate(d.arguments[1]).is_zero()
        ]

    def define(self, definitions: Iterable[Definition]) -> None:
        """Give values to the auxiliary variables that the query did not have."""
        for definition in definitions:
            if definition.name not in self._values:
                if self.radius is not None:
                    raise InputError("the model is known only approximately: ask for its variables")
                self._values[definition.name] = self._defined(definition)

    def _defined(self, definition: Definition) -> fmpq_poly:
        first, last = (self._evaluate(definition.arguments[i]) for i in (0, -1))
        if definition.condition is not None:
            return first if self._holds(definition.condition) else last
        if definition.operation == "abs":
            return first * self._root.sign_of(first)
        if last.is_zero():
            return next((value for top, value in self._by_zero if top == first), fmpq_poly())
        _, inverse, _ = last.xgcd(self._root.polynomial)
        return first * inverse % self._root.polynomial

    def _evaluate(self, polynomial: Polynomial) -> fmpq_poly:
        total, modulus = fmpq_poly(), self._root.polynomial
        for monomial, c in polynomial.terms.items():
            powers = (self._values[x] ** k for x, k in monomial)
            total += reduce(lambda a, b: a * b % modulus, powers, fmpq_poly([rational(c)]))
        return total

    def _holds(self, formula: Formula) -> bool | None:
        if isinstance(formula, Relation):
            difference, allowed = formula.left - formula.right, SIGNS[formula.symbol]
            if self._box_signs is None:
                return self._root.sign_of(self._evaluate(difference)) in allowed
            signs = self._box_signs(difference)
            return True if signs <= allowed else None if signs & allowed else False
        found, deciding = set(map(self._holds, formula.parts)), formula.word == "or"
        return deciding if deciding in found else None if None in found else not deciding

    def text(self, value: Value) -> str:
        if not isinstance(value, Truth):
            return self._number(self._evaluate(value.polynomial))
        if (holds := self._holds(value.formula)) is None:
            raise InputError("the model is known only approximately, and does not decide this term")
        return "true" if holds else "false"

    def division_by_zero(self) -> str | None:
        """The body of a function of the numerator x, if the query divides by zero."""
        body = "0.0"
        for top, value in dict.fromkeys(
            (self._number(t), self._number(v)) for t, v in self._by_zero
        ):
            body = f"(ite (= x {top}) {value} {body})"
        return body if self._by_zero else None

    def _number(self, value: fmpq_poly) -> str:
        if value.degree() < 1:
            return printing.number(value[0])
        modulus, side = self._root.polynomial, self._root.polynomial.degree()
        rows = (value * fmpq_poly([0, 1]) ** k % modulus for k in range(side))
        roots = real_roots([fmpq_mat([[row[j] for j in range(side)] for row in rows]).charpoly()])
        return printing.algebraic(next(r for r in roots if self._root.sign_of(value - r.high) <= 0))


def _univariate(node: Node) -> fmpq_poly:
    return to_univariate(Ring((ROOT,)).lift(node.polynomial({ROOT})))


def _read_root(node: Node) -> Root:
    low, high = sorted(rational(end.number()) for end in node["interval"].items())
    factors = (factor for factor, _ in _univariate(node["polynomial"]).factor()[1])
    factor = next(factor for factor in factors if factor(low) * factor(high) < 0)
    return (
        rational_root(-factor[0] / factor[1]) if factor.degree() == 1 else Root(factor, low, high)
    )
