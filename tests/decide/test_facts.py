import pytest

from sosproof.decide.facts import from_identity, from_proof
from sosproof.decide.linear import LinearArithmetic
from sosverify.errors import RejectedError
from sosverify.problem import Junction
from tests.decide.checking import assert_refutes, expression, formula, stated


def linearly(facts, *known):
    return LinearArithmetic(facts).refute(known)


def test_one_hypothesis_has_one_number_however_it_is_written():
    facts, known = stated("x >= y", "y <= x", "x - y >= 0", "x > y")
    assert known == [0, 0, 0, 1]
    assert facts.sign(expression("y - x"), "<") == 1


def test_a_conjunction_is_its_parts_and_a_disjunction_is_one_fact():
    facts, (first, second) = stated(
        Junction("and", (formula("x > 0"), formula("y = 0 or y > 1 and x > 0")))
    )
    assert (facts.is_relation(first), facts.is_relation(second)) == (True, False)
    assert facts.alternatives(second) == [
        facts.of(formula("y = 0")),
        [*facts.of(formula("y > 1")), first],
    ]


@pytest.mark.parametrize(("text", "denial"), [("x > y", "y >= x"), ("x = 1", "x != 1")])
def test_negation_goes_both_ways(text, denial):
    facts, (fact, denied) = stated(text, denial)
    assert (facts.negation(fact), facts.negation(denied)) == (denied, fact)


def test_a_refutation_is_numbered_for_the_scope_that_it_is_written_in():
    facts, (idle, low, high) = stated("z > 0", "x > 1", "x < 0")
    found = linearly(facts, low, high)
    assert_refutes(facts, [high, idle, idle, low], found)
    misplaced = from_proof(found.write([low, high, idle]), [idle, low, high])
    with pytest.raises(RejectedError):
        assert_refutes(facts, [idle, low, high], misplaced)


def test_an_identity_that_cites_facts():
    facts, known = stated("z > 0", "x + y = 1", "x > 1", "y >= 0")
    found = from_identity(linearly(facts, *known).write(known))
    assert found.uses == set(known[1:])
    assert_refutes(facts, known[::-1], found)


def split_on_x():
    facts, (idle, *known) = stated("z > 0", "y > x", "y > -x", "y < 0")
    x = expression("x")
    cases = {
        ">=": linearly(facts, facts.sign(x, ">="), known[0], known[2]),
        "<": linearly(facts, facts.sign(x, "<"), known[1], known[2]),
    }
    return facts, idle, known, facts.split(x, cases)


def test_a_split_discharges_the_assumptions_of_its_cases():
    facts, idle, known, found = split_on_x()
    assert found.uses == set(known)
    assert found.write(known)["rule"] == "split"
    assert_refutes(facts, [idle, *known], found)


def test_a_written_proof_moves_to_a_longer_scope_with_the_hypotheses_that_it_adds():
    facts, idle, known, found = split_on_x()
    moved = from_proof(found.write(known), known)
    assert moved.uses == set(known)
    assert_refutes(facts, [idle, *reversed(known), idle], moved)


def test_a_case_that_ignores_its_assumption_serves_for_all():
    facts, known = stated("y > 0", "y < 0", "x > 0")
    x, general = expression("x"), linearly(facts, *known)
    special = linearly(facts, known[2], facts.sign(x, "<="))
    assert facts.split(x, {"<=": special, ">": general}) is general


def test_the_cases_of_a_disjunction():
    facts, known = stated("z > 0", "x = 0", "x > 1 or x < y and y < 0")
    proofs = [linearly(facts, known[1], *added) for added in facts.alternatives(known[2])]
    found = facts.cases(known[2], proofs)
    assert found.uses == set(known[1:])
    assert_refutes(facts, known, found)
    assert_refutes(facts, known[::-1], from_proof(found.write(known), known))


@pytest.mark.parametrize("text", ["x > 0", "x >= 0"])
def test_a_lemma_is_proved_and_then_used(text):
    facts, (lemma, *known) = stated(text, "x > y", "y > 0", "x < -1")
    denied = linearly(facts, *known[:2], facts.negation(lemma))
    found = facts.lemma(lemma, denied, linearly(facts, lemma, known[2]))
    assert found.uses == set(known)
    assert_refutes(facts, known, found)


def test_a_reduction_keeps_the_numbering_below_it():
    below = {"rule": "identity", "strict": [0], "terms": [], "cofactors": []}
    node = {"rule": "kkt", "objective": 1, "constraints": [0], "proof": below}
    moved = from_proof(node, [7, 5, 9])
    assert moved.uses == {5, 7}
    assert moved.write([5, 9, 7]) == node | {"objective": 0, "constraints": [2]}
