"""Other tools on one problem: `python -m benchmarks.peers TOOL TASK.json` prints one word.

The task is already parsed, so no peer pays for reading. A polynomial is a list of terms, each the
numbers of its variables (repeated by exponent) and a fraction. A formula is [symbol, polynomial]
for `polynomial symbol 0`, or ["and" | "or", parts].
"""

import json
import operator
import sys
from fractions import Fraction
from itertools import combinations_with_replacement
from math import prod

_COMPARE = {">=": operator.ge, ">": operator.gt, "=": operator.eq, "!=": operator.ne}


def with_z3(task: dict) -> str:
    import z3

    variables = [z3.Real(f"x{i}") for i in range(task["size"])]

    def formula(symbol: str, body: list) -> object:
        if symbol in ("and", "or"):
            return (z3.And if symbol == "and" else z3.Or)([formula(*part) for part in body])
        terms = [z3.Product([z3.RealVal(c), *(variables[i] for i in word)]) for word, c in body]
        return _COMPARE[symbol](z3.Sum([z3.RealVal(0), *terms]), 0)

    solver = z3.SolverFor("QF_NRA")
    solver.add([formula(*hypothesis) for hypothesis in [*task["constraints"], task["denial"]]])
    return {"unsat": "proved", "sat": "refuted"}.get(str(solver.check()), "unknown")


def with_triples(task: dict) -> str:
    import sympy
    from triples import sum_of_squares

    variables = sympy.symbols(f"x:{task['size']}")

    def expression(terms: list) -> object:
        return sympy.Add(*(sympy.Rational(c) * prod(variables[i] for i in w) for w, c in terms))

    if task["denial"][0] != ">":
        return "unknown"
    inequalities = [expression(p) for symbol, p in task["constraints"] if symbol in (">=", ">")]
    equations = [expression(p) for symbol, p in task["constraints"] if symbol == "="]
    found = sum_of_squares(-expression(task["denial"][1]), inequalities, equations)
    return "unknown" if found is None else "proved"


def with_cvxpy(task: dict, solver: str) -> str:
    """The lowest order of Lasserre's hierarchy on the task's cliques, in floats."""
    import cvxpy
    from scipy import sparse

    target = task["target"]
    order = max(
        (len(w) + 1) // 2 for p in [target, *(p for _, p in task["constraints"])] for w, _ in p
    )
    rows: dict[tuple[int, ...], int] = {(): 0}
    parts = []
    multipliers = [(">=", [[[], "1"]], clique) for clique in task["cliques"]]
    for symbol, terms in task["constraints"]:
        used = {i for word, _ in terms for i in word}
        multipliers.append((symbol, terms, next(c for c in task["cliques"] if used <= set(c))))
    for symbol, terms, clique in multipliers:
        half = order - (max(len(word) for word, _ in terms) + 1) // 2
        basis = [w for k in range(half + 1) for w in combinations_with_replacement(clique, k)]
        gram = cvxpy.Variable((len(basis),) * 2, **{"symmetric" if symbol == "=" else "PSD": True})
        entries = [
            (value, rows.setdefault(tuple(sorted((*a, *b, *word))), len(rows)), i * len(basis) + j)
            for word, value in [(word, float(Fraction(c))) for word, c in terms]
            for i, a in enumerate(basis)
            for j, b in enumerate(basis)
        ]
        parts.append((entries, cvxpy.vec(gram, order="C")))
    wanted = {rows.setdefault(tuple(word), len(rows)): -float(Fraction(c)) for word, c in target}
    tables = []
    for entries, vector in parts:
        values, places, columns = zip(*entries, strict=True)
        tables.append(sparse.csc_array((values, (places, columns)), (len(rows), vector.size)))
    total = sparse.hstack(tables, format="csr") @ cvxpy.hstack([vector for _, vector in parts])
    equations = total[1:] == [wanted.get(row, 0.0) for row in range(1, len(rows))]
    problem = cvxpy.Problem(cvxpy.Minimize(total[0]), [equations])
    problem.solve(solver=solver, **({"eps": task["accuracy"]} if solver == "SCS" else {}))
    return "approximate" if problem.status == "optimal" else "unknown"


PEERS = {
    "z3": with_z3,
    "triples": with_triples,
    "cvxpy-scs": lambda task: with_cvxpy(task, "SCS"),
    "cvxpy-clarabel": lambda task: with_cvxpy(task, "CLARABEL"),
}

if __name__ == "__main__":
    with open(sys.argv[2], encoding="utf-8") as file:
        print(PEERS[sys.argv[1]](json.load(file)))
