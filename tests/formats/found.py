"""Certificates of `find` problems whose values are given here, so that only proofs are sought."""

import json
from functools import cache

from sosproof.proof.nodes import Proof
from sosproof.runtime.messages import Improvement
from sosproof.search.settle import settle
from sosproof.search.verification import verified_values
from sosverify.readers import read_any
from sosverify.readers.source import Source
from tests.support import options, solved
from tests.verifier.builders import VALLEY_ON_ITS_GRADIENT_VARIETY, expression

FOUND = {
    "barrier": (
        """variables x y
        find B = polynomial(x, y; degree 2)
        find g
        require B <= g where (x - 1)^2 + y^2 <= 1/4
        require B >= g + 1 where 3 <= x <= 4 and 0 <= y <= 1
        require diff(B, x)*(y - x) + diff(B, y)*(-x - y) <= -1 where B = 6""",
        {"B": "x^2 + y^2", "g": "9/4"},
    ),
    "interval": (
        """variables x
        find p = polynomial(x; degree 2)
        find c
        require p >= 0 where 0 <= x <= 2
        require p <= c where 0 <= x <= 2
        require at(p, x = 1) = 1
        minimize c""",
        {"p": "x/2 + 1/2", "c": "3/2"},
    ),
    "number": (
        "variables x y\nfind rho\nrequire x <= 2 where x^2 + y^2 <= rho\nmaximize rho",
        {"rho": "4"},
    ),
    "everywhere": (
        "variables x y\nfind V = polynomial(x, y; degree 2)\nrequire V >= 1",
        {"V": "(x - 30)^2 + y^2 + 1"},
    ),
    "diagonal": (
        """variables a b c
        find B = polynomial(a, b, c; degree 1)
        require B <= 0 where 1 <= a <= 2 and 1 <= b <= 2 and 1 <= c <= 2
        require B >= 1 where -5 <= a <= -4 and -5 <= b <= -4 and -5 <= c <= -4""",
        {"B": "-a"},
    ),
    "matrix": (
        "variables x\nfind c\nrequire [[c, x], [x, 1]] is psd where x^2 <= 1",
        {"c": "1"},
    ),
    "names": (
        """variables fun R
        find λ = polynomial(fun, R; degree 2)
        require λ >= 0 where abs(fun) <= 1""",
        {"λ": "fun^2 + R^2"},
    ),
    "no variables": ("find c\nrequire c >= 1", {"c": "2"}),
}


def _proof(problem):
    messages = []
    settle(problem, options(method="direct"), messages.append)
    result = [message.result for message in messages if isinstance(message, Improvement)][-1]
    return Proof(json.loads(result.certificate)["proof"])


def matrix_certificate():
    return solved("prove [[1 + x^2, x], [x, 1]] is psd").certificate


def with_values(text, values, first_proof=None):
    synthesis, _ = read_any(Source(text, "test"))
    given = {name: expression(value) for name, value in values.items()}
    proofs = [Proof(first_proof)] if first_proof else []
    proofs += map(_proof, synthesis.problems(given)[len(proofs) :])
    return verified_values(synthesis, options(), given, proofs)


def conditional_result():
    """Its first requirement is false, and rests on a reduction whose assumption fails."""
    text = "variables x y\nfind c\nrequire (x*y - 1)^2 + x^2 >= c\nrequire c >= 0"
    return with_values(text, {"c": "1"}, VALLEY_ON_ITS_GRADIENT_VARIETY["proof"])


@cache
def found_result(name):
    return with_values(*FOUND[name])
