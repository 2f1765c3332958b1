"""The terms of one statement that may have `diff`, `at` and unknowns.

An operation is computed at once, unless its operand has a name that stands for a polynomial that is
not known yet. Then it is kept as a definition.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence
from itertools import islice, product
from typing import TYPE_CHECKING

from sosverify.calculus import Dependence, MisuseError, evaluated
from sosverify.definitions import CALCULUS, Definition
from sosverify.formula import Formula
from sosverify.polynomial import Polynomial
from sosverify.problem import Objective
from sosverify.readers.auxiliary import Auxiliaries

if TYPE_CHECKING:
    from sosverify.synthesis import Statement, Synthesis, Unknown

LOCAL = "#"  # starts the names of the parameters and terms of a `let`, which no user can write


class Terms(Auxiliaries):
    def __init__(
        self, taken: Container[str] = (), unknowns: Iterable[Unknown] = (), prefix: str = "_"
    ) -> None:
        super().__init__(taken, prefix)
        templates = {unknown.name: unknown.variables for unknown in unknowns}
        self._dependence, self._checked = Dependence(templates), 0
        self._open = {name for name, variables in templates.items() if variables}
        self._derivatives: dict[Polynomial, Sequence[Polynomial]] = {}

    def _check(self) -> None:
        if self._checked < len(self._known):
            for definition in islice(self._known.values(), self._checked, None):
                self._dependence.add(definition)
            self._checked = len(self._known)

    def term(
        self, operation: str, arguments: Sequence[Polynomial], condition: Formula | None = None
    ) -> Polynomial:
        """The arguments are p, x for `diff`, and p, x, u, y, v, ... for `at`."""
        if operation in CALCULUS:
            return self._operation(Definition("", operation, tuple(arguments)))
        value = super().term(operation, arguments, condition)
        if self._dependence.unknowns:
            self._check()
        return value

    def _operation(self, definition: Definition) -> Polynomial:
        self._check()
        self._dependence.check(definition)
        operand, variable = definition.arguments[:2]
        if not any(name in self._open or name[0] == LOCAL for name in operand.names()):
            return evaluated(definition)
        inner = self._derivatives.get(operand) if definition.operation == "diff" else None
        if inner and str(inner[1]) > str(
            variable
        ):  # in one order, a Hessian is seen to be symmetric
            return self.term("diff", [self.term("diff", [inner[0], variable]), inner[1]])
        value = super().term(definition.operation, definition.arguments)
        self._open |= value.names()
        if definition.operation == "diff":
            self._derivatives[value] = definition.arguments
        return value


def quadratic_form(rows: Sequence[Sequence[Polynomial]], vector: Sequence[str]) -> Polynomial:
    """v'Mv, for a symmetric matrix and a name for each of its rows."""
    if any(len(row) != len(rows) for row in rows):
        raise MisuseError("the matrix is not square")
    terms, coordinates = [], list(map(Polynomial.variable, vector))
    for i, j in product(range(len(rows)), repeat=2):
        if rows[i][j] != rows[j][i]:
            entries = f"the entries ({i + 1}, {j + 1}) and ({j + 1}, {i + 1}) differ"
            raise MisuseError(f"the matrix is not symmetric: {entries}")
        terms.append(rows[i][j] * coordinates[i] * coordinates[j])
    return Polynomial.sum(terms)


def synthesis_fault(synthesis: Synthesis) -> tuple[str | None, str] | None:
    """An unknown, or None for the objective, that its author cannot have meant so; and why."""
    templates = {unknown.name: unknown.variables for unknown in synthesis.unknowns}

    def sources(statement: Statement) -> set[str]:
        problem, dependence = statement.symbolic, Dependence(templates)
        for definition in problem.definitions:
            dependence.add(definition)
        goal = problem.goal.polynomial if isinstance(problem.goal, Objective) else problem.goal
        conditions = (condition.names() for condition in problem.stated_constraints)
        return dependence.sources(goal.names().union(*conditions))

    used = set[str]().union(*map(sources, synthesis.requirements))
    for name in templates:
        if name not in used:
            return name, f"no requirement uses the unknown '{name}'"
    if synthesis.objective is None:
        return None
    if free := min(sources(synthesis.objective) - templates.keys(), default=None):
        advice = f"use unknown numbers, or values such as at(..., {free} = 1)"
        return None, f"the objective depends on the variable '{free}': {advice}"
    if any(d.operation not in CALCULUS for d in synthesis.objective.symbolic.definitions):
        advice = "find one more number, and require it to bound this expression"
        return None, f"the objective must be a polynomial in the unknowns: {advice}"
    return None
