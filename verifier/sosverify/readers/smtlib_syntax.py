"""The S-expressions of SMT-LIB 2, read as the text arrives."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import NoReturn

from sosverify import limits
from sosverify.errors import InputError, excerpt

_LETTER = r"A-Za-z~!@$%^&*_+=<>.?/\-"
_END = r'(?![^ \t\r\n();|"])'
_TOKEN = re.compile(
    r"(?P<open>\()|(?P<close>\))|(?P<blank>[ \t\r\n\xa0\ufeff]+|;[^\r\n]*|\x1a\Z)"
    r'|\|(?P<quoted>[^|]*)\||"(?P<string>(?:[^"]|"")*+)"|(?P<unfinished>[|"])'
    rf"|(?P<number>[0-9]+(?:\.[0-9]*)?){_END}"
    rf"|(?P<keyword>:[{_LETTER}0-9]+){_END}"
    rf"|(?P<word>[{_LETTER}][{_LETTER}0-9]*){_END}"
    r'|(?P<other>[^ \t\r\n();|"]+)'
)
_BREAK = re.compile(r"\r\n?|\n")


class Expression:
    __slots__ = ("column", "kind", "line", "parts", "text")

    def __init__(self, kind: str, text: str, line: int, column: int) -> None:
        self.kind = kind  # list, word, quoted, number, keyword, string, other; or error
        self.text, self.line, self.column = text, line, column  # the text of an error is its cause
        self.parts: list[Expression] = []

    def placed(self, remark: str) -> str:
        return f"line {self.line}, column {self.column}: {remark}"

    def fail(self, cause: str) -> NoReturn:
        raise InputError(self.placed(cause))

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

    def written(self, depth: int = 0) -> str:
        limits.require(depth, limits.NESTING, "the depth of a function's name")
        if self.kind == "list":
            return f"({' '.join(part.written(depth + 1) for part in self.parts)})"
        return {"quoted": "|{}|", "string": '"{}"'}.get(self.kind, "{}").format(self.text)

    def symbol(self) -> str:
        if self.kind not in ("word", "quoted"):
            self.fail(f"expected a symbol, found {self.describe()}")
        return self.text


def _tokens(pieces: Iterable[str]) -> Iterator[Expression]:
    """Only a quoted symbol or a string may continue from one piece to the next."""
    text, line, margin = "", 1, -1  # a column is a position in the text, less the margin
    for piece in pieces:
        text += piece
        end = len(text)
        for match in _TOKEN.finditer(text):
            kind, written = match.lastgroup or "", match[0]
            if kind == "unfinished":
                end = match.start()
                break
            if kind != "blank":
                yield Expression(kind, match[kind], line, match.start() - margin)
            if "\n" in written or "\r" in written:
                *ended, last = _BREAK.split(written)
                line, margin = line + len(ended), match.end() - len(last) - 1
        text, margin = text[end:], margin - end
    if text:
        yield Expression("error", f"this {text[0]} is never closed", line, -margin)


def expressions(pieces: Iterable[str]) -> Iterator[Expression]:
    """Each top-level expression, as soon as it is complete."""
    unclosed: list[Expression] = []
    for token in _tokens(pieces):
        if token.kind == "open":
            token.kind, token.text = "list", ""
            unclosed.append(token)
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
