"""The search, in this process, so that a query costs no start-up."""

from fractions import Fraction

from sosproof.cli.smt.session import Session
from sosproof.options import Options
from sosproof.runtime.messages import Improvement
from sosproof.search.settle import settle
from sosverify.readers.smtlib_syntax import expressions
from tests.support import untimed_real_algebra


def solve(problem, time_limit=0.1):
    messages = []
    options = Options("auto", None, Fraction(1, 10**6), "auto", time_limit, None)
    with untimed_real_algebra(time_limit):
        settle(problem, options, messages.append)
    return [message.result for message in messages if isinstance(message, Improvement)][-1]


def dialogue(text):
    return list(filter(None, map(Session(solve, 0.1).respond, expressions([text]))))
