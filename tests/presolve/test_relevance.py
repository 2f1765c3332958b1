from tests.support import problem, solved


def test_irrelevant_hypotheses_do_not_enlarge_the_relaxation():
    claim, disc = "prove x^3 + y^3 <= 1", "x^2 + y^2 <= 1"
    noise = [f"u{i}^5 + u{i + 1}^3*u{i} <= {i + 1}" for i in range(12)]
    plain, noisy = solved(problem(claim, disc)), solved(problem(claim, *noise, disc))
    assert noisy.status == "proved"
    assert noisy.relaxation.side <= plain.relaxation.side


def test_contradiction_among_unrelated_hypotheses_still_proves_the_claim():
    assert solved(problem("prove x >= 1", "u^2 + v^2 <= 1", "u + v >= 2")).status == "proved"


def test_hypotheses_that_matter_through_a_chain_are_kept():
    assert solved(problem("prove a >= 1", "a >= b", "b >= c", "c >= d^2 + 1")).status == "proved"
