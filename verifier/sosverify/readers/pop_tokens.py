"""The words of the problem language, with every pasted spelling brought to one."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple, NoReturn

from sosverify.errors import InputError, excerpt
from sosverify.problem import SIGNS
from sosverify.readers.source import Source

BRACKETS = {"(": ")", "[": "]", "{": "}"}
_SPELLINGS = {
    "^": ["**"],
    "=": ["==", ":="],
    "<=": ["≤", "⩽", "≦"],
    ">=": ["≥", "⩾", "≧"],
    "!=": ["≠", "<>", "~="],
    "-": ["\N{MINUS SIGN}", "\N{EN DASH}", "\N{HYPHEN}", "\N{NON-BREAKING HYPHEN}"],
    "*": ["·", "⋅", "∙", "\N{MULTIPLICATION SIGN}", "\N{ASTERISK OPERATOR}"],
    "/": ["÷"],
    **{symbol: [] for symbol in "+<>,;:()[]{}"},
}
_SYMBOLS = {text: symbol for symbol, others in _SPELLINGS.items() for text in (symbol, *others)}
_KEYWORDS = {
    **{word: word for word in ("variables", "let", "prove", "or", "and")},
    **dict.fromkeys(("minimize", "minimise", "min"), "minimize"),
    **dict.fromkeys(("maximize", "maximise", "max"), "maximize"),
}
_CONTINUING = {"+", "-", "*", "/", "^", "or", "and", *SIGNS}
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
_BREAKS = "\n\r\x0b\x0c\x85\u2028\u2029"
_LETTER = rf"[^\W\d{_SUPERSCRIPTS}]"
_DIGITS = "[0-9]+(?:_[0-9]+)*"
_TOKEN = re.compile(
    rf"(?P<newline>\r\n|[{_BREAKS}])"
    rf"|(?P<blank>[^\S{_BREAKS}]|[\u200b\ufeff]|\#[^{_BREAKS}]*|\x1a\Z)"
    r"|(?P<subject>(?i:subject[ \t\xa0]+to\b|such[ \t\xa0]+that\b|s\.[ ]?t\b\.?))"
    rf"|(?P<number>(?:{_DIGITS}(?:\.(?:{_DIGITS})?)?|\.{_DIGITS})(?:[eE][-+\u2212]?[0-9]+)?)"
    rf"|(?P<superscript>[{_SUPERSCRIPTS}]+)"
    rf"|(?P<name>{_LETTER}(?:{_LETTER}|[0-9])*)"
    rf"|(?P<symbol>{'|'.join(map(re.escape, sorted(_SYMBOLS, key=len, reverse=True)))})"
    r"|(?P<other>.)"
)
_HINTS = {
    "√": "write sqrt(...)",
    "|": "write abs(...); between relations, write 'or'",
    "&": "write 'and', or one constraint a line",
    "%": "a comment starts with #",
}
# In the Unicode name of a letter that mathematics tells apart from the plain one.
_VARIANT = re.compile(r"\b(?:BOLD|SCRIPT|FRAKTUR|BLACK-LETTER|DOUBLE-STRUCK|SANS-SERIF|SYMBOL)\b")


def _appearance(name: str) -> str:
    return "".join(
        c if _VARIANT.search(unicodedata.name(c, "")) else unicodedata.normalize("NFKC", c)
        for c in name
    )


class Token(NamedTuple):
    kind: str  # a symbol, a keyword, or number, name, extremum, superscript, subject, ...
    text: str
    line: int
    column: int

    def place(self) -> str:
        return f"line {self.line}, column {self.column}"

    def describe(self) -> str:
        ends = {"newline": "the end of the line", "end": "the end of the text"}
        return ends.get(self.kind, f"'{excerpt(self.text)}'")


class Tokens:
    """A cursor over a text's tokens, without the line breaks that only continue a line."""

    def __init__(self, source: Source, has_lines: bool = True) -> None:
        self.name = source.name
        self._tokens: list[Token] = []
        self._position = 0
        self._appearances: dict[str, str] = {}
        depth = 0
        for token in self._scan(source.text):
            depth += (token.kind in BRACKETS) - (token.kind in BRACKETS.values())
            open_line = depth > 0 or (self._tokens and self._tokens[-1].kind in _CONTINUING)
            if token.kind != "newline" or (has_lines and not open_line):
                self._tokens.append(token)
        self.names = {token.text for token in self._tokens if token.kind == "name"}
        self._mark_extrema()

    def _mark_extrema(self) -> None:
        """Before a bracket that holds a list, min and max are functions and not goals."""
        opened: list[int] = []
        for position, token in enumerate(self._tokens):
            if token.kind in BRACKETS:
                opened.append(position)
            elif opened and token.kind in BRACKETS.values():
                opened.pop()
            elif opened and opened[-1] and token.kind == ",":
                before = self._tokens[opened[-1] - 1]
                if before.text.lower() in ("min", "max"):
                    self._tokens[opened[-1] - 1] = before._replace(kind="extremum")

    def _scan(self, text: str) -> Iterator[Token]:
        line, start, comment, line_feeds = 1, 0, False, "\n" in text
        for match in _TOKEN.finditer(text):
            token = Token(str(match.lastgroup), match[0], line, match.start() - start + 1)
            if token.kind == "newline":
                if comment and line_feeds and token.text[0] not in "\r\n":
                    self.fail(token, f"U+{ord(token.text):04X} may or may not end this comment")
                line, start = line + 1, match.end()
            comment = token.text[0] == "#"
            if token.kind != "blank":
                yield self._spelled_plainly(token)
        yield Token("end", "", line, len(text) - start + 1)

    def _spelled_plainly(self, token: Token) -> Token:
        if token.kind == "other":
            name = unicodedata.name(token.text, f"U+{ord(token.text):04X}").lower()
            self.fail(token, _HINTS.get(token.text, f"unexpected {token.describe()} ({name})"))
        if token.kind == "symbol":
            return token._replace(kind=_SYMBOLS[token.text])
        if token.kind == "name" and "<super>" in "".join(
            map(unicodedata.decomposition, token.text)
        ):
            self.fail(token, "a variable in an exponent is not a polynomial")
        text = unicodedata.normalize("NFKC", token.text).replace("\N{MINUS SIGN}", "-")
        kind = _KEYWORDS.get(text.lower(), token.kind)
        if kind == "name":
            shown = _appearance(token.text)
            if (first := self._appearances.setdefault(text, shown)) != shown:
                advice = "write them alike, or rename one"
                self.fail(token, f"'{first}' and '{shown}' could be one name or two: {advice}")
        return token._replace(kind=kind, text=text)

    def fail(self, token: Token, cause: str) -> NoReturn:
        raise InputError(f"{self.name}: {token.place()}: {cause}")

    def peek(self, ahead: int = 0) -> Token:
        return self._tokens[max(0, min(self._position + ahead, len(self._tokens) - 1))]

    def take(self) -> Token:
        token = self.peek()
        self._position += 1
        return token

    def accept(self, *kinds: str) -> Token | None:
        return self.take() if self.peek().kind in kinds else None

    def expect(self, kind: str, wanted: str) -> Token:
        if self.peek().kind != kind:
            self.fail(self.peek(), f"expected {wanted}, found {self.peek().describe()}")
        return self.take()
