"""Substituting the variables that equations define, as modellers' `objvar` and slacks are.

With c x + q = 0 and c a number, x is replaced by -q/c. Each relation that changes differs from the
stated one by multiples of the stated equations, which makes it a lemma.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from gmpy2 import mpq

from sosproof.proof.farkas import Summand, combination
from sosproof.proof.literals import Conflict, Literal, Literals, from_proof
from sosproof.proof.values import Json
from sosverify.polynomial import Polynomial
from sosverify.problem import SIGNS, Formula, Relation
from sosverify.scope import Scope

OBJECTIVE = -1  # its key, beside the numbers of the hypotheses
_MOST_VARIABLES = 250  # each may take three lemmas, and a format 1 proof holds under a thousand
_HIGHEST_SHIFTED_DEGREE = 2  # x = y + 1 makes a higher power of x dense


class _Row(NamedTuple):
    """polynomial = the stated one + sum of cofactor * stated equation."""

    polynomial: Polynomial
    cofactors: Mapping[int, Polynomial]


class Substitution:
    """It makes no polynomial of the problem higher in degree than one that it removes."""

    def __init__(
        self,
        scope: Scope,
        goals: Collection[Relation],
        objective: Polynomial | None,
        kept: Collection[str],
    ) -> None:
        """The variables in `kept` stay, and so do those of disjunctions."""
        self.stated = scope
        self._relations = {i: h for i, h in enumerate(scope.hypotheses) if isinstance(h, Relation)}
        self._goals = {i for i, h in self._relations.items() if h in goals} | {OBJECTIVE}
        self._rows = {i: _Row(h.left, {}) for i, h in self._relations.items()}
        self._rows[OBJECTIVE] = _Row(objective or Polynomial(), {})
        self._users: defaultdict[str, set[int]] = defaultdict(set)
        for index, row in self._rows.items():
            for name in row.polynomial.names():
                self._users[name].add(index)
        others = (h.names() for h in scope.hypotheses if not isinstance(h, Relation))
        self._kept = set(kept).union(*others)
        self.values: dict[str, Polynomial] = {}  # each in the variables that go later, or stay
        self.equations: dict[str, Polynomial] = {}  # the stated one that defines each
        most, count = min(_MOST_VARIABLES, len(scope.variables) - 1), -1
        while count < (count := len(self.values)):
            for index, relation in self._relations.items():
                is_open = index in self._rows and len(self.values) < most
                is_equation = is_open and relation.symbol == "=" and index not in self._goals
                if is_equation and (names := list(self._definable(index))):
                    self._eliminate(min(names, key=self._preference), index)

    def _preference(self, name: str) -> tuple[bool, int, int]:
        """What the goal is about; then what has the fewest bounds, which stop being bounds."""
        is_aside = self._goals.isdisjoint(self._users[name])
        return is_aside, len(self._users[name]), -self.stated.variables.index(name)

    def _definable(self, index: int) -> Iterator[str]:
        equation = self._rows[index].polynomial
        names = equation.names()
        is_alias = len(names) <= 2 and equation.degree() == 1
        for name in names - self._kept:
            if not _is_linear_in(equation, name):
                continue
            uses = {i: self._rows[i].polynomial for i in self._users[name] if i != index}
            if is_alias and (
                len(equation.terms) < 3
                or all(max(p.coefficients(name)) <= _HIGHEST_SHIFTED_DEGREE for p in uses.values())
            ):
                yield name
            elif all(
                _is_linear_in(p, name) and (i in self._goals or p.names() == {name})
                for i, p in uses.items()
            ):
                yield name  # a column singleton: its own bounds aside, only the goal has it

    def _eliminate(self, name: str, index: int) -> None:
        equation, cofactors = self._rows.pop(index)
        slope = equation.terms[((name, 1),)]
        value = self.values[name] = Polynomial.variable(name) - equation.scaled(1 / slope)
        self.equations[name] = self._relations[index].left
        for other in equation.names():
            self._users[other].discard(index)
        for user in self._users.pop(name):
            old, known = self._rows[user]
            parts, new, quotient = old.coefficients(name), Polynomial(), Polynomial()
            for power in range(max(parts), -1, -1):  # Horner's rule divides by x - value
                quotient = quotient * Polynomial.variable(name) + new
                new = new * value + parts.get(power, Polynomial())
            total = defaultdict(Polynomial, known)
            for used, cofactor in (*cofactors.items(), (index, Polynomial.constant(1))):
                total[used] -= (quotient * cofactor).scaled(1 / slope)
            self._rows[user] = _Row(new, total)
            for other in old.names() - {name}:
                self._users[other].discard(user)
            for other in new.names():
                self._users[other].add(user)

    def _hypotheses(self) -> dict[int, Formula]:
        """By the stated one's number. Those that have become true of themselves are left out."""
        reduced: dict[int, Formula] = {}
        for index, hypothesis in enumerate(self.stated.hypotheses):
            if not isinstance(hypothesis, Relation):
                reduced[index] = hypothesis
            elif index in self._rows:
                left = self._rows[index].polynomial
                sign = (left.constant_term() > 0) - (left.constant_term() < 0)
                if left.degree() or sign not in SIGNS[hypothesis.symbol]:
                    reduced[index] = hypothesis._replace(left=left)
        return reduced

    def reduced(self) -> tuple[Scope, frozenset[Relation], Polynomial]:
        """The scope, its goals and the objective, in the variables that are left."""
        hypotheses = self._hypotheses()
        goals = (h for i, h in hypotheses.items() if i in self._goals and isinstance(h, Relation))
        variables = tuple(name for name in self.stated.variables if name not in self.values)
        scope = Scope(variables, tuple(hypotheses.values()))
        return scope, frozenset(goals), self._rows[OBJECTIVE].polynomial

    def stated_polynomial(self, reduced: Polynomial) -> Polynomial:
        """That of the relation which has become this one; or else itself."""
        pairs = (
            (self._rows[i].polynomial, r) for i, r in self._relations.items() if i in self._rows
        )
        return next((r.left for left, r in pairs if left in (reduced, -reduced)), reduced)

    def proof(self, node: Json, denials: tuple[Relation, Relation] | None = None) -> Json:
        """From one for the reduced scope. `denials` are of one bound: as stated, and reduced."""
        literals, hypotheses = Literals(self.stated.variables), self._hypotheses()
        root = literals.of(*self.stated.hypotheses)
        steps = [(root[i], literals.of(h)[0], self._rows.get(i)) for i, h in hypotheses.items()]
        if denials is not None:
            stated, reduced = literals.of(*denials)
            negated = {i: -c for i, c in self._rows[OBJECTIVE].cofactors.items()}
            root.append(stated)
            steps.append((stated, reduced, _Row(denials[1].left, negated)))
        conflict = from_proof(node, [new for _, new, _ in steps])
        for old, new, row in steps:
            if row is not None and new in conflict.uses and new not in root:
                cofactors = {root[i]: cofactor for i, cofactor in row.cofactors.items()}
                conflict = literals.lemma(new, _implied(literals, old, new, cofactors), conflict)
        return conflict.write(root)


def _is_linear_in(polynomial: Polynomial, name: str) -> bool:
    """With a number as its coefficient."""
    return [m for m in polynomial.terms if name in dict(m)] == [((name, 1),)]


def _implied(
    literals: Literals, old: Literal, new: Literal, cofactors: Mapping[Literal, Polynomial]
) -> Conflict:
    """Refutes the negation of `new`, which is `old` plus multiples of equations."""
    one, denial = mpq(1), literals.negation(new)
    before, (after, symbol, _) = literals.relation(old).left, literals.relation(new)
    factor = {"=": -after, "!=": before}.get(symbol, Polynomial.constant(1))
    summands = [
        Summand(one, (old,), factor) if symbol == "=" else Summand(one, (old,)),
        Summand(one, (denial,), -factor) if symbol == "!=" else Summand(one, (denial,)),
        *(Summand(one, (equation,), factor * c) for equation, c in cofactors.items()),
    ]
    return combination(literals, summands)
