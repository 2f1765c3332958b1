"""Numbers as other languages and printed pages spell them, which here would read as arithmetic.

Fortran's 1d-6 is 1*d - 6. Nothing in this module changes a reading: it only refuses, or warns.
"""

import re
from collections import Counter
from collections.abc import Iterator

from sosverify.errors import excerpt
from sosverify.readers.pop_tokens import Doubt, Token, Tokens

_NUMBER = r"[0-9_.]++(?:[eE][-+]?[0-9]+)?+"
_FLOAT = r"(?:1|[0-9]*\.[0-9]*(?:[eE][-+]?[0-9]+)?|[0-9]+[eE][-+]?[0-9]+)"
_DOT, _RAISED = "[·⋅∙]", "[⁻¹²³⁴-⁹]"
_TIMES_TEN = rf" ?(?:\xd7|{_DOT}) ?10"
_END = rf"(?:_\w+)?(?![\w(\[{{]|\.[0-9]|\)(?:[(^]|\*\*|{_RAISED}))"  # (2d-1)^2 is algebra

_EXPONENT = "one number or a product: write the exponent as in 1.5e-6, or write * before the name"
_SUFFIX = "one number or a product: leave out the suffix, or write * before it"
_BASE = "a number in another base or a product: write it in base ten, or write * after the 0"
_POWER = "a power of ten or not: write the number as in 1.5e-6, or put spaces and * in it"
_DECIMAL = "one decimal or a product: write it with a point or as a fraction, or write *"
_INDEX = "one exponent, or an exponent and a subscript: write the subscript first"
_ROOT = "a fractional power or a quotient: write sqrt(...), or leave out the power 1"

_REFUSE, _WARN = True, False
# From a number on; the first that fits counts. Then what to do if the name after the number, with
# its family, has no other use in the problem, and what to do if it has one.
_LOOKALIKES: tuple[tuple[str, bool | None, bool | None, str], ...] = (
    (r"(?:(?<=\^)|(?<=\*\*|\^[-{( ])|(?<=\*\* |\^[{(]-))[0-9]+_[0-9]+", _REFUSE, _REFUSE, _INDEX),
    (r"1(?:\.0*)?[dD]-[0-9]+", _REFUSE, _REFUSE, _EXPONENT),
    (r"[0-9]*\.[0-9]*[dDf](?:0|-[0-9]+)\)", _REFUSE, None, _EXPONENT),
    (rf"{_NUMBER}[dD][-+][0-9]+{_END}", _REFUSE, _WARN, _EXPONENT),
    (rf"{_NUMBER}[dD][0-9]+{_END}", _REFUSE, None, _EXPONENT),
    (rf"{_FLOAT}[bBfFqQ][-+]?[0-9]+{_END}", _REFUSE, None, _EXPONENT),
    (rf"{_NUMBER}[fqQ][-+]?[0-9]+{_END}", _WARN, None, _EXPONENT),
    (rf"{_NUMBER} ?[eE](?: ?(?:\^|\*\*)?[({{]?[-+] ?[0-9]+{_END}|⁻)", _REFUSE, None, _EXPONENT),
    (rf"{_NUMBER} [eE][0-9]+{_END}", _REFUSE, None, _EXPONENT),
    (rf"{_NUMBER} ?[xX]10(?:(?: ?\^|\*\*)[({{]?-[0-9]+|⁻)", _REFUSE, _WARN, _POWER),
    (rf"{_NUMBER} ?[xX]10(?: ?\^|\*\*|{_RAISED}|-[0-9])[0-9]*", _REFUSE, None, _POWER),
    (r"0(?:[xX][0-9a-fA-F]+|[bBoO][0-7]+)", _REFUSE, _WARN, _BASE),
    (r"[0-9_.]+(?:[eE][-+]?[0-9]+)?_(?:4|8|10|16)(?![0-9_.])", _REFUSE, _REFUSE, _SUFFIX),
    (rf"{_NUMBER}(?:(?<=_)|_)\w+", _REFUSE, _WARN, _SUFFIX),
    (rf"(?:{_FLOAT}[fFL]|[0-9]+\.0*[dD]){_END}", _REFUSE, None, _SUFFIX),
    (rf"{_NUMBER}(?:im|[uU]?[lL]{{1,2}}|[fuUijkKM]){_END}", _WARN, None, _SUFFIX),
    (rf"[0-9]*\.[0-9]*\([0-9]+\)|0{_DOT}[0-9]+", _REFUSE, _REFUSE, _DECIMAL),
    (rf"{_NUMBER}{_TIMES_TEN} ?-[0-9]+|{_FLOAT}{_TIMES_TEN} - [0-9]+", _REFUSE, _REFUSE, _POWER),
    (rf"{_NUMBER}{_TIMES_TEN} - [0-9]+|{_FLOAT}{_TIMES_TEN}[1-9]{_END}", _WARN, _WARN, _POWER),
    (rf"(?<!\^)(?<!\*\*)10 ?-[0-9]+{_END}(?! ?\*)|[0-9]+\.10(?:\^-|⁻)[0-9]*", _WARN, _WARN, _POWER),
    (rf"[0-9]*\.[0-9]+[-+][0-9]{{3}}{_END}(?!\*)", _WARN, _WARN, _POWER),  # Fortran's, without E
    (rf"[0-9]++{_DOT}[0-9]++(?![*^]|{_RAISED})", _WARN, _WARN, _DECIMAL),
    (r"(?:(?<=\^)|(?<=\*\*|\^[- ]))1/[0-9]+", _WARN, _WARN, _ROOT),
)
# What every one of them starts with. Most numbers do not, and need no closer look.
_UNUSUAL = re.compile(
    rf"[0-9.]*(?:[eE][-+]?[0-9]+)?_|0[xXo]|[0-9]+\.10|{_NUMBER}"
    rf"(?: ?(?:[bBdDeEfFijkKlLMqQuU\xd7]|[xX]10|{_DOT}|-[0-9])|[+/(O][0-9])"
)


def doubts(tokens: Tokens) -> Iterator[Doubt]:
    found: list[tuple[Token, Token, str, int]] = []
    for position, token in enumerate(tokens.all):
        if token.kind == "number" and _UNUSUAL.match(*(place := tokens.in_line(token))):
            for row, (pattern, *_) in enumerate(_LOOKALIKES):
                if match := re.compile(pattern).match(*place):
                    found.append((token, tokens.all[position + 1], match[0], row))
                    break
    suspect = Counter(name.text for _, name, _, _ in found)
    names = tokens.uses if found else suspect
    used = {_family(name) for name in names - suspect}
    members = Counter(map(_family, names))
    for token, name, text, row in found:
        _, action, otherwise, readings = _LOOKALIKES[row]
        family = _family(name.text)
        if family in used or (action is _WARN and names[name.text] > 1):
            action = otherwise
        elif (
            action and action != otherwise and members[family] > 1 and f"{family[0]}0" not in names
        ):
            action = _WARN  # d1 and d2 are likelier variables than exponents, unless there is d0
        if action is not None:
            yield Doubt(token, f"{excerpt(text)} could be {readings}", action)


def _family(name: str) -> str:
    """x1 and x10 are of one family, and x is of another."""
    return re.sub("[0-9]+$", "#", name)
