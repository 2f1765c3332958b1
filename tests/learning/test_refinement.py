import random

import pytest

from tests.learning.formulas import diamonds, invariant, pigeons, refined, script, steps

CASES = {
    "diamonds": (diamonds(7), "unsat"),
    "diamonds with room": (diamonds(7, 1), "sat"),
    "steps of 1 or 2": (steps(30, 60), "unsat"),
    "steps that get there": (steps(30, 59), "sat"),
    "pigeons": (pigeons(5, 4), "unsat"),
    "pigeons with room": (pigeons(5, 5), "sat"),
    "no invariant": (invariant(3, 3), "unsat"),
    "an invariant": (invariant(3, 4), "sat"),
    "parity": (script(["(= (* 2 a) (+ (* 4 b) (* 6 c) 1))"], integers="a b c"), "unsat"),
    "odd and even": (script(["(= a (* 2 b))", "(= a (+ (* 2 c) 1))"], integers="a b c"), "unsat"),
    "a lattice": (script(["(= (+ (* 101 a) (* 67 b)) 1)", "(> a 100)"], integers="a b"), "sat"),
    "a thin strip": (script(["(< 0 (- (* 3 a) (* 3 b)) 3)"], integers="a b"), "unsat"),
    "signs": (script(["(> x 0)", "(< y 0)", "(>= (* x y z z) 1)"], "x y z"), "unsat"),
    "a square": (script(["(< (* x x) (- (* 2 x) 2))"], "x"), "unsat"),
    "a box": (script(["(<= 1 x 2)", "(<= 3 y 4)", "(> (* x y) 8)"], "x y"), "unsat"),
    "factors": (script(["(= (* a b) 91)", "(< 1 a b)"], integers="a b"), "sat"),
    "a prime": (script(["(= (* a b) 23)", "(< 1 a 12)", "(< 1 b)"], integers="a b"), "unsat"),
    "a formula and its negation": (script(["(= x y)", "(distinct y x)"], "x y"), "unsat"),
    "a repeated part": (script(["(or (> x 1) (< 1 x) (> x 2))", "(< x 0)"], "x"), "unsat"),
    "an irrational point": (script(["(= (* x x) 2)"], "x"), "unknown"),
}


@pytest.mark.parametrize("name", CASES)
def test_the_answer(name):
    text, expected = CASES[name]
    assert refined(text) == expected


def random_script(seed):
    chance = random.Random(seed)
    monomials = ["x", "y", "z", "1"] + ["(* x y)", "(* y z)", "(* x x)"] * (seed % 3 == 0)

    def atom():
        terms = (f"(* {chance.randint(1, 4)} {m})" for m in chance.sample(monomials, 3))
        left, right, other = terms
        symbol = chance.choice(["<", "<=", "=", ">", ">=", "distinct"])
        return f"({symbol} {left} {chance.choice([right, f'(- {right} {other})'])})"

    pool = [*(atom() for _ in range(9)), "p", "q"]
    for _ in range(14):
        word = chance.choice(["and", "or", "or", "=>", "xor"])
        pool.append(f"({word} {' '.join(chance.choices(pool, k=2))})")
    integers = ["", "x y z", "x"][seed // 3 % 3]
    reals = " ".join(x for x in "xyz" if x not in integers)
    return script(chance.sample(pool[9:], 8), reals, integers, "p q")


@pytest.mark.parametrize("seed", range(90))
def test_z3_agrees(seed):
    solver = pytest.importorskip("z3").Solver()
    solver.from_string(text := random_script(seed))
    answer = refined(text, 3e5)
    assert answer == str(solver.check()) or (answer == "unknown" and seed % 3 == 0)
