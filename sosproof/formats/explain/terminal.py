"""An explanation as plain text."""

import textwrap
from collections.abc import Iterator

from sosproof.formats.explain.outline import Explanation, Line, Section

_DEEPEST_INDENT = 5  # deeper steps would have no room left for their formulas


def _wrap(text: str, width: int) -> list[str]:
    return textwrap.wrap(text, max(20, width), break_long_words=False, break_on_hyphens=False)


def _rows(rows: list[Line], width: int) -> Iterator[str]:
    left = max((len(row.label) for row in rows), default=0)
    room = width - left - max((len(row.remark) for row in rows), default=0) - 7
    # A long formula breaks before a sign, and nowhere else.
    glued = (row.formula.replace(" ", "\0") for row in rows)
    wrapped = [_wrap(text.replace("\0+", " +").replace("\0-", " -"), room) for text in glued]
    column = max((len(line) + 2 * bool(i) for w in wrapped for i, line in enumerate(w)), default=0)
    for row, (first, *rest) in zip(rows, wrapped, strict=True):
        lines = [f"{row.label:>{left}} {first.ljust(min(column, room + 2))}    {row.remark}"]
        lines += [f"{'':{left}}   {line}" for line in rest]
        yield from (line.replace("\0", " ").rstrip() for line in lines)


def _section(section: Section, width: int) -> Iterator[str]:
    indent = "  " * min(section.depth, _DEEPEST_INDENT)
    width -= len(indent) + 2
    yield ""
    yield indent + section.title
    for block in section.blocks:
        if isinstance(block, str):
            lines = _wrap(block.replace("`", ""), width)
        else:
            lines = [f"  {line}" for line in _rows(block, width - 2)]
        yield from (f"{indent}  {line}" for line in lines)


def as_text(explanation: Explanation, width: int) -> str:
    sections = (explanation.statement, *explanation.evidence)
    body = [line for section in sections for line in _section(section, width)]
    footnote = _wrap(explanation.footnote.replace("`", ""), width)
    return "\n".join([explanation.headline, *body, "", *footnote])
