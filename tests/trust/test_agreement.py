"""The verifier and the second checker give the same answers."""

import json
import random

import pytest

from tests.trust.gallery import STATED, certificate, verified
from tests.trust.mutations import mutated
from tests.trust.reference import check, rules
from tests.trust.reference.claims import check_claim
from tests.trust.reference.encodings import encoded
from tests.verifier import test_integers, test_intervals, test_synthesis
from tests.verifier.rules import test_derivation

MUTANTS = 120  # of each certificate
WITH_IDENTITIES = [name for name in STATED if '"identity"' in certificate(name)]


@pytest.mark.parametrize("name", STATED)
def test_on_the_gallery(name):
    outcome = check(certificate(name))
    assert (outcome.verdict, outcome.status) == STATED[name]
    assert verified(certificate(name)) == outcome


@pytest.mark.parametrize("name", STATED)
def test_on_mutants(name):
    chance, original, verdicts = random.Random(name), certificate(name), set()
    for _ in range(MUTANTS):
        text = mutated(chance, original)
        outcome = check(text)
        assert verified(text) == outcome, text
        verdicts.add(outcome.verdict)
    assert verdicts >= {"invalid", STATED[name][0]}


@pytest.mark.parametrize(
    ("name", "old", "new", "verdict"),
    [
        ("squares", '"version": 1', '"version": 1.0', "unreadable"),
        ("squares", '"version": 1', '"version": true', "unreadable"),
        ("squares", '"version": 1', '"version": 1, "version": 1', "unreadable"),
        ("squares", '"strict": [0]', '"strict": [NaN]', "invalid"),
        ("squares", '"strict": [0]', '"strict": [-0]', "valid"),
        ("squares", '"strict": [0]', '"strict": [0e0]', "invalid"),
        ("squares", '"constraints"', '"definitions": [], "constraints"', "valid"),
        ("squares", '"left": {', '"left": {"x": "-0", ', "valid"),
        ("squares", '"left": {', '"left": {"z": "0", ', "invalid"),
        ("squares", '"left": {', '"left": {"x*y": "0", "y*x": "0", ', "invalid"),
        ("squares", '"terms": [', '"terms": [{"factors": [], "squares": []}, ', "valid"),
        (
            "squares",
            '"terms": [',
            '"terms": [{"factors": [], "gram": {"basis": [], "matrix": [], "factor": []}}, ',
            "valid",
        ),
        ("squares", '"version": 1', '"version": 2', "valid"),
        ("squares", '"version": 1', '"version": 3', "unreadable"),
        ("squares", '"constraints"', '"integers": [], "constraints"', "invalid"),
        *(
            (name, '"version": 2', '"version": 1', "invalid")
            for name in ("define", "point-integer")
        ),
        ("residual", '"0.2501"', '"25010e-005"', "valid"),
        ("residual", '"0.2501"', '"2501E-4"', "invalid"),
        ("residual", '"251/1000"', '"0.251"', "invalid"),
        ("gram", '"lower": "-1"', '"lower": "-2/2"', "valid"),
        ("gradient", '"objective"', '"constraints": [], "objective"', "invalid"),
        ("polar-minors", '"minors": [[2]]', '"minors": [[2]], "properness": []', "invalid"),
        ("polar-minors", '"remainder": {', '"remainder": {"X2^2": "0", ', "valid"),
        ("curve-plain", '"denominator": {', '"denominator": {"t^9": "0", ', "valid"),
        ("curve-plain", '"denominator": {', '"denominator": {"r": "0", ', "invalid"),
    ],
)
def test_on_corners(name, old, new, verdict):
    assert old in certificate(name)
    text = certificate(name).replace(old, new, 1)
    assert check(text).verdict == verdict
    assert verified(text) == check(text)


@pytest.mark.parametrize("tests", [test_derivation, test_integers, test_intervals, test_synthesis])
def test_on_the_cases_of_version_2(tests):
    for name, document in tests.ACCEPTED.items():
        assert check(json.dumps(document)).verdict == "valid", name
    for name, (document, *_) in tests.REJECTED.items():
        assert check(json.dumps(document)).verdict == "invalid", name


def probe(leaf, scope, index):
    """A proof in place of the leaf, which holds only if the hypothesis is what the scope says."""
    (kind, p), new = scope.hypotheses[index], len(scope.hypotheses)
    clash = {"rule": "identity", "constant": "1", "strict": [new], "terms": [], "cofactors": []}
    if kind == "=":
        opposite, clash["cofactors"] = "!=", [{"equation": index, "polynomial": encoded(-p)}]
    elif kind == "!=":
        opposite, clash["cofactors"] = "=", [{"equation": new, "polynomial": encoded(-p)}]
        clash["strict"] = [index]
    else:
        opposite, strict, weak = ("<", new, index) if kind == ">=" else ("<=", index, new)
        one = [{"weight": "1", "polynomial": {"1": "1"}}]
        clash |= {"strict": [strict], "terms": [{"factors": [weak], "squares": one}]}
    cases = [{"relation": kind, "proof": leaf}, {"relation": opposite, "proof": clash}]
    return {"rule": "split", "polynomial": encoded(p), "cases": cases}


@pytest.mark.parametrize("name", WITH_IDENTITIES)
def test_on_hypotheses_that_no_proof_cites(name, monkeypatch):
    document, leaves = json.loads(certificate(name)), []
    monkeypatch.setitem(rules.RULES, "identity", lambda *leaf: leaves.append(leaf) or 0)
    check_claim(document)
    assert leaves
    for node, scope in leaves:
        leaf = dict(node)
        for index in (i for i, (kind, _) in enumerate(scope.hypotheses) if kind != "or"):
            node.clear()
            node.update(probe(leaf, scope, index))
            assert verified(json.dumps(document))[:2] == STATED[name], scope.hypotheses[index]
        node.clear()
        node.update(leaf)
