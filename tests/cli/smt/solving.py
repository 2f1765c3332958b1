"""The search, in this process, so that a query costs no start-up."""

from sosproof.cli.smt.session import Session
from sosproof.runtime.messages import Improvement
from sosproof.search.settle import settle
from sosverify.readers.smtlib_syntax import expressions
from tests.support import options, untimed_real_algebra


def solve(problem, time_limit=0.1):
    messages = []
    with untimed_real_algebra(time_limit):
        settle(problem, options(time_limit=time_limit), messages.append)
    return [message.result for message in messages if isinstance(message, Improvement)][-1]


def dialogue(text, solver=solve, archive=None):
    session = Session(lambda problem, *_: (solver(problem), False), options(), archive)
    return list(filter(None, map(session.respond, expressions([text]))))
