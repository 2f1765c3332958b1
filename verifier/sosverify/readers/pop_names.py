"""Variables that their author may have meant as a product, a power, a constant or a word."""

import re
from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise

from sosverify.readers.pop_tokens import BRACKETS, OPERAND_ENDS, Doubt, Token, Tokens

FUNCTIONS = r"(?:a|arc)?(?:sin|cos|tan|cot|sec|csc)h?|exp|ln|log(?:2|10)?|sqrt|cbrt|abs"
_CONSTANTS = {
    **dict.fromkeys(("pi", "π"), "the number 3.14159..."),
    **dict.fromkeys(("inf", "infinity", "infty", "oo"), "infinity"),
    **dict.fromkeys(("nan", "true", "false"), "a constant"),
}
_GREEK = "alpha|beta|gamma|delta|epsilon|eps|eta|theta|lambda|mu|nu|xi|rho|sigma|tau|phi|psi|omega"
_WORD = f"(?i)(?!(?:{_GREEK})$)[a-z]{{2,}}"
_LONGEST_PRODUCT = 64


def undeclared(
    tokens: Tokens, variables: Mapping[str, Token], defined: Collection[str]
) -> Iterator[Doubt]:
    """For a problem without a `variables` line."""
    names = {*variables, *defined}
    spaced = {
        token.text
        for left, right in pairwise(tokens.all)
        if left.kind in OPERAND_ENDS and right.kind == "name" and tokens.gap(right)
        for token in (left, right)
    }
    for name, token in variables.items():
        if factors := _as_product(name, names):
            text = f"is one variable; for the product, write {'*'.join(factors)}"
        elif meaning := _other_meaning(name, names):
            text = f"is a variable here, not {meaning}"
        elif name in spaced and re.fullmatch(_WORD, name) and tokens.uses[name] == 1:
            text = "is a variable here, and a factor; a remark starts with #"
        else:
            continue
        yield Doubt(token, f"'{name}' {text}", False)


def _other_meaning(name: str, names: Collection[str]) -> str | None:
    """A letter or an index is no surprise where its neighbours are names too."""
    if name in ("e", "E", "I"):
        is_alone = not any(chr(ord(name) + step) in names for step in (-1, 1))
        return ("the imaginary unit" if name == "I" else "the number 2.71828...") * is_alone
    if (match := re.fullmatch(f"(?i:{FUNCTIONS})(.+)", name)) and (
        match[1] in names or match[1].isdigit()
    ):
        return f"a function of {match[1]}"
    match = re.fullmatch(r"(\D)([2-9])(?:\D[2-9]?)*", name)
    if match and not any(f"{match[1]}{k}" in names for k in (0, 1)):
        return f"the power {match[1]}^{match[2]}" + " times the rest" * (len(name) > 2)
    return "a sum or a product" if name in ("Σ", "Π") else _CONSTANTS.get(name.lower())


def _as_product(name: str, names: Collection[str]) -> list[str] | None:
    """A way to cut a name into two or more other names."""
    cuts: dict[int, list[str]] = {0: []}
    for end in range(1, min(len(name), _LONGEST_PRODUCT) + 1):
        for start in list(cuts):
            piece = name[start:end]
            if piece != name and piece in names:
                cuts[end] = [*cuts[start], piece]
    return cuts.get(len(name))


def bracketed(tokens: Tokens, variables: Collection[str]) -> Iterator[Doubt]:
    """Nobody puts brackets around a lone variable in order to multiply by it."""
    for position, opening in enumerate(tokens.all):
        if opening.kind in BRACKETS:
            before, _, inside, closing = tokens.all[position - 1 : position + 3]
            if inside.text not in variables or closing.kind not in BRACKETS.values():
                continue
            text = opening.text + inside.text + closing.text
            if before.text in variables and not tokens.gap(opening):
                text = f"{before.text}{text} is the product {before.text}*{inside.text}"
                yield Doubt(before, f"{text}, not a function or an index", False)
            elif opening.kind == "[" and not tokens.is_applied(before, opening):
                yield Doubt(opening, f"{text} is {inside.text}, not its floor", False)
