"""The whole search for one problem."""

from collections.abc import Callable
from functools import partial

import numpy as np

from sosproof.options import Options
from sosproof.process.messages import Message
from sosproof.reduce.setting import InapplicableError
from sosproof.solve.solvers import check_solver
from sosproof.strategy.proofs import goals_of
from sosproof.strategy.run import Run
from sosproof.strategy.scale import settle_large
from sosverify.limits import LimitError
from sosverify.problem import Objective, Problem


def settle(problem: Problem, options: Options, send: Callable[[Message], None]) -> None:
    """Send each better answer as it is found."""
    check_solver(options.solver)
    run = Run(problem, options, send, partial(caveats, problem, options))
    if options.order is not None and (needed := _lowest_order(problem)) > options.order:
        run.shortfall = f"order {options.order} is too low for this problem's degree: try {needed}"
    try:
        with np.errstate(all="ignore"):
            if not settle_large(run):
                _settle_generally(run)
    except LimitError as error:
        run.give_up(f"the search ended at one of the verifier's limits: {error}")
    except InapplicableError as error:
        run.give_up(f"the {options.method} method does not apply: {error}")
    else:
        run.report()


def caveats(problem: Problem, options: Options) -> tuple[str, ...]:
    if not any(definition.undefined() for definition in problem.definitions):
        return ()
    from sosproof.strategy.undefined import undefined_point

    try:
        with np.errstate(all="ignore"):
            return undefined_point(problem, options)
    except LimitError:
        return ()


def _settle_generally(run: Run) -> None:
    goal = run.problem.goal
    if isinstance(goal, Objective):
        from sosproof.strategy.bounds import BoundSearch

        BoundSearch(run, goal).settle()
    else:
        from sosproof.strategy.claims import settle_claim

        settle_claim(run, goal)


def _lowest_order(problem: Problem) -> int:
    goal = problem.goal
    if isinstance(goal, Objective):
        return (goal.polynomial.degree() + 1) // 2
    return max((relation.left.degree() + 1) // 2 for relation in goals_of(goal))
