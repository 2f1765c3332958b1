"""The one loop: rounds with a rising budget, in each of which a task visits the schedule.

Budgets are estimates from sizes, never readings of a clock, so a busy machine finds the same proof.
"""

import math
from collections.abc import Iterator
from importlib import import_module
from itertools import count
from typing import Any

from sosproof.proof.nodes import Goals, Proof
from sosproof.runtime.recursion import Search, below, depth_first
from sosproof.search.engine import Engine, Role, Turn
from sosproof.search.schedule import SCHEDULE, Row
from sosproof.search.task import Task
from sosverify.scope import Scope

FIRST_BUDGET = 0.12  # enough for a textbook inequality
GROWTH = 3  # so that all the earlier rounds together cost half as much as the next
_OVERRUN = 4  # estimates are rough, so an attempt may be started at this multiple of the time limit
_GREATEST_EFFORT = 30  # more starts than that seldom find another point


def solve(task: Task, most: float = math.inf) -> None:
    """Until it is settled, or a round has had a budget of `most`."""
    role = Role.CLAIM if task.objective is None else Role.OBJECTIVE
    for turn in _rounds(task, role):
        depth_first(advance(task, turn))
        if task.is_settled or turn.budget >= most:
            return


def _rounds(task: Task, role: Role) -> Iterator[Turn]:
    """Searches for points get a unit of effort for each that identities took the round before."""
    statistics, spent = task.context.statistics, 0.0
    last = max(FIRST_BUDGET, _OVERRUN * task.context.options.seconds)
    for number in count():
        budget = min(last, FIRST_BUDGET * GROWTH**number)
        recent, spent = statistics.identity_work - spent, statistics.identity_work
        yield Turn(role, number, budget, min(1 + int(recent), _GREATEST_EFFORT))
        if budget == last:
            return


def advance(task: Task, turn: Turn) -> Search[None]:
    """One round of a whole problem."""
    yield from visit(task, turn)
    if task.is_settled and task.dual and not task.proof:
        yield from visit(task, turn.as_(Role.FINISH))


def visit(task: Task, turn: Turn) -> Search[None]:
    """Give a turn to each engine of the role that applies and is within the budget."""
    return below(_rows(task, turn))


def _rows(task: Task, turn: Turn) -> Search[None]:
    statistics = task.context.statistics
    if statistics.identity_work > turn.limit:
        return
    for row in SCHEDULE:
        if turn.role not in row.roles or turn.round < row.first_round:
            continue
        if task.is_settled and turn.role != Role.FINISH:
            return
        engine, own = _engine(task, row), turn.as_(turn.role, row.share)
        if (cost := engine.cost(own)) is not None and cost <= own.budget:
            with statistics.charging(engine.name):
                yield from engine.run(own) or ()
                task.report()
        if row.leaves != 1 and engine.cost(own) is not None:
            if not row.leaves:
                return
            turn = turn.as_(turn.role, row.leaves)._replace(effort=1)


def _engine(task: Task, row: Row) -> Engine:
    if row.engine not in task.engines:
        module, _, name = row.engine.rpartition(".")
        task.engines[row.engine] = getattr(import_module(f"sosproof.engines.{module}"), name)(task)
    engine: Engine = task.engines[row.engine]
    return engine


def refute(
    parent: Task, turn: Turn, scope: Scope, goals: Goals | None = None, **hints: Any
) -> Search[Proof | None]:
    """Pose a sub-task, and visit it."""
    task = parent.pose(scope, goals, **hints)
    yield from visit(task, turn)
    return task.proof
