import pytest

from tests.cli.smt.solving import dialogue

HEADER = "(declare-const x Real)(declare-fun f (Int Bool) Int)"
ROOT_OF_2 = "(root-obj (+ (^ x 2) (- 2)) 2)"


@pytest.mark.parametrize(
    ("assertion", "term", "value"),
    [
        ("(= n (- 7))", "n", "(- 7)"),
        ("(= n (- 7))", "(to_real n)", "(- 7.0)"),
        ("(= n (- 7))", "(div 9 n)", "(- 1)"),
        ("(= n (- 7))", "(mod (- 9) n)", "5"),
        ("(= n (- 7))", "(div n 2)", "(- 4)"),
        ("(and (= n 0) (= (div 4 n) 9))", "(div (+ n 4) 0)", "9"),
        ("(and (= n 0) (= (div 4 n) 9))", "(div 5 0)", "0"),
        ("(and (= n 2) (= (f n true) 5))", "(f 2 (> n 0))", "5"),
        ("(and (= n 2) (= (f n true) 5))", "(f (f n true) false)", "0"),
        ("(= x 2)", "(sqrt x)", ROOT_OF_2),
        ("(= x 2.25)", "(sqrt x)", "(/ 3.0 2.0)"),
        ("(= x 0)", "(sqrt x)", "0.0"),
        ("(and (= x (- 1)) (= (sqrt x) (- 3)))", "(sqrt (- 1))", "(- 3.0)"),
        ("(and (= (* x x) 2) (> x 0))", "(sqrt x)", "(root-obj (+ (^ x 4) (- 2)) 2)"),
        (
            "(and (= (* x x) 2) (> x 0))",
            "(sqrt (- 2 x))",
            "(root-obj (+ (^ x 4) (* (- 4) (^ x 2)) 2) 3)",
        ),
        ("(and (= (* x x) 2) (> x 0))", "(to_int (* (- 100) x))", "(- 142)"),
        ("(and (= (* x x) 2) (> x 0))", "(abs (/ (- 2) x))", ROOT_OF_2),
        ("(= x 1)", "(forall ((y Real)) (> y x))", "false"),
    ],
)
def test_the_value_of_a_term(assertion, term, value):
    text = HEADER + "(declare-const n Int)" * ("(= n " in assertion)
    text += f"(assert {assertion})(check-sat)(get-value ({term}))"
    assert dialogue(text) == ["sat", f"(({term} {value}))"]


@pytest.mark.parametrize(
    ("term", "cause"),
    [
        ("(exists ((y Real)) (> y x))", "does not decide this quantified term"),
        ("(exp x)", "the meaning of 'exp' is left out"),
        ("(+ (sqrt 2) (sqrt 3))", "mixes a new square root"),
    ],
)
def test_a_value_that_the_model_lacks_is_an_error(term, cause):
    _, error = dialogue(f"{HEADER}(assert (= x 1))(check-sat)(get-value ({term}))")
    assert error.startswith('(error "line 1, column ')
    assert cause in error


def test_elements_of_a_declared_sort_are_abstract_values():
    text = "(declare-sort U 0)(declare-const a U)(declare-const b U)(declare-fun g (U) U)"
    text += "(assert (distinct a b))(assert (= (g a) b))(check-sat)(get-value (a b (g a)))"
    assert dialogue(text)[1] == "((a (as @v0 U))\n (b (as @v1 U))\n ((g a) (as @v1 U)))"


def test_a_model_quotes_a_sort_and_leaves_out_foreign_ones():
    text = "(declare-sort |a b| 0)(declare-const c |a b|)(declare-const s String)"
    model = dialogue(text + "(check-sat)(get-model)")[1]
    assert model == "(\n  (define-fun c () |a b| (as @v0 |a b|))\n)"


def test_a_model_quotes_reserved_words_and_the_parts_of_a_sort():
    text = "(declare-sort |a b| 0)(declare-sort |1| 0)(declare-sort |par| 2)"
    model = dialogue(text + "(declare-const |assert| (|par| |a b| |1|))(check-sat)(get-model)")[1]
    assert "(define-fun |assert| () (|par| |a b| |1|) " in model


def test_division_by_zero_does_not_take_a_name_of_the_script():
    text = "(declare-fun div0 (Int Int) Int)(assert (= (div 1 0) 3))(assert (= (div0 1 0) 4))"
    model = dialogue(text + "(check-sat)(get-model)")[1]
    assert [line.split()[1] for line in model.splitlines()[1:-1]] == ["div0", "div0!"]


def test_a_weakened_problem_has_no_model():
    text = HEADER + "(assert (> (exp x) 0))(check-sat)(get-info :reason-unknown)(get-model)"
    answer, reason, error = dialogue(text)
    assert answer == "unknown"
    assert "the meaning of 'exp' is left out" in reason
    assert "there is no model" in error
