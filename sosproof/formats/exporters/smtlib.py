"""An SMT-LIB 2 script that is unsatisfiable exactly if the exported parts are right."""

from collections.abc import Iterator, Sequence

from sosproof.algebra.printing import applied, prefix_number, prefix_polynomial
from sosproof.formats.exporters.outline import (
    ExportedPoint,
    cited,
    preface,
    rational_point,
    wrapped,
)
from sosproof.formats.exporters.short_squares import short_squares
from sosproof.proof.certificate import AnyCertificate, Step, Term
from sosproof.proof.replay import Move, replay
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
_STEPS = (
    " So it is with the squares and combinations of a derivation. A combination adds terms that "
    "are not negative, and their sum is bounded, term by term, by a number that is negative, or "
    "zero if one of them is positive. A second query, whose answer should be unsat too, has those "
    "bounds on the terms, and the roundings, in which the integer x is written i_x."
)
_NOTHING = "Nothing of this certificate can be exported: this script checks nothing."


def _symbol(name: str, prefix: str = "v") -> str:
    """Quoting alone would not do: |true| and true are one symbol."""
    return f"{prefix}_{name}" if name.isascii() else f"|{prefix}_{name}|"


def _polynomial(polynomial: Polynomial, prefix: str = "v") -> str:
    return prefix_polynomial(polynomial, lambda name, k: [_symbol(name, prefix)] * k)


def _squares(term: Term) -> str:
    pairs = ((prefix_number(w), _polynomial(root)) for w, root in short_squares(term))
    return applied("+", [f"(* {weight} (square {root}))" for weight, root in pairs], "0")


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
        yield _define(f"{name}_sos{number}", "Real", _squares(term))
        summands.append(times(f"{name}_sos{number}", term.factors))
    summands += [times(_polynomial(cofactor), [i]) for i, cofactor in identity.cofactors]
    yield _define(name, "Bool", f"(= {applied('+', summands)} 0)")


def _combination(move: Move, implications: dict[str, None]) -> str:
    summands, terms = list(move.summands()), []
    for weight, numbers, roots, _ in summands:
        factors = [*map(_polynomial, [weight, *map(move.factor, numbers)])]
        terms.append(applied("*", factors + [f"(square {_polynomial(root)})" for root in roots]))
    residual, ends = move.residual(summands), []
    for monomial, coefficient in residual.sorted_terms():
        unit = Polynomial([(monomial, coefficient / abs(coefficient))])
        end = prefix_number(move.greatest(unit))
        ends.append(f"(* {prefix_number(abs(coefficient))} {end})")
        box = [_formula(bound) for name, _ in monomial for bound in move.bounds(name)]
        implications[f"(=> {applied('and', box, 'true')} (<= {_polynomial(unit)} {end}))"] = None
    symbol = "<=" if any(summand.sign == ">" for summand in summands) else "<"
    expansion = f"(= {applied('+', terms, '0')} {_polynomial(residual)})"
    return f"(and {expansion} ({symbol} {applied('+', ends, '0')} 0))"


def _rounding(move: Move) -> str:
    before, after = move.relation(move.arguments[0].natural()), move.relation(move.start)
    whole = _polynomial(before.left - Polynomial.constant(before.left.constant_term()), "i")
    premise = f"({before.symbol} (to_real {whole}) {prefix_number(-before.left.constant_term())})"
    return f"(=> {premise} (>= {_polynomial(after.left, 'i')} 0))"


def _derivation(
    step: Step, sorts: dict[str, str], implications: dict[str, None]
) -> Iterator[tuple[str, str]]:
    """Each step that is an identity, with its place. It adds to the other two arguments."""
    for move in replay(step.node, step.scope):
        place = f"The {move.kind} at {step.node.place}/steps/{move.number}"
        if move.kind == "define":
            sorts[_symbol(next(reversed(move.stack.names)))] = "Real"
        elif move.kind == "combination":
            yield place, _combination(move, implications)
        elif move.kind == "square":
            squares = _squares(Term.read(move.arguments[0], move.stack.names))
            yield place, f"(= {squares} {_polynomial(move.factor(move.start))})"
        elif move.kind == "round":
            sorts |= {_symbol(x, "i"): "Int" for x in sorted(move.factor(move.start).names())}
            implications[_rounding(move)] = None


def _point(point: ExportedPoint) -> str:
    whole = [f"(is_int {_symbol(name)})" for name in point.integers]
    body = applied("and", [*whole, *map(_formula, point.formulas)])
    bindings = " ".join(f"({_symbol(v)} {prefix_number(c)})" for v, c in point.coordinates.items())
    return _define("point", "Bool", f"(let ({bindings}) {body})" if bindings else body)


def render(certificate: AnyCertificate) -> str:
    steps, point = certificate.steps(), rational_point(certificate)
    used = (step for step in steps if step.rule in ("identity", "derivation"))
    sorts = {_symbol(name): "Real" for step in used for name in step.scope.variables}
    checks, body, implications = list[str](), list[str](), dict[str, None]()
    for step in steps:
        if step.rule == "identity":
            checks.append(f"identity{len(checks) + 1}")
            body += _identity(checks[-1], step)
        elif step.rule == "derivation":
            for place, check in _derivation(step, sorts, implications):
                checks.append(f"step{len(checks) + 1}")
                body += [f"\n; {place}", _define(checks[-1], "Bool", check)]
    if point:
        checks.append("point")
        body += ["", _point(point)]
    has_derivation = any(step.rule == "derivation" for step in steps)
    guide = _GUIDE + _STEPS * has_derivation if checks else _NOTHING
    lines = [f"; {line}".rstrip() for line in preface(certificate, guide, RULES)]
    is_mixed = "Int" in sorts.values() or (point and point.integers)
    declarations = ["", f"(set-logic {'QF_NIRA' if is_mixed else 'QF_NRA'})"]
    declarations += [f"(declare-const {symbol} {sort})" for symbol, sort in sorts.items()]
    if checks:
        lines += [*declarations, "(define-fun square ((p Real)) Real (* p p))", *body, ""]
        lines += [wrapped(f"(assert (not {applied('and', checks)}))", later="  "), "(check-sat)"]
    if checks and has_derivation:
        # Z3 expands identities only without a push, and is quick on these only after one.
        lines += ["", "(reset)", *declarations, "(push 1)", "(assert (not (and true true"]
        lines += [*(f"  {text}" for text in implications), ")))", "(check-sat)"]
    return "\n".join(lines) + "\n"
