"""From unsatisfiable clauses to chains of unit propagation, with nothing that is not used.

Glucose refutes the clauses again, alone, and logs what it learns. Going back from the empty clause,
each one that is needed gets its chain, as in DRAT-trim.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from pysat.solvers import Glucose4

from sosproof.learning.clauses import Clause


class Tuning:
    shrinking = 0.9  # a core is refuted again, for as long as that leaves less than this of it


class Chain(NamedTuple):
    """With the clause denied, each antecedent has one literal left, and the last has none."""

    clause: Clause
    antecedents: Sequence[Clause]


def refutation(clauses: Sequence[Clause]) -> list[Chain]:
    """It ends with the empty clause. Units are antecedents, too."""
    if () in clauses:
        return [Chain((), [()])]
    variables = dict.fromkeys(abs(literal) for clause in clauses for literal in clause)
    inner = {side * v: side * k for k, v in enumerate(variables, 1) for side in (1, -1)}
    outer = {number: literal for literal, number in inner.items()}
    numbered = _core([[inner[literal] for literal in clause] for clause in clauses], len(variables))
    with Glucose4(numbered, with_proof=True) as sat:
        sat.solve()
        log = (line.split()[:-1] for line in sat.get_proof() or () if line and line[0] != "d")
        learned = [list(map(int, line)) for line in log if line]
    every = [tuple(sorted(outer[number] for number in c)) for c in (*numbered, *learned)]
    return _trimmed(list(dict.fromkeys(every)), len(numbered))


def _core(clauses: list[list[int]], variables: int) -> list[list[int]]:
    while True:
        selected = dict(enumerate(clauses, variables + 1))
        with Glucose4([[-selector, *clause] for selector, clause in selected.items()]) as sat:
            is_satisfiable = sat.solve(list(selected))
            assert not is_satisfiable
            clauses = [selected[selector] for selector in sorted(sat.get_core())]
        if len(clauses) > Tuning.shrinking * len(selected):
            return clauses


def _trimmed(clauses: list[Clause], given: int) -> list[Chain]:
    checker = _Propagation(clauses)
    units = {clause[0]: end for end, clause in enumerate(clauses, 1) if len(clause) == 1}
    clashes = (max(end, units[-unit]) for unit, end in units.items() if -unit in units)
    end = min(clashes, default=len(clauses))  # no clause after that is needed
    chains, needed = [], set[Clause]([()])
    for number, clause in reversed([*list(enumerate(clauses))[given:end], (end, ())]):
        if clause in needed:
            chains.append(Chain(clause, checker.chain(clause, number)))
            needed.update(chains[-1].antecedents)
    return chains[::-1]


class _Propagation:
    """With two watched literals, over ever fewer of the clauses."""

    def __init__(self, clauses: list[Clause]) -> None:
        self._clauses, self._orders = clauses, list(map(list, clauses))
        self._units = [number for number, clause in enumerate(clauses) if len(clause) == 1]
        self._watches: defaultdict[int, list[int]] = defaultdict(list)
        for number, clause in enumerate(clauses):
            for literal in clause[:2] if clause[1:] else ():
                self._watches[literal].append(number)

    def chain(self, clause: Clause, end: int) -> list[Clause]:
        """From the clauses before `end`."""
        reasons: dict[int, int | None] = {-literal: None for literal in clause}
        conflict = self._conflict(reasons, end)
        used, chain = set(self._clauses[conflict]), [self._clauses[conflict]]
        for literal, reason in reversed(reasons.items()):
            if -literal in used and reason is not None:
                chain.append(self._clauses[reason])
                used.update(chain[-1])
        return chain[::-1]

    def _conflict(self, true: dict[int, int | None], end: int) -> int:
        for number in self._units:
            if number < end:
                if -(literal := self._clauses[number][0]) in true:
                    return number
                true.setdefault(literal, number)
        queue, watches = list(true), self._watches
        for literal in queue:
            watching, watches[-literal] = watches[-literal], (kept := [])
            for position, number in enumerate(watching):
                if number >= end:
                    continue
                order = self._orders[number]
                if order[0] == -literal:
                    order[:2] = order[1], -literal
                if order[0] not in true:
                    free = next((i for i in range(2, len(order)) if -order[i] not in true), None)
                    if free is not None:
                        order[1], order[free] = order[free], -literal
                        watches[order[1]].append(number)
                        continue
                    if -order[0] in true:
                        kept += watching[position:]
                        return number
                    true[order[0]] = number
                    queue.append(order[0])
                kept.append(number)
        raise AssertionError("a learned clause does not follow by unit propagation")
