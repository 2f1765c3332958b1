import pytest
from gmpy2 import mpq
from hypothesis import strategies as st

from sosproof.backends.lp.simplex import Simplex
from tests.proof.checking import COMPARISONS, CONVEX, outcomes


def constraint(simplex, coefficients, constant, symbol):
    terms = {x: mpq(c) for x, c in enumerate(coefficients) if c}
    return simplex.constraint(terms, mpq(constant), symbol)


def is_feasible(simplex, rows):
    """Either answer is checked here: a model by substitution, and weights by Farkas's lemma."""
    weights = simplex.conflict({i: constraint(simplex, *row) for i, row in enumerate(rows)})
    if weights is None:
        model = simplex.model()
        for coefficients, constant, symbol in rows:
            value = constant + sum(c * model[x] for x, c in enumerate(coefficients) if c)
            assert COMPARISONS[symbol](value, 0)
        return True
    used = [(weight, *rows[i]) for i, weight in weights.items()]
    assert all(weight > 0 or symbol == "=" for weight, _, _, symbol in used)
    for column in zip(*([w * c for c in row] for w, row, _, _ in used), strict=True):
        assert sum(column) == 0
    total = sum(weight * constant for weight, _, constant, _ in used)
    assert total < 0 or (total == 0 and any(symbol == ">" for *_, symbol in used))
    return False


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([], True),
        ([((1,), 0, ">="), ((-1,), 0, ">=")], True),
        ([((1,), 0, ">"), ((-1,), 0, ">=")], False),
        ([((1,), 0, ">"), ((-1,), mpq(1, 10**40), ">")], True),
        ([((1, 1), -1, "="), ((-2, -2), 3, "=")], False),
        ([((1, -1, 0), 0, ">="), ((0, 1, -1), 0, ">="), ((-1, 0, 1), 0, ">=")], True),
        ([((1, -1, 0), 0, ">="), ((0, 1, -1), 0, ">="), ((-1, 0, 1), 0, ">")], False),
        ([((0,), 0, ">=")], True),
        ([((0,), 0, ">")], False),
        ([((0,), 1, "=")], False),
    ],
)
def test_small_systems(rows, expected):
    assert is_feasible(Simplex(), rows) == expected


@pytest.mark.parametrize(("symbol", "expected"), [(">=", True), (">", False)])
def test_beales_degenerate_program_ends(symbol, expected):
    """The textbook rule cycles on it. Its maximum is 5/4."""
    rows = [
        *((tuple(int(i == j) for j in range(4)), 0, ">=") for i in range(4)),
        ((mpq(-1, 4), 8, 1, -9), 0, ">="),
        ((mpq(-1, 2), 12, mpq(1, 2), -3), 0, ">="),
        ((0, 0, -1, 0), 1, ">="),
        ((mpq(3, 4), -20, mpq(1, 2), -6), mpq(-5, 4), symbol),
    ]
    assert is_feasible(Simplex(), rows) == expected


def test_multiples_of_a_form_share_a_variable_and_exclude_each_other():
    simplex = Simplex()
    assert is_feasible(simplex, [((1, 2), -3, ">=")])
    assert simplex.excludes(constraint(simplex, (-2, -4), 6, ">"))
    assert not simplex.excludes(constraint(simplex, (-2, -4), 6, ">="))
    assert not simplex.excludes(constraint(simplex, (-1, 2), 0, ">"))


def test_one_tableau_answers_question_after_question():
    def judge(questions):
        simplex = Simplex()
        return [is_feasible(simplex, rows) for rows in questions]

    small = st.integers(-3, 3)
    row = st.tuples(st.tuples(small, small, small), small, st.sampled_from(CONVEX))
    questions = st.lists(st.lists(row, min_size=2, max_size=7), min_size=2, max_size=4)
    answers = [answer for found in outcomes(80, judge, questions) for answer in found]
    assert min(answers.count(True), answers.count(False)) >= 20
