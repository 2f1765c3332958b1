"""A scope that grows and shrinks in place, so that a long derivation takes linear time."""

from collections import Counter
from collections.abc import Callable, Hashable
from typing import NamedTuple

from sosverify import costs
from sosverify.definitions import Definition
from sosverify.document import Node
from sosverify.formula import Formula, Relation
from sosverify.intervals import LINE, Interval
from sosverify.names import shape_of
from sosverify.scope import Hypotheses, Scope, conjuncts
from sosverify.work import priced


class _Frame(NamedTuple):
    """A supposition, and how much of everything there was before it."""

    supposed: Formula
    hypotheses: int
    variables: int
    narrowings: int


class Stack(Hypotheses):
    hypotheses: list[Formula]

    @priced(costs.new_stack)
    def __init__(self, scope: Scope) -> None:
        self.hypotheses, self.frames = [], list[_Frame]()
        self.names, self.integers = dict.fromkeys(scope.variables), set(scope.integers)
        self.shapes = set(map(shape_of, scope.variables))
        self.box: dict[str, Interval] = {}  # what the hypotheses c x + d R 0 say of each x
        self._narrowings: list[tuple[str, Interval]] = []  # each with the interval before it
        self._keys: dict[Hashable, int] = {}  # a number for each meaning
        self._meanings: list[int] = []  # of the first so many hypotheses
        self._counts: Counter[int] = Counter()  # of those
        self._denials: dict[int, list[list[int]]] = {}  # of the parts of clauses, often cited again
        self._bare: Scope | None = scope  # one with the same variables, if that is at hand
        for hypothesis in scope.hypotheses:
            self._append(hypothesis)

    def assume(self, *formulas: Formula) -> None:
        for hypothesis in conjuncts(formulas):
            self._append(hypothesis)

    def _append(self, hypothesis: Formula) -> None:
        self.hypotheses.append(hypothesis)
        if not isinstance(hypothesis, Relation) or hypothesis.symbol == "!=":
            return
        terms = hypothesis.left.terms
        if len(terms) - (() in terms) != 1:
            return
        monomial = max(terms)
        (name, exponent), slope = monomial[0], terms[monomial]
        if len(monomial) == exponent == 1:
            low, high = before = self.box.get(name, LINE)
            zero, is_equation = -hypothesis.left.constant_term() / slope, hypothesis.symbol == "="
            costs.charge_bound(zero)
            low = max(low, zero) if slope > 0 or is_equation else low
            high = min(high, zero) if slope < 0 or is_equation else high
            self.box[name] = low, high
            self._narrowings.append((name, before))

    def scope(self, hypotheses: tuple[Formula, ...]) -> Scope:
        """With all the variables, which many such scopes share."""
        self._bare = self._bare or self._snapshot()
        return Scope(self._bare.variables, hypotheses, self._bare.integers)

    @priced(costs.snapshot)
    def _snapshot(self) -> Scope:
        return Scope(tuple(self.names), (), frozenset(self.integers))

    def define(self, definition: Definition) -> None:
        if definition.is_integer(self.integers):
            self.integers.add(definition.name)
        self.names[definition.name] = None
        self._bare = None
        self.shapes.add(shape_of(definition.name))
        self.assume(*definition.constraints())

    def suppose(self, formula: Formula) -> None:
        sizes = len(self.hypotheses), len(self.names), len(self._narrowings)
        self.frames.append(_Frame(formula, *sizes))
        self.assume(formula)

    def discharge(self) -> None:
        """The scope is empty: go back to before the last supposition, and assume its negation."""
        frame = self.frames.pop()
        del self.hypotheses[frame.hypotheses :]
        while len(self._meanings) > frame.hypotheses:
            self._counts[self._meanings.pop()] -= 1
            self._denials.pop(len(self._meanings), None)
        while len(self.names) > frame.variables:
            name, _ = self.names.popitem()
            self._bare = None
            self.integers.discard(name)
            self.shapes.remove(shape_of(name))
        while len(self._narrowings) > frame.narrowings:
            name, self.box[name] = self._narrowings.pop()
        self.assume(frame.supposed.negation())

    def denies(self, relation: Relation) -> bool:
        return bool(self._present()(self._key(relation.negation())))

    def undenied(self, index: Node) -> list[Formula]:
        """A part of a disjunction is denied if all that its negation would add is there already."""
        parts, is_present = self.alternatives(index), self._present()
        if (number := index.natural()) not in self._denials:
            self._denials[number] = list(map(self._denial, parts))
        costs.charge_lookups(denials := self._denials[number])
        pairs = zip(parts, denials, strict=True)
        return [part for part, denial in pairs if not all(map(is_present, denial))]

    def _present(self) -> Callable[[int], int | None]:
        for hypothesis in self.hypotheses[len(self._meanings) :]:
            self._meanings.append(self._key(hypothesis))
            self._counts[self._meanings[-1]] += 1
        return self._counts.get

    def _denial(self, formula: Formula) -> list[int]:
        return list(map(self._key, conjuncts([formula.negation()])))

    def _key(self, hypothesis: Formula) -> int:
        return self._keys.setdefault(hypothesis.meaning(), len(self._keys))
