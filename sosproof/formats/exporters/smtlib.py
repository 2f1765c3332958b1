"""An SMT-LIB 2 script that is unsatisfiable exactly if the identities and the point are right."""

from collections.abc import Iterator, Sequence

from sosproof.algebra.printing import applied, prefix_number, prefix_polynomial
from sosproof.formats.exporters.outline import (
    ExportedPoint,
    cited,
    leaves,
    preface,
    rational_point,
    wrapped,
)
from sosproof.formats.exporters.short_squares import short_squares
from sosproof.proof.certificate import Certificate, Step
from sosverify.polynomial import Polynomial
from sosverify.problem import Formula, Relation

RULES = ("identity",)
_GUIDE = (
    "This script asserts that some identity below, or the point if there is one, is wrong: the "
    "answer should be unsat. Each identity adds a positive term, terms that are not negative and "
    "multiples of equations, and gets zero, so its hypotheses have no common solution. That the "
    "hypotheses follow from the problem and cover every case is not checked here. The variable x "
    "is written v_x."
)
_NOTHING = "Nothing of this certificate can be exported: this script checks nothing."


def _symbol(name: str) -> str:
    """Quoting alone would not do: |true| and true are one symbol."""
    return f"v_{name}" if name.isascii() else f"|v_{name}|"


def _polynomial(polynomial: Polynomial) -> str:
    return prefix_polynomial(polynomial, lambda name, k: [_symbol(name)] * k)


def _formula(formula: Formula) -> str:
    if isinstance(formula, Relation):
        symbol = "distinct" if formula.symbol == "!=" else formula.symbol
        return f"({symbol} {_polynomial(formula.left)} {_polynomial(formula.right)})"
    return applied(formula.word, [_formula(part) for part in formula.parts])


def _define(name: str, sort: str, body: str) -> str:
    return wrapped(f"(define-fun {name} () {sort} {body})", later="  ")


def _identity(name: str, leaf: Step) -> Iterator[str]:
    identity = leaf.identity()
    yield f"\n; The identity at {leaf.node.place}"
    for number, left, symbol in cited(leaf, identity):
        yield f"; Hypothesis: {name}_h{number} {symbol} 0"
        yield _define(f"{name}_h{number}", "Real", _polynomial(left))

    def times(factor: str, numbers: Sequence[int]) -> str:
        return applied("*", [factor, *(f"{name}_h{number}" for number in numbers)])

    summands = [times(prefix_number(identity.constant), identity.strict)]
    for number, term in enumerate(identity.terms):
        pairs = ((prefix_number(w), _polynomial(root)) for w, root in short_squares(term))
        squares = [f"(* {weight} (square {root}))" for weight, root in pairs]
        yield _define(f"{name}_sos{number}", "Real", applied("+", squares, "0"))
        summands.append(times(f"{name}_sos{number}", term.factors))
    summands += [times(_polynomial(cofactor), [i]) for i, cofactor in identity.cofactors]
    yield _define(name, "Bool", f"(= {applied('+', summands)} 0)")


def _point(point: ExportedPoint) -> str:
    body = applied("and", [_formula(formula) for formula in point.formulas])
    bindings = " ".join(f"({_symbol(v)} {prefix_number(c)})" for v, c in point.coordinates.items())
    return _define("point", "Bool", f"(let ({bindings}) {body})" if bindings else body)


def render(certificate: Certificate) -> str:
    identities = {f"identity{i}": leaf for i, leaf in enumerate(leaves(certificate), start=1)}
    point = rational_point(certificate)
    checks = [*identities, *(["point"] if point else [])]
    guide = _GUIDE if checks else _NOTHING
    lines = [f"; {line}".rstrip() for line in preface(certificate, guide, RULES)]
    if checks:
        variables = dict.fromkeys(v for leaf in identities.values() for v in leaf.scope.variables)
        lines += ["", "(set-logic QF_NRA)"]
        lines += [f"(declare-const {_symbol(name)} Real)" for name in variables]
        lines.append("(define-fun square ((p Real)) Real (* p p))")
        lines += [line for name, leaf in identities.items() for line in _identity(name, leaf)]
        lines += ["", _point(point)] if point else []
        lines += [
            "",
            wrapped(f"(assert (not {applied('and', checks)}))", later="  "),
            "(check-sat)",
        ]
    return "\n".join(lines) + "\n"
