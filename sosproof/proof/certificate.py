"""A certificate that the verifier has checked, opened up for showing and exporting."""

from collections.abc import Container, Iterator
from dataclasses import dataclass
from functools import cached_property

from gmpy2 import mpq

from sosproof.proof.replay import replay, written_steps
from sosverify import document
from sosverify.api import verify_against
from sosverify.document import Node
from sosverify.errors import InputError
from sosverify.found import read_synthesis, read_values
from sosverify.polynomial import Polynomial
from sosverify.problem import Formula, Objective, Problem, Relation
from sosverify.readers.source import Source
from sosverify.report import Report
from sosverify.rules import RULES
from sosverify.scope import Scope, Subproof
from sosverify.statements import read_stated_problem
from sosverify.synthesis import Synthesis, Values

BASIC_RULES = ("identity", "split", "cases")  # the others are derivations and reductions
_MOST_STEPS_READ = 50  # of a derivation: at about ten lines each, few would read more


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

    @staticmethod
    def read(node: Node, names: Container[str]) -> "Term":
        factors = _indices(node["factors"]) if "factors" in node else ()
        if "squares" in node:
            squares = node["squares"].items()
            diagonal = [[mpq(0)] * i + [s["weight"].number()] for i, s in enumerate(squares)]
            roots = [s["polynomial"].polynomial(names) for s in squares]
            return Term(factors, roots, diagonal, None)
        gram = node["gram"]
        basis = [entry.polynomial(names) for entry in gram["basis"].items()]
        factor = gram["factor"].lower_triangle(len(basis)) if "factor" in gram else None
        return Term(factors, basis, gram["matrix"].lower_triangle(len(basis)), factor)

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
class IdentityData:
    """constant * (strict hypotheses) + terms + cofactors * equations = 0."""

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

    @property
    def is_long(self) -> bool:
        """Whether it is a derivation that is too long to be read."""
        return self.rule == "derivation" and len(written_steps(self.node)) > _MOST_STEPS_READ

    def children(self) -> list["Step"]:
        """In the rule's order. A child's `node.place` tells which part of the rule it is."""
        if self.rule == "derivation":
            has_parts = any(step[0] == "proof" for step in written_steps(self.node))
            moves = replay(self.node, self.scope) if has_parts else ()
            return [Step(*move.subproof) for move in moves if move.subproof]
        demands = () if self.rule == "identity" else RULES[self.rule](self.node, self.scope)
        return [Step(d.node, d.scope) for d in demands if isinstance(d, Subproof)]

    def walk(self) -> Iterator["Step"]:
        """Each step before its children. Proofs may be deeper than Python's stack."""
        pending = [self]
        while pending:
            yield (step := pending.pop())
            pending += reversed(step.children())

    def polynomial(self) -> Polynomial:
        """The one on whose sign a `split` is made."""
        return self.node["polynomial"].polynomial(self.scope.names)

    def alternatives(self) -> tuple[Formula, ...]:
        """What each child of a `split` or of `cases` supposes."""
        if self.rule == "cases":
            return self.scope.alternatives(self.node["hypothesis"])
        left, cases = self.polynomial(), self.node["cases"].items()
        return tuple(Relation(left, case["relation"].text(), Polynomial()) for case in cases)

    def exponent(self, number: int) -> int:
        """With which a hypothesis enters an identity: p != 0 stands for p^2 > 0."""
        hypothesis = self.scope.hypotheses[number]
        return 2 if isinstance(hypothesis, Relation) and hypothesis.symbol == "!=" else 1

    def identity(self) -> IdentityData:
        """Of a step whose rule is `identity`."""
        node, names = self.node, self.scope.names
        cofactors = [
            (entry["equation"].natural(), entry["polynomial"].polynomial(names))
            for entry in node["cofactors"].items()
        ]
        terms = [Term.read(term, names) for term in node["terms"].items()]
        return IdentityData(node["constant"].number(), _indices(node["strict"]), terms, cofactors)


@dataclass(frozen=True)
class Certificate:
    root: Node
    problem: Problem
    report: Report
    proof_node: Node | None

    @property
    def status(self) -> str:
        """What is claimed, even if only conditionally."""
        return self.root["claim"]["status"].text()

    @property
    def sides(self) -> tuple[str, str]:
        """The bound on the function that a proof gives, and the one that a point gives."""
        goal = self.problem.goal
        is_maximum = isinstance(goal, Objective) and goal.sense == "maximize"
        return ("upper", "lower") if is_maximum else ("lower", "upper")

    def bound(self, side: str) -> mpq:
        return self.root["claim"][side].number()

    def function(self) -> Objective | None:
        """The objective, or the margin by which an inequality holds."""
        goal = self.problem.goal
        if isinstance(goal, Relation) and goal.normal().symbol in (">=", ">"):
            return Objective("minimize", goal.normal().left)
        return goal if isinstance(goal, Objective) else None

    def at_the_point(self) -> Formula:
        """What the point shows, besides the constraints."""
        goal = self.problem.goal
        if isinstance(goal, Objective):
            return goal.at_least_as_good(Polynomial.constant(self.bound(self.sides[1])))
        return goal.negation()

    def conclusion(self) -> Formula | None:
        """What the proof shows of every feasible point; None if it shows that there is none."""
        goal = self.problem.goal
        if not isinstance(goal, Objective):
            return goal
        if self.status != "bounded":
            return None
        return goal.never_better(Polynomial.constant(self.bound(self.sides[0])))

    def proof(self) -> Step | None:
        """None if the evidence is a point or a curve alone."""
        if self.proof_node is None:
            return None
        conclusion = self.conclusion()
        denial = () if conclusion is None else (conclusion.negation(),)
        return Step(self.proof_node, Scope.of(self.problem).assuming(*denial))

    def steps(self) -> list[Step]:
        return list(root.walk()) if (root := self.proof()) else []


@dataclass(frozen=True)
class FoundCertificate:
    """Values for the unknowns, and the proof of an ordinary claim for each requirement."""

    root: Node
    synthesis: Synthesis
    values: Values
    report: Report

    @cached_property
    def parts(self) -> list[Certificate]:
        """For each requirement, with the values put in. Only the whole reports assumptions."""
        problems, proofs = self.synthesis.problems(self.values), self.root["proofs"].items()
        return [
            Certificate(Node({"claim": {"status": "proved"}}), problem, Report("valid"), proof)
            for problem, proof in zip(problems, proofs, strict=True)
        ]

    def steps(self) -> list[Step]:
        return [step for part in self.parts for step in part.steps()]


AnyCertificate = Certificate | FoundCertificate


def _indices(node: Node) -> tuple[int, ...]:
    return tuple(index.natural() for index in node.items())


def open_certificate(source: Source, problem: Problem | Synthesis | None = None) -> AnyCertificate:
    """Raises `InputError` if it is invalid or not about `problem`: nothing is shown of it."""
    report = verify_against(source, problem)
    if report.verdict == "invalid":
        raise InputError(f"{source.name} is invalid: {report.reason}, at {report.place}")
    root = document.load(source.text, source.name)
    if "find" in root["problem"]:
        synthesis = read_synthesis(root["problem"])
        values = read_values(root["claim"]["values"], synthesis)
        return FoundCertificate(root, synthesis, values, report)
    proof = root["proof"] if "proof" in root else None  # noqa: SIM401 (a Node is no dict)
    return Certificate(root, read_stated_problem(root["problem"]), report, proof)
