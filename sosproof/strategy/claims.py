"""Proving or refuting a claim. The searches take turns, each with rising effort."""

from collections.abc import Iterator

from sosproof.encode.points import Point, displayed
from sosproof.strategy.cases import CaseSearch
from sosproof.strategy.cleared import without_defined, without_quotients
from sosproof.strategy.last_resort import LastResort
from sosproof.strategy.numerical import NumericalSearch
from sosproof.strategy.proofs import Proof, goals_of
from sosproof.strategy.run import Run
from sosverify.formula import FALSE
from sosverify.problem import Formula, Junction, Relation
from sosverify.scope import Scope

_MANY_TERMS = 300
_FEW_VARIABLES = 6
_SHARED_POINT_ROUND = 2  # from which a point is first sought without the quotients
_DEFINED_ROUND = 1  # squaring hides a claim's form, so a quick identity goes first
_UNCLEARED_LAG, _UNCLEARED_SHARE = 3, 1 / 27  # for a claim whose denominators could be cleared


def settle_claim(run: Run, claim: Formula) -> None:
    for outcome in LastResort(run.problem, run.options).after(_outcomes(run, claim), claim):
        if isinstance(outcome, Point):
            run.publish({"status": "refuted"}, {"point": outcome.node})
            run.report(counterexample=displayed(outcome.coordinates, run.problem.variables))
            return
        if outcome and (not outcome.is_conditional or run.best.certificate is None):
            run.publish({"status": "proved"}, {}, outcome)
            if run.shortfall is None:
                return


def _outcomes(run: Run, claim: Formula) -> Iterator[Point | Proof | None]:
    problem, is_free = run.problem, run.options.is_free
    goals = frozenset() if claim == FALSE else goals_of(claim.negation())
    scope = Scope(problem.variables).assuming(*problem.constraints, claim.negation())
    cases = CaseSearch(run, scope, goals)
    if is_free and (not goals or any(isinstance(h, Junction) for h in scope.hypotheses)):
        for current in run.rounds():
            if current.number == 0:  # an easy case must not wait for the relaxations of a hard one
                yield cases.settle(current, is_numerical=False)
            yield cases.settle(current)
        return
    # A plain inequality gets a single identity if a quick one exists: that is the clearest proof.
    numerical = NumericalSearch(run, scope, goals)
    cleared = without_quotients(run, scope, goals)
    lag, share = (_UNCLEARED_LAG, _UNCLEARED_SHARE) if cleared else (_lag(scope), 1.0)
    further = None
    for current in run.rounds():
        if cleared is None or current.number < _SHARED_POINT_ROUND:
            yield numerical.point(current)
        yield cleared.proof(current) if cleared else None
        if cleared and cleared.has_point and current.number >= _SHARED_POINT_ROUND:
            yield numerical.point(current)
        yield numerical.proof(current.budget * share)
        if current.number == _DEFINED_ROUND:
            further = without_defined(run, scope, goals)
        yield further.proof(current) if further else None
        if is_free and current.number >= lag:
            yield cases.settle(current._replace(number=current.number - lag), is_numerical=False)
    if is_free and lag:
        yield cases.settle(current, is_numerical=False)


def _lag(scope: Scope) -> int:
    """The rounds by which elimination trails the relaxations: it is slow on what is not small."""
    terms = sum(len(h.left.terms) for h in scope.hypotheses if isinstance(h, Relation))
    return 5 if terms > _MANY_TERMS else 2 if len(scope.variables) > _FEW_VARIABLES else 0
