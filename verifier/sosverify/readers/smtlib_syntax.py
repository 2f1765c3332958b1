"""The S-expressions of SMT-LIB 2, read as the text arrives."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NoReturn

from sosverify.errors import InputError, excerpt

_LETTER = r"A-Za-z~!@$%^&*_+=<>.?/\-"
_END = r'(?![^ \t\r\n();|"])'
_TOKEN = re.compile(
    r"(?P<blank>[ \t\r\n\xa0\ufeff]+|;[^\r\n]*|\x1a\Z)|(?P<open>\()|(?P<close>\))"
    r'|\|(?P<quoted>[^|]*)\||"(?P<string>(?:[^"]|"")*+)"|(?P<unfinished>[|"])'
    rf"|(?P<number>[0-9]+(?:\.[0-9]*)?){_END}"
    rf"|(?P<keyword>:[{_LETTER}0-9]+){_END}"
    rf"|(?P<word>[{_LETTER}][{_LETTER}0-9]*){_END}"
    r'|(?P<other>[^ \t\r\n();|"]+)'
)
_BREAK = re.compile(r"\r\n?|\n")


@dataclass(frozen=True, eq=False)
class Expression:
    kind: str  # list, word, quoted, number, keyword, string, other; or error, with the cause
    text: str
    line: int
    column: int
    parts: list[Expression] = field(default_factory=list, repr=False)

    def fail(self, cause: str) -> NoReturn:
        raise InputError(f"line {self.line}, column {self.column}: {cause}")

    def describe(self) -> str:
        return "a list" if self.kind == "list" else f"'{excerpt(self.text)}'"

    def items(self, shape: str, least: int = 0, most: int | None = None) -> list[Expression]:
        if self.kind != "list" or not least <= len(self.parts) <= (most or len(self.parts)):
            self.fail(self.text if self.kind == "error" else f"expected {shape}")
        return self.parts

    def walk(self) -> Iterator[Expression]:
        """Itself and all that it holds, as they are written."""
        pending = [self]
        while pending:
            yield (part := pending.pop())
            pending += reversed(part.parts)

    def length(self) -> int:
        """Its characters, with one for what separates each part from the next."""
        return sum(1 + len(part.text) for part in self.walk())

    def symbol(self) -> str:
        if self.kind not in ("word", "quoted"):
            self.fail(f"expected a symbol, found {self.describe()}")
        return self.text


def _tokens(pieces: Iterable[str]) -> Iterator[Expression]:
    """Only a quoted symbol or a string may continue from one piece to the next."""
    text, line, column = "", 1, 1
    for piece in pieces:
        text, position = text + piece, 0
        while (match := _TOKEN.match(text, position)) and match.lastgroup != "unfinished":
            kind, position = str(match.lastgroup), match.end()
            if kind != "blank":
                yield Expression(kind, match[kind], line, column)
            *ended, last = _BREAK.split(match[0])
            line, column = line + len(ended), (1 if ended else column) + len(last)
        text = text[position:]
    if text:
        yield Expression("error", f"this {text[0]} is never closed", line, column)


def expressions(pieces: Iterable[str]) -> Iterator[Expression]:
    """Each top-level expression, as soon as it is complete."""
    unclosed: list[Expression] = []
    for token in _tokens(pieces):
        if token.kind == "open":
            unclosed.append(Expression("list", "", token.line, token.column))
            continue
        if token.kind == "error":
            unclosed.clear()
        elif token.kind == "close":
            stray = Expression("error", "this ) closes nothing", token.line, token.column)
            token = unclosed.pop() if unclosed else stray
        if unclosed:
            unclosed[-1].parts.append(token)
        else:
            yield token
    if unclosed:
        yield Expression("error", "this ( is never closed", unclosed[0].line, unclosed[0].column)
