"""The theories that we lack. Their functions are read as uninterpreted, which only weakens."""

import re
from collections.abc import Iterator, Sequence

from sosverify.readers.smtlib_logic import Value
from sosverify.readers.smtlib_sorts import ANY, REAL, Sorts
from sosverify.readers.smtlib_syntax import Expression
from sosverify.readers.smtlib_unknowns import Signature

# These are compiled only for a script that needs them.
_ELEMENTARY = r"(?:a|arc)?(?:sin|cos|tan|csc|sec|cot)h?|a(?:rc)?tan2|exp|log"
FOREIGN_CONSTANT = (
    r"#x[0-9A-Fa-f]+|#b[01]+|R(?:N[EA]|T[PNZ])|round(?:Near|Toward)\w+|re(?:al)?\.\w+"
)
FOREIGN_FUNCTION = (
    rf"{_ELEMENTARY}|select|store|const|concat|fp|rem|(?:str|re|seq|set|bag|fp|int)\..+|is(?:-.+)?"
    r"|[su]?bv\w+|(?:int|nat)(?:2|_to_)bv|extract|repeat|(?:zero|sign)_extend|rotate_(?:left|right)"
    r"|to_fp(?:_unsigned)?|[-+](?:oo|zero)|NaN|char|map|as-array"
)


def foreign_signature(name: str, values: Sequence[Value]) -> Signature:
    first, sorts, result = values[0].sort if values else ANY, (ANY,) * len(values), ANY
    if (
        name in ("select", "store")
        and first.is_foreign
        and first.text[:7] == "(Array "
        and first.parts
    ):
        *indices, element = first.parts
        sorts = (first, *indices) if name == "select" else (first, *first.parts)
        result = element if name == "select" else first
    elif re.fullmatch(_ELEMENTARY, name):
        sorts, result = (REAL,) * len(values), REAL
    return Signature(name, sorts, result, "foreign")


def _declarations(
    first: Expression, second: Expression
) -> Iterator[tuple[Expression, list[Expression], list[Expression]]]:
    """The name, parameters and constructors of each datatype."""
    if first.kind == "list" and not any(part.parts for part in first.parts):  # before version 2.6
        for body in second.items("a list of datatypes"):
            head, *constructors = body.items("(NAME CONSTRUCTOR...)", 2)
            yield head, first.parts, constructors
        return
    heads = [head.items("(NAME ARITY)", 2, 2)[0] for head in first.parts] or [first]
    bodies = (
        second.items("a body for each name", len(heads), len(heads)) if first.parts else [second]
    )
    for head, body in zip(heads, bodies, strict=True):
        if body.items("a list of constructors", 1)[0].text == "par":
            _, listed, rest = body.items("(par (NAME...) (CONSTRUCTOR...))", 3, 3)
            yield head, listed.items("a list of names"), rest.items("a list of constructors", 1)
        else:
            yield head, [], body.parts


def _barred(symbol: Expression) -> str:
    """No built-in function is spelled so."""
    return f"|{symbol.symbol()}|"


def datatypes(
    sorts: Sorts, first: Expression, second: Expression
) -> Iterator[tuple[Expression, Signature]]:
    """Declare the sorts, and yield their constructors and selectors."""
    declared = list(_declarations(first, second))
    for head, parameters, _ in declared:
        sorts.declare(head, len(parameters), is_foreign=True)
    generic = [head for head, parameters, _ in declared if parameters]
    for head, parameters, constructors in declared:
        bound = {name.symbol(): ANY for name in (*parameters, *generic)}
        own = ANY if parameters else sorts.read(head)
        for constructor in constructors:
            name, *fields = constructor.parts or [constructor]
            pairs = [field.items("(SELECTOR SORT)", 2, 2) for field in fields]
            kinds = tuple(sorts.read(kind, bound) for _, kind in pairs)
            yield name, Signature(_barred(name), kinds, own, "foreign")
            for (selector, _), kind in zip(pairs, kinds, strict=True):
                yield selector, Signature(_barred(selector), (own,), kind, "foreign")


def recursive(sorts: Sorts, command: Expression) -> Iterator[tuple[Expression, Signature]]:
    """The functions of `define-fun-rec` or `define-funs-rec`, without their bodies."""
    several = (head.items("(NAME (...) SORT)", 3, 3) for head in command.parts[1].parts)
    for name, listed, result in [command.parts[1:4]] if len(command.parts) > 3 else several:
        kinds = tuple(sorts.variables(listed).values())
        yield name, Signature(name.symbol(), kinds, sorts.read(result))
