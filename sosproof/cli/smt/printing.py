"""Numbers and terms in SMT-LIB's syntax."""

import re

from gmpy2 import mpq

from sosverify.readers.smtlib_syntax import Expression

_SIMPLE = r"(?![0-9])[A-Za-z0-9~!@$%^&*_+=<>.?/-]+"
_RESERVED = (
    "!|_|as|exists|forall|let|match|par|BINARY|DECIMAL|HEXADECIMAL|NUMERAL|STRING"
    "|assert|echo|exit|pop|push|reset|reset-assertions|(check|declare|define|get|set)-.*"
)


def string(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def symbol(name: str) -> str:
    is_plain = re.fullmatch(_SIMPLE, name) and not re.fullmatch(_RESERVED, name)
    return name if is_plain else f"|{name}|"


def term(expression: Expression, has_attributes: bool = True) -> str:
    """As it was written, however deep it is."""
    pieces: list[str] = []
    pending: list[Expression | None] = [expression]  # None closes a list
    while pending:
        if (part := pending.pop()) is None:
            pieces.append(")")
            continue
        if not has_attributes and part.parts and part.parts[0].written() == "!":
            pending += part.parts[1:2]
            continue
        space = " " if pieces and not pieces[-1].endswith("(") else ""
        pieces.append(space + ("(" if part.kind == "list" else part.written()))
        pending += [None, *reversed(part.parts)] if part.kind == "list" else []
    return "".join(pieces)


def number(value: mpq, suffix: str = ".0") -> str:
    from sosproof.algebra.printing import prefix_number

    return prefix_number(value, suffix)


def listed(entries: list[str], separator: str = "\n ") -> str:
    return f"({separator.join(entries)})"
