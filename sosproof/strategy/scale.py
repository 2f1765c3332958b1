"""Large problems: when the sparse search goes first, and what its findings mean for the user."""

from math import comb

from flint import fmpq

from sosproof.encode.points import displayed
from sosproof.reduce.relevance import relevant
from sosproof.strategy.proofs import Proof
from sosproof.strategy.run import Run
from sosverify.problem import Objective, Problem, Relation
from sosverify.scope import Scope

_LEAST_VARIABLES = 7
_LARGE_ROWS = 800
_HOPELESS_ROWS = 5000  # for the general search, unless equations or symmetry shrink them
_MOST_DENSE_VARIABLES = 40
_SLOW_VARIABLES = 12  # the general search may take long, so a cheap bound is published first
_EARLY_BUDGET = 0.3
_SHARE = 0.1  # of the time limit, for one attempt, when the general search stands a chance


def _dense_rows(problem: Problem) -> int | None:
    """Of the lowest dense relaxation; None if the problem has Boolean structure."""
    goal = problem.goal
    relations = [*problem.constraints, *([] if isinstance(goal, Objective) else [goal])]
    if not all(isinstance(relation, Relation) for relation in relations):
        return None
    degrees = [max(r.left.degree(), r.right.degree()) for r in relations if isinstance(r, Relation)]
    degree = max([2, *degrees, goal.polynomial.degree() if isinstance(goal, Objective) else 0])
    return comb(len(problem.variables) + degree, degree)


def settle_large(run: Run) -> bool:
    """Whether there is nothing left for the general search to do."""
    problem, options = run.problem, run.options
    rows, size = _dense_rows(problem), len(problem.stated_variables)
    if rows is None or size < _LEAST_VARIABLES:
        return False
    if options.method not in ("auto", "direct") or options.assume:
        return False
    scope, goal = Scope(problem.variables).assuming(*problem.constraints), problem.goal
    if isinstance(goal, Objective) and goal.polynomial.degree() < 1:
        return False
    if rows < _LARGE_ROWS:
        if isinstance(goal, Objective) and size >= _SLOW_VARIABLES:
            _bound(run, goal, scope, _EARLY_BUDGET)
        return False
    is_only_hope = rows > _HOPELESS_ROWS and (
        isinstance(goal, Objective) or size > _MOST_DENSE_VARIABLES or not scope.hypotheses
    )
    budget = options.seconds * 2 if is_only_hope else max(3.0, _SHARE * options.seconds)
    if isinstance(goal, Objective):
        is_settled = _bound(run, goal, scope, budget)
        return is_settled or (is_only_hope and run.best.certificate is not None)
    assert isinstance(goal, Relation)
    denial = goal.negation().normal()
    return (
        denial.symbol in (">", ">=")
        and denial.left.degree() > 0
        and _relevant_variables(scope, denial) >= _LEAST_VARIABLES
        and _decide(run, denial, scope, budget)
    )


def _relevant_variables(scope: Scope, denial: Relation) -> int:
    hypotheses = (whole := scope.assuming(denial)).hypotheses
    kept = relevant(whole, [len(hypotheses) - 1])
    return len({name for index in kept for name in hypotheses[index].names()})


def _bound(run: Run, objective: Objective, scope: Scope, budget: float) -> bool:
    from sosproof.strategy.large import SparseSearch

    sign = -1 if objective.sense == "minimize" else 1
    near, far = ("upper", "lower")[::sign]
    search, published = SparseSearch(run, objective.polynomial.scaled(sign), scope), None
    for _ in search.improvements(budget):
        ceiling, point, floor = search.ceiling, search.point, search.floor
        if ceiling is None or published == (ceiling.value, floor):
            continue
        published = ceiling.value, floor
        claim, evidence = {"status": "bounded", near: str(sign * ceiling.value)}, {}
        if point is not None and floor is not None:
            claim[far], evidence = str(sign * floor), {"point": point.node}
        node = ceiling.node(len(scope.hypotheses), ceiling.value, is_strict=True)
        run.publish(claim, evidence, Proof(node, ceiling.relaxation))
        if point is not None and search.is_settled:
            run.report(optimizers=(displayed(point.coordinates, scope.variables),))
    return search.is_settled


def _decide(run: Run, denial: Relation, scope: Scope, budget: float) -> bool:
    from sosproof.strategy.large import SparseSearch

    search = SparseSearch(run, denial.left, scope, goal=fmpq(0))
    for _ in search.improvements(budget):
        pass
    if not search.is_settled:
        return False
    if search.ceiling is not None:
        if denial.symbol == ">=" and search.ceiling.value == 0:
            return False
        node = search.ceiling.node(len(scope.hypotheses), fmpq(0), denial.symbol == ">")
        run.publish({"status": "proved"}, {}, Proof(node, search.ceiling.relaxation))
    elif search.point is not None:
        run.publish({"status": "refuted"}, {"point": search.point.node})
        run.report(counterexample=displayed(search.point.coordinates, scope.variables))
    return True
