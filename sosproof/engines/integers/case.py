"""A case of a proof over the integers: its hypotheses, and the lemmas that derive them."""

from collections.abc import Iterable
from itertools import count

from gmpy2 import mpq

from sosproof.engines.integers import lemmas
from sosproof.engines.integers.lemmas import Deduction, Entries, Refutation
from sosproof.heuristics.simple import Values, value_at
from sosproof.proof.nodes import Goals, relations
from sosverify.definitions import Definition
from sosverify.polynomial import Polynomial
from sosverify.problem import Formula, Junction, Relation
from sosverify.scope import Scope, conjuncts


def compared(left: Polynomial, symbol: str, value: mpq | int) -> Relation:
    return Relation(left, symbol, Polynomial.constant(value)).normal()


def size(hypotheses: Iterable[Formula]) -> int:
    return sum(len(relation.left.terms) for relation in relations(hypotheses))


class Case:
    def __init__(self, scope: Scope, goals: Goals) -> None:
        self.variables, self.integers, self.goals = scope.variables, scope.integers, goals
        self.hypotheses = list(scope.hypotheses)  # those that still matter
        self.values: dict[str, Polynomial] = {}  # of the integers that have gone, the last first
        self.lemmas: list[Deduction] = []  # since the case above

    def below(self, *without: Formula) -> "Case":
        kept = tuple(h for h in self.hypotheses if h not in without)
        case = Case(Scope(self.variables, kept, self.integers), self.goals)
        case.values = self.values
        return case

    def scope(self) -> Scope:
        """The real relaxation."""
        used = {name for hypothesis in self.hypotheses for name in hypothesis.names()}
        return Scope(tuple(x for x in self.variables if x in used), tuple(self.hypotheses))

    def relations(self, *symbols: str) -> list[Relation]:
        return [h for h in self.hypotheses if isinstance(h, Relation) and h.symbol in symbols]

    def whole(self, *symbols: str) -> list[Relation]:
        """Those that are about integers alone."""
        return [h for h in self.relations(*symbols) if h.left.names() <= self.integers]

    def clauses(self) -> list[Junction]:
        return [h for h in self.hypotheses if isinstance(h, Junction)]

    def add(self, formula: Formula, *replaced: Formula) -> None:
        if isinstance(formula, Relation) and self.goals and not self.goals.isdisjoint(replaced):
            self.goals |= {formula}
        self.hypotheses = [h for h in self.hypotheses if h not in replaced]
        for hypothesis in conjuncts([formula]):
            if hypothesis not in self.hypotheses:
                self.hypotheses.append(hypothesis)

    def deny(self, supposed: Formula, found: Refutation) -> None:
        """Its negation can be cited from now on."""
        self.lemmas.append(lemmas.denial(supposed, found))

    def combine(self, supposed: Relation, *terms: Entries) -> None:
        self.deny(supposed, lemmas.combination(*terms))

    def round(self, relation: Relation, rounded: Relation) -> None:
        self.lemmas.append(
            Deduction([["round", relation]], frozenset([relation]), frozenset([rounded]))
        )

    def define(self, operation: str, argument: Polynomial) -> Definition:
        """A new integer."""
        name = next(name for k in count(1) if (name := f"_k{k}") not in self.variables)
        definition = Definition(name, operation, (argument,))
        self.variables, self.integers = (*self.variables, name), self.integers | {name}
        constraints = frozenset(conjuncts(definition.constraints()))
        self.lemmas.append(Deduction([["define", definition]], frozenset(), constraints))
        for constraint in definition.constraints():
            self.add(constraint)
        return definition

    def completed(self, point: Values) -> Values:
        """With the integers that have gone."""
        point = dict.fromkeys(self.variables, mpq(0)) | point
        for name, value in self.values.items():
            point[name] = value_at(value, point)
        return point

    def closed(self, found: Refutation) -> Refutation:
        """From a refutation of the hypotheses, one of those that the case began with."""
        return lemmas.closed(self.lemmas, found)
