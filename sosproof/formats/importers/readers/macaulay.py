"""Macaulay2: a SOSPoly, its two lists, and matrices drawn between bars."""

import re
from collections.abc import Iterator
from itertools import groupby

from sosproof.formats.importers.decomposition import Decomposition, decompose
from sosproof.formats.importers.expression import add, atom
from sosproof.formats.importers.readers.display import blank
from sosproof.formats.importers.readers.lists import are_numbers, lists_in, weighted_squares
from sosproof.formats.importers.readers.tables import Cell, Table, is_numeric
from sosproof.formats.importers.statement import Statement
from sosverify.errors import InputError

_LIST = r"\{[^{}]*\}"
_FIELD = re.compile(rf"\b(?:coefficients|generators|gens)\s*=>\s*({_LIST})")
_LABEL = r"(?:\w+\s*[=:]\s*)?"
_TWO_LISTS = re.compile(rf"\s*{_LABEL}(?:\(\s*)?({_LIST})[\s,;]*{_LABEL}({_LIST})[\s);]*")
_PRECISION = re.compile(r"(?<![\w.])([\d.]+)p\d+")  # as in .15p53e1
_ROW = re.compile(r"\s*(?:(\w+)\s*=\s*)?(?:\{[-\d, ]+\}\s*)?\|([^|]+)\|\s*")  # after its degree


def is_sos_poly(text: str) -> bool:
    return bool(re.search(r"SOSPoly\s*(?:from|\{)", text) or _TWO_LISTS.fullmatch(text))


def read_sos_poly(statement: Statement, text: str) -> Iterator[Decomposition]:
    text = _PRECISION.sub(r"\1", text)
    spans = [field.span(1) for field in _FIELD.finditer(text)]
    if bare := _TWO_LISTS.fullmatch(text):
        spans = [bare.span(1), bare.span(2)]
    if len(spans) != 2:
        raise InputError(
            "expected one SOSPoly, with a list of coefficients and a list of generators, but there "
            f"are {len(spans)} such lists"
        )
    (start, weights), (_, roots) = (
        lists_in(statement, f"{blank(text[:left])}[{text[left + 1 : right - 1]}]")[0]
        for left, right in spans
    )
    named_first = re.search(r"\bgen(?:erator)?s\b", text[: spans[0][0]])
    if named_first or not are_numbers(weights):
        weights, roots = roots, weights
    if len(weights) != len(roots):
        raise start.error(f"there are {len(weights)} coefficients and {len(roots)} generators")
    squares = weighted_squares(weights, roots, start)
    yield decompose(statement, add(squares or [atom(statement.zero)]))


def is_drawn(text: str) -> bool:
    """Whether it has rows between bars, and only labels and remarks besides."""
    lines = [line for line in text.split("\n") if re.search(r"[|\[]|=\s*\S", line)]
    return bool(lines) and all(map(_ROW.fullmatch, lines))


def read_drawn(statement: Statement, text: str) -> list[Table]:
    """Each matrix is a Gram matrix if it is square and numeric, or else a basis."""
    rows: list[tuple[int, int, list[Cell]]] = []
    count = 0
    for number, line in enumerate(text.split("\n"), start=1):
        row = _ROW.fullmatch(line)
        cells = row[2].split() if row else []
        count += not cells or bool(row and row[1]) or not rows or len(cells) != len(rows[-1][2])
        if cells:
            rows.append((count, number, [_with_powers(statement, cell) for cell in cells]))
    tables: list[Table] = []
    for _, group in groupby(rows, key=lambda row: row[0]):
        _, numbers, grid = zip(*group, strict=True)
        is_gram = all(is_numeric(cell) for cells in grid for cell in cells)
        if grid == (["1"],) and tables and tables[-1].name == "Q":
            is_gram = False
        tables.append(Table("Q" if is_gram else "Z", list(grid), f"line {numbers[0]}"))
    return tables


def _with_powers(statement: Statement, cell: str) -> str:
    """In a matrix, x2y is x^2*y if x is a variable of one letter."""
    if is_numeric(cell):
        return cell
    names = sorted(statement.ring.names, key=len, reverse=True)
    pattern = rf"({'|'.join(map(re.escape, names))}|[^\W\d_])(_\d+|_\([\d,]+\))?(\d*)"

    def respelled(match: re.Match[str]) -> str:
        is_power = match[3] and len(match[1]) == 1 and match[1] in names
        return f"*{match[1]}^{match[3]}" if is_power else f"*{match.group()}"

    return re.sub(r"(?<![\w)])\*", "", re.sub(pattern, respelled, cell))
