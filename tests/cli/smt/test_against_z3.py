"""On random scripts, Z3 gives the same answers, and accepts the models."""

import random
import re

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


def term(chance, sort, depth, leaves=LEAVES, forms=FORMS):
    if depth == 0:
        return chance.choice(leaves[sort])
    form = chance.choice(forms[sort].split(","))
    parts = (term(chance, c, depth - 1, leaves, forms) if c in forms else c for c in form)
    return f"({''.join(parts)})"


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


MIXED_HEADER = (
    "(declare-sort U 0)(declare-const x Real)(declare-const n Int)(declare-const p Bool)"
    "(declare-const u U)(declare-const v U)(declare-fun f (Int Bool) Real)(declare-fun g (U) Int)"
    "(declare-fun h (Real) U)(declare-fun k (U Int) Bool)"
)
MIXED_LEAVES = {"R": ["x", "0.0", "0.5"], "I": ["n", "0", "(- 3)"], "B": ["p"], "U": ["u", "v"]}
MIXED_FORMS = {
    "R": "+ R R,/ R 0.0,ite B R R,f I B,to_real I",
    "I": "- I I,abs I,div I 2,mod I (- 3),div I 0,mod I 0,g U,to_int R",
    "B": "< R R,= R R,<= I I,distinct I I,= U U,distinct U U,k U I,or B B,not B,is_int R",
    "U": "h R,ite B U U",
}
ELEMENT = re.compile(r"\(as @(v\d+) U\)")


def mixed_term(chance, sort, depth):
    return term(chance, sort, depth, MIXED_LEAVES, MIXED_FORMS)


def is_true_in(model, claims):
    """Z3 reads the model's definitions in place of the declarations, and only evaluates."""
    text = re.sub(r"define-fun (/|div|mod)0", r"define-fun by\g<1>0", model[1:-1])  # Z3 has those
    for name, sort in (("/", "Real"), ("div", "Int"), ("mod", "Int")):
        zero = "0.0" if sort == "Real" else "0"
        if f"(define-fun by{name}0 " not in text:
            text += f"(define-fun by{name}0 ((x {sort}) (y {sort})) {sort} {zero})"
        body = f"(ite (= y {zero}) (by{name}0 x y) ({name} x y))"
        text += f"(define-fun total{name} ((x {sort}) (y {sort})) {sort} {body})"
    conjunction = re.sub(r"\((/|div|mod) ", r"(total\1 ", " ".join(claims))
    text = ELEMENT.sub(lambda found: found[1][1:], f"{text}(assert (not (and {conjunction})))")
    return reference("(define-sort U () Int)" + text) == "unsat"


@pytest.mark.parametrize("seed", range(60))
def test_models_of_integers_and_functions(seed):
    chance = random.Random(seed)
    assertions = [mixed_term(chance, "B", 2) for _ in range(3)]
    asked = [mixed_term(chance, sort, 3) for sort in MIXED_FORMS]
    text = MIXED_HEADER + "".join(f"(assert {assertion})" for assertion in assertions)
    requests = "".join(f"(get-value ({term}))" for term in asked)
    answer, *values, model = dialogue(f"{text}(check-sat){requests}(get-model)")
    assert answer == reference(text)
    if answer == "sat":
        assert is_true_in(model, [*assertions, *(f"(= {pair[2:-2]})" for pair in values)])


@pytest.mark.parametrize("seed", range(20))
def test_answers_and_cores_in_a_dialogue(seed):
    chance, levels, text, queries = random.Random(seed), [{}], MIXED_HEADER, []
    for number in range(12):
        if chance.random() < 0.4:
            levels.append({})
            text += "(push)"
        elif len(levels) > 1 and chance.random() < 0.4:
            levels.pop()
            text += "(pop)"
        levels[-1][f"a{number}"] = assertion = mixed_term(chance, "B", chance.choice((1, 1, 2)))
        text += f"(assert (! {assertion} :named a{number}))(check-sat)(get-unsat-core)"
        queries.append({name: term for level in levels for name, term in level.items()})
    responses = dialogue(text)
    for assertions, answer, core in zip(queries, responses[::2], responses[1::2], strict=True):
        names = core[1:-1].split() if answer == "unsat" else assertions
        assert answer == reference(
            MIXED_HEADER + "".join(f"(assert {assertions[n]})" for n in names)
        )
