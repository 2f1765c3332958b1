import pytest
from hypothesis import strategies as st

from sosproof.engines.quadratic import by_weights
from sosproof.proof.literals import Conflict
from tests.proof.checking import assert_refutes, holds_at, outcomes, relations, stated
from tests.support import only, solved

EMPTY = [
    ["x^2 + y^2 < 2*x*y"],
    ["(3*x - y/7)^2 + (x + z - 5)^2 < 0"],
    ["x^2 + y^2 + 1 <= x*y"],
    ["x^2 + y^2 <= 25", "3*x + 4*y > 25"],
    ["x^2 + y^2 <= 1", "x + y >= 1.4143"],
    ["x^2 + y^2 + z^2 = 3", "x*y + y*z + z*x > 3"],
    ["x + y = 2", "x^2 + y^2 < 2"],
    ["x^2 + y^2 <= 1", "(x - 3)^2 + y^2 <= 3", "x != y"],
    ["0 <= x <= 1", "x^2 > x"],
    ["10^400*x^2 <= 10^400", "x > 2"],
]
SOLVABLE = [
    ["(7*x - 3*y)^2 + (y - 100)^2 < 1/1000"],
    ["x^2 + y^2 + 50 < 2.01*x*y"],
    ["x^2 + y^2 <= 1", "x + y > 1.41"],
]
LEFT_ALONE = [["x*y > 1", "x + y < 1"], ["x^4 < 0"], ["x > 1", "x < 0"], ["x^2 < 0 or y^2 < 0"]]


@pytest.mark.parametrize("texts", EMPTY, ids=", ".join)
def test_proofs(texts):
    literals, known = stated(*texts)
    assert_refutes(literals, known, by_weights(literals, known))


@pytest.mark.parametrize("texts", SOLVABLE, ids=", ".join)
def test_points(texts):
    literals, known = stated(*texts)
    assert holds_at(literals, known, by_weights(literals, known))


@pytest.mark.parametrize("texts", LEFT_ALONE, ids=", ".join)
def test_what_other_engines_do_better(texts):
    assert by_weights(*stated(*texts)) is None


def test_every_answer_is_right():
    def judge(formulas):
        literals, known = stated(*formulas)
        found = by_weights(literals, known)
        if isinstance(found, Conflict):
            assert_refutes(literals, known, found)
        elif found is not None:
            assert holds_at(literals, known, found)
        return type(found)

    systems = st.lists(relations(2, names=("x", "y")), min_size=1, max_size=4)
    assert {Conflict, dict} <= set(outcomes(400, judge, systems))


@pytest.mark.parametrize(
    ("engine", "text", "status"),
    [
        ("quadratic", "prove x + y <= 2 subject to x^2 + y^2 <= 2", "proved"),
        ("quadratic", "prove x + y <= 1.99 subject to x^2 + y^2 <= 2", "refuted"),
        (
            "cases.Boolean",
            "prove z <= 2 and z >= -2 subject to x^2 + y^2 <= 2, z = x + y",
            "proved",
        ),
    ],
)
def test_as_an_engine_and_on_what_elimination_leaves(monkeypatch, engine, text, status):
    only(monkeypatch, engine)
    assert solved(text).status == status
