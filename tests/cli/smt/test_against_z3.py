"""On random scripts, Z3 gives the same answers, and accepts the models."""

import random

import pytest

from tests.cli.smt.solving import dialogue

z3 = pytest.importorskip("z3")

HEADER = (
    "(declare-const x Real)(declare-const y Real)(declare-const p Bool)"
    "(define-fun f ((y Real) (p Bool)) Real (ite p (- y x) (* 2 y)))"
)
LEAVES = {"R": ["x", "y", "x", "y", "0", "1", "0.5", "(- 2)"], "B": ["p", "p", "true", "(> x y)"]}
FORMS = {
    "R": "+ R R,- R R R,- R,* R R,/ R R,ite B R R,f R B,let ((x R) (y R)) R",
    "B": "< R R R,<= R R,> R R,>= R R,= R R,distinct R R R,and B B,or B B,not B,=> B B B,"
    "xor B B B,= B B B,distinct B B,ite B B B",
}


def term(chance, sort, depth):
    if depth == 0:
        return chance.choice(LEAVES[sort])
    form = chance.choice(FORMS[sort].split(","))
    return "(" + "".join(term(chance, c, depth - 1) if c in FORMS else c for c in form) + ")"


def reference(text):
    solver = z3.Solver()
    solver.from_string(text)
    return str(solver.check())


@pytest.mark.parametrize("seed", range(60))
def test_the_same_answer(seed):
    chance = random.Random(seed)
    text = HEADER + "".join(f"(assert {term(chance, 'B', 2)})" for _ in range(3))
    answer, *values = dialogue(text + "(check-sat)(get-value (x))(get-value (y))(get-value (p))")
    assert answer == reference(text)
    if answer == "sat":
        assert reference(text + "".join(f"(assert (= {v[2:-2]}))" for v in values)) == "sat"
