"""A LaTeX document, in ASCII, that states the result and gives its proof step by step."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from typing import ClassVar

from gmpy2 import mpq

from sosproof.algebra.printing import Notation
from sosproof.formats.explain.abridged import Abridged
from sosproof.formats.explain.derivation import narrate, summarize
from sosproof.formats.explain.outline import Block
from sosproof.formats.explain.requirements import as_matrix, found_statement
from sosproof.formats.exporters.outline import (
    SHORT,
    ExportedPoint,
    omissions,
    rational_point,
    wrapped,
)
from sosproof.proof.certificate import (
    BASIC_RULES,
    AnyCertificate,
    Certificate,
    FoundCertificate,
    Step,
)
from sosverify.problem import Formula, Objective, Relation

RULES = (*BASIC_RULES, SHORT)
_OPENING = r"""\documentclass{article}
\usepackage{amsmath,amssymb}
\setlength{\parskip}{\medskipamount}
\begin{document}
\raggedright
"""
# TeX has no commands for the Greek letters that look like Latin ones.
_LOOKALIKES = dict(
    zip(
        "\u0391\u0392\u0395\u0396\u0397\u0399\u039a\u039c\u039d\u039f\u03a1\u03a4\u03a5\u03a7\u03bf",
        "ABEZHIKMNOPTYXo",
        strict=True,
    )
)
_RESPELLED = {"lamda": "lambda", "final sigma": "varsigma"}
# A fraction with more characters is written with a slash, so that a line can break inside it.
_LONGEST_STACKED = 40
# Of a formula as an explanation writes it.
_TOKEN = re.compile(
    r"\{(?P<aside>[^}]*)\}|\[(?P<cited>\d+)\]|\^(?P<power>\d+)|(?P<function>\w+)(?=\()"
    r"|(?P<decimal>\d+\.\d+|\d+(?=e[-+]\d))(?:e(?P<scale>[-+]\d+))?"
    r"|(?P<number>\d+(?:/\d+)?)|\w+|[<>!]=|\*|\.{3}"
    "| is psd"
)


def _letter(character: str) -> str:
    """For math mode."""
    if character.isascii():
        return r"\_" if character == "_" else character
    if character in _LOOKALIKES:
        return _LOOKALIKES[character]
    found = re.fullmatch("GREEK (SMALL|CAPITAL) LETTER (.*)", unicodedata.name(character, ""))
    if not found:
        return "?"
    word = _RESPELLED.get(found[2].lower(), found[2].lower())
    return f"{{\\{word if found[1] == 'SMALL' else word.title()}}}"


def _prose(text: str) -> str:
    def escaped(character: str) -> str:
        if not character.isascii():
            return f"${_letter(character)}$"
        is_plain = character.isalnum() or character in " .,:;()/+-='*"
        return character if is_plain else rf"\texttt{{\symbol{{{ord(character)}}}}}"

    return "".join(map(escaped, text))


class _Math(Notation):
    times, power = r"\,", "{}^{{{}}}"
    words: ClassVar = {">=": r"\ge", "<=": r"\le", "!=": r"\ne", "and": r"\land", "or": r"\lor"}

    def name(self, name: str) -> str:
        stem = name.rstrip("0123456789")
        letters = "".join(map(_letter, stem))
        text = letters if len(stem) == 1 else rf"\mathit{{{letters}}}"
        return text if stem == name else f"{text}_{{{name[len(stem) :]}}}"

    def number(self, value: mpq) -> str:
        if len(text := str(value)) > _LONGEST_STACKED:
            return "(" + r"\allowbreak ".join(re.findall(".{1,20}", text)) + ")"
        if value.denominator == 1:
            return text
        return "-" * (value < 0) + rf"\frac{{{abs(value.numerator)}}}{{{value.denominator}}}"


_MATH = _Math()


def _items(formulas: Iterable[Formula]) -> Iterator[str]:
    yield r"\begin{itemize}"
    yield from (rf"\item ${_MATH.formula(formula)}$" for formula in formulas)
    yield r"\end{itemize}"


def _statement(certificate: Certificate) -> Iterator[str]:
    problem, (near, far) = certificate.problem, certificate.sides
    goal, conclusion = problem.goal, certificate.conclusion()
    names = ", ".join(f"${_MATH.name(name)}$" for name in problem.variables) or "no variables"
    if problem.constraints:
        yield rf"Call a real point in {names} \emph{{feasible}} if it satisfies:"
        yield from _items(problem.constraints)
    else:
        yield rf"Call every real point in {names} \emph{{feasible}}."
    if problem.integers:
        whole = ", ".join(f"${_MATH.name(name)}$" for name in problem.integers)
        yield f"A feasible point must also give an integer value to {whole}."
    if isinstance(goal, Objective) and certificate.status == "unbounded":
        yield f"On the feasible points, ${_MATH.polynomial(goal.polynomial)}$ has no {near} bound."
    elif conclusion is None:
        yield "No point is feasible."
    elif certificate.status == "refuted":
        yield f"At some feasible point it is false that ${_MATH.formula(conclusion)}$."
    else:
        yield f"At every feasible point, ${_MATH.formula(conclusion)}$."
    if isinstance(goal, Objective) and "point" in certificate.root:
        word, value = "most" if far == "upper" else "least", _MATH.number(certificate.bound(far))
        yield f"At some feasible point the left side is at {word} ${value}$."
    yield from _blocks(as_matrix(problem, Abridged(is_full=True)))


def _hypothesis(number: int) -> str:
    """Bold, so that it is not taken for a variable."""
    return rf"\mathbf{{h}}_{{{number}}}"


def _hypotheses(step: Step, start: int) -> Iterator[str]:
    for number, formula in enumerate(step.scope.hypotheses[start:], start):
        name = f"{_hypothesis(number)} := " if isinstance(formula, Relation) else ""
        yield f"({number}) ${name}{_MATH.formula(formula)}$"


def _identity(leaf: Step) -> Iterator[str]:
    identity = leaf.identity()

    def times(factor: str, numbers: Sequence[int]) -> str:
        powers = (_hypothesis(i) + "^2" * (leaf.exponent(i) == 2) for i in numbers)
        return r"\,".join([factor, *powers])

    summands, parts = [times(_MATH.number(identity.constant), identity.strict)], []
    for number, term in enumerate(identity.terms, start=1):
        name = rf"\mathbf{{s}}_{{{number}}}"
        summands.append(times(name, term.factors))
        squares = [
            rf"{_MATH.number(w)}\,({_MATH.polynomial(root)})^2" for w, root in term.squares()
        ]
        # A paragraph for each square: TeX holds a whole paragraph in its memory.
        parts += [f"${name} = {squares[0] if squares else 0}$"]
        parts += [rf"\quad ${{}} + {square}$" for square in squares[1:]]
    for number, (equation, cofactor) in enumerate(identity.cofactors, start=1):
        name = rf"\mathbf{{c}}_{{{number}}}"
        summands.append(times(name, [equation]))
        parts.append(f"${name} = {_MATH.polynomial(cofactor)}$")
    yield "Expanding shows that"
    yield rf"\quad ${' + '.join(summands)} = 0$"
    yield from ["where", *parts] if parts else []
    yield "The first term is positive and no other is negative: a contradiction."


def _token(match: re.Match[str]) -> str:
    kind, words = match.lastgroup, {"*": r"\,", "...": r"\dots ", **_MATH.words}
    words |= {"where": r"\text{where }", " is psd": r"\text{ is psd}"}
    text = match[kind or 0]
    match kind:
        case "aside" | "function":
            return rf"\text{{ {text}}}"
        case "cited":
            return _hypothesis(int(text))
        case "power":
            return f"^{{{text}}}"
        case "decimal":
            return text
        case "scale":
            return rf"{match['decimal']}\cdot 10^{{{int(text)}}}"
        case "number":
            return _MATH.number(mpq(text))
    return words.get(text) or _MATH.name(text)


def _blocks(blocks: Iterable[Block]) -> Iterator[str]:
    """From an explanation."""

    def math(text: str) -> str:
        return f"${_TOKEN.sub(_token, text)}$"

    for block in blocks:
        if isinstance(block, str):
            yield "".join(math(s) if i % 2 else _prose(s) for i, s in enumerate(block.split("`")))
            continue
        for line in block:
            text = math(f"{line.label}{': ' if '[' in line.label else ' '}{line.formula}")
            yield rf"\quad {text}" + (rf" \quad ({math(line.remark)})" if line.remark else "")


def _derivation(step: Step, parts: Iterator[str]) -> Iterator[str]:
    if step.is_long:
        yield from _blocks(summarize(step, Abridged(is_full=False)))
        yield "Here numbers with a decimal point are rounded."
        return
    opening, sections = narrate(step, parts, Abridged(is_full=True))
    yield from _blocks(opening)
    for section in sections:
        yield from (rf"\paragraph*{{{section.title}.}}", *_blocks(section.blocks))


def _proof(certificate: Certificate) -> Iterator[str]:
    if ordered := certificate.steps():
        yield r"\section*{Proof}"
        yield "Suppose that some feasible point contradicts the statement."
    numbers = {step.node.place: number for number, step in enumerate(ordered, start=1)}
    inherited: dict[str, tuple[int, int]] = {}
    for number, step in enumerate(ordered, start=1):
        yield rf"\subsection*{{Step {number}}}"
        parent, known = inherited.get(step.node.place, (0, 0))
        yield f"Keep the hypotheses of step {parent}, and add:" if parent else "The hypotheses are:"
        yield from _hypotheses(step, known)
        places = [child.node.place for child in step.children()]
        following = ", ".join(str(numbers[place]) for place in places)
        if step.rule in BASIC_RULES:
            inherited |= dict.fromkeys(places, (number, len(step.scope.hypotheses)))
        if step.rule == "identity":
            yield from _identity(step)
        elif step.rule == "derivation":
            yield from _derivation(step, (f"step {numbers[place]}" for place in places))
        elif step.rule == "split":
            yield f"Steps {following} cover every sign of ${_MATH.polynomial(step.polynomial())}$."
        elif step.rule == "cases":
            yield f"Steps {following} cover the parts of ({step.node['hypothesis'].natural()})."
        else:
            yield (
                f"The {_prose(step.rule)} reduction, whose argument is left out, replaces these "
                f"hypotheses by those of the steps numbered {following}."
            )


def _point(point: ExportedPoint) -> Iterator[str]:
    yield r"\section*{The point}"
    values = ", ".join(
        f"${_MATH.name(v)} = {_MATH.number(c)}$" for v, c in point.coordinates.items()
    )
    yield f"Substituting {values or 'nothing'} shows that:"
    yield from _items(point.formulas)


def render(certificate: AnyCertificate) -> str:
    paragraphs = [r"\section*{Statement}"]
    if certificate.report.assumptions:
        paragraphs += [
            r"\textbf{What follows is conditional: it rests on the assumptions listed below.}"
        ]
    left_out = [rf"\textbf{{LEFT OUT:}} {_prose(s)}" for s in omissions(certificate, RULES)]
    if isinstance(certificate, FoundCertificate):
        paragraphs += [*_blocks(found_statement(certificate)), *left_out]
        for number, part in enumerate(certificate.parts, start=1):
            paragraphs += [rf"\section*{{Requirement {number}, with the values put in}}"]
            paragraphs += [*_statement(part), *_proof(part)]
    else:
        paragraphs += [*_statement(certificate), *left_out, *_proof(certificate)]
    if point := rational_point(certificate):
        paragraphs += _point(point)
    return "\n\n".join([_OPENING.rstrip(), *map(wrapped, paragraphs), "\\end{document}\n"])
