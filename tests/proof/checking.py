"""Facts in x, y and z, and three judges of them: the verifier, substitution, and Z3."""

import json
import operator
from itertools import product
from math import prod

import pytest
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from sosproof.proof.literals import Literals
from sosverify.document import Node
from sosverify.polynomial import Polynomial
from sosverify.problem import Relation
from sosverify.rules import check_proof
from tests.support import examples, parse

NAMES = ("x", "y", "z")
CONVEX = (">=", ">", "=")
SYMBOLS = (*CONVEX, "!=")
COMPARISONS = {
    ">=": operator.ge,
    ">": operator.gt,
    "<=": operator.le,
    "<": operator.lt,
    "=": operator.eq,
    "!=": operator.ne,
}
_STEPS = 5_000_000  # Z3's own measure of work, which does not depend on the machine's speed


def formula(text):
    return parse(f"prove {text}").goal


def expression(text):
    return parse(f"minimize {text}").goal.polynomial


def stated(*formulas):
    """A new numbering, and the facts that the formulas, or their texts, have in it."""
    literals = Literals(NAMES)
    return literals, literals.of(*(formula(f) if isinstance(f, str) else f for f in formulas))


def polynomials(degree, terms=3, names=NAMES):
    powers = (m for m in product(range(degree + 1), repeat=len(names)) if sum(m) <= degree)
    monomials = [tuple((x, k) for x, k in zip(names, m, strict=True) if k) for m in powers]
    coefficients = st.sampled_from([1, -1, 2, -2, 3, -3]).map(mpq)
    listed = st.dictionaries(st.sampled_from(monomials), coefficients, min_size=1, max_size=terms)
    return listed.map(lambda chosen: Polynomial(chosen.items()))


def relations(degree, symbols=SYMBOLS, names=NAMES):
    sides = polynomials(degree, names=names)
    return st.builds(Relation, sides, st.sampled_from(symbols), st.just(Polynomial()))


def outcomes(count, judge, *strategies):
    """What `judge` returns for each example, so that a test can tell that it was not idle."""
    found = []

    @examples(count)
    @given(st.tuples(*strategies))
    def run(arguments):
        found.append(judge(*arguments))

    run()
    return found


def assert_refutes(literals, known, refutation):
    """The verifier accepts it for these facts, and for just those that it uses, reordered."""
    assert refutation is not None
    assert refutation.uses <= set(known)
    for scope in (list(known), sorted(refutation.uses, reverse=True)):
        written = json.loads(json.dumps(refutation.write(scope)))
        assert check_proof(Node(written), literals.scope(scope)) == ()


def assert_follows(literals, known, lemma):
    assert_refutes(literals, [*known, literals.negation(lemma.literal)], lemma.denied)


def _evaluated(formula, number, variable, junctions):
    if isinstance(formula, Relation):
        terms = (formula.left - formula.right).terms.items()
        products = (
            prod((variable(x) for x, k in m for _ in range(k)), start=number(c)) for m, c in terms
        )
        return COMPARISONS[formula.symbol](sum(products, number(0)), 0)
    parts = [_evaluated(part, number, variable, junctions) for part in formula.parts]
    return junctions[formula.word](parts)


def holds_at(literals, known, point):
    """A variable that the point leaves out is zero."""
    return all(
        _evaluated(h, mpq, lambda x: mpq(str(point.get(x, 0))), {"and": all, "or": any})
        for h in literals.scope(known).hypotheses
    )


def is_satisfiable(literals, known):
    z3 = pytest.importorskip("z3")
    solver = z3.SolverFor("QF_NRA")
    solver.set("rlimit", _STEPS)
    for h in literals.scope(known).hypotheses:
        solver.add(
            _evaluated(h, lambda c: z3.RealVal(str(c)), z3.Real, {"and": z3.And, "or": z3.Or})
        )
    answer = solver.check()
    assert answer != z3.unknown
    return answer == z3.sat
