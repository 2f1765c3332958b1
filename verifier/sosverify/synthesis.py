"""Problems with `find`: unknown numbers and polynomials, and the requirements that they must meet.

An unknown is a symbol, and `diff` and `at` of it are definitions. Putting values in evaluates
those in order, and leaves an ordinary problem.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from typing import Literal, NamedTuple

from sosverify.calculus import evaluated
from sosverify.definitions import CALCULUS, Definition
from sosverify.polynomial import Monomial, Polynomial, monomial_degree
from sosverify.problem import Objective, Problem
from sosverify.report import with_decimals

Values = Mapping[str, Polynomial]


class Unknown(NamedTuple):
    """A number has no variables. Where the monomials are listed, the degrees play no part."""

    name: str
    variables: tuple[str, ...] = ()
    least: int = 0  # degree of a monomial
    most: int | None = None
    monomials: tuple[Monomial, ...] | None = None

    def admits(self, value: Polynomial) -> bool:
        """Whether the template has every term of a polynomial in its variables."""
        if self.monomials is not None:
            return value.terms.keys() <= set(self.monomials)
        is_low = self.most is None or value.degree() <= self.most
        return is_low and all(monomial_degree(monomial) >= self.least for monomial in value.terms)

    def meaning(self) -> Hashable:
        terms = (self.least, self.most) if self.monomials is None else frozenset(self.monomials)
        return self.name, frozenset(self.variables), terms


def _put(
    statement: Problem, values: Values, operate: Callable[[Definition], Polynomial]
) -> Problem:
    known, kept = dict(values), []
    for stated in statement.definitions:
        definition = stated.substitute(known)
        if definition.operation in CALCULUS:
            known[definition.name] = operate(definition)
        else:
            kept.append(definition)
    constraints = [constraint.substitute(known) for constraint in statement.stated_constraints]
    goal, integers = statement.goal.substitute(known), statement.stated_integers
    return Problem.defining(statement.stated_variables, constraints, goal, kept, integers)


class Statement(NamedTuple):
    """A requirement or the objective. It is a problem only once the values are in."""

    symbolic: Problem

    def at(self, values: Values) -> Problem:
        return _put(self.symbolic, values, evaluated)

    def shown(self) -> Problem:
        """For printing only: each `diff` and `at` is a variable whose name is its text."""
        return _put(self.symbolic, {}, lambda definition: Polynomial.variable(definition.term()))

    def __str__(self) -> str:
        problem = self.shown()
        goal = problem.goal.polynomial if isinstance(problem.goal, Objective) else problem.goal
        conditions = " and ".join(map(str, problem.stated_constraints))
        terms = ", ".join(map(str, problem.definitions))
        text = f"{goal}{conditions and ' where '}{conditions}{terms and '; here '}{terms}"
        return with_decimals(text)


class Synthesis(NamedTuple):
    variables: tuple[str, ...]  # each statement has these, and may have more of its own
    unknowns: tuple[Unknown, ...]
    requirements: tuple[Statement, ...]
    objective: Statement | None = None

    @property
    def sense(self) -> Literal["minimize", "maximize"] | None:
        goal = self.objective and self.objective.symbolic.goal
        return goal.sense if isinstance(goal, Objective) else None

    def problems(self, values: Values) -> tuple[Problem, ...]:
        """Each requirement as a claim. A name in a value that is no variable is a constant."""
        return tuple(requirement.at(values) for requirement in self.requirements)

    def objective_at(self, values: Values) -> Polynomial:
        """Zero if there is no objective."""
        goal = self.objective and self.objective.at(values).goal
        return goal.polynomial if isinstance(goal, Objective) else Polynomial()

    def difference(self, other: Synthesis) -> str | None:
        """As for problems. The requirements count in their order, which is that of the proofs."""
        if {u.meaning() for u in self.unknowns} != {u.meaning() for u in other.unknowns}:
            return "unknowns"
        if len(self.requirements) != len(other.requirements):
            return "number of requirements"
        pairs = zip(self.requirements, other.requirements, strict=True)
        for number, (ours, theirs) in enumerate(pairs, start=1):
            if part := ours.symbolic.difference(theirs.symbolic):
                return f"{part} in requirement {number}"
        if set(self.variables) != set(other.variables):
            return "variables"
        if self.objective and other.objective:
            return self.objective.symbolic.difference(other.objective.symbolic) and "objective"
        return "objective" if self.objective or other.objective else None
