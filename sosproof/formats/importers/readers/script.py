"""Matrices and vectors as MATLAB, Julia, NumPy and Macaulay2 take them in, and print them."""

import re
from collections.abc import Iterator

from sosproof.formats.importers.readers.julia import with_labels
from sosproof.formats.importers.readers.tables import Cell, Table
from sosproof.formats.importers.readers.tokens import NUMBER
from sosverify.errors import InputError

_NAME = r"[^\W\d]\w*(?:[{(\[]\d+[})\]])?"
_SIZE = r"\d+(?:[*x]\d+|-element)"
_HEADING = re.compile(
    rf"""(?:^|(?<=;))[ \t]*(?:
        (?:(?:>>|julia>|const)[ \t]*)?(?P<name>{_NAME})[ \t]*:?=(?:\s*{_SIZE}[ ][^\n]*:[ \t]*$)?
        |(?:>>|julia>)[ \t]*(?P<shown>{_NAME})[ \t]*\n\s*{_SIZE}[ ][^\n]*:[ \t]*$
        |(?:And[ ]entries[ ]in[ ]a[ ])?{_SIZE}[ ][^\n]*:[ \t]*$
        |GramMatrix[^\n]*basis:
        |(?P<ignored>>>|julia>|(?:syms|pvar|@polyvar|using|import|from|clear|format)\b)[^\n;]*
    )""",
    re.VERBOSE | re.MULTILINE,
)
_COLUMNS = re.compile(r"^\s*Columns? \d+(?: (?:through|to|and) \d+)?:?\s*$", re.MULTILINE)
_FACTOR = rf"\(?[-+]?{NUMBER}(?://?{NUMBER})?\)?"
_BEFORE = re.compile(rf"\s*({_FACTOR})\s*\.?\*(?=\s*\[|[ \t]*\n)")
_AFTER = re.compile(rf"(?<=[\])])\s*\.?(//?|\*)\s*({_FACTOR})$")
_WRAPPER = re.compile(
    r"(?:[\w.]+(?:\{[^\[\]]*\})?\(\s*)*(?:[A-Z]\w+(?:\{[^\[\]]*\})?|matrix\s*)?(?=[\[{])"
)
_OBJECT = re.compile(r'<(?:Monomial|Expression) "([^"]*)">')  # Drake's
_MAP = re.compile(r"\bmap\([^\n]*?,\s*(\{\{(?:[^{}]|\},\s*\{)*\}\})\)")  # toExternalString's
_OPENING = re.compile(r"\s*(?:[\w.]+[( ]?)?[\[{]\s*([\[{])?")


def read_script(text: str) -> list[Table]:
    text = _MAP.sub(r"matrix \1", _OBJECT.sub(r"(\1)", with_labels(text)))
    text = re.sub(r"\.\.\.[ \t]*\n", " \v", text)  # the line goes on, and still counts
    headings = list(_HEADING.finditer(text))
    starts = [0, *(heading.end() for heading in headings)]
    ends = [*(heading.start() for heading in headings), len(text)]
    tables = []
    for heading, start, end in zip([None, *headings], starts, ends, strict=True):
        body = text[start:end].strip().rstrip(";:").strip()
        if not body or (heading and heading["ignored"]):
            continue
        name = (heading and (heading["name"] or heading["shown"])) or ""
        line = 1 + len(re.findall("[\n\v]", text[: start if heading else text.index(body)]))
        for value in _values(body):
            place = f"{name} at line {line}" if name else f"line {line}"
            tables.append(_table(name, value.strip().rstrip(";"), place))
            name, line = "", line + value.count("\n")
    return tables


def _opened(text: str, opening: str = "[{", closing: str = "]}") -> int:
    """How many more brackets it opens than it closes."""
    return sum(map(text.count, opening)) - sum(map(text.count, closing))


def _values(body: str) -> Iterator[str]:
    """A list of rows is a value of its own, with or without a label."""
    value, depth, is_nested = "", 0, False
    for line in body.splitlines(keepends=True):
        if not depth and (opening := _OPENING.match(line)):
            if value and (is_nested or opening[1]) and re.search(r"[\]})];?\s*$", value[-200:]):
                yield value
                value = ""
            is_nested = bool(opening[1])
        value += line
        depth += _opened(line)
    yield value


def _table(name: str, body: str, place: str) -> Table:
    if re.search("[\u2026\u22ee\u22f1]|\\.\\.\\.", body):
        raise InputError(f"{place}: the display leaves entries out; print or save all of them")
    scale = "1"
    if before := _BEFORE.match(body):
        scale, body = before[1], body[before.end() :].strip()
    if "[" in body and (after := _AFTER.search(body)):
        scale, body = f"({scale}){after[1]}({after[2]})", body[: after.start()]
    if wrapper := _WRAPPER.match(body):
        closing = max(body.rfind("]"), body.rfind("}"))
        tail = body[closing + 1 :]
        if closing < 0 or _opened(body):
            raise InputError(f"{place}: a bracket is not closed")
        if not re.fullmatch(r"(?:\.?'|\s*\)|,\s*(?:dtype=[\w.]+|:[UL]))*", tail):
            raise InputError(f"{place}: unexpected text after the closing bracket")
        body = body[wrapper.end() : closing + 1]
    elif not re.search(r"[\n,;]", body):
        return Table(name, [[body]], place, scale)
    rows: list[list[Cell]] = []
    for number, part in enumerate(filter(str.strip, _COLUMNS.split(body))):
        more = _rows(part)
        if number and len(more) != len(rows):
            raise InputError(f"{place}: the groups of columns have different numbers of rows")
        rows = [a + b for a, b in zip(rows, more, strict=True)] if number else more
    return Table(name, rows, place, scale)


def _rows(body: str) -> list[list[Cell]]:
    body = re.sub(r"(?<=\w)\[(\d+(?:, ?\d+)?)\]", "\0\\1\1", body)  # x[1] is a name
    if re.match(r"\s*[\[{]\s*[\[{]", body):  # a list of rows, which may be wrapped
        body = body.replace("\n", " ")
    body = re.sub(r"""[\[{'"]""", " ", re.sub(r"[\]}]", ";", body))
    body = body.replace("\0", "[").replace("\1", "]")
    rows: list[list[Cell]] = []
    for line in re.split("[;\n]", body):
        # As in MATLAB, '1 -2' is two entries and '1 - 2' is one.
        line = re.sub(r"\s+", " ", line)
        line = re.sub(r" ?([*/^]) ?| ?([-+]) ", r"\1\2", line)
        cells: list[Cell] = []
        depth, cell = 0, ""
        for piece in re.split("([ ,])", line):
            depth += _opened(piece, "([", ")]")
            cell += piece if cell or piece not in " ," else ""
            if cell and depth <= 0:
                cells.append(cell)
                cell = ""
        if cells or cell:
            rows.append([*cells, cell] if cell else cells)
    return rows
