"""Z3 confirms the answers to small random problems."""

import random
from math import prod

import pytest

from tests.proof.checking import COMPARISONS
from tests.support import problem, solved

z3 = pytest.importorskip("z3")

COUNT = 30
SHORT = 0.03  # one round of the search
STEPS = 2_000_000  # Z3's own measure of work, which does not depend on the machine's speed
MONOMIALS = ["", "x", "y", "xx", "xy", "yy", "xxy", "xxx"]


def polynomial(chance):
    """As text, and for Z3. Half have squares added, so that many claims are true."""
    terms = [(chance.choice([-3, -2, -1, 1, 2, 3]), m) for m in chance.sample(MONOMIALS, 3)]
    terms += chance.choice([[], [(2, "xxxx"), (3, "yy"), (chance.randint(1, 4), "")]])
    text = " + ".join("*".join([f"({c})", *monomial]) for c, monomial in terms)
    return text, sum(prod(map(z3.Real, monomial), start=z3.RealVal(c)) for c, monomial in terms)


def relation(chance, symbols):
    (text, term), symbol = polynomial(chance), chance.choice(symbols)
    return f"{text} {symbol} 0", COMPARISONS[symbol](term, 0)


def constrained(chance, goal):
    constraints = [relation(chance, list(COMPARISONS)) for _ in range(chance.randrange(3))]
    return problem(goal, *(text for text, _ in constraints)), [term for _, term in constraints]


def is_satisfiable(*formulas):
    solver = z3.SolverFor("QF_NRA")
    solver.set("rlimit", STEPS)
    answer = solver.check(*formulas)
    assert answer != z3.unknown
    return answer == z3.sat


def test_claims():
    statuses = []
    for chance in map(random.Random, range(COUNT)):
        goal, claim = relation(chance, [">=", ">", "!="])
        text, constraints = constrained(chance, f"prove {goal}")
        statuses.append(status := solved(text, time_limit=SHORT).status)
        is_false = is_satisfiable(*constraints, z3.Not(claim))
        assert status in ("refuted" if is_false else "proved", "unknown"), text
    assert min(map(statuses.count, ["proved", "refuted"])) >= COUNT // 5


def test_objectives():
    statuses = set()
    for chance in map(random.Random, range(COUNT, COUNT + COUNT // 3)):
        goal, objective = polynomial(chance)
        text, constraints = constrained(chance, f"minimize {goal}")
        result = solved(text, time_limit=SHORT)
        statuses.add(result.status)
        if result.status == "infeasible":
            assert not is_satisfiable(*constraints), text
        if result.status == "unbounded":
            assert is_satisfiable(*constraints, objective < -(10**9)), text
        if result.lower is not None:
            assert not is_satisfiable(*constraints, objective < z3.RealVal(result.lower)), text
        if result.upper is not None:
            assert is_satisfiable(*constraints, objective <= z3.RealVal(result.upper)), text
    assert statuses >= {"bounded", "unbounded"}
