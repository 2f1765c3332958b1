import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sosproof.result import Result
from sosverify import InputError
from sosverify.formula import FALSE
from sosverify.readers.smtlib import parse
from sosverify.readers.source import Source
from tests.cli.smt.solving import dialogue

X = "(declare-const x Real)"
BOTH = ["sat", "unsat"]
PROBE = "(check-sat)(check-sat-assuming (false))"


def answers(text):
    """For scripts that assert only true and false."""

    def solve(problem):
        return Result("proved" if FALSE in problem.constraints else "refuted", "auto")

    responses = dialogue(text, solve)
    return [response for response in responses if response in (*BOTH, "unknown")]


UNCLEAR = [
    *["(popp 1)", "(Pop)", "(rset)", "(set-)", "(asert false)", "()", "((pop))", '("echo")'],
    *["(reset 1)", "(reset-assertions x)", "pop", "1", ")", "(assert true))", "(pop 1 1)"],
    *["(assert true (pop 1))", "(assert (and true (pop 1)))", "(assert true (popp))"],
    *['(echo "a" (pop))', '(echo "a" (popp))', '(echo "a)(pop)(echo "b")")', "(check-sat (pop))"],
    *["(set-info :a b (Pop))"],
    *["(set-info :a (pop))", "(set-info :a (b (reset)))", "(set-logic QF_NRA (pop))"],
    *["(get-value (x (pop 1)))", "(get-model (assert false))", "(declare-const y Real (pop))"],
]
GLOBAL = "(set-option :global-declarations true)"
STANDING = {
    **{text: [] for text in UNCLEAR},
    "(popp)(reset-assertions)": [],
    "(get-model)(get-value (z))(echo 1)(set-option :timeout x)(check-sat-assuming (z))": BOTH,
    "(assert (> (f x) 0))": ["unsat"],
    "(push)(assert z)(pop)": BOTH,
    "(assert z)(push)(assert z)(pop)": ["unsat"],
    "(assert z)(reset-assertions)": BOTH,
    "(declare-const n Nat)(assert (< 0 n 1))": ["unsat"],
    "(declare-datatypes ((t 0)) (((c (f Int) (g u)))))": ["unsat"],
    "(define-sort s () Int)(define-sort s () Real)": [],
    "(define-sort s () Nat)(define-sort s () Real)": [],
    "(push)(define-sort s () Nat)(pop)(define-sort s () Real)": BOTH,
    "(define-sort Int () Real)": [],
    "(declare-sort u 0 (pop))": [],
    "(declare-fun f (Nat) Int)(declare-fun f (Int) Int)": [],
    "(define-fun exp ((n Nat)) Int 1)(define-const c Real (exp 1))": [],
    "(define-fun-rec f ((n Nat)) Int 1)": ["unsat"],
    "(minimize z)": ["unsat"],
    "(push)(maximize z)(pop)": BOTH,
    "(minimize x (pop))": [],
    "(minimize (! z :named x))": [],
    "(get-proof)(get-unsat-core)(get-objectives)(set-option :opt.priority pareto)": BOTH,
    "(push)(define-fun exp ((a Real)) Real a)(pop x)": [],
    "(push)(declare-sort String 0)(pop x)": [],
    f"{GLOBAL}(push)(declare-sort u 0)(pop)": [],
    "(declare-datatypes ((t 0)) (((x))))": [],
    "(define-sort Real () Int)": [],
    "(declare-const x Int)": [],
    "(define-const c Real 1)(define-const c Real 2)": [],
    "(define-const c Real (f 1))(define-const c Real 2)": [],
    "(push)(define-const c Real (f 1))(pop)(define-const c Real 2)": BOTH,
    "(define-fun abs ((n Nat)) Int n)": [],
    "(assert (! true :named x))": [],
    "(push)(define-const x Real 2)(pop)": BOTH,
    "(pop)": ["sat"],
    "(push)(pop 2)": ["sat"],
    "(push)(pop x)(push)(pop)": ["sat"],
    "(push)(pop x)(pop)": [],
    "(push)(pop x)(pop)(reset-assertions)": BOTH,
    "(push)(define-fun abs ((a Real)) Real a)(pop x)": [],
    "(push)(push x)(push)(pop)(pop 0)": BOTH,
    "(push)(push x)(pop)": [],
    "(push x)(pop)": ["sat"],
    f"{GLOBAL}(push)(assert false)(pop)": BOTH,
    f"{GLOBAL}(push)(define-const c Real 1)(pop)": [],
    f"{GLOBAL}(push)(define-fun abs ((n Nat)) Int n)(pop)": [],
    "(set-option :global-decls true)(reset-assertions)": [],
}


@pytest.mark.parametrize("text", STANDING)
def test_the_answers_that_stand(text):
    expected = [answer if answer in STANDING[text] else "unknown" for answer in BOTH]
    assert answers(X + text + PROBE + "(reset)" + PROBE) == [*expected, *BOTH]


@pytest.mark.parametrize("text", [text for text in STANDING if STANDING[text] != BOTH])
def test_such_a_script_is_no_problem_to_certify(text):
    with pytest.raises(InputError, match=r"line 1, column \d+"):
        parse(Source(X + text + "(check-sat)", "a.smt2"))


SLIPS = {
    "(push)": ["(push x)", "(psh)"],
    "(push 2)": ["(push 2.0)"],
    "(pop)": ["(pop x)", "(pop 99)", "(Pop)", "pop", '(echo "" (pop))'],
    "(pop 2)": ["(pop two)"],
    "(assert false)": ["(assert flase)", "(asert false)"],
    "(reset)": ["(rset)"],
    "(reset-assertions)": ["(reset-assertions 1)"],
}
COMMANDS = [(meant, typed) for meant, slips in SLIPS.items() for typed in [meant] * 4 + slips]


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.lists(st.sampled_from(COMMANDS), max_size=12))
def test_an_answer_is_that_of_the_intended_script(commands):
    meant, typed = (
        answers("(push 3)" + "".join(f"{command[side]}(check-sat)" for command in commands))
        for side in (0, 1)
    )
    assert all("unknown" in (a, b) or a == b for a, b in zip(meant, typed, strict=True))


def test_the_reason_gives_the_place():
    text = X + "(push)(assert false)\n (pop 2)(check-sat)(get-info :reason-unknown)"
    _, answer, reason = dialogue(text)
    assert answer == "unknown"
    assert "the command at line 2, column 2 was refused" in reason


@pytest.mark.parametrize("text", ["(assert z)", "(popp)", "(check-sat-assuming (z))"])
@pytest.mark.parametrize("request_", ["(get-model)", "(get-value (x))"])
def test_a_refused_command_discards_the_model(text, request_):
    assert "there is no model" in dialogue(X + "(check-sat)" + text + request_)[-1]


def test_a_refused_request_keeps_the_model():
    text = "(declare-const pop Real)(assert (= pop 1))(check-sat)(get-value (z))(get-value (pop))"
    assert dialogue(text)[-1] == "((pop 1.0))"
