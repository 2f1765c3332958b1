"""From assertions to a problem, with what their terms need and with instances of quantifiers."""

from collections.abc import Mapping, Sequence

from sosverify import limits, work
from sosverify.errors import InputError, excerpt
from sosverify.formula import FALSE, Formula, Relation
from sosverify.names import legal_name
from sosverify.polynomial import Polynomial
from sosverify.problem import Instance, Objective, Problem, Weakening
from sosverify.readers.smtlib_logic import (
    ALWAYS,
    Truth,
    Value,
    join,
    negation,
    parts_of,
    positive,
    variable,
)
from sosverify.readers.smtlib_sorts import INT, Sort
from sosverify.readers.smtlib_syntax import expressions
from sosverify.readers.smtlib_terms import Bindings, Quantifier, Terms, of_sort, truth_of


class Query:
    """It has its own copy of the terms, so the same instances always give the same problem."""

    def __init__(
        self,
        terms: Terms,
        constants: Mapping[str, Sort],
        truths: Sequence[Truth],
        gaps: Sequence[str] = (),
    ) -> None:
        self.terms, self.truths, self._gaps, self._size = terms.copy(), truths, gaps, 0
        self._constants = {legal_name(symbol): sort for symbol, sort in constants.items()}
        self.objective: Objective | None = None  # of a problem file
        self.script: str | None = None  # the text of that file
        self.origins: list[int] = []  # for each of the first constraints, the index of its truth
        self.used: set[str] = set()  # the variables that the constraints depend on
        self._constraints: list[Formula] = []
        self._axioms: set[str] = set()  # the quantifiers that are asserted outright
        self._instances: list[Instance] = []
        for index, truth in enumerate(truths):
            self._assume(truth)
            self.origins += [index] * (len(self._constraints) - len(self.origins))
        self._note_variables(0)

    def _assume(self, truth: Truth) -> None:
        self._size += truth.size
        limits.require(self._size, limits.EXPANSION, "the size of the assertions")
        for part in parts_of(truth.formula, "and"):
            is_atom = truth.is_quantified and isinstance(part, Relation) and part.symbol == ">"
            if is_atom and (names := part.names() & self.terms.quantifiers.keys()):
                self._axioms |= names  # a quantifier's variable is in no other polynomial
            else:
                self._constraints.append(part)

    def _note_variables(self, start: int) -> None:
        names = {name for formula in self._constraints[start:] for name in formula.names()}
        self.used |= self.terms.theory.needed(names - self.used)

    def quantifiers(self) -> dict[str, Quantifier]:
        """Those in force."""
        listed = self.terms.quantifiers.items()
        return {name: found for name, found in listed if name in self.used or name in self._axioms}

    def add(self, instance: Instance) -> None:
        """Whoever chose the terms, the instance follows from its quantifier if the sorts agree."""
        name, texts = instance
        work.spend(len(self.terms.quantifiers) // 8 + len(self.used) // 32)
        if (quantifier := self.quantifiers().get(name)) is None:
            raise InputError(f"'{excerpt(name)}' is not a quantifier in force")
        if len(texts) != len(quantifier.sorts):
            sorts = " ".join(map(str, quantifier.sorts.values()))
            raise InputError(f"{name} takes ({excerpt(sorts)})")
        values = map(self._value, texts, quantifier.sorts.values())
        bound = quantifier.bound | dict(zip(quantifier.sorts, values, strict=True))
        truth = truth_of(quantifier.body, self.terms.value(quantifier.body, bound))
        truth = negation(truth) if quantifier.is_existential else truth
        if name not in self._axioms:
            truth = join("or", (negation(positive(Polynomial.variable(name))), truth))
        start = len(self._constraints)
        if truth.formula is not ALWAYS.formula:
            self._assume(truth)
        self._note_variables(start)
        self._instances.append(instance)

    def _value(self, text: str, sort: Sort) -> Value:
        """The term may name Skolem constants, each of which is some element of its sort."""
        if len(terms := list(expressions([text]))) != 1:
            raise InputError(f"'{excerpt(text)}' is not one term")
        table = self.terms.theory.unknowns.table
        names = ({part.text for part in terms[0].walk()} & table.keys()) - {*self.terms.quantifiers}
        skolems: Bindings = {x: variable(x, table[x].sort) for x in names if not table[x].function}
        return of_sort(terms[0], self.terms.value(terms[0], skolems, is_strict=True), sort)

    def problem(self, objective: Objective | None = None) -> Problem:
        theory, unknowns = self.terms.theory, self.terms.theory.unknowns
        used = self.used | theory.needed(objective.polynomial.names()) if objective else self.used
        fresh = {name: unknown for name, unknown in unknowns.table.items() if name in used}
        facts = dict.fromkeys(u.fact for u in fresh.values() if not u.fact.is_constant)
        truths = (*facts, *unknowns.congruences(fresh))
        implied = [part for truth in truths for part in parts_of(truth.formula, "and")]
        sorts = self._constants | {name: unknown.sort for name, unknown in fresh.items()}
        problem = Problem.defining(
            list(sorts),
            self._constraints + implied,
            objective or FALSE,
            [
                definition
                for definition in theory.auxiliaries.definitions
                if definition.name in used
            ],
            [name for name, sort in sorts.items() if sort == INT],
        )
        gaps = [gap for name, gap in unknowns.gaps.items() if name in used or name in self._axioms]
        if found := tuple(dict.fromkeys((*self._gaps, *gaps))):
            return problem._replace(weakening=Weakening(found, tuple(self._instances), self.script))
        return problem
