import pytest

from sosproof.proof.linear import LinearArithmetic
from sosproof.proof.literals import from_identity, from_proof
from sosverify.errors import RejectedError
from sosverify.problem import Junction
from tests.proof.checking import assert_refutes, expression, formula, stated


def linearly(literals, *known):
    return LinearArithmetic(literals).refute(known)


def test_one_hypothesis_has_one_number_however_it_is_written():
    literals, known = stated("x >= y", "y <= x", "x - y >= 0", "x > y")
    assert known == [0, 0, 0, 1]
    assert literals.sign(expression("y - x"), "<") == 1


def test_a_conjunction_is_its_parts_and_a_disjunction_is_one_fact():
    literals, (first, second) = stated(
        Junction("and", (formula("x > 0"), formula("y = 0 or y > 1 and x > 0")))
    )
    assert (literals.is_relation(first), literals.is_relation(second)) == (True, False)
    assert literals.alternatives(second) == [
        literals.of(formula("y = 0")),
        [*literals.of(formula("y > 1")), first],
    ]


@pytest.mark.parametrize(("text", "denial"), [("x > y", "y >= x"), ("x = 1", "x != 1")])
def test_negation_goes_both_ways(text, denial):
    literals, (literal, denied) = stated(text, denial)
    assert (literals.negation(literal), literals.negation(denied)) == (denied, literal)


def test_a_refutation_is_numbered_for_the_scope_that_it_is_written_in():
    literals, (idle, low, high) = stated("z > 0", "x > 1", "x < 0")
    found = linearly(literals, low, high)
    assert_refutes(literals, [high, idle, idle, low], found)
    misplaced = from_proof(found.write([low, high, idle]), [idle, low, high])
    with pytest.raises(RejectedError):
        assert_refutes(literals, [idle, low, high], misplaced)


def test_an_identity_that_cites_facts():
    literals, known = stated("z > 0", "x + y = 1", "x > 1", "y >= 0")
    found = from_identity(linearly(literals, *known).write(known))
    assert found.uses == set(known[1:])
    assert_refutes(literals, known[::-1], found)


def split_on_x():
    literals, (idle, *known) = stated("z > 0", "y > x", "y > -x", "y < 0")
    x = expression("x")
    cases = {
        ">=": linearly(literals, literals.sign(x, ">="), known[0], known[2]),
        "<": linearly(literals, literals.sign(x, "<"), known[1], known[2]),
    }
    return literals, idle, known, literals.split(x, cases)


def test_a_split_discharges_the_assumptions_of_its_cases():
    literals, idle, known, found = split_on_x()
    assert found.uses == set(known)
    assert found.write(known)["rule"] == "split"
    assert_refutes(literals, [idle, *known], found)


def test_a_written_proof_moves_to_a_longer_scope_with_the_hypotheses_that_it_adds():
    literals, idle, known, found = split_on_x()
    moved = from_proof(found.write(known), known)
    assert moved.uses == set(known)
    assert_refutes(literals, [idle, *reversed(known), idle], moved)


def test_a_case_that_ignores_its_assumption_serves_for_all():
    literals, known = stated("y > 0", "y < 0", "x > 0")
    x, general = expression("x"), linearly(literals, *known)
    special = linearly(literals, known[2], literals.sign(x, "<="))
    assert literals.split(x, {"<=": special, ">": general}) is general


def test_the_cases_of_a_disjunction():
    literals, known = stated("z > 0", "x = 0", "x > 1 or x < y and y < 0")
    proofs = [linearly(literals, known[1], *added) for added in literals.alternatives(known[2])]
    found = literals.cases(known[2], proofs)
    assert found.uses == set(known[1:])
    assert_refutes(literals, known, found)
    assert_refutes(literals, known[::-1], from_proof(found.write(known), known))


@pytest.mark.parametrize("text", ["x > 0", "x >= 0"])
def test_a_lemma_is_proved_and_then_used(text):
    literals, (lemma, *known) = stated(text, "x > y", "y > 0", "x < -1")
    denied = linearly(literals, *known[:2], literals.negation(lemma))
    found = literals.lemma(lemma, denied, linearly(literals, lemma, known[2]))
    assert found.uses == set(known)
    assert_refutes(literals, known, found)


def test_a_reduction_keeps_the_numbering_below_it():
    below = {"rule": "identity", "strict": [0], "terms": [], "cofactors": []}
    node = {"rule": "kkt", "objective": 1, "constraints": [0], "proof": below}
    moved = from_proof(node, [7, 5, 9])
    assert moved.uses == {5, 7}
    assert moved.write([5, 9, 7]) == node | {"objective": 0, "constraints": [2]}
