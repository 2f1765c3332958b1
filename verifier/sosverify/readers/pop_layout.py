"""What a pasted page sets beside a formula, and side by side would make a factor of it.

That is a second constraint, a label or a remark. Nothing in this module changes a reading: it only
refuses, or warns.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

from sosverify.problem import SIGNS
from sosverify.readers.pop_tokens import BRACKETS, OPERAND_ENDS, Doubt, Token, Tokens

_OPERAND_STARTS = {"name", "extremum", *BRACKETS}
_LABEL = r"[(\[](?:[0-9.]+[a-z]?|[0-9]+[^\w+*/^,][0-9]+|\w+)[)\]]"
_KEYWORDS = {"prove", "minimize", "maximize", "let", "word"}
_BETWEEN_CHAINS = {"newline", ";", "subject", "end", ":", "and", "or", *_KEYWORDS}


def doubts(tokens: Tokens) -> Iterator[Doubt]:
    for chain in _chains(tokens.all):
        if chain[0] in tokens.declarations:
            continue
        yield from _labels(tokens, chain)
        relations = [position for position, token in enumerate(chain) if token.kind in SIGNS]
        for first, second in pairwise(relations):
            yield from _two_in_one(tokens, chain, first, second)
        yield from _factors(tokens, chain)
        if not relations:
            yield from _variable_under_min(tokens, chain)
    yield from _signs(tokens)


def _chains(tokens: Sequence[Token]) -> Iterator[Sequence[Token]]:
    """Each chain of relations, and each objective."""
    start = depth = 0
    for position, token in enumerate(tokens):
        depth += (token.kind in BRACKETS) - (token.kind in ")]}")
        if token.kind in _BETWEEN_CHAINS or (token.kind == "," and not depth):
            if start < position and tokens[start].kind != "variables":
                yield tokens[start:position]
            start = position + 1


def _two_in_one(tokens: Tokens, chain: Sequence[Token], first: int, second: int) -> Iterator[Doubt]:
    """A space between two relations at which the chain falls into two, each about a variable."""
    named = [position for position, token in enumerate(chain) if token.kind in ("name", "product")]
    opening, closing = chain[first], chain[second]
    if opening.kind == closing.kind == "!=":
        yield Doubt(closing, "a != b != c compares neighbours only, and allows a = c", False)
    is_turned = {opening.kind[0], closing.kind[0]} == {"<", ">"}
    depth, cuts = 0, []
    for position in range(first + 2, second):
        before, token, after = chain[position - 1 : position + 2]
        depth += (before.kind in BRACKETS) - (before.kind in ")]}")
        if depth or before.kind not in OPERAND_ENDS or not named:
            continue
        if tokens.is_applied(before, token) or not named[0] < position <= named[-1]:
            continue
        gap = tokens.gap(token)
        if token.kind in "+-":
            is_attached = gap > tokens.gap(after) == 0
            is_bound = second - first == 4 and before.kind == after.kind == "number"
            is_plain = is_attached and (gap > 1 or is_turned or is_bound)
            is_plain |= is_bound and sum(other.kind in SIGNS for other in chain) > 3
            if is_attached or (token.kind == "-" and (is_bound or is_turned or gap > 1)):
                cuts.append((not is_plain, token))
        elif token.kind in _OPERAND_STARTS:
            is_idle = before.text in ("0", "1") and position == first + 2  # as a factor
            if gap or is_idle or is_turned:
                is_plain = (
                    gap > 1 or is_idle or before.text == token.text or (is_turned and gap > 0)
                )
                cuts.append((not is_plain, token))
    if cuts:
        is_slight, token = min(cuts, key=lambda cut: cut[0])
        advice = "put a comma between them; in one chain, write * or space the sign evenly"
        yield Doubt(token, f"a second relation could start here: {advice}", not is_slight)


def _factors(tokens: Tokens, chain: Sequence[Token]) -> Iterator[Doubt]:
    """A column of a table, a name that is written twice, or a subscript after an exponent."""
    for position, (left, right) in enumerate(pairwise(chain)):
        if right.kind in _OPERAND_STARTS and left.kind in OPERAND_ENDS:
            gap, is_aligned = tokens.gap(right), left.kind == "number" and position > 0
            if not gap and right.text[0] == "_" and left.kind in ("}", ")", "superscript"):
                yield Doubt(right, "write the subscript before the exponent, or * before it", True)
            elif gap and (left.text == right.text or (gap > 1 and not is_aligned)):
                text = f"{left.describe()} and {right.describe()} are read as factors"
                yield Doubt(right, f"{text}: write * between them, or leave one out", False)


def _variable_under_min(tokens: Tokens, objective: Sequence[Token]) -> Iterator[Doubt]:
    """As the only factor that a space sets apart, where the rest of the objective has it too."""
    spaced = (
        right
        for left, right in pairwise(objective)
        if left.kind in OPERAND_ENDS and right.kind in _OPERAND_STARTS and tokens.gap(right)
    )
    first = objective[0]
    is_repeated = first.kind == "name" and any(token.text == first.text for token in objective[2:])
    if is_repeated and list(islice(spaced, 2)) == list(objective[1:2]):
        advice = "write * after it, or leave it out"
        yield Doubt(first, f"{first.describe()} is read as a factor: {advice}", False)


def _labels(tokens: Tokens, chain: Sequence[Token]) -> Iterator[Doubt]:
    """Such as (2.1) or [3], before or after a formula."""
    advice = "could be a label or a factor: put a label after #, or write *"
    for size in (3, 4, 5):
        ends = ((chain[:size], chain[size : size + 1]), (chain[-size:], chain[-size - 1 : -size]))
        for is_last, (label, beside) in enumerate(ends):
            text = "".join(token.text for token in label)
            if not beside or not re.fullmatch(_LABEL, text):
                continue
            left, right = (beside[0], label[0]) if is_last else (label[-1], beside[0])
            is_factor = left.kind in OPERAND_ENDS and right.kind in _OPERAND_STARTS
            if is_factor and tokens.gap(right) and not tokens.is_applied(left, right):
                is_plain = re.fullmatch(r".[1-9][0-9.]*.", text) or tokens.gap(right) > 1
                if is_plain or is_last or text[1] != "0":
                    yield Doubt(label[0], f"{text} {advice}", bool(is_plain))
    first, *rest = chain[:2]
    is_numbered = re.fullmatch(r"[0-9]{1,2}\.", first.text) and rest and tokens.gap(rest[0])
    is_numbered = is_numbered and sum(token.text.endswith(".") for token in chain[:-1]) == 1
    if is_numbered and rest[0].kind in (*_OPERAND_STARTS, "-") and tokens.starts_line(first):
        yield Doubt(first, f"{first.text} {advice}", False)


def _signs(tokens: Tokens) -> Iterator[Doubt]:
    """Plus or minus, a comment of another language, and the dashes of a list."""
    heads, is_listing = [], False
    for before, token, after in zip(tokens.all, tokens.all[1:], tokens.all[2:], strict=False):
        if token.kind in "+-" and after.kind in "+-" and not tokens.gap(after):
            pair, is_spaced = token.kind + after.kind, tokens.is_followed_by_space(after)
            if pair in ("+-", "-+") and (is_spaced or before.kind not in OPERAND_ENDS):
                advice = "write two cases joined by 'or', or a single sign"
                yield Doubt(token, f"{pair} is read as a minus: {advice}", before.kind in SIGNS)
            elif pair == "--" and is_spaced and tokens.gap(token):
                yield Doubt(token, "-- is read as a plus; a comment starts with #", False)
        is_listing = before.kind == "subject" or (is_listing and token.kind not in _KEYWORDS)
        if is_listing and before.kind == "newline" and token.kind != "newline":
            heads.append(token)
    if heads[1:] and all(head.kind == "-" and tokens.is_followed_by_space(head) for head in heads):
        yield Doubt(heads[0], "the dash that starts each constraint is read as a minus", False)
