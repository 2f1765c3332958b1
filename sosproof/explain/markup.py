"""Sections and formulas as HTML. Every text passes through `escape` here."""

import re
from collections.abc import Iterable
from html import escape

from sosproof.explain.outline import Block, Section

_TOKEN = re.compile(
    r"(?P<aside>\{[^}]*\})|(?P<cited>\[\d+\])|\^(?P<power>\d+)|(?P<word>\b(?:and|or|abs|sqrt|min|max|ite)\b)"
    r"|(?P<name>[^\W\d]\w*'?)|(?P<number>\d+(?:\.\d+)?(?:e[-+]\d+)?)|[<>!]=|\.\.\.|.",
    re.DOTALL,
)
_SYMBOLS = {">=": "&ge;", "<=": "&le;", "!=": "&ne;", "-": "&minus;", "*": "&middot;"}
_SYMBOLS |= {"...": "&hellip;", "'": "&prime;", "/": "/<wbr>"}
_DEEPEST_INDENT = 4


def _token(match: re.Match[str]) -> str:
    text = escape(match[0])
    match match.lastgroup:
        case "aside":
            return f"<small>{text[1:-1]}</small>"
        case "cited":
            return f'<b class="cited">{text}</b>'
        case "power":
            return f"<sup>{text[1:]}</sup>"
        case "name":
            return f"<i>{text}</i>"
        case "number" if "e" in text:
            mantissa, exponent = text.split("e")
            return f"{mantissa}&times;10<sup>{str(int(exponent)).replace('-', '&minus;')}</sup>"
    return _SYMBOLS.get(match[0], text)


def formula(text: str) -> str:
    return f'<span class="math">{_TOKEN.sub(_token, text)}</span>'


def prose(text: str) -> str:
    return "".join(formula(s) if i % 2 else escape(s) for i, s in enumerate(text.split("`")))


def _remark(text: str) -> str:
    return escape(text).replace("&gt;=", "&ge;").replace("-", "&minus;")


def _block(block: Block) -> str:
    if isinstance(block, str):
        kind = ' class="assumed"' * block.startswith("ASSUMED")
        return f"<p{kind}>{prose(block)}</p>"
    rows = "".join(
        f'<tr><td class="label">{formula(row.label)}</td><td>{formula(row.formula)}</td>'
        f'<td class="remark">{_remark(row.remark)}</td></tr>'
        for row in block
    )
    return f'<table class="display">{rows}</table>'


def sections(parts: Iterable[Section]) -> str:
    pieces = []
    for section in parts:
        title, body = escape(section.title), "\n".join(map(_block, section.blocks))
        if section.depth:
            indent = min(section.depth - 1, _DEEPEST_INDENT)
            pieces.append(
                f'<details open class="step" style="margin-left:{indent}em">'
                f"<summary>{title}</summary>{body}</details>"
            )
        else:
            pieces.append(f"<section><h2>{title}</h2>{body}</section>")
    return "\n".join(pieces)


# Scoped, and in the colour of the surrounding text, so that a notebook can use it too.
STYLE = """
.sosproof .math { font: 1.08em "STIX Two Text", Cambria, "Times New Roman", serif }
.sosproof .math small { font: .78em system-ui, sans-serif; opacity: .7 }
.sosproof sup { line-height: 0 }
.sosproof .cited { color: #2f74c9; font-weight: 600 }
.sosproof table { border-collapse: collapse }
.sosproof .display { width: 100%; margin: .4em 0; background: #8881; border-radius: 6px }
.sosproof .display tr { background: none }
.sosproof .display td { padding: .22em .4em; text-align: left; vertical-align: baseline;
  overflow-wrap: anywhere }
.sosproof .display .label { width: 1.6em; text-align: right; white-space: nowrap }
.sosproof .display .remark { text-align: right; font-size: .85em; opacity: .75;
  overflow-wrap: normal; min-width: 2.2em; padding-right: .9em }
.sosproof .step { border-left: 3px solid #8884; padding-left: .9em; margin-block: 1.1em }
.sosproof h2 { font-size: 1.2em }
.sosproof summary { font-weight: 600; cursor: pointer }
.sosproof p { margin: .55em 0; overflow-wrap: anywhere }
.sosproof .assumed { background: #e8a01c2e; border-left: 3px solid #d98a00; padding: .4em .7em }
"""
