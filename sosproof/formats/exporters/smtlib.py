"""An SMT-LIB 2 script that is unsatisfiable exactly if the identities and the point are right."""

from collections.abc import Iterator, Sequence

from gmpy2 import mpq

from sosproof.formats.exporters.notation import wrapped
from sosproof.formats.exporters.outline import ExportedPoint, cited, leaves, preface, rational_point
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


def _number(number: mpq) -> str:
    size = abs(number)
    text = str(size) if size.denominator == 1 else f"(/ {size.numerator} {size.denominator})"
    return f"(- {text})" if number < 0 else text


def _apply(operator: str, operands: Sequence[str], empty: str = "") -> str:
    if len(operands) <= 1:
        return operands[0] if operands else empty
    return f"({operator} {' '.join(operands)})"


def _polynomial(polynomial: Polynomial) -> str:
    terms = []
    for monomial, coefficient in polynomial.sorted_terms():
        factors = [_symbol(name) for name, k in monomial for _ in range(k)]
        terms.append(_apply("*", [_number(coefficient)] * (coefficient != 1) + factors, "1"))
    return _apply("+", terms, "0")


def _formula(formula: Formula) -> str:
    if isinstance(formula, Relation):
        symbol = "distinct" if formula.symbol == "!=" else formula.symbol
        return f"({symbol} {_polynomial(formula.left)} {_polynomial(formula.right)})"
    return _apply(formula.word, [_formula(part) for part in formula.parts])


def _define(name: str, sort: str, body: str) -> str:
    return wrapped(f"(define-fun {name} () {sort} {body})", later="  ")


def _identity(name: str, leaf: Step) -> Iterator[str]:
    identity = leaf.identity()
    yield f"\n; The identity at {leaf.node.place}"
    for number, relation in cited(leaf).items():
        yield f"; Hypothesis: {name}_h{number} {relation.symbol} 0"
        yield _define(f"{name}_h{number}", "Real", _polynomial(relation.left))

    def times(factor: str, numbers: Sequence[int]) -> str:
        return _apply("*", [factor, *(f"{name}_h{number}" for number in numbers)])

    summands = [times(_number(identity.constant), identity.strict)]
    for number, term in enumerate(identity.terms):
        squares = [
            f"(* {_number(w)} (square {_polynomial(root)}))" for w, root in short_squares(term)
        ]
        yield _define(f"{name}_sos{number}", "Real", _apply("+", squares, "0"))
        summands.append(times(f"{name}_sos{number}", term.factors))
    summands += [times(_polynomial(cofactor), [i]) for i, cofactor in identity.cofactors]
    yield _define(name, "Bool", f"(= {_apply('+', summands)} 0)")


def _point(point: ExportedPoint) -> str:
    body = _apply("and", [_formula(formula) for formula in point.formulas])
    bindings = " ".join(f"({_symbol(v)} {_number(c)})" for v, c in point.coordinates.items())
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
        lines += ["", wrapped(f"(assert (not {_apply('and', checks)}))", later="  "), "(check-sat)"]
    return "\n".join(lines) + "\n"
