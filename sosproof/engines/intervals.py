"""The first dual bounds, in exact arithmetic: over a box, and of a small linear program."""

from gmpy2 import mpq

from sosproof.algebra.numbers import magnitude, rational, shortest_decimal_between, to_gmp
from sosproof.presolve.box import Box
from sosproof.proof.farkas import Summand, combination
from sosproof.proof.intervals import Bound
from sosproof.proof.linear import LinearArithmetic
from sosproof.proof.literals import Conflict, Literals
from sosproof.proof.nodes import Proof, relations
from sosproof.proof.points import rational_point
from sosproof.search.engine import Engine, Turn
from sosproof.search.task import DualBound, PrimalBound, Task
from sosverify.polynomial import monomial_degree
from sosverify.problem import Relation


class Tuning:
    long_bits = 64  # a bound with more is rounded down, unless it is the optimum
    rounding = 1000  # by the tolerance over this
    factor_work = 3e-5  # rough seconds for each factor of a term
    long_degree = 500  # from which the digits of a power cost as much as its factors
    first_budget = 1.0  # any bound is worth this much, as later engines may not return
    most_entries = 1500  # of a tableau: a larger one takes longer than loading HiGHS


def is_linear(task: Task) -> bool:
    assert task.objective is not None
    return task.objective.degree() <= 1 and all(
        isinstance(h, Relation) and h.left.degree() <= 1 for h in task.scope.hypotheses
    )


def dual_bound(task: Task, box: Box, bound: Bound, cutoff: mpq | None = None) -> DualBound | None:
    """From a bound on the objective. The box may assume the denial of a cutoff."""
    value = rational(bound.value if cutoff is None else min(bound.value, cutoff))
    if value.height_bits() > Tuning.long_bits and value != task.estimate and not is_linear(task):
        slack = task.context.tolerance * magnitude(value) / Tuning.rounding
        value = shortest_decimal_between(value - slack, value)
    if task.dual and task.dual.rank >= (True, value):
        return None
    literals, (denial,) = box.literals, box.literals.of(task.denial(value))

    def contradicted(bound: Bound) -> Conflict:
        excess = Bound(bound.value - to_gmp(value), bound.summands).whole()
        return combination(literals, [Summand(mpq(1), (denial,)), *excess])

    if (conflict := box.discharged(box.conflict or contradicted(bound))) is None:
        return None
    if cutoff is not None and cutoff != to_gmp(value):
        (assumed,) = literals.of(task.denial(rational(cutoff)))
        above = Bound(cutoff, [Summand(mpq(1), (literals.negation(assumed),))])
        conflict = literals.lemma(assumed, contradicted(above), conflict)
    return DualBound(value, Proof(conflict.write([*box.hypotheses, denial])))


def infeasibility(box: Box) -> Proof | None:
    conflict = box.conflict and box.discharged(box.conflict)
    return Proof(conflict.write(box.hypotheses)) if conflict else None


class BoxBound(Engine):
    name = "box bound"

    def cost(self, turn: Turn) -> float | None:
        if not self.options.is_free or self.task.box is not None:
            return None
        assert self.task.objective is not None
        stated = (self.task.objective, *(r.left for r in relations(self.scope.hypotheses)))
        degrees = (monomial_degree(monomial) for p in stated for monomial in p.terms)
        work = Tuning.factor_work * sum(k + k * k / Tuning.long_degree for k in degrees)
        return max(0.0, work - Tuning.first_budget)

    def run(self, turn: Turn) -> None:
        task = self.task
        assert task.objective is not None
        task.box = box = Box(self.scope)
        box.propagate()
        self.spend(box.work)
        if box.conflict:
            task.report(infeasibility(box))
        elif bound := box.bound(task.objective):
            task.report(dual_bound(task, box, bound))
            if task.dual is None and (bound := box.bound_by_parts(task.objective)):
                task.report(dual_bound(task, box, bound))


class ExactSimplex(Engine):
    name = "exact simplex"
    _is_done = False

    def cost(self, turn: Turn) -> float | None:
        if self._is_done or not self.options.is_free or not is_linear(self.task):
            return None
        rows = sum(len(hypothesis.names()) > 1 for hypothesis in self.scope.hypotheses)
        return 0.0 if rows * len(self.scope.variables) <= Tuning.most_entries else None

    def run(self, turn: Turn) -> None:
        task, literals, self._is_done = self.task, Literals(self.scope.variables), True
        assert task.objective is not None
        known, arithmetic = literals.of(*self.scope.hypotheses), LinearArithmetic(literals)
        if conflict := arithmetic.refute(known):
            task.report(Proof(conflict.write(known)))
        elif (least := arithmetic.minimum(task.objective)) is not None:
            vertex, value = arithmetic.point(), rational(least)
            is_attained = task.objective.value_at(vertex) == least
            if is_attained and all(map(arithmetic.holds, known)):
                exact = {x: rational(v) for x, v in vertex.items()}
                task.report(PrimalBound(value, rational_point(exact, self.scope.variables)))
            known += literals.of(task.denial(value))
            if conflict := arithmetic.refute(known):
                task.report(DualBound(value, Proof(conflict.write(known))))
