"""Problems: constraints, with a claim or an objective."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Literal, NamedTuple

from sosverify.definitions import Definition, defining_constraints
from sosverify.formula import SIGNS, Formula, Junction, Relation
from sosverify.polynomial import Polynomial

__all__ = ["SIGNS", "Formula", "Junction", "Objective", "Problem", "Relation"]
ANOTHER_PROBLEM = "the certificate is about another problem: not the same"


class Objective(NamedTuple):
    sense: Literal["minimize", "maximize"]
    polynomial: Polynomial

    def at_least_as_good(self, value: Polynomial) -> Relation:
        """What a point shows of the optimum: the far side."""
        return Relation(self.polynomial, "<=" if self.sense == "minimize" else ">=", value)

    def never_better(self, value: Polynomial) -> Relation:
        """What a proof shows of the optimum: the bound."""
        return Relation(self.polynomial, ">=" if self.sense == "minimize" else "<=", value)

    def meaning(self) -> Hashable:
        return self

    def substitute(self, values: Mapping[str, Polynomial]) -> Objective:
        return Objective(self.sense, self.polynomial.substitute(values))


class Instance(NamedTuple):
    """A universal quantifier, by its variable, and SMT-LIB terms to put for what it binds."""

    quantifier: str
    terms: tuple[str, ...]


class Weakening(NamedTuple):
    """The constraints follow from what a script says, but a solution need not satisfy that."""

    gaps: tuple[str, ...]  # what was left out, and where
    instances: tuple[Instance, ...] = ()
    script: str | None = None  # its text, from which other instances can be made

    def __str__(self) -> str:
        more = f" (and {len(self.gaps) - 3} more)" if len(self.gaps) > 3 else ""
        return "; ".join(self.gaps[:3]) + more


class Problem(NamedTuple):
    """`variables` and `constraints` are all that is in scope; those of definitions come last."""

    variables: tuple[str, ...]
    constraints: tuple[Formula, ...]
    goal: Formula | Objective
    definitions: tuple[Definition, ...] = ()
    stated_integers: tuple[str, ...] = ()  # the stated variables that take only integer values
    weakening: Weakening | None = None  # a reader's remark, which no certificate states

    @staticmethod
    def defining(
        variables: Sequence[str],
        constraints: Sequence[Formula],
        goal: Formula | Objective,
        definitions: Sequence[Definition],
        integers: Iterable[str] = (),
    ) -> Problem:
        """From the stated variables and constraints alone."""
        every = (*variables, *(definition.name for definition in definitions))
        complete = (*constraints, *defining_constraints(definitions))
        return Problem(every, complete, goal, tuple(definitions), tuple(integers))

    @property
    def integers(self) -> tuple[str, ...]:
        found = dict.fromkeys(self.stated_integers)
        for d in self.definitions:
            if d.operation == "floor" or (self.stated_integers and d.is_integer(found)):
                found[d.name] = None
        return tuple(found)

    @property
    def stated_variables(self) -> tuple[str, ...]:
        return self.variables[: len(self.variables) - len(self.definitions)]

    @property
    def stated_constraints(self) -> tuple[Formula, ...]:
        derived = sum(1 for _ in defining_constraints(self.definitions))
        return self.constraints[: len(self.constraints) - derived]

    def points(self) -> str:
        """The feasible set in words, to follow 'for all' or 'there are'."""
        integers = set(self.stated_integers)
        kinds = {
            "real": [name for name in self.stated_variables if name not in integers],
            "integer": [name for name in self.stated_variables if name in integers],
        }
        points = " and ".join(f"{k} {', '.join(names)}" for k, names in kinds.items() if names)
        points = points or "points"
        conditions = " and ".join(map(str, self.stated_constraints))
        return f"{points} with {conditions}" if conditions else points

    def difference(self, other: Problem) -> str | None:
        """The part in which two problems differ, whatever the order of their parts."""
        if self._replace(weakening=other.weakening) == other:  # usual, and much quicker to see
            return None
        if self.goal.meaning() != other.goal.meaning():
            return "objective" if isinstance(other.goal, Objective) else "claim"
        if {d.meaning() for d in self.definitions} != {d.meaning() for d in other.definitions}:
            return "definitions"
        ours, theirs = ({c.meaning() for c in p.stated_constraints} for p in (self, other))
        if ours != theirs:
            return "constraints"
        if set(self.variables) != set(other.variables):
            return "variables"
        if set(self.stated_integers) != set(other.stated_integers):
            return "integer variables"
        return None
