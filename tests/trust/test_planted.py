"""No method proves a false claim.

A search that offers a wrong proof fails these tests too: the verifier's rejection is an exception.
"""

from collections import Counter

import pytest

from sosproof.engines.varieties import NamedMethod
from sosproof.options import METHODS
from tests.support import only, solved
from tests.trust.planted import FAMILIES, far, planted, tiny
from tests.trust.reference import check

SHORT, TWO_ROUNDS = 0.03, 0.09  # local search for what is thin or far starts in the second round
each_method = pytest.mark.parametrize("method", METHODS)
each_family = pytest.mark.parametrize("family", FAMILIES)


@pytest.fixture
def attempts(monkeypatch):
    """Switch off the search for a counterexample, and list the attempts at a proof."""
    made, cost = [], NamedMethod.cost  # its row comes before every other proof's
    only(monkeypatch, "varieties", "identity", "splits")
    monkeypatch.setattr(NamedMethod, "cost", lambda *given: made.append(given) or cost(*given))
    return made


def answer(text, method, time_limit=SHORT):
    result = solved(text, method=method, time_limit=time_limit)
    assert result.status == "unknown" or check(result.certificate).status == result.status
    return result


@each_family
def test_the_planted_point_is_a_counterexample(family):
    for seed in range(20):
        case = planted(family, seed)
        assert case.is_feasible()
        assert case.value() < 0


@each_family
def test_the_whole_search_does_not_prove_it(family):
    statuses = {
        method: answer(
            planted(family, f"whole {method}").text("prove {} >= 0"), method, TWO_ROUNDS
        ).status
        for method in METHODS
    }
    counts = Counter(statuses.values())
    assert counts.keys() <= {"refuted", "conditional", "unknown"}, statuses
    assert counts["unknown"] < len(METHODS) / 2, statuses
    assert counts["refuted"] >= 2, statuses


@each_method
@each_family
def test_the_proof_search_alone_does_not_prove_it(family, method, attempts):
    text = planted(family, f"alone {method}").text("prove {} >= 0")
    assert answer(text, method).status != "proved"
    assert attempts


@each_method
def test_the_proof_search_alone_proves_a_true_neighbour(method, attempts):
    assert answer(planted(tiny, 1).text("prove {} >= -1"), method).status == "proved"
    assert attempts


@each_family
def test_no_lower_bound_passes_the_planted_value(family):
    statuses = Counter()
    for seed in ("bound", "bound 2"):
        case = planted(family, seed)
        result = answer(case.text("minimize {}"), "auto", TWO_ROUNDS)
        assert result.status != "bounded" or result.lower <= case.value()
        statuses[result.status] += 1
    assert statuses == {"unbounded" if family is far else "bounded": 2}
