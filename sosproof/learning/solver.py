"""CDCL(T): CaDiCaL decides the clauses, and the simplex method rejects what has no model."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Hashable
from typing import cast

from gmpy2 import mpq
from pysat.solvers import Cadical195

from sosproof.backends.lp.simplex import Constraint, Number
from sosproof.learning.clauses import Clause, ClauseStore
from sosproof.learning.theory import Theory
from sosverify.polynomial import Monomial

Values = dict[Monomial, mpq]


class Tuning:
    conflicts = 2000  # among the clauses alone, between two looks at the budget
    neighbours = 8  # bounds that contradict a new one, of which the SAT solver is told at once
    # The theory needs a trail in order, through which every guess goes. A guess is always "false",
    # which imposes little: with saved phases, stale literals cause several times the conflicts.
    options = (("chrono", 0), ("lucky", 0), ("walk", 0), ("ilb", 0), ("rephase", 0))
    phases = (("phase", 0), ("forcephase", 1))


class Solver:
    """CaDiCaL has numbers of its own, of which the positive one was needed first."""

    def __init__(self, store: ClauseStore) -> None:
        self.store, self.atoms = store, store.atoms
        self.is_refuted, self.true = False, set[int]()
        self.needed: dict[int, None] = {}  # the literals that have their meaning
        self._theory = Theory(store)
        self._simplex, self._sat = self._theory.simplex, Cadical195()
        self._sat.configure(dict(Tuning.options + Tuning.phases))
        self._sat.connect_propagator(self._theory)
        self._inner: dict[int, int] = {}
        self._outer = self._theory.literals
        self._ends: defaultdict[tuple[int, int], list[tuple[Number, int]]] = defaultdict(list)
        for literal in store.given:
            self.require((literal,))

    @property
    def work(self) -> int:
        return self._simplex.work

    def spend(self, work: int) -> None:
        self._simplex.work += work

    def monomials(self) -> list[Monomial]:
        return cast(list[Monomial], list(self._simplex.unknowns))

    def bounds(self, monomial: Monomial) -> list[int]:
        """The tightest inequalities on it alone, in the last model."""
        simplex, x = self._simplex, self._simplex.unknowns.get(monomial, -1)
        ends = (self._outer[side[x].source] for side in (simplex.lower, simplex.upper) if x in side)
        return [literal for literal in ends if self.atoms.relations[literal].symbol != "="]

    def _number(self, literal: int) -> int:
        if literal not in self._inner:
            number = len(self._inner) // 2 + 1
            self._inner |= {literal: number, -literal: -number}
            self._outer |= {number: literal, -number: -literal}
            if literal in self.atoms.relations:
                self._sat.observe(number)
        return self._inner[literal]

    def require(self, clause: Clause) -> None:
        """With the meaning of its literals."""
        pending = [(clause, 0)]
        while pending:
            clause, defined = pending.pop()
            self._learn(clause)
            for literal in clause:
                if literal not in self.needed and literal != -defined:
                    pending += [(implied, literal) for implied in self.store.meaning(literal)]
                    self._need(literal)

    def _need(self, literal: int) -> None:
        """A bound on one unknown is imposed when it is false too: that shortens conflicts."""
        self.needed[literal] = None
        if (relation := self.atoms.relations.get(literal)) and relation.symbol != "!=":
            self._constrain(literal)
            is_bound = relation.symbol != "=" and len(relation.left.terms.keys() - {()}) == 1
            if is_bound and -literal not in self.needed:
                self._need(-literal)

    def _learn(self, clause: Clause) -> None:
        self._sat.add_clause(list(map(self._number, clause)))
        self.is_refuted |= not clause

    def _constrain(self, literal: int) -> None:
        left, symbol, _ = self.atoms.relations[self.atoms.tight(literal)]
        terms: dict[Hashable, mpq] = {m: c for m, c in left.terms.items() if m}
        constraint = self._simplex.constraint(terms, left.constant_term(), symbol)
        self._theory.constraints[self._inner[literal]] = constraint
        self.spend(100 + 10 * len(terms))
        self._order(literal, constraint)

    def _order(self, literal: int, constraint: Constraint) -> None:
        """Tell the SAT solver of the nearest bounds on the same form that contradict this one."""
        for side, end in ((1, constraint.low), (-1, constraint.high)):
            if end is None:
                continue
            own, opposite = (self._ends[constraint.variable, s] for s in (side, -side))
            own.insert(bisect(own, entry := ((side * end[0], side * end[1]), literal)), entry)
            start = bisect(opposite, (-side * end[0], -side * end[1]), key=lambda known: known[0])
            for _, other in opposite[start : start + Tuning.neighbours]:
                if other != -literal:
                    scale = self._theory.constraints[self._inner[other]].scale
                    weights = {literal: side / constraint.scale, other: -side / scale}
                    self._learn(self.store.linear(weights))

    def solve(self, limit: float) -> Values | None:
        """A model of the linear relaxation. None if there is none, or the work is at the limit."""
        self._theory.limit = limit
        while not self.is_refuted and self.work < limit:
            self._theory.restart()
            self._sat.conf_budget(Tuning.conflicts)
            answer = self._sat.solve_limited()
            self.is_refuted = answer is False
            self.spend(len(self._inner) + 30 * Tuning.conflicts * (answer is None))
            if answer:
                self._theory.restart(model := self._sat.get_model())
                if not (weights := self._theory.conflict()):
                    self.true = {self._outer[number] for number in model}
                    return cast(Values, self._simplex.model())
                self._sat.add_clause(self._theory.explain(weights))
        return None
