"""Clause learning with the other engines as its last theory: a hard conjunction is a sub-task."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from sosproof.algebra.numbers import rational, to_gmp
from sosproof.learning.assignment import Assignment, Coordinates
from sosproof.learning.atoms import Atoms
from sosproof.learning.clauses import Embedded
from sosproof.learning.refinement import Refinement
from sosproof.learning.writing import proof_of
from sosproof.proof.literals import from_proof
from sosproof.proof.nodes import Proof
from sosproof.proof.points import Point, rational_point
from sosproof.runtime.recursion import Search
from sosproof.search.engine import Role, Turn
from sosproof.search.loop import visit
from sosproof.search.task import Task
from sosverify.scope import Scope


class Tuning:
    rate = 2e6  # operations of the simplex method in a rough second
    # Of the variables in a conjunction's products, at first and with each round. One that has more
    # would take seconds, and is only the last resort.
    factors, more_factors = 8, 4
    # Of the budget: for the search itself, and for each of the many attempts on a conjunction.
    own_share, share = 4, 1 / 3


class LearningSearch:
    def __init__(self, task: Task, spend: Callable[[float], None], poses: bool) -> None:
        self._poses = poses
        self._task, self._spend, self._refinement = task, spend, Refinement(task.scope)

    def run(self, turn: Turn) -> Search[None]:
        refinement, solver, task = self._refinement, self._refinement.solver, self._task
        task.context.announce("learning clauses")
        start, poses = solver.work, self._poses  # until a conjunction is left undecided
        allowed, others = turn.budget * Tuning.own_share, task.context.statistics.work
        most = Tuning.factors + Tuning.more_factors * turn.round
        while found := refinement.next(start + allowed * Tuning.rate):
            poses &= task.context.statistics.work <= others + allowed
            has_advanced = refinement.restrict(found)
            if refinement.point is not None:
                break
            if poses:
                parts = components(refinement.atoms, found.literals, found.violated(found.point))
                factors = {name for monomial in found.products for name, _ in monomial}
                is_large = len(parts[0][1] & factors) > most
                if is_large and (has_advanced or refinement.tighten(found)):
                    continue
                poses = yield from self._decide(found, parts, turn)
                if task.is_settled:
                    return
                if poses:
                    continue
            if not (has_advanced or refinement.tighten(found)):
                break
        self._spend((solver.work - start) / Tuning.rate)
        if refinement.point is not None:
            task.report(self._point(refinement.point))
        elif solver.is_refuted:
            task.report(proof_of(refinement.store))

    def _point(self, coordinates: Coordinates) -> Point:
        exact = {name: rational(value) for name, value in coordinates.items()}
        return rational_point(exact, self._task.scope.variables)

    def _decide(
        self, found: Assignment, parts: list[tuple[list[int], set[str]]], turn: Turn
    ) -> Search[bool]:
        """Whether that gave a lemma or a point."""
        points = []
        for literals, names in parts:
            case = self._pose(literals, names)
            for role in (Role.EXACT, Role.CLAIM):
                yield from visit(case, turn.as_(role, Tuning.share))
            if case.proof and not case.proof.is_conditional:
                return self._learn(case.proof, literals)
            if case.point is None:
                return False
            points.append(case.point)
        scope, values = self._task.scope, dict(found.point)
        for point in points:
            values |= {name: to_gmp(value) for name, value in point.coordinates.items()}
        whole = self._point(values)
        if irrational := [point for point in points if not point.is_rational]:
            whole = irrational[0].within(whole)
        if whole.satisfies(scope.hypotheses, scope.variables, scope.integers):
            self._task.report(whole)
        return self._task.is_settled

    def _pose(self, literals: list[int], names: set[str]) -> Task:
        scope = self._task.scope
        hypotheses = tuple(map(self._refinement.atoms.formula, literals))
        variables = tuple(name for name in scope.variables if name in names)
        case = self._task.pose(Scope(variables, hypotheses, scope.integers & names))
        case.definitions = ()  # their constraints may be in another case
        return case

    def _learn(self, proof: Proof, literals: list[int]) -> bool:
        conflict = from_proof(proof.node, literals)
        used = sorted(conflict.uses)
        reason = Embedded(Proof.of(conflict.write(used), [proof]), used)
        return self._refinement.add([self._refinement.store.add(used, reason)])


def components(
    atoms: Atoms, literals: Sequence[int], seeds: Sequence[int]
) -> list[tuple[list[int], set[str]]]:
    """The literals that shared variables connect to each seed, with those; the smallest first."""
    users = defaultdict(list)
    for literal in literals:
        for name in atoms.relations[literal].names():
            users[name].append(literal)
    found, seen = [], set()
    for seed in seeds:
        if seed not in seen:
            seen.add(seed)
            members, names = [seed], set[str]()
            for literal in members:
                for name in atoms.relations[literal].names() - names:
                    names.add(name)
                    members += (new := [other for other in users[name] if other not in seen])
                    seen.update(new)
            found.append((sorted(members, key=abs), names))
    return sorted(found, key=lambda part: len(part[0]))
