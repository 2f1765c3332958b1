"""Proving or refuting a claim. The two searches take turns, each with rising effort."""

from sosproof.assemble.points import Point, displayed
from sosproof.points.counterexample import CounterexampleSearch
from sosproof.strategy.proofs import Goals, goals_of
from sosproof.strategy.relaxations import Hierarchy
from sosproof.strategy.run import Run
from sosverify.problem import Formula
from sosverify.scope import Scope

_MOMENT_SHARE = 1 / 4
_FIRST_MOMENT_ROUND = 2


def settle_claim(run: Run, claim: Formula) -> None:
    problem, goals = run.problem, goals_of(claim.negation())
    scope = Scope(problem.variables).assuming(*problem.constraints, claim.negation())
    search = CounterexampleSearch(scope, goals)
    hierarchies = None
    point = search.simple()
    for number, effort, budget in run.rounds():
        if point is None and number > 0 and run.shortfall:
            run.announce("searching for a counterexample")
            point = search.thorough(effort, number)
        if point is None and number >= _FIRST_MOMENT_ROUND:
            hierarchies = hierarchies or _hierarchies(scope, goals)
            estimates = (
                e
                for h in hierarchies
                for e in h.estimates(budget * _MOMENT_SHARE, run.options.solver, 1)
            )
            point = search.near(
                [guess for e in estimates if e.value >= 0 for guess in e.likely_points()]
            )
        if point is not None:
            _refute(run, point)
            return
        run.prover.direct.zeros = search.zeros()
        proof = run.prover.refute(scope, goals, budget)
        if proof and (not proof.is_conditional or run.best.certificate is None):
            run.publish({"status": "proved"}, {}, proof)
            run.report()
            if run.shortfall is None:
                return


def _hierarchies(scope: Scope, goals: Goals) -> list[Hierarchy]:
    climbable = [h for h in scope.hypotheses if h in goals and h.symbol in (">", ">=")]
    return [Hierarchy(scope, goal, {}, None) for goal in climbable[:1]]


def _refute(run: Run, point: Point) -> None:
    run.publish({"status": "refuted"}, {"point": point.node})
    run.report(counterexample=displayed(point.coordinates, run.problem.variables))
