"""A certificate that the verifier has checked, opened up for showing and exporting."""

from collections.abc import Iterator
from dataclasses import dataclass

from gmpy2 import mpq

from sosverify import document
from sosverify.api import verify_against
from sosverify.certificate import read_stated_problem
from sosverify.document import Node
from sosverify.errors import InputError
from sosverify.polynomial import Polynomial
from sosverify.problem import Formula, Objective, Problem
from sosverify.readers.source import Source
from sosverify.report import Report
from sosverify.rules import RULES
from sosverify.scope import Scope, Subproof


@dataclass(frozen=True)
class Term:
    """(the product of the hypotheses `factors`) * basis^T gram basis.

    Weighted squares are a diagonal matrix. Matrices are lower triangles, and `factor`, if given, is
    an L with gram - L L^T diagonally dominant.
    """

    factors: tuple[int, ...]
    basis: list[Polynomial]
    gram: list[list[mpq]]
    factor: list[list[mpq]] | None

    def squares(self) -> Iterator[tuple[mpq, Polynomial]]:
        """Positive weights and polynomials whose weighted squares add up to the sum of squares."""
        side = len(self.basis)
        rest = [list(row) for row in self.gram]
        for k in range(side):
            if self.factor is not None:
                column, weight = [self.factor[i][k] for i in range(k, side)], mpq(1)
            elif weight := rest[k][k]:
                column = [rest[i][k] / weight for i in range(k, side)]
            else:
                continue
            used = [(i, entry) for i, entry in enumerate(column, start=k) if entry]
            for position, (i, a) in enumerate(used):
                for j, b in used[: position + 1]:
                    rest[i][j] -= weight * a * b
            if root := Polynomial.sum(self.basis[i].scaled(entry) for i, entry in used):
                yield weight, root
        yield from self._dominant_squares(rest)

    def _dominant_squares(self, rest: list[list[mpq]]) -> Iterator[tuple[mpq, Polynomial]]:
        diagonal = [row[-1] for row in rest]
        for i, row in enumerate(rest):
            for j, entry in enumerate(row[:-1]):
                if entry:
                    diagonal[i] -= abs(entry)
                    diagonal[j] -= abs(entry)
                    yield abs(entry), self.basis[i] + self.basis[j].scaled(1 if entry > 0 else -1)
        yield from ((w, b) for w, b in zip(diagonal, self.basis, strict=True) if w)


@dataclass(frozen=True)
class Identity:
    """constant * (strict hypotheses) + terms + cofactors * equations = 0. p != 0 stands for p^2."""

    constant: mpq
    strict: tuple[int, ...]
    terms: list[Term]
    cofactors: list[tuple[int, Polynomial]]


@dataclass(frozen=True)
class Step:
    """A node of the proof, which shows that `scope` has no solution."""

    node: Node
    scope: Scope

    @property
    def rule(self) -> str:
        return self.node["rule"].text()

    def children(self) -> list["Step"]:
        """In the rule's order. A child's `node.place` tells which part of the rule it is."""
        demands = () if self.rule == "identity" else RULES[self.rule](self.node, self.scope)
        return [Step(d.node, d.scope) for d in demands if isinstance(d, Subproof)]

    def identity(self) -> Identity:
        """Of a step whose rule is `identity`."""
        node, names = self.node, self.scope.names
        cofactors = [
            (entry["equation"].natural(), entry["polynomial"].polynomial(names))
            for entry in node["cofactors"].items()
        ]
        terms = [self._term(term) for term in node["terms"].items()]
        return Identity(node["constant"].number(), _indices(node["strict"]), terms, cofactors)

    def _term(self, node: Node) -> Term:
        factors, names = _indices(node["factors"]), self.scope.names
        if "squares" in node:
            squares = node["squares"].items()
            diagonal = [[mpq(0)] * i + [s["weight"].number()] for i, s in enumerate(squares)]
            return Term(
                factors, [s["polynomial"].polynomial(names) for s in squares], diagonal, None
            )
        gram = node["gram"]
        basis = [entry.polynomial(names) for entry in gram["basis"].items()]
        factor = gram["factor"].lower_triangle(len(basis)) if "factor" in gram else None
        return Term(factors, basis, gram["matrix"].lower_triangle(len(basis)), factor)


@dataclass(frozen=True)
class Certificate:
    root: Node
    problem: Problem
    report: Report

    @property
    def status(self) -> str:
        """What is claimed, even if only conditionally."""
        return self.root["claim"]["status"].text()

    def conclusion(self) -> Formula | None:
        """What the proof shows of every feasible point; None if it shows that there is none."""
        goal = self.problem.goal
        if not isinstance(goal, Objective):
            return goal
        if self.status != "bounded":
            return None
        bound = self.root["claim"]["lower" if goal.sense == "minimize" else "upper"].number()
        return goal.never_better(Polynomial.constant(bound))

    def proof(self) -> Step | None:
        """None if the evidence is a point or a curve alone."""
        if "proof" not in self.root:
            return None
        conclusion = self.conclusion()
        denial = () if conclusion is None else (conclusion.negation(),)
        scope = Scope(self.problem.variables).assuming(*self.problem.constraints, *denial)
        return Step(self.root["proof"], scope)


def _indices(node: Node) -> tuple[int, ...]:
    return tuple(index.natural() for index in node.items())


def open_certificate(source: Source, problem: Problem | None = None) -> Certificate:
    """Raises `InputError` if it is invalid or not about `problem`: nothing is shown of it."""
    report = verify_against(source, problem)
    if report.verdict == "invalid":
        raise InputError(f"{source.name} is invalid: {report.reason}, at {report.place}")
    root = document.load(source.text, source.name)
    return Certificate(root, read_stated_problem(root["problem"]), report)
