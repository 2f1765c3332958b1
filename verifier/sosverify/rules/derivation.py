"""A flat list of steps on one scope: suppose a formula, refute it, and go on with its negation.

That gives lemmas, branching and learned clauses alike. Every step keeps this true: if the scope
that the rule was given has a solution that meets the open suppositions, it extends to one of the
stack. A refutation with no supposition open therefore ends the proof.
"""

from collections.abc import Callable, Iterator

from gmpy2 import mpq

from sosverify.document import Node
from sosverify.errors import excerpt
from sosverify.formula import SIGNS, Relation
from sosverify.intervals import upper_bound
from sosverify.names import naming_fault, shape_of
from sosverify.polynomial import Polynomial, Product
from sosverify.rules.identity import sum_of_squares
from sosverify.scope import Scope, Subproof
from sosverify.stack import Stack
from sosverify.statements import read_definition, read_formula

_ZERO, _ONE = Polynomial(), mpq(1)
_STRICT = frozenset({">", "!="})


def derivation(node: Node, scope: Scope) -> Iterator[Subproof]:
    node.since(2).only("rule", "steps")
    stack, is_done = Stack(scope), False
    for step in node["steps"].each():
        step.require(not is_done, "the derivation has already ended")
        word, *arguments = step.items() or [step]
        kind = word.choice(_KINDS)
        if kind in INFERENCES:
            INFERENCES[kind](step, arguments, stack)
            continue
        if subproof := REFUTATIONS[kind](step, arguments, stack):
            yield subproof
        if not (is_done := not stack.frames):
            stack.discharge()
    node["steps"].require(is_done, "the derivation ends before its scope is refuted")


def _count(step: Node, arguments: list[Node], *allowed: int) -> None:
    step.require(len(arguments) in allowed, "the step has a wrong number of entries")


def suppose(step: Node, arguments: list[Node], stack: Stack) -> None:
    _count(step, arguments, 1, 3)
    if len(arguments) == 1:
        stack.suppose(read_formula(arguments[0], stack.names))
        return
    name, symbol, value = arguments
    difference = Polynomial([(((name.choice(stack.names), 1),), _ONE), ((), -value.decimal())])
    stack.suppose(Relation(difference, symbol.choice(SIGNS), _ZERO))


def define(step: Node, arguments: list[Node], stack: Stack) -> None:
    """The term has a value at every solution, so the new variable excludes none."""
    _count(step, arguments, 1)
    definition = read_definition(arguments[0], stack.names)
    is_new = not naming_fault([definition.name]) and shape_of(definition.name) not in stack.shapes
    step.require(is_new, f"'{excerpt(definition.name)}' is not a new name")
    gap = definition.undefined()
    step.require(gap is None or stack.denies(gap), "no hypothesis says that the term is defined")
    stack.define(definition)


def round_down(step: Node, arguments: list[Node], stack: Stack) -> None:
    """For an integer q: q + c >= 0 gives q + floor(c) >= 0, and q + c > 0 gives q + ceil(c) > 0."""
    _count(step, arguments, 1)
    left, symbol, _ = stack.relation(arguments[0], ">=", ">")
    constant = left.constant_term()
    rest = left - Polynomial.constant(constant)
    step.require(rest.is_integer(stack.integers), "the polynomial is not known to be an integer")
    whole = (constant.numerator - (symbol == ">")) // constant.denominator
    stack.assume(Relation(rest + Polynomial.constant(mpq(whole)), ">=", _ZERO))


def square(step: Node, arguments: list[Node], stack: Stack) -> None:
    _count(step, arguments, 1)
    stack.assume(Relation(sum_of_squares(arguments[0], stack.names), ">=", _ZERO))


def combination(step: Node, terms: list[Node], stack: Stack) -> None:
    """At a solution no term is negative, but their sum is, by interval arithmetic on the box."""
    products, is_strict = [], False
    for term in terms:
        product, is_positive = _term(term, stack)
        products.append(product)
        is_strict |= is_positive
    greatest = upper_bound(Polynomial.expansion(products), stack.box)
    if greatest is None:
        step.reject("the combination has no upper bound on the box")
    if greatest > 0 or (greatest == 0 and not is_strict):
        step.reject(f"the combination may be as great as {excerpt(str(greatest))} on the box")


def _term(node: Node, stack: Stack) -> tuple[Product, bool]:
    """A weight times hypotheses and squares; and whether that is positive at each solution."""
    weight, *listed = node.items() or [node]
    factors, symbols = [], set()
    for entry in listed:
        if isinstance(entry.value, dict):
            factors += [entry.polynomial(stack.names)] * 2
            symbols.add(">=")
        else:
            left, symbol, _ = stack.relation(entry, ">=", ">", "=", "!=")
            factors += (left, left) if symbol == "!=" else (left,)
            symbols.add(symbol)
    if "=" in symbols and isinstance(weight.value, dict):
        factors.append(weight.polynomial(stack.names))
        number = _ONE
    else:
        number = weight.decimal()
        weight.require(number >= 0 or "=" in symbols, "only an equation may have a negative weight")
    return (number, factors), number > 0 and symbols <= _STRICT


def propagation(step: Node, clauses: list[Node], stack: Stack) -> None:
    """Unit propagation. What it assumes is dropped with the supposition that it refutes."""
    step.require(clauses, "the step has a wrong number of entries")
    for clause in clauses:
        left, expected = stack.undenied(clause), int(clause is not clauses[-1])
        clause.require(len(left) == expected, f"{len(left)} parts are left, and not {expected}")
        stack.assume(*left)


def proof(step: Node, arguments: list[Node], stack: Stack) -> Subproof:
    """Any rule, on the cited hypotheses alone."""
    step.require(arguments, "the step has a wrong number of entries")
    return Subproof(arguments[0], stack.scope(tuple(map(stack.cited, arguments[1:]))))


INFERENCES: dict[str, Callable[[Node, list[Node], Stack], None]] = {
    "suppose": suppose,
    "define": define,
    "round": round_down,
    "square": square,
}
REFUTATIONS: dict[str, Callable[[Node, list[Node], Stack], Subproof | None]] = {
    "combination": combination,
    "propagation": propagation,
    "proof": proof,
}
_KINDS = INFERENCES | REFUTATIONS
