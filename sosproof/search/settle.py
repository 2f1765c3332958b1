"""The whole search for one problem."""

import warnings
from collections.abc import Callable
from functools import partial

from sosproof.instantiation import stages
from sosproof.options import InapplicableError, Options
from sosproof.runtime.messages import Message
from sosproof.search.loop import solve
from sosproof.search.publisher import Publisher
from sosproof.search.undefined import undefined_point
from sosverify import work
from sosverify.limits import LimitError
from sosverify.problem import Problem


def settle(problem: Problem, options: Options, send: Callable[[Message], None]) -> None:
    """Send each better answer as it is found."""
    prepare(options)
    for stage in stages(problem):
        publisher = Publisher(stage, options, send, partial(undefined_point, stage, options))
        _search(publisher, options)
        if not publisher.task.point:  # only a point may be owed to a missing instance
            return


def prepare(options: Options) -> None:
    if options.solver not in ("auto", "builtin", "clarabel", "scs"):
        from sosproof.backends.sdp.external import require_cvxpy_solver

        require_cvxpy_solver(options.solver)
    work.allow_deep_nesting()  # for writing a proof as deep as the verifier reads


def _search(publisher: Publisher, options: Options) -> None:
    try:
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # of overflow
            solve(publisher.task)
    except LimitError as error:
        publisher.end(f"the search ended at one of the verifier's limits: {error}")
    except InapplicableError as error:
        publisher.end(f"the {options.method} method does not apply: {error}")
    else:
        publisher.end()
