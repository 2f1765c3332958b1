"""The words of an expression, in the spellings of SymPy, MATLAB, Julia and Maple."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from flint import fmpq, fmpz

from sosverify import limits
from sosverify.errors import InputError, excerpt

NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
SUM, PRODUCT = "\u03a3", "\u220f"
_RAISED = "\u2070\u00b9\u00b2\u00b3\u2074\u2075\u2076\u2077\u2078\u2079"
_PLAIN_DIGITS = str.maketrans(_RAISED, "0123456789")
# One character for another, so that columns stay right.
_PLAIN = str.maketrans(
    "\u2212\u2013\u00b7\u22c5\u00d7\u00a0\u202f\u2009\u200b\u2211\u2018\u2019\u201c\u201d"
    + "".join(map(chr, range(0x2080, 0x208A))),
    "--***    \u03a3''\"\"0123456789",
)
_INDICES = "[0-9]+(?:,[ ]?[0-9]+)*"
_TOKEN = re.compile(
    rf"""(?P<skip>[^\S\n]+|\.\.\.[^\S\n]*\n|\\\n)|(?P<number>{NUMBER})|(?P<raised>[{_RAISED}]+)
    |(?P<name>[^\W\d{_RAISED}][^\W{_RAISED}]*(?:\[{_INDICES}\]|(?<=_)\({_INDICES}\))?)
    |(?P<product>{PRODUCT}(?:_[a-z]+)?)|(?P<string>'[^'\n]*'|"[^"\n]*")
    |(?P<sign>\*\*|//|:=|==|\.[*/^]|[-+*/^()\[\],;:=\n])""",
    re.VERBOSE,
)
_SYNONYMS = {"**": "^", "//": "/", ":=": "=", "==": "=", ".*": "*", "./": "/", ".^": "^", ":": ";"}

Built = TypeVar("Built")


@dataclass(frozen=True)
class Token:
    kind: str  # number, name, string, end, or the sign itself
    text: str
    place: str

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")

    def at(self, build: Callable[[], Built]) -> Built:
        """What `build` gives. An error in it is reported at this token."""
        try:
            return build()
        except InputError as error:
            raise error if str(error).startswith(self.place) else self.error(str(error)) from None


def plain_text(text: str) -> str:
    """Without comments and typographic variants, and with one kind of line end."""
    text = re.sub(r"\r\n?", "\n", text).translate(_PLAIN).rstrip("\x1a")
    # A spreadsheet's #DIV/0! and 50% start no comment. A Markdown fence is one.
    return re.sub(r"(?m)(?:#(?![A-Z/0]+[!?]|N/A)|(?<![0-9])%|^```).*", "", text)


def exact_number(text: str) -> fmpq:
    """A decimal means exactly what it says."""
    mantissa, _, exponent = text.lower().partition("e")
    whole, _, decimals = mantissa.lstrip("+-").partition(".")
    shift = int(fmpz(exponent.lstrip("+") or "0")) - len(decimals)
    limits.require(abs(shift) + len(whole), limits.DIGITS, "the number of digits in a number")
    value = fmpz(whole + decimals) * fmpq(10) ** shift
    return -value if text.startswith("-") else value


def tokenize(text: str, place: str | None = None) -> list[Token]:
    """A line end is a token only where it can end a statement. `place` stands for all places."""
    tokens: list[Token] = []
    position = line_start = depth = 0
    line = 1
    while position < len(text):
        here = place or f"line {line}, column {position - line_start + 1}"
        if (match := _TOKEN.match(text, position)) is None:
            raise InputError(f"{here}: unexpected '{excerpt(text[position])}'")
        kind, word, position = str(match.lastgroup), match.group(), match.end()
        if word.endswith("\n"):
            line, line_start = line + 1, position
        kind = {"sign": _SYNONYMS.get(word, word), "product": PRODUCT}.get(kind, kind)
        depth += (kind in ("(", "[")) - (kind in (")", "]"))
        if depth > limits.NESTING // 2:
            raise InputError(f"{here}: the brackets are nested too deeply")
        if kind in ("+", "-", "*", "/", "=") and tokens and tokens[-1].kind == "\n":
            tokens.pop()
        if kind == "raised":
            tokens += [Token("^", "^", here), Token("number", word.translate(_PLAIN_DIGITS), here)]
        elif kind == "\n":
            if not depth and tokens and tokens[-1].kind in ("number", "name", ")", "]"):
                tokens.append(Token(kind, "the end of the line", here))
        elif kind != "skip":
            tokens.append(Token(kind, word, here))
    end = place or f"line {line}, column {position - line_start + 1}"
    return [*tokens, Token("end", "the end of the text", end)]
