"""Drake or SumOfSquares: `python -m benchmarks.sos_peers PROGRAM.json SOLVER REPEATS` prints JSON.

The program is already parsed and expanded, so no peer pays for a derivative or a substitution. A
polynomial is a list of terms: the numbers of its variables and of its unknowns, each repeated by
exponent, and a float. A claim is `p >= 0` or `p = 0` under such conditions, and gets Putinar's
multipliers of the least degree that fits. The degree is raised while the program is infeasible or
short of its known value. An objective that multiplies another unknown is found by bisection.
"""

import json
import sys
import time
from collections import Counter, defaultdict
from math import prod

# SCS is the least accurate of Drake's free solvers, and the quickest at scale.
SOLVERS = {"drake": ("Clarabel", "Csdp", "Scs"), "sumofsquares": ("cvxopt",)}
_RAISES = 2  # of the order
_REACH = 1e-3  # how near a known value counts, relatively
_BRACKET = 1e-4  # where bisection stops, relatively
_LARGEST = 2.0**30  # where the search for a bracket gives up


def _extent(claim: list, raised: int) -> tuple[set[int], int]:
    """The variables of a claim, and the degree of its identity."""
    words = [word for _, terms in claim for word, _, _ in terms]
    order = (max(map(len, words), default=0) + 1) // 2
    return {i for word in words for i in word}, 2 * (order + raised)


def _drake(task: dict, solver: str, raised: int, fixed: dict[int, float]) -> list[float] | None:
    import numpy
    from pydrake import solvers
    from pydrake.math import matmul
    from pydrake.symbolic import Monomial, Polynomial, Variables

    program = solvers.MathematicalProgram()
    variables = program.NewIndeterminates(task["variables"])
    unknowns = program.NewContinuousVariables(task["unknowns"])

    def polynomial(terms: list) -> Polynomial:
        rows = defaultdict(lambda: numpy.zeros(len(unknowns) + 1))
        for word, factors, c in terms:
            (column,) = [i for i in factors if i not in fixed] or [-1]
            for i in factors:
                c *= fixed.get(i, 1)
            rows[tuple(word)][column] += c
        if not rows:
            return Polynomial()
        table = numpy.array(list(rows.values()))
        monomials = (Monomial({variables[i]: k for i, k in Counter(w).items()}) for w in rows)
        coefficients = matmul(table[:, :-1], unknowns[:, None])[:, 0] + table[:, -1]
        return Polynomial(dict(zip(monomials, coefficients, strict=True)))

    for claim in task["claims"]:
        ((symbol, terms), *conditions), (numbers, degree) = claim, _extent(claim, raised)
        used, rest = Variables([variables[i] for i in numbers]), polynomial(terms)
        for kind, g in ((kind, polynomial(p)) for kind, p in conditions):
            room = degree - g.TotalDegree()
            if kind == "=":
                rest -= program.NewFreePolynomial(used, room) * g
            elif symbol != "=":
                rest -= program.NewSosPolynomial(used, room - room % 2)[0] * g
        if symbol == "=":
            program.AddEqualityConstraintBetweenPolynomials(rest, Polynomial())
        elif rest.TotalDegree():
            program.AddSosConstraint(rest)
        else:
            program.AddLinearConstraint(rest.ToExpression() >= 0)
    if task["cost"] and not fixed:
        program.AddLinearCost(polynomial(task["cost"]).ToExpression())
    result = getattr(solvers, f"{solver}Solver")().Solve(program)
    if not result.is_success():
        return None
    return [fixed.get(i, float(x)) for i, x in enumerate(result.GetSolution(unknowns))]


def _picos(task: dict, solver: str, raised: int, fixed: dict[int, float]) -> list[float] | None:
    import sympy
    from picos import SolutionFailure
    from SumOfSquares import SOSProblem, poly_variable

    program, zero = SOSProblem(), sympy.Symbol("zero")
    variables = sympy.symbols(f"x:{task['variables']}")
    unknowns = [fixed.get(i, sympy.Symbol(f"u{i}")) for i in range(task["unknowns"])]

    def polynomial(terms: list) -> sympy.Expr:
        factors = ([c, *(variables[i] for i in w), *(unknowns[i] for i in f)] for w, f, c in terms)
        return sympy.Add(*map(prod, factors))

    program.add_constraint(program[zero] == 0)
    for i, claim in enumerate(task["claims"]):
        ((symbol, terms), *conditions), (numbers, degree) = claim, _extent(claim, raised)
        used, rest = [variables[k] for k in numbers] or [sympy.Dummy()], polynomial(terms)
        for j, (kind, p) in enumerate(conditions):
            room = degree - max((len(word) for word, _, _ in p), default=0)
            if kind == "=":
                rest -= poly_variable(f"m{i}_{j}", used, room) * polynomial(p)
            elif symbol != "=":
                multiplier = poly_variable(f"m{i}_{j}", used, room - room % 2)
                program.add_sos_constraint(multiplier, used)
                rest -= multiplier * polynomial(p)
        rest = sympy.Poly(sympy.expand(rest), *used)
        if symbol == "=":
            program.add_list_of_constraints([program.sp_to_picos(c) == 0 for c in rest.coeffs()])
        else:  # the package refuses an odd degree, even if the top terms can cancel
            padding = zero * used[0] ** (rest.total_degree() + 1) * (rest.total_degree() % 2)
            program.add_sos_constraint(rest.as_expr() + padding, used)
    if task["cost"] and not fixed:
        program.set_objective("min", program.sp_to_picos(polynomial(task["cost"])))
    try:
        program.solve(solver=solver)
    except (SolutionFailure, ArithmeticError, ValueError):  # the last two are CVXOPT's breakdowns
        return None
    return [u if i in fixed else program[u].value or 0.0 for i, u in enumerate(unknowns)]


def _solve(task: dict, solver: str, raised: int, fixed: dict[int, float]) -> list[float] | None:
    return (_drake if solver in SOLVERS["drake"] else _picos)(task, solver, raised, fixed)


def _bisect(task: dict, solver: str, raised: int) -> list[float] | None:
    """The level is taken to be positive, as that of a sublevel set or a rate is."""
    rises = any(c < 0 for _, factors, c in task["cost"] if factors)
    low, high, level, best = 0.0, _LARGEST, 1.0, None
    while high - low > _BRACKET * max(1, low):
        values = _solve(task, solver, raised, {task["level"]: level})
        best = values or best
        low, high = (level, high) if bool(values) == rises else (low, level)
        level = min(2 * level, (low + high) / 2)
    return best


def solve(task: dict, solver: str) -> dict:
    answer, known = {"solved": False}, task["known"]
    for raised in range(_RAISES + 1):
        is_convex = task["level"] is None
        values = _solve(task, solver, raised, {}) if is_convex else _bisect(task, solver, raised)
        if values:
            cost = sum(c * (values[factors[0]] if factors else 1) for _, factors, c in task["cost"])
            is_near = known is None or cost - known <= _REACH * max(1, abs(known))
            answer = {"solved": is_near, "values": values, "cost": cost, "raised": raised}
            if is_near:
                break
    return answer


if __name__ == "__main__":
    with open(sys.argv[1], encoding="utf-8") as file:
        given = json.load(file)
    for _ in range(int(sys.argv[3])):
        started = time.monotonic()
        print(json.dumps(solve(given, sys.argv[2]) | {"seconds": time.monotonic() - started}))
