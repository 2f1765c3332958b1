"""Sections and formulas as HTML. Every text passes through `escape` here."""

import re
from collections.abc import Callable, Iterable
from html import escape

from sosproof.formats.explain.outline import Block, Section

_TOKEN = re.compile(
    r"(?P<aside>\{[^}]*\})|(?P<cited>\[\d+\])|\^(?P<power>\d+)|(?P<word>\b(?:and|or|abs|sqrt|min|max|ite|floor|root|where|is|psd)\b|(?:diff|at)(?=\())"
    r"|(?P<name>[^\W\d]\w*'?)|(?P<number>\d+(?:\.\d+)?(?:e[-+]\d+)?)|[<>!]=|\.\.\.|.",
    re.DOTALL,
)
_SYMBOLS = {">=": "&ge;", "<=": "&le;", "!=": "&ne;", "-": "&minus;", "*": "&middot;"}
_SYMBOLS |= {"...": "&hellip;", "'": "&prime;"}
# A line may break between terms, and before a factor in brackets. All else stays whole, with the
# sign or relation before it.
_TERM = re.compile(
    r"(?P<aside>\{[^}]*\})|(?:(?:[-+]|[<>!]?=|[<>]) )?[^\s{]+?(?:(?P<times>\*)(?=\()|(?![^\s{]))"
)
_DEEPEST_INDENT = 4  # deeper steps would have no room left for their formulas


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


def _by_terms(text: str, render: Callable[[str], str]) -> str:
    def term(match: re.Match[str]) -> str:
        html = render(match[0])
        if not match["aside"] and re.search(r"[-+/ \d]", match[0]):
            html = f'<span class="term">{html}</span>'
        return html + "<wbr>" * bool(match["times"])

    return _TERM.sub(term, text)  # only blanks and braces are left between the matches


def formula(text: str) -> str:
    return f'<span class="math">{_by_terms(text, lambda term: _TOKEN.sub(_token, term))}</span>'


def plain(text: str) -> str:
    """Words that may have numbers among them."""
    return _by_terms(text, escape)


def prose(text: str) -> str:
    return "".join(formula(s) if i % 2 else plain(s) for i, s in enumerate(text.split("`")))


def signed(text: str) -> str:
    """Like `plain`, where every hyphen is a minus sign."""
    return plain(text).replace("&gt;=", "&ge;").replace("-", "&minus;")


def _block(block: Block) -> str:
    if isinstance(block, str):
        kind = ' class="assumed"' * block.startswith("ASSUMED")
        return f"<p{kind}>{prose(block)}</p>"
    rows = (
        f'<td class="label">{formula(line.label)}</td><td>{formula(line.formula)}</td>'
        f'<td class="remark">{signed(line.remark)}</td>'
        for line in block
    )
    return table(rows, "display")


def table(rows: Iterable[str], kind: str = "data") -> str:
    """Of rows whose cells are HTML already."""
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return f'<div class="wide"><table class="{kind}">{body}</table></div>'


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
.sosproof .term { white-space: nowrap }
.sosproof .wide, .sosproof p, .sosproof h1 { overflow: auto hidden }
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
