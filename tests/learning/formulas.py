"""Formulas with many cases, as SMT-LIB scripts."""

from itertools import combinations

from sosproof.learning.refinement import Refinement
from sosproof.learning.writing import proof_of
from sosverify.document import Node
from sosverify.rules import check_proof
from sosverify.scope import Scope
from tests.support import parse


def script(assertions, reals="", integers="", booleans=""):
    sorts = {"Real": reals, "Int": integers, "Bool": booleans}
    lines = [f"(declare-const {x} {sort})" for sort, xs in sorts.items() for x in xs.split()]
    return "\n".join([*lines, *(f"(assert {a})" for a in assertions), "(check-sat)"])


def refined(text, limit=2e6):
    """`sat`, `unsat` or `unknown`, with no help from other engines. A proof is checked."""
    problem = parse(text)
    refinement = Refinement(scope := Scope.of(problem))
    while found := refinement.next(limit):
        if not (refinement.restrict(found) or refinement.tighten(found)):
            break
    if refinement.solver.is_refuted:
        assert check_proof(Node(proof_of(refinement.store).node), scope) == ()
        return "unsat"
    return "unknown" if refinement.point is None else "sat"


def diamonds(count, slack=0):
    """Each of two ways from one x to the next adds 1. A tree has 2^count leaves."""
    ways = [
        f"(or (and (= y{i} (+ x{i} 1)) (>= x{i + 1} y{i})) (>= (- x{i + 1} x{i}) 1))"
        for i in range(count)
    ]
    names = " ".join(f"x{i} y{i}" for i in range(count + 1))
    return script([*ways, f"(< x{count} (+ x0 {count + slack}))"], names)


def pigeons(count, holes):
    names = [f"p{i}" for i in range(count)]
    apart = [f"(distinct {p} {q})" for p, q in combinations(names, 2)]
    return script([*apart, *(f"(<= 1 {p} {holes})" for p in names)], integers=" ".join(names))


def invariant(steps, bad):
    """Farkas' conditions for a x + c >= 0 at each place of `x = 0; x += 1; ...; assert x < bad`."""
    conditions = ["(>= c0 0)"]
    for i in range(steps):
        follows = f"(= (* m{i} a{i}) (* n{i} a{i + 1}))"
        below = f"(<= (* m{i} c{i}) (* n{i} (+ a{i + 1} c{i + 1})))"
        absurd = f"(and (= n{i} 0) (< (* m{i} c{i}) 0))"
        conditions += [f"(>= m{i} 0)", f"(>= n{i} 0)", follows, below, f"(or (> n{i} 0) {absurd})"]
    conditions += [f"(<= a{steps} 0)", f"(< (+ (* {bad} a{steps}) c{steps}) 0)"]
    return script(conditions, " ".join(f"a{i} c{i} m{i} n{i}" for i in range(steps + 1)))


def steps(count, most):
    moves = [f"(= x{i + 1} (ite (> y{i} 0) (+ x{i} 1) (+ x{i} 2)))" for i in range(count)]
    names = " ".join(f"x{i} y{i}" for i in range(count + 1))
    return script([*moves, "(= x0 0)", f"(> x{count} {most})"], names)
