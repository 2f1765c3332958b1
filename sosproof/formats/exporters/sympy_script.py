"""A Python script that checks the identities, the derivations and the point with SymPy.

Polynomials are written as data, not as expressions: a variable's name then stays inside a string,
and no sum is too long for Python's compiler.
"""

import json
from collections.abc import Iterator

from sosproof.formats.exporters.outline import (
    DERIVATIONS,
    ExportedPoint,
    cited,
    omissions,
    preface,
    rational_point,
    wrapped,
)
from sosproof.formats.exporters.sympy_derivation import DERIVATION_CHECKER
from sosproof.proof.certificate import AnyCertificate, Step, Term
from sosproof.proof.replay import written_steps
from sosproof.proof.values import formula_json, polynomial_json
from sosverify.problem import Formula, Relation

RULES = ("identity", *DERIVATIONS)
_GUIDE = (
    "Run this script with Python and SymPy. It exits with 0 if the identities and derivations "
    "below, and the point if there is one, are right. Each shows that its hypotheses have no "
    "common solution. That they follow from the problem and cover every case is not checked here."
)
_CHECKER = '''
import operator
import sys

from sympy import QQ, Symbol
from sympy.polys.rings import ring

RELATIONS = {
    ">=": operator.ge, ">": operator.gt, "<=": operator.le, "<": operator.lt,
    "=": operator.eq, "!=": operator.ne,
}
HANDED_DOWN = {}  # by a derivation to a sub-proof: by place, (p, its relation to zero) by number


def require(condition, fault):
    if not condition:
        sys.exit(f"FAILED: {fault}")


def number(text):
    return QQ(*map(int, text.split("/")))


def evaluate(polynomial, values, zero):
    """A polynomial maps monomials, such as "x^2*y" or "1", to their coefficients."""
    total = zero
    for monomial, coefficient in polynomial.items():
        term = number(coefficient)
        for factor in [] if monomial == "1" else monomial.split("*"):
            name, _, exponent = factor.partition("^")
            term = values[name] ** int(exponent or 1) * term
        total = total + term
    return total


def check_identity(place, variables, hypotheses, constant, strict, terms, cofactors):
    """constant * strict + sum of (squares * inequalities) + sum of (cofactor * equation) = 0."""
    polynomials, *generators = ring([Symbol(name) for name in variables], QQ)
    values = dict(zip(variables, generators))

    def read(polynomial):
        return evaluate(polynomial, values, polynomials.zero)

    for index, (polynomial, relation) in hypotheses.items() if place in HANDED_DOWN else ():
        found = read(polynomial).as_expr(), relation
        require(HANDED_DOWN[place].get(index) == found, f"hypothesis {index} is wrong at {place}")

    def product(indices, *allowed):
        result = polynomials.one
        for index in indices:
            polynomial, relation = hypotheses[index]
            require(relation in allowed, f"hypothesis {index} is misused at {place}")
            result *= read(polynomial)
        return result

    require(number(constant) > 0, f"the constant at {place} is not positive")
    total = product(strict, ">") * number(constant)
    for factors, squares in terms:
        require(all(number(w) >= 0 for w, _ in squares), f"a weight at {place} is negative")
        sos = sum((read(root) ** 2 * number(w) for w, root in squares), polynomials.zero)
        total += sos * product(factors, ">=", ">")
    for index, cofactor in cofactors:
        total += read(cofactor) * product([index], "=")
    require(total == 0, f"the identity at {place} does not hold")
    print(f"the identity at {place} holds")


def check_point(coordinates, conditions, integers=()):
    values = {name: number(text) for name, text in coordinates.items()}
    require(all(values[name].denominator == 1 for name in integers), "the point is not whole")

    def holds(word, *parts):
        if word in RELATIONS:
            return RELATIONS[word](*(evaluate(side, values, QQ(0)) for side in parts))
        return (all if word == "and" else any)(holds(*part) for part in parts)

    require(holds("and", *conditions), "the point does not satisfy its conditions")
    print("the point satisfies its conditions")


if hasattr(sys, "set_int_max_str_digits"):
    sys.set_int_max_str_digits(0)
'''


def _formula(formula: Formula) -> tuple[object, ...]:
    if isinstance(formula, Relation):
        return formula.symbol, polynomial_json(formula.left), polynomial_json(formula.right)
    return formula.word, *map(_formula, formula.parts)


def _line(text: str, depth: int = 1) -> str:
    """No string in the data has a space, so lines may break at any."""
    return wrapped(text, "    " * depth, "    " * (depth + 1))


def _identity(leaf: Step) -> Iterator[str]:
    identity = leaf.identity()
    yield from ("check_identity(", _line(f"place={leaf.node.place!r},"))
    yield from (_line(f"variables={list(leaf.scope.variables)},"), _line("hypotheses={"))
    for number, left, symbol in cited(leaf, identity):
        yield _line(f"{number}: {(polynomial_json(left), symbol)},", 2)
    yield from (_line("},"), _line(f"constant='{identity.constant}',"))
    yield from (_line(f"strict={list(identity.strict)},"), _line("terms=["))
    for term in identity.terms:
        yield _line(f"({list(term.factors)}, [", 2)
        yield from (_line(f"{(str(w), polynomial_json(root))},", 3) for w, root in term.squares())
        yield _line("]),", 2)
    cofactors = [(number, polynomial_json(cofactor)) for number, cofactor in identity.cofactors]
    yield from (_line("],"), _line(f"cofactors={cofactors},"), ")")


def _derivation(step: Step) -> Iterator[str]:
    """The certificate's own steps, but that a Gram matrix is written as squares."""
    steps, scope = written_steps(step.node), step.scope
    names = scope.names.union(entry[1]["name"] for entry in steps if entry[0] == "define")
    yield from ("check_derivation(", _line(f"place={step.node.place!r},"))
    yield _line(f"variables={list(scope.variables)},")
    yield _line(f"integers={[name for name in scope.variables if name in scope.integers]},")
    yield _line("hypotheses=[")
    yield from (_line(f"{formula_json(h)},", 2) for h in scope.hypotheses)
    yield from (_line("],"), _line('steps=r"""'))
    for node, entry in zip(step.node["steps"].each(), steps, strict=True):
        if entry[0] == "square":
            squares = Term.read(node.items()[1], names).squares()
            entry = ["square", *([str(w), polynomial_json(root)] for w, root in squares)]
        elif entry[0] == "proof":
            entry = ["proof", node.items()[1].place, *entry[2:]]
        yield json.dumps(entry)
    yield from ('""",', ")")


def _point(point: ExportedPoint) -> Iterator[str]:
    coordinates = {name: str(value) for name, value in point.coordinates.items()}
    yield from ("check_point(", _line(f"coordinates={coordinates},"), _line("conditions=["))
    yield from (_line(f"{_formula(formula)},", 2) for formula in point.formulas)
    yield _line("],")
    yield from [_line(f"integers={list(point.integers)},")] * bool(point.integers)
    yield ")"


def render(certificate: AnyCertificate) -> str:
    writers = {"identity": _identity, "derivation": _derivation}
    steps = [step for step in certificate.steps() if step.rule in writers]
    checks = [line for step in steps for line in writers[step.rule](step)]
    if point := rational_point(certificate):
        checks += _point(point)
    lines = [f"# {line}".rstrip() for line in preface(certificate, _GUIDE, RULES)]
    has_derivation = any(step.rule == "derivation" for step in steps)
    lines += [_CHECKER, *[DERIVATION_CHECKER] * has_derivation, *checks]
    lines += [f"print({'LEFT OUT: ' + omission!a})" for omission in omissions(certificate, RULES)]
    if not checks:
        lines.append('sys.exit("nothing of this certificate could be exported or checked")')
    # Python takes "coding: NAME" in a comment on the first two lines for the file's encoding.
    return "\n".join(["# coding: utf-8", *lines]) + "\n"
