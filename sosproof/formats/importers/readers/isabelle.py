"""The certificates of Isabelle's `sos` method: Positivstellensatz refutations.

The terms add up to zero, though none is negative and one is positive where the claim fails. A<i,
A<=i and A=i are the hypotheses of each kind, the claim's denial among them, in an unstated order.
Multiples of equations are dropped, and worked out again: Isabelle may have substituted them.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice, permutations

from flint import fmpq, fmpq_mpoly

from sosproof.formats.importers.cone import cone_of, square
from sosproof.formats.importers.decomposition import Decomposition, refutation
from sosproof.formats.importers.expression import times
from sosproof.formats.importers.readers.display import blank
from sosproof.formats.importers.readers.syntax import parse_expression
from sosproof.formats.importers.statement import Statement
from sosverify import limits
from sosverify.errors import InputError, excerpt

_WORD = re.compile(
    r"""A(?P<relation><=|<|=)(?P<number>\d{1,9})|R(?:<=|<|=)\s*(?P<weight>[~\d/]+)
    |\[(?P<polynomial>[^\[\]]*)\](?P<squared>\s*\^\s*2)?|\S""",
    re.VERBOSE,
)
_QUOTED = re.compile(r'["\u2039]([^"\u2039\u203a]*\bR<[^"\u2039\u203a]*)["\u203a]')
_MOST_ORDERS = 5040  # all those of seven hypotheses
_MOST_TERMS = 100_000  # products of sums multiply them, and must not exhaust the memory
_GUESS = (
    "the text does not say which constraint each A<i and A<=i is, and no order that was tried "
    "fits; write the constraints as the lemma has them, in its order and with its scaling"
)

Axiom = tuple[str, int]
Summand = tuple[tuple[Axiom, ...], fmpq, fmpq_mpoly]  # axioms * weight * root^2


def is_isabelle(text: str) -> bool:
    return bool(re.search(r"\(\s*(?:A(?:<=|<|=)\d+|R<\d[\d/]*)\s*[*+]\s*[(\[AR]", text))


def read_isabelle(statement: Statement, text: str) -> Iterator[Decomposition]:
    if statement.is_objective:
        raise InputError("Isabelle's certificate is for a claim: state the lemma with 'prove'")
    if len(quoted := list(_QUOTED.finditer(text))) > 1:
        raise InputError(f"it has {len(quoted)} certificates: import one at a time")
    text = blank(text[: quoted[0].start(1)]) + quoted[0][1] if quoted else text
    summands = _parse(statement, text)
    sums: dict[tuple[Axiom, ...], fmpq_mpoly] = {}
    for axioms, weight, root in summands:
        sums[axioms] = sums.get(axioms, statement.zero) + times(root, root) * weight

    def fits(keys: dict[Axiom, int]) -> bool:
        parts = (s * statement.product(tuple(keys[a] for a in used)) for used, s in sums.items())
        return statement.quotient.normal_form(sum(parts, statement.zero)).is_zero()

    orders = list(islice(_orders(statement, sorted(set(chain(*sums)))), _MOST_ORDERS))
    keys = next(filter(fits, orders), orders[0])
    terms = (square(w, root, tuple(sorted(keys[a] for a in used))) for used, w, root in summands)
    found = refutation(statement, cone_of(statement, terms))
    yield found.guessing(_GUESS) if len(orders) > 1 else found


def _orders(statement: Statement, axioms: Sequence[Axiom]) -> Iterator[dict[Axiom, int]]:
    """As written or reversed, with the denial at either end, and then any order."""
    kinds = {
        "<": sorted(statement.strict),
        "<=": sorted(statement.signed.keys() - statement.strict),
    }
    for relation, number in axioms:
        if number >= len(kinds[relation]):
            raise InputError(
                f"it uses A{relation}{number}, but the problem has {len(kinds[relation])} "
                f"{'strict' if relation == '<' else 'weak'} inequalities, with the claim's denial"
            )
    usual = [[k, k[::-1], k[-1:] + k[:-1], k[-2::-1] + k[-1:]] for k in kinds.values()]
    others = ((s, w) for s in permutations(kinds["<"]) for w in permutations(kinds["<="]))
    first = dict.fromkeys((tuple(s), tuple(w)) for s in usual[0] for w in usual[1])
    for strict, weak in chain(first, (pair for pair in others if pair not in first)):
        yield {(r, number): (strict if r == "<" else weak)[number] for r, number in axioms}


def _parse(statement: Statement, text: str) -> list[Summand]:
    """Without recursion, as every further term is nested one level deeper."""
    one: list[Summand] = [((), fmpq(1), statement.one)]
    stack: list[tuple[list[Summand], list[Summand]]] = []
    total: list[Summand] = []
    term, wants_operand, line, line_start, seen = one, True, 1, 0, 0
    for match in _WORD.finditer(text):
        word, start = match.group(), match.start()
        line += text.count("\n", seen, start)
        line_start, seen = max(line_start, text.rfind("\n", seen, start) + 1), start
        place = f"line {line}, column {start - line_start + 1}"
        if word == "&" or text.startswith("()", start):
            raise InputError(f"{place}: a certificate that splits into cases cannot be imported")
        if wants_operand and word == "(":
            stack.append((total, term))
            total, term = [], one
        elif wants_operand and len(word) > 1:
            term, wants_operand = _product(term, _operand(statement, match, place)), False
        elif not wants_operand and word == ")" and stack:
            inner, (total, term) = total + term, stack.pop()
            term = _product(term, inner)
        elif not wants_operand and word in ("+", "*"):
            total, term = (total + term, one) if word == "+" else (total, term)
            wants_operand = True
        else:
            raise InputError(f"{place}: unexpected '{excerpt(word)}'")
    if stack or wants_operand:
        raise InputError(f"line {line}: the certificate is cut short")
    return total + term


def _operand(statement: Statement, match: re.Match[str], place: str) -> list[Summand]:
    if relation := match["relation"]:
        axiom = relation, int(match["number"])
        return [] if relation == "=" else [((axiom,), fmpq(1), statement.one)]
    written = (match["weight"] or match["polynomial"]).replace("~", "-").replace("\n", " ")
    value = parse_expression(statement.ring, written, place)
    if not value.bottom.is_one():
        raise InputError(f"{place}: expected a polynomial")
    if match["weight"]:
        return [((), value.top.leading_coefficient(), statement.one)]
    return [((), fmpq(1), value.top)] if match["squared"] else []


def _product(left: list[Summand], right: list[Summand]) -> list[Summand]:
    limits.require(len(left) * len(right), _MOST_TERMS, "the number of squares")
    return [(a + b, v * w, times(p, q)) for a, v, p in left for b, w, q in right]
