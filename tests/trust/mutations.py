"""Small random edits of a certificate. Most keep its shape, so that they reach the mathematics."""

import json
import re
from copy import deepcopy
from fractions import Fraction

from tests.trust.gallery import places
from tests.trust.reference.formulas import ARITIES, SIGNS
from tests.trust.reference.rules import RULES

NAMES = [*"xyzmnrstT\u03bb\u03a4", "X1", "X2", "t1", "V", "c", "lambda1", "Or", "1x"]
MONOMIALS = ["1", "x^1", "x^2", "x^0", "x^02", "x*y", "y*x", "x*x", "1*x", "x ", "", "r*t", "t^9"]
WORDS = {
    "relation": [*SIGNS, "=="],
    "rule": list(RULES),
    "operation": [*ARITIES, "diff", "at"],
    "kind": ["rational", "algebraic", "box"],
    "status": ["proved", "refuted", "bounded", "unbounded", "infeasible", "conditional", "found"],
}
STEPS = ["suppose", "define", "round", "square", "combination", "propagation", "proof"]
SIBLING_FIELDS = [
    ["and", "or"],
    ["minimize", "maximize", "prove"],
    ["lower", "upper"],
    ["root", "branch"],
    ["squares", "gram"],
    ["least", "most", "monomials"],
    ["bounded", "floor", "singular"],
]
OPTIONAL_FIELDS = [
    "constraints",
    "definitions",
    "integers",
    "properness",
    "factor",
    "upper",
    "lower",
    "note",
]
MISFITS = [None, True, 1.0, -1, 0, "1", "", "+1", "01", "1/0", "0.5", "1\n", "\u0661", [], {}, [[]]]


def _is_number(value):
    return isinstance(value, str) and re.fullmatch(r"-?[0-9]+(/[1-9][0-9]*|[.e][0-9]+)?", value)


def _pick(chance, document, fits):
    """Raises `IndexError` if nothing fits."""
    return chance.choice([(node, key) for node, key in places(document) if fits(node, key)])


def number(chance, document):
    node, key = _pick(chance, document, lambda node, key: _is_number(node[key]))
    old = Fraction(node[key])
    step = chance.choice([-1, 1]) * Fraction(1, chance.choice([1, 2, 10, 100, 10**30]))
    unreduced = f"{2 * old.numerator}/{2 * old.denominator}"
    choices = [old + step, old + step, -old, 2 * old, old / 2, 0, unreduced, f"{float(old):.2e}"]
    node[key] = str(chance.choice(choices))


def index(chance, document):
    node, key = _pick(chance, document, lambda node, key: type(node[key]) is int)
    node[key] = chance.choice([node[key] - 1, node[key] + 1, chance.randrange(8)])


def word(chance, document):
    node, key = _pick(chance, document, lambda node, key: key in WORDS)
    node[key] = chance.choice(WORDS[key])


def word_of_a_step(chance, document):
    words = chance.choice([STEPS, list(SIGNS)])
    node, key = _pick(chance, document, lambda n, key: isinstance(n, list) and n[key] in words)
    node[key] = chance.choice(words)


def name(chance, document):
    node, key = _pick(chance, document, lambda node, key: node[key] in NAMES)
    node[key] = chance.choice(NAMES)


def name_everywhere(chance, document):
    node, key = _pick(chance, document, lambda node, key: node[key] in NAMES)
    text = re.sub(rf"\b{node[key]}\b", chance.choice(NAMES), json.dumps(document))
    document.update(json.loads(text))


def term(chance, document):
    node, key = _pick(chance, document, lambda n, key: isinstance(n, dict) and _is_number(n[key]))
    coefficient = chance.choice(["0", "1", "-1/1000"]) if chance.randrange(3) else node.pop(key)
    node[chance.choice(NAMES + MONOMIALS)] = coefficient


def rename_field(chance, document):
    node, key = _pick(chance, document, lambda _, key: any(key in s for s in SIBLING_FIELDS))
    value = node.pop(key)
    node[chance.choice(next(s for s in SIBLING_FIELDS if key in s))] = value


def add_field(chance, document):
    node, _ = _pick(chance, document, lambda node, key: key in [*WORDS, "variables", "minors"])
    node[chance.choice(OPTIONAL_FIELDS)] = chance.choice([[], [0], "0"])


def drop(chance, document):
    node, key = _pick(chance, document, lambda node, key: True)
    del node[key]


def drop_witness(chance, document):
    witnesses = ["bounded", "singular", "floor", "properness", "factor"]
    node, key = _pick(chance, document, lambda node, key: key in witnesses)
    del node[key]


def add_entry(chance, document):
    node, key = _pick(chance, document, lambda node, key: isinstance(node[key], list))
    entries = node[key]
    entries.insert(chance.randint(0, len(entries)), deepcopy(chance.choice(entries or [0, 1, 2])))


def swap(chance, document):
    node, key = _pick(chance, document, lambda node, key: len(node) > 1)
    other = chance.choice([k for n, k in places(node) if n is node and k != key])
    node[key], node[other] = node[other], node[key]


def graft(chance, document):
    node, key = _pick(chance, document, lambda node, key: isinstance(node[key], dict | list))
    donor, _ = _pick(chance, document, lambda n, k: k == key and n is not node)
    node[key] = deepcopy(donor[key])


def misfit(chance, document):
    node, key = _pick(chance, document, lambda node, key: True)
    node[key] = deepcopy(chance.choice(MISFITS))


EDITS = [
    *[number] * 4,
    *[index, word, term, drop, add_entry, swap] * 2,
    *[word_of_a_step, name, name_everywhere, rename_field, add_field, drop_witness, graft, misfit],
]


def mutated(chance, text):
    document, remaining = json.loads(text), chance.choice([1, 1, 1, 2])
    while remaining:
        try:
            chance.choice(EDITS)(chance, document)
        except IndexError:
            continue
        remaining -= 1
    return json.dumps(document)
