"""Dual bounds by naming them: the lowest value known says which bound to prove."""

import math

from flint import fmpq

from sosproof.algebra.numbers import magnitude, shortest_decimal_between
from sosproof.presolve.scaling import Location
from sosproof.runtime.recursion import Search
from sosproof.search.engine import Engine, Role, Turn
from sosproof.search.loop import refute
from sosproof.search.task import DualBound, Task


class Tuning:
    # A rational optimum makes the Gram matrices singular, which takes precision and order.
    sharp_budget, sharp_orders = 1.1, 2
    # At the order that has closed the gap, a far tighter bound usually costs no more.
    free_budget, free_gain = 0.3, 1000
    unscaled = 4  # a variable within this factor of one is left as it is, for readability


def below(value: fmpq, distance: fmpq) -> fmpq:
    """A short number, between a fifth and nine tenths of the distance below the value."""
    return shortest_decimal_between(value - distance * 9 / 10, value - distance / 5)


def prove_bound(task: Task, turn: Turn, bound: fmpq, **hints: float) -> Search[bool]:
    """Whether this bound or a better one is now known."""
    if not (task.dual and task.dual.value >= bound and task.is_firm(task.dual.proof)):
        # One local search of a restated bound, for its zeros; none once the gap is closed.
        turn = Turn(Role.BOUND, int(turn.role != Role.FINISH), turn.budget)
        goal = task.denial(bound)
        proof = yield from refute(task, turn, task.scope.assuming(goal), frozenset([goal]), **hints)
        task.report(proof and DualBound(bound, proof))
        return proof is not None and task.is_firm(proof)
    return True


def aim(task: Task, turn: Turn) -> Search[bool]:
    """Try for the lowest value known: exactly, then backed off within the tolerance."""
    estimate, sharp = task.incumbent.estimate, task.incumbent.rational_infimum()
    if estimate is None:
        return False
    _locate(task)
    if sharp is not None and (yield from prove_bound(task, turn, sharp)):
        return True
    allowance = task.context.tolerance * magnitude(estimate)
    if sharp is None and turn.round == 0 and task.objective:  # it may spare the sharpening a solve
        tight = below(estimate, task.context.tolerance * (abs(estimate) or 1) / Tuning.free_gain)
        lowest = (task.objective.degree() + 1) // 2
        if (yield from prove_bound(task, turn, tight, highest_order=lowest)):
            return True
    return (yield from prove_bound(task, turn, below(estimate, allowance)))


def _locate(task: Task) -> None:
    """Give the provers the minimizers as hints."""
    optimizers, zeros = task.incumbent.optimizers(), task.incumbent.exact_minimizers()
    names = task.scope.variables if optimizers else ()
    sizes = {x: max(abs(point[x]) for point in optimizers) for x in names}
    is_unique = len(optimizers) == len(zeros) == 1 and zeros[0].root.polynomial.degree() == 1
    values = {x: p(zeros[0].root.low) for x, p in zeros[0].coordinates.items()} if is_unique else {}
    locations = {
        x: Location(1.0 if 1 / Tuning.unscaled < size < Tuning.unscaled else size, values.get(x))
        for x, size in sizes.items()
    }
    radius = min(1e100, sum(sizes.values()))  # its square must still be a float
    task.report(task.hints._replace(zeros=zeros, locations=locations, radius=radius))


class Target(Engine):
    name = "target"

    def cost(self, turn: Turn) -> float | None:
        return None if self.task.estimate is None else 0.0

    def run(self, turn: Turn) -> Search[None]:
        yield from aim(self.task, turn)


class Sharpening(Engine):
    """A little more work for the exact optimum, and otherwise none beyond the same order."""

    name = "sharpening"

    def run(self, turn: Turn) -> Search[None]:
        task = self.task
        estimate, sharp = task.incumbent.estimate, task.incumbent.rational_infimum()
        if estimate is None or task.dual is None:
            return
        _locate(task)
        order = used.order if (used := task.dual.proof.relaxation) else math.inf
        ample = turn._replace(budget=max(Tuning.sharp_budget, 3 * turn.budget))
        highest = order + Tuning.sharp_orders
        if sharp is not None and (
            yield from prove_bound(task, ample, sharp, highest_order=highest)
        ):
            return
        free = turn._replace(budget=max(turn.budget, Tuning.free_budget))
        relative = task.context.tolerance * (abs(estimate if sharp is None else sharp) or 1)
        for distance in (relative / Tuning.free_gain, relative):
            if (yield from prove_bound(task, free, below(estimate, distance), highest_order=order)):
                return
