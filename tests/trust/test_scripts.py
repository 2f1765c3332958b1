"""The problem that is read from a random script has the answer that Z3 and cvc5 give the script.

Z3 decides the problem too, so our search plays no part. For a longer run:

    python -m tests.trust.test_scripts COUNT
"""

import random
import sys
from collections import Counter
from math import prod
from unittest.mock import patch

import pytest

from sosverify.problem import Instance, Relation
from sosverify.readers import smtlib_theory
from sosverify.readers.smtlib_script import Script
from sosverify.readers.smtlib_syntax import expressions
from tests.proof.checking import COMPARISONS
from tests.trust.scripts import FEATURES, script, term

z3, cvc5 = pytest.importorskip("z3"), pytest.importorskip("cvc5")

COUNT = 25
STEPS = 100_000  # the solvers' own measure of work


def by_z3(formulas):
    solver = z3.SimpleSolver()
    solver.set("rlimit", STEPS)
    return str(solver.check(*formulas))


def by_cvc5(text):
    solver = cvc5.Solver()
    solver.setOption("rlimit-per", str(STEPS // 10))
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, text, "script")
    while not (command := parser.nextCommand()).isNull():
        command.invoke(solver, parser.getSymbolManager())
    answer = solver.checkSat()
    return "sat" if answer.isSat() else "unsat" if answer.isUnsat() else "unknown"


def translated(problem):
    whole = set(problem.integers)
    values = {x: z3.ToReal(z3.Int(x)) if x in whole else z3.Real(x) for x in problem.variables}

    def formula(given):
        if not isinstance(given, Relation):
            return (z3.And if given.word == "and" else z3.Or)(*map(formula, given.parts))
        terms = (
            prod((values[x] for x, k in monomial for _ in range(k)), start=z3.RealVal(str(c)))
            for monomial, c in (given.left - given.right).terms.items()
        )
        return COMPARISONS[given.symbol](sum(terms, z3.RealVal(0)), 0)

    return list(map(formula, problem.constraints))


def read(chance, text):
    """Half of the time with every shared formula named; and with instances at random terms."""
    reader = Script(is_naming=chance.random() < 0.5)
    with patch.object(smtlib_theory, "_LARGE", 3):
        for command in expressions([text, "(check-sat)"]):
            reader.execute(command)
        query = reader.asked
        for _ in range(4 if query.quantifiers() else 0):
            name, quantifier = chance.choice(list(query.quantifiers().items()))
            terms = [_instance_term(chance, query, sort) for sort in quantifier.sorts.values()]
            query.add(Instance(name, tuple(terms)))
    return query.problem()


def _instance_term(chance, query, sort):
    table = query.terms.theory.unknowns.table
    every = (x for quantifier in query.terms.quantifiers.values() for x in quantifier.skolems)
    skolems = [x for x in every if table[x].sort == sort]
    return chance.choice([*skolems, *(term(chance, str(sort), depth) for depth in (0, 0, 0, 1))])


def compared(seed, feature):
    """Whether the problem is weakened, and its answer if a solver confirms or allows it."""
    text = script(chance := random.Random(seed), feature)
    problem = read(chance, text)
    theirs = {by_cvc5(text)}
    if feature != "cvc5":
        theirs.add(by_z3(z3.parse_smt2_string(text)))
    ours, theirs = by_z3(translated(problem)), theirs - {"unknown"}
    if ours == "unknown" or not theirs:
        return "undecided"
    if problem.weakening and ours == "sat":
        return "weakened sat"
    assert theirs == {ours}, f"seed {seed}:\n{text}"
    return "weakened " * bool(problem.weakening) + ours


@pytest.mark.parametrize("feature", FEATURES)
def test_the_solvers_agree(feature):
    outcomes = Counter(compared(seed, feature) for seed in range(COUNT))
    assert outcomes["undecided"] < COUNT // 4
    assert {"sat", "unsat"} <= set(outcomes)
    assert ("weakened unsat" in outcomes) == (feature in ("quantifiers", "foreign"))


if __name__ == "__main__":
    for name in FEATURES:
        print(name, dict(Counter(compared(seed, name) for seed in range(int(sys.argv[1])))))
