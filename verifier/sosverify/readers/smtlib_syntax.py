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
    r" ?(?:(?P<open>\()|(?P<close>\))|(?P<blank>[ \t\r\n\xa0\ufeff]+|;[^\r\n]*|\x1a\Z)"
    r'|\|(?P<quoted>[^|]*)\||"(?P<string>(?:[^"]|"")*+)"|(?P<unfinished>[|"])'
    rf"|(?P<number>[0-9]+(?:\.[0-9]*)?){_END}"
    rf"|(?P<keyword>:[{_LETTER}0-9]+){_END}"
    rf"|(?P<word>[{_LETTER}][{_LETTER}0-9]*){_END}"
    r'|(?P<other>[^ \t\r\n();|"]+))'
)
_ENCLOSED = ("quoted", "string")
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
        every = [self]
        for part in every:
            every += part.parts
        return len(every) + sum([len(part.text) for part in every])

    def count(self, what: str) -> int:
        if self.kind != "number" or len(self.text) > 4 or "." in self.text:
            self.fail(f"expected a whole number of {what} below 10,000")
        return int(self.text)

    def written(self, depth: int = 0) -> str:
        limits.require(depth, limits.NESTING, "the depth of a function's name")
        if self.kind == "list":
            return f"({' '.join(part.written(depth + 1) for part in self.parts)})"
        return {"quoted": "|{}|", "string": '"{}"'}.get(self.kind, "{}").format(self.text)

    def symbol(self) -> str:
        if self.kind not in ("word", "quoted"):
            self.fail(f"expected a symbol, found {self.describe()}")
        return self.text


def expressions(pieces: Iterable[str]) -> Iterator[Expression]:
    """Each top-level expression, as soon as it is complete.

    Only a quoted symbol or a string may continue from one piece to the next.
    """
    unclosed: list[Expression] = []
    text, line, margin = "", 1, -1  # a column is a position in the text, less the margin
    for piece in pieces:
        text += piece
        end = len(text)
        for match in _TOKEN.finditer(text):
            kind, done = match.lastgroup or "", None
            if kind == "close" and unclosed:
                done = unclosed.pop()
            elif kind == "open":
                unclosed.append(Expression("list", "", line, match.start(kind) - margin))
            elif kind == "close":
                done = Expression(
                    "error", "this ) closes nothing", line, match.start(kind) - margin
                )
            elif kind == "unfinished":
                end = match.start(kind)
                break
            elif kind != "blank":
                start = match.start(kind) - (kind in _ENCLOSED)
                done = Expression(kind, match[kind], line, start - margin)
            if (kind == "blank" or kind in _ENCLOSED) and (ended := _BREAK.split(match[0]))[1:]:
                line, margin = line + len(ended) - 1, match.end() - len(ended[-1]) - 1
            if done and unclosed:
                unclosed[-1].parts.append(done)
            elif done:
                yield done
        text, margin = text[end:], margin - end
    if text:
        yield Expression("error", f"this {text[0]} is never closed", line, -margin)
    elif unclosed:
        yield Expression("error", "this ( is never closed", unclosed[0].line, unclosed[0].column)
