"""The groups behind triples' sums and products, which its text does not state."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, combinations, islice, permutations, product
from math import factorial

from sosproof.formats.importers.readers.names import alphabetical
from sosproof.formats.importers.readers.srepr import LARGEST_GROUP
from sosproof.formats.importers.readers.syntax import Group, Groups
from sosproof.formats.importers.readers.tokens import PRODUCT, SUM, Token
from sosproof.formats.importers.statement import Statement

_MOST_GUESSES = 400  # each parses the whole text again
_CALLS = {"s": SUM, "p": PRODUCT}  # in the mode 'formatted'


def with_operators(tokens: Sequence[Token], names: Sequence[str]) -> list[Token]:
    """The sum sign is a letter, so it has to be cut out of the names that it touches."""
    pairs = list(zip(tokens, [*tokens[1:], tokens[-1]], strict=True))
    taken = {*names, *(token.text for token, after in pairs if after.kind == "=")} - {SUM}
    result = []
    for token, after in pairs:
        if token.kind != "name" or token.text in names:
            result.append(token)
        elif token.text in _CALLS.keys() - taken and after.kind == "(":
            is_indexed = any(re.fullmatch(rf"{token.text}_?\d+", name) for name in names)
            result.append(token if is_indexed else replace(token, kind=_CALLS[token.text]))
        else:
            pieces = filter(None, re.split(f"({SUM}(?:_[a-z]+)?)", token.text))
            result += [Token(SUM if p[0] == SUM else "name", p, token.place) for p in pieces]
    return result


def guesses(statement: Statement, tokens: Sequence[Token]) -> Iterator[Groups]:
    """One group for all operators that are written alike, and then a choice of two for each."""
    operators = [token for token in tokens if token.kind in (SUM, PRODUCT)]
    if not operators:
        return iter([{}])
    groups, words = _groups(statement), list(dict.fromkeys(token.text for token in operators))
    ranked = [sorted(groups, key=partial(_suits, word), reverse=True) for word in words]
    alike = ({t: chosen[words.index(t.text)] for t in operators} for chosen in product(*ranked))
    mixed = (
        dict(zip(operators, chosen, strict=True))
        for chosen in product(groups[:2], repeat=len(operators))
    )
    return chain(islice(alike, _MOST_GUESSES), islice(mixed, _MOST_GUESSES // 4))


def _moved(group: Group) -> set[int]:
    return {i for element in group for i, j in element.items() if i != j}


def _suits(word: str, group: Group) -> bool:
    """LaTeX names the kind of group."""
    size = len(_moved(group))
    orders = {"cyc": size, "sym": factorial(size), "alt": factorial(size) // 2, "dih": 2 * size}
    return len(group) == orders.get(word[2:], len(group))


def _rotations(cycle: Sequence[int]) -> list[dict[int, int]]:
    return [dict(zip(cycle, [*cycle[k:], *cycle[:k]], strict=True)) for k in range(len(cycle) or 1)]


def _groups(statement: Statement) -> list[Group]:
    """On the stated variables: the target's symmetries, rotations, and other common groups."""
    order = alphabetical(statement.problem.stated_variables)
    rotations = _rotations(order)
    mirrored = [dict(zip(order[::-1], turn.values(), strict=True)) for turn in rotations]
    groups = [rotations, rotations + mirrored, _rotations(sorted(order))]
    if factorial(len(order)) <= LARGEST_GROUP:
        every = [dict(zip(order, images, strict=True)) for images in permutations(order)]
        variables, target = statement.ring.context.gens(), statement.stated_target
        images = [[variables[p.get(i, i)] for i in range(len(variables))] for p in every]
        own = [
            (p, x)
            for p, x in zip(every, images, strict=True)
            if target.top.compose(*x) * target.bottom == target.top * target.bottom.compose(*x)
        ]
        stated = [g for g in statement.inequalities.values() if not any(g.degrees()[len(order) :])]
        kept = [p for p, x in own if all(g.compose(*x) in stated for g in stated)]
        pairs = list(combinations(range(len(order)), 2))
        even = [p for p in every if sum(p[i] > p[j] for i, j in pairs) % 2 == 0]
        groups = [[p for p, _ in own], rotations, every, kept, *groups, even]
        groups += [_rotations(part) for size in (2, 3) for part in combinations(order, size)]
    distinct = {
        frozenset(frozenset((i, j) for i, j in p.items() if i != j) for p in group): group
        for group in groups
    }
    return [list(map(dict, group)) for group in distinct]
