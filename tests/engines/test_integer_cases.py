"""The exact tree on integers, with no other engine. Every answer here has passed the verifier."""

import re
from itertools import pairwise, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sosproof.engines.integers import Integers, equations
from sosproof.engines.integers.case import Case
from sosproof.engines.integers.factors import factors
from sosproof.search.engine import Role
from tests.support import examples, only, solved, task_of, visited


@pytest.fixture(autouse=True, scope="module")
def _alone():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Integers, "run", lambda *_: None)  # it still keeps the rows below away
        only(patch, "integers.", "cases.LinearCases")
        yield


def script(*assertions):
    """Each letter is an integer, except that r is real."""
    names = sorted(set(re.findall(r"\b[a-z]\b", " ".join(assertions))))
    declared = "".join(f"(declare-const {x} {'Real' if x == 'r' else 'Int'})" for x in names)
    return declared + "".join(f"(assert {a})" for a in assertions) + "(check-sat)"


def proves(claim, *hypotheses):
    return solved(script(*hypotheses, f"(not {claim})")).status == "proved"


@pytest.mark.parametrize(
    "goal",
    [
        ("(= (div (* a b) b) a)", "(distinct b 0)"),
        ("(= (mod (+ a (* k m)) m) (mod a m))", "(> m 0)"),
        ("(= (mod (* a b) m) (mod (* (mod a m) (mod b m)) m))", "(> m 0)"),
        ("(<= (div a c) (div b c))", "(> c 0)", "(<= a b)"),
        ("(= (div (div a b) c) (div a (* b c)))", "(> b 0)", "(> c 0)"),
        ("(= (mod c a) 0)", "(> a 0)", "(> b 0)", "(= (mod b a) 0)", "(= (mod c b) 0)"),
        ("(= (mod (* x (+ x 1)) 2) 0)",),
        ("(= (abs a) 1)", "(= (* a b) 1)"),
        (
            "(< (+ (* i m d) (* j d) k) (* n m d))",
            "(< (- 1) i n)",
            "(< (- 1) j m)",
            "(< (- 1) k d)",
        ),
        ("(<= (+ (* x y) (* y z) (* x z)) (+ (* x x) (* y y) (* z z)))",),
        ("(< (* (to_int r) n) (* n (+ r 1)))", "(> n 0)"),
    ],
)
def test_lemmas_on_products_and_quotients(goal):
    assert proves(*goal)


def test_a_congruence_is_seen_modulo_an_equation():
    assert proves("(= (mod (* a a b b) m) 1)", "(> m 1)", "(= (* a b) (+ (* k m) 1))")


@pytest.mark.parametrize(("bits", "holds"), [(7, True), (8, False)])
def test_a_chain_of_definitions_is_expanded(bits, holds):
    squares = (f"(= {y} (* {x} {x}))" for x, y in pairwise("abcdef"))
    assert proves(f"(= (mod f {2**bits}) 1)", "(= (mod a 2) 1)", *squares) == holds


def test_a_long_equation_is_rewritten_as_two_inequalities(monkeypatch):
    monkeypatch.setattr(equations.Tuning, "most_products", 0)
    assert proves("(= (* c c) (* b b b b))", "(= c (* a a))", "(= a b)")


def test_no_margin_is_too_small():
    """Newton's step for a square root squares the relative error."""
    error = 10**30
    assert proves(
        f"(<= (* n n) (+ x (div x {4 * error * (error + 1)})))",
        "(< 0 n y)",
        f"(<= (* y y) (+ x (div x {error})))",
        "(<= (* 2 n) (+ y (div x y)))",
    )


def test_a_constant_moves_the_factors():
    task = task_of("integer x y; prove x*y + 3x - 2y < 5")
    assert set(map(str, factors(Case(task.scope, task.goals)))) == {"x - 2", "y + 3"}


@pytest.mark.parametrize(
    "assertions",
    [
        ("(> x 1000)", "(> y 2000)", "(< (* x y) 2010000)", "(>= (+ x y) 3005)"),
        ("(> x 0)", "(= (mod (* x y) 1009) 77)"),
        ("(= (* 7 r) (* n m))", "(< 10 n m)"),
        ("(= (/ r 0.0) 3.5)", "(= (mod n 3) 2)"),
    ],
)
def test_models(assertions):
    assert solved(script(*assertions)).status == "refuted"


def test_the_proof_of_a_sub_task_cites_what_it_needs():
    root = task_of("integer a b c; prove a*b >= a; subject to c^2 >= a; a > 0; c != b; b > 0")
    task = visited(root.pose(root.scope), Role.EXACT)
    ((word, _, *cited),) = task.proof.node["steps"]
    assert (word, sorted(cited)) == ("proof", [1, 3, 4])
    root.report(task.proof)  # through the verifier


quadratics = st.tuples(*[st.integers(-3, 3)] * 6, st.sampled_from(["<", "<=", "=", "!="]))
HOLDS = {"<": int.__lt__, "<=": int.__le__, "=": int.__eq__, "!=": int.__ne__}


@examples(40)
@given(st.lists(quadratics, min_size=2, max_size=4))
def test_answers_agree_with_enumeration(rows):
    text = "integer x y; prove 0 = 1; subject to -3 <= x <= 3; -3 <= y <= 3"
    for a, b, c, d, e, f, symbol in rows:
        text += f"; {a}*x^2 + {b}*x*y + {c}*y^2 + {d}*x + {e}*y {symbol} {f}"
    has_point = any(
        all(
            HOLDS[symbol](a * x * x + b * x * y + c * y * y + d * x + e * y, f)
            for a, b, c, d, e, f, symbol in rows
        )
        for x, y in product(range(-3, 4), repeat=2)
    )
    assert solved(text).status == ("refuted" if has_point else "proved")
