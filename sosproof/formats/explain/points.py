"""The evidence that something exists: a point, or a curve to infinity."""

from collections.abc import Iterator

from gmpy2 import mpq

from sosproof.formats.explain.notation import Notation, rounded
from sosproof.formats.explain.outline import Block, Row, Section
from sosproof.proof.certificate import Certificate
from sosverify.document import Node
from sosverify.formula import FALSE
from sosverify.points import ROOT, TIME, check_curve
from sosverify.polynomial import Polynomial
from sosverify.problem import Objective

_BISECTIONS = 80


def _at(polynomial: Polynomial, values: dict[str, mpq]) -> mpq:
    constants = {name: Polynomial.constant(value) for name, value in values.items()}
    return polynomial.substitute(constants).constant_term()


def _approximate_root(node: Node) -> mpq:
    polynomial = node["polynomial"].polynomial({ROOT})
    low, high = (end.number() for end in node["interval"].items())
    first = _at(polynomial, {ROOT: low})
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (middle, high) if _at(polynomial, {ROOT: middle}) * first > 0 else (low, middle)
    return high


def locate(certificate: Certificate) -> dict[str, mpq]:
    """The certificate's point: exactly if it is rational, and otherwise nearly."""
    node, variables = certificate.root["point"], certificate.problem.variables
    kind = node["kind"].text()
    if kind == "algebraic":
        root = {ROOT: _approximate_root(node["root"])}
        return {v: _at(node["coordinates"][v].polynomial({ROOT}), root) for v in variables}
    return {v: node["centre" if kind == "box" else "coordinates"][v].number() for v in variables}


def along_curve(certificate: Certificate, time: mpq) -> dict[str, mpq] | None:
    """Nearly, if the curve has algebraic coefficients. None at a pole."""
    node = certificate.root["curve"]
    values = {TIME: time} | ({ROOT: _approximate_root(node["root"])} if "root" in node else {})
    if not (denominator := _at(node["denominator"].polynomial(values), values)):
        return None
    return {
        name: _at(node["numerators"][name].polynomial(values), values) / denominator
        for name in certificate.problem.variables
    }


def _letter(name: str, certificate: Certificate) -> str:
    """The format's own names may be variables of the problem as well."""
    return name + "'" * (name in certificate.problem.variables)


def _renamed(node: Node, certificate: Certificate) -> Polynomial:
    names = {name: Polynomial.variable(_letter(name, certificate)) for name in (ROOT, TIME)}
    return node.polynomial(names).substitute(names)


def _root(node: Node, certificate: Certificate, notation: Notation) -> Iterator[Block]:
    low, high = (end.number() for end in node["interval"].items())
    where = f"between `{notation.number(low)}` and `{notation.number(high)}`"
    if notation.number(low) == notation.number(high):
        where = f"on an interval of length `{notation.number(abs(high - low))}`"
    yield (
        f"This polynomial changes sign {where}, so it has a root "
        f"`{_letter(ROOT, certificate)}` there:"
    )
    polynomial = notation.polynomial(_renamed(node["polynomial"], certificate))
    yield [Row("", f"{polynomial} = 0", f"near {rounded(_approximate_root(node))}")]


def describe_point(certificate: Certificate, notation: Notation) -> Section:
    node, problem, place = certificate.root["point"], certificate.problem, locate(certificate)
    kind, goal = node["kind"].text(), problem.goal
    rows = [Row("", f"{name} = {notation.number(value)}") for name, value in place.items()]
    blocks: list[Block] = ["Take the point", rows] if rows else []
    if kind == "algebraic":
        exact = {
            v: notation.polynomial(_renamed(node["coordinates"][v], certificate)) for v in place
        }
        rows = [Row("", f"{v} = {exact[v]}", f"near {rounded(place[v])}") for v in place]
        blocks = [*_root(node["root"], certificate, notation), "Take the point", rows]
    elif kind == "box":
        unknowns = ", ".join(name.text() for name in node["unknowns"].items())
        equations = [entry.polynomial(place) for entry in node["equations"].items()]
        blocks = [
            f"Let `{unknowns}` move by at most `{notation.number(node['radius'].number())}` from",
            rows,
            "A Newton map takes this box into itself. By Brouwer's theorem it has a fixed point, "
            "which is an exact solution of",
            [Row("", f"{notation.polynomial(equation)} = 0") for equation in equations],
        ]
    means = "Exact evaluation" if kind == "rational" else "Exact interval arithmetic"
    feasible = "the point is feasible, and that " if problem.constraints else ""
    if isinstance(goal, Objective):
        far = certificate.root["claim"]["upper" if goal.sense == "minimize" else "lower"].number()
        title, shown = (
            "A point that bounds the optimum from the other side",
            goal.at_least_as_good(Polynomial.constant(far)),
        )
        row = Row("", notation.formula(shown))
    elif goal == FALSE:
        return Section("A solution", [*blocks, f"{means} shows that every constraint holds there."])
    else:
        title = "Counterexample"
        row = Row("", notation.formula(goal.negation()), "denies the claim")
    return Section(title, [*blocks, f"{means} shows that {feasible}there", [row]])


def describe_curve(certificate: Certificate, notation: Notation) -> Section:
    node, problem = certificate.root["curve"], certificate.problem
    assert isinstance(problem.goal, Objective)
    time, denominator = _letter(TIME, certificate), _renamed(node["denominator"], certificate)
    rows = []
    for name in problem.variables:
        numerator = _renamed(node["numerators"][name], certificate)
        text = notation.polynomial(numerator)
        if denominator != Polynomial.constant(1):
            text = f"{notation.factor(numerator)}/{notation.factor(denominator)}"
        rows.append(Row("", f"{name} = {text}"))
    order, _ = check_curve(node, problem.variables).leading_term(problem.goal.polynomial)
    growth = time + (f"^{order}" if order > 1 else "")
    sign = "negative" if problem.goal.sense == "minimize" else "positive"
    feasible = "the curve is feasible, and " if problem.constraints else ""
    return Section(
        "A curve to infinity",
        [
            *(_root(node["root"], certificate, notation) if "root" in node else ()),
            f"Follow this curve as `{time}` grows:",
            rows,
            f"For large `{time}`, a polynomial has the sign of its leading coefficient. That shows "
            f"that {feasible}the objective grows like a {sign} multiple of `{growth}`.",
        ],
    )
