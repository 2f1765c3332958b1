"""What a terminal adds to a result: prompts, wrapped lines, and layout in two dimensions."""

import re

from sosverify.errors import InputError

# Macaulay2's input, and the type that it prints under a result, with the exponents of that type.
_MACAULAY_LINES = re.compile(r"(?m)^ *i\d+ : .*|^(?: +\d[ \d]*\n)?o\d+ : .*")
_MACAULAY_RESULT = re.compile(r"(?m)^o\d+ =(?= )")
_WRAP = re.compile(r"\n *-{40,} *\n")
_PROMPT = re.compile(r"(?m)^(?:julia>|>>>|In \[\d+\]:|> ).*|^Out\[\d+\]:")
_QUOTED = re.compile(r"""\A(\s*)(['"])([^'"]*)\2(?=\s*\Z)""")
_DRAWN = re.compile("[\u2500\u239b-\u23a6]")  # a fraction bar, or part of a tall bracket


def blank(text: str) -> str:
    """Nothing, in the same lines and columns."""
    return re.sub(".", " ", text)


def without_macaulay_session(text: str) -> str:
    if not re.search(r"(?m)^o\d+ : |^i\d+ : |^o\d+ = (?:\||new )|^ *\| .*\n *-{40}", text):
        return text
    for pattern in (_MACAULAY_LINES, _MACAULAY_RESULT):
        text = pattern.sub(lambda match: blank(match.group()), text)
    return re.sub(r"(?m)(?:^.*\S.*\n?)+", lambda match: _unwrapped(match.group()), text)


def _unwrapped(paragraph: str) -> str:
    """Macaulay2 cuts what is too wide into strips, with a rule between them."""
    strips = [strip.splitlines() for strip in _WRAP.split(paragraph)]
    if len(strips) == 1 or len(set(map(len, strips))) > 1:
        return paragraph
    joint = " " if "|" in paragraph else ""
    if not joint and len(strips[0]) > 1:
        return paragraph
    rows = [joint.join(map(str.strip, pieces)) for pieces in zip(*strips, strict=True)]
    return "\n".join(rows) + "\n" * (paragraph.count("\n") - len(rows) + 1)


def without_prompts(text: str) -> str:
    """Nor the quotes around a string that was echoed."""
    rest = _PROMPT.sub(lambda match: blank(match.group()), text)
    return _QUOTED.sub(r"\1 \3", rest)


def refuse_two_dimensions(text: str) -> None:
    """Raised exponents and stacked fractions lose their meaning with any change of spacing."""
    lines = ["", *text.split("\n"), ""]
    for number in range(1, len(lines) - 1):
        above, line, below = lines[number - 1 : number + 2]
        if _DRAWN.search(line) or _has_exponent(above, line) or _has_fraction(above, line, below):
            raise InputError(
                f"line {number}: this is a two-dimensional display, with exponents or fractions "
                "on lines of their own; print it on one line, with toString in Macaulay2, lprint "
                "in Maple or print in SymPy"
            )


def _has_exponent(above: str, line: str) -> bool:
    return not re.search(r"[=,;\[\]|]", above) and any(
        re.fullmatch(r"(?:[^\W\d]|\)) *", line[run.start() - 1 : run.end()])
        for run in re.finditer(r"(?<= )\d+(?!\S)", above)
    )


def _has_fraction(above: str, line: str, below: str) -> bool:
    return any(
        all(re.search(r"\w", other[bar.start() : bar.end()]) for other in (above, below))
        and all(not other[bar.end() : bar.end() + 1].strip() for other in (above, below))
        for bar in re.finditer(r"-{2,}|(?<=\()-(?=\))", line)
    )
