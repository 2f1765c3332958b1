"""The whole search for one problem."""

from collections.abc import Callable

import numpy as np

from sosproof.options import Options
from sosproof.process.messages import Message
from sosproof.reduce.setting import InapplicableError
from sosproof.solve.solvers import check_solver
from sosproof.strategy.bounds import BoundSearch
from sosproof.strategy.claims import settle_claim
from sosproof.strategy.run import Run
from sosverify.problem import Objective, Problem


def settle(problem: Problem, options: Options, send: Callable[[Message], None]) -> None:
    """Send each better answer as it is found."""
    check_solver(options.solver)
    run = Run(problem, options, send)
    try:
        with np.errstate(all="ignore"):
            if isinstance(problem.goal, Objective):
                BoundSearch(run, problem.goal).settle()
            else:
                settle_claim(run, problem.goal)
    except InapplicableError as error:
        run.give_up(f"the {options.method} method does not apply: {error}")
    else:
        run.report()
