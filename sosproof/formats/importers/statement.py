"""A problem as other tools state it: target >= bound, given inequalities and equations."""

from contextlib import suppress
from functools import cached_property
from math import prod

from flint import fmpq, fmpq_mpoly

from sosproof.algebra.numbers import rational, to_gmp
from sosproof.algebra.quotient import Quotient
from sosproof.algebra.ring import Ring
from sosproof.formats.importers.expression import Expression, add, atom, multiply, power
from sosproof.proof.values import Json
from sosverify.errors import InputError, excerpt
from sosverify.polynomial import Polynomial
from sosverify.problem import Objective, Problem, Relation
from sosverify.scope import Scope


class Statement:
    """Keys are the verifier's numbers for the hypotheses. For a claim, the bound is zero."""

    def __init__(self, problem: Problem) -> None:
        if problem.weakening:
            raise InputError(f"importing needs the whole script: {problem.weakening}")
        self.problem, self.ring = problem, Ring(problem.variables)
        self.zero, self.one = map(self.ring.context.constant, (0, 1))
        self._given = Scope(problem.variables).assuming(*problem.constraints)
        self.denial = len(self._given.hypotheses)  # the hypothesis that denies the claim
        self.inequalities, self.equations = self._of_kind(">=", ">"), self._of_kind("=")
        self.strict = frozenset(self._of_kind(">"))
        goal = problem.goal
        self.is_objective, self.is_strict = isinstance(goal, Objective), False
        self.sign = -1 if isinstance(goal, Objective) and goal.sense == "maximize" else 1
        if isinstance(goal, Objective):
            self.target = self.ring.lift(goal.polynomial) * self.sign
        elif isinstance(goal, Relation) and goal.normal().symbol in (">=", ">"):
            self.target = self.ring.lift(goal.normal().left)
            self.is_strict = goal.normal().symbol == ">"
        else:
            raise InputError(
                "one sum of squares proves one inequality, and the problem's claim is not a single "
                "polynomial inequality: state the part that the certificate is for"
            )
        self.signed = dict(self.inequalities)  # and the denial of a claim
        if not self.is_objective:
            self.signed[self.denial] = -self.target
            self.strict |= set() if self.is_strict else {self.denial}

    @cached_property
    def stated_target(self) -> Expression:
        """The target with its quotients written out, as a tool that knows no auxiliaries has it."""
        values = dict(zip(self.ring.names, map(atom, self.ring.context.gens()), strict=True))

        def value(polynomial: Polynomial) -> Expression:
            terms = (
                multiply([atom(self.one * rational(c)), *(power(values[x], k) for x, k in m)])
                for m, c in polynomial.terms.items()
            )
            return add([atom(self.zero), *terms])

        if quotients := [d for d in self.problem.definitions if d.operation == "quotient"]:
            with suppress(InputError):  # past a limit, or defined nowhere
                for quotient in quotients:
                    top, bottom = map(value, quotient.arguments)
                    values[quotient.name] = multiply([top, power(bottom, -1)])
                return value(self.ring.lower(self.target))
        return atom(self.target)

    def _of_kind(self, *symbols: str) -> dict[int, fmpq_mpoly]:
        return {
            index: self.ring.lift(hypothesis.left)
            for index, hypothesis in enumerate(self._given.hypotheses)
            if isinstance(hypothesis, Relation) and hypothesis.symbol in symbols
        }

    @cached_property
    def quotient(self) -> Quotient:
        return Quotient(self.ring.context, list(self.equations.values()), 0)

    def cofactors(self, member: fmpq_mpoly) -> dict[int, fmpq_mpoly]:
        """Multiples of the equations that add up to `member` less its normal form."""
        found = self.quotient.cofactors(member - self.quotient.normal_form(member)) or {}
        numbers = list(self.equations)
        return {numbers[position]: cofactor for position, cofactor in found.items()}

    def product(self, factors: tuple[int, ...]) -> fmpq_mpoly:
        return prod((self.signed[index] for index in factors), start=self.one)

    def scope(self, bound: fmpq) -> Scope:
        goal = self.problem.goal
        if isinstance(goal, Objective):
            goal = goal.never_better(Polynomial.constant(to_gmp(bound * self.sign)))
        return self._given.assuming(goal.negation())

    def claim(self, bound: fmpq) -> Json:
        if not self.is_objective:
            return {"status": "proved"}
        return {"status": "bounded", "lower" if self.sign > 0 else "upper": str(bound * self.sign)}

    def show(self, polynomial: fmpq_mpoly) -> str:
        return excerpt(str(self.ring.lower(polynomial)), 100)
