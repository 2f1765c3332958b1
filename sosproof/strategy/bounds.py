"""Bounding an objective from both sides.

The lowest point found says which bound to aim for, and a proof of that bound ends the search. While
none succeeds, the relaxations' own optima give weaker bounds, and their moments give lower points.
"""

import math
from collections.abc import Iterator
from functools import cached_property

from flint import fmpq

from sosproof.algebra.numbers import magnitude, rational, shortest_decimal_between, to_gmp
from sosproof.encode.nodes import open_goals
from sosproof.points.incumbent import Incumbent
from sosproof.reduce.chart import Location
from sosproof.reduce.critical import fritz_john
from sosproof.reduce.setting import setting_of
from sosproof.strategy.cases import CaseSearch
from sosproof.strategy.cleared import ClearedSearch, without_quotients
from sosproof.strategy.last_resort import LastResort
from sosproof.strategy.methods import is_small
from sosproof.strategy.proofs import Proof
from sosproof.strategy.relaxations import Estimate, Hierarchy
from sosproof.strategy.run import Round, Run
from sosverify.polynomial import Polynomial
from sosverify.problem import Objective, Relation
from sosverify.scope import Scope

_FREE_GAIN = 1000  # by which the back-off is tightened when the same effort allows it
_RETREATS = (fmpq(1, 10**4), fmpq(1, 100))  # relative, when the tolerance cannot be met
_SHARP_BUDGET = 1.1  # the least that is spent on the exact optimum once a bound is close
_SHARP_ORDERS = 2
_NEW_ORDERS = 3  # in one round
_FREE_BUDGET = 0.3
_MOST_ELIMINATED = 20  # variables, for elimination to be tried on the feasible set
_LISTING_BUDGET = 1.5
_LISTING_ORDERS = 3
_AGREEMENT = fmpq(
    1, 10**6
)  # between a relaxation and the optimum, for its moments to mean anything


class BoundSearch:
    """Inside, the objective is always minimized."""

    def __init__(self, run: Run, objective: Objective) -> None:
        self._run, self._sign = run, 1 if objective.sense == "minimize" else -1
        self._objective = objective.polynomial.scaled(self._sign)
        self._scope = Scope(run.problem.variables).assuming(*run.problem.constraints)
        self._tolerance = rational(run.options.tolerance)
        self._incumbent = Incumbent(self._objective, self._scope, self._tolerance)
        self._bound: tuple[fmpq, Proof] | None = None
        self._published: object = None
        self._cleared: dict[Relation, ClearedSearch | None] = {}
        known = run.best.lower if self._sign > 0 else run.best.upper
        self._earlier = None if known is None else rational(known) * self._sign  # by another search
        self._hierarchies: list[Hierarchy] | None = None
        self._estimates: dict[int, Estimate] = {}
        # The hierarchies maximize offset - objective; this offset leaves that with the constant 1.
        self._offset = rational(self._objective.constant_term()) + 1

    def settle(self) -> None:
        run, incumbent = self._run, self._incumbent
        last_resort = LastResort(run.problem, run.options)
        for current in run.rounds():
            number, effort, budget = current
            run.announce("searching for low points")
            incumbent.explore(effort, number)
            if incumbent.unbounded:
                run.publish({"status": "unbounded"}, {"curve": incumbent.unbounded})
                return
            if incumbent.point is None and (proof := self._emptiness(current)):
                run.publish({"status": "infeasible"}, {}, proof)
                return
            if not self._aim(budget):
                self._relax(budget)
                self._aim(budget)
            if not self._is_close():
                exact = last_resort.bound(self._objective, incumbent, budget)
                if exact is not None:
                    self._prove(exact, budget)
            self._publish()
            if self._is_close() and not run.is_complete:
                incumbent.doubt_limits()
            if self._is_close() and run.shortfall is None:
                run.is_exhausted = True
                self._tighten(budget)
                self._list_optimizers(budget)
                return

    def _denial(self, bound: fmpq) -> Relation:
        return Relation(self._objective, "<", Polynomial.constant(to_gmp(bound))).normal()

    def _prove(self, bound: fmpq, budget: float) -> bool:
        """Whether this bound or a better one is now known. Unconditional ones rank higher."""
        known = self._bound
        if (
            known
            and known[0] >= bound
            and (not known[1].is_conditional or self._run.options.assume)
        ):
            return True
        proof = self._refute(self._denial(bound), budget)
        if proof and (
            not known or (not proof.is_conditional, bound) > (not known[1].is_conditional, known[0])
        ):
            self._bound = bound, proof
            self._publish()
        return proof is not None and not (proof.is_conditional and not self._run.options.assume)

    def _refute(self, denial: Relation, budget: float) -> Proof | None:
        run, scope, goals = self._run, self._scope.assuming(denial), frozenset([denial])
        if denial not in self._cleared:
            self._cleared[denial] = without_quotients(run, scope, goals)
        cleared = self._cleared[denial]
        proof = cleared.proof(Round(1, 1, budget)) if cleared else None
        return proof or run.prover.refute(scope, goals, budget)

    @cached_property
    def _cases(self) -> CaseSearch:
        return CaseSearch(self._run, self._scope, frozenset())

    def _emptiness(self, current: Round) -> Proof | None:
        """While no feasible point is known. One that turns up goes to the incumbent."""
        run = self._run
        if run.options.is_free and len(self._scope.variables) <= _MOST_ELIMINATED:
            found = self._cases.settle(current, is_numerical=False)
            if isinstance(found, Proof):
                return found
            self._incumbent.suggest([found.coordinates] if found else [])
        if self._incumbent.point is not None:
            return None
        return run.prover.direct.refute(self._scope, frozenset(), current.budget)

    def _allowance(self, value: fmpq) -> fmpq:
        return self._tolerance * magnitude(value)

    def _is_close(self) -> bool:
        estimate = self._incumbent.estimate
        if estimate is None or self._bound is None:
            return False
        return estimate - self._bound[0] <= self._allowance(estimate)

    def _aim(self, budget: float) -> bool:
        """Try for the lowest value known: exactly, then backed off by half the tolerance."""
        estimate, sharp = self._incumbent.estimate, self._incumbent.rational_infimum()
        if estimate is None:
            return False
        self._fit_scale()
        if sharp is not None and self._prove(sharp, budget):
            return True
        return self._prove(_below(estimate, self._allowance(estimate)), budget)

    def _fit_scale(self) -> None:
        optimizers, prover = self._incumbent.optimizers(), self._run.prover
        sizes = {
            x: max(abs(point[x]) for point in optimizers)
            for x in self._scope.variables
            if optimizers
        }
        zeros = prover.direct.zeros = self._incumbent.exact_minimizers()
        is_unique = len(optimizers) == len(zeros) == 1 and zeros[0].root.polynomial.degree() == 1
        prover.direct.sizes = {
            x: Location(
                1.0 if 1 / 4 < size < 4 else size,
                zeros[0].coordinates[x](zeros[0].root.low)
                if is_unique and x in zeros[0].coordinates
                else None,
            )
            for x, size in sizes.items()
        }
        prover.radius = min(1e100, sum(sizes.values()))

    def _tighten(self, budget: float) -> None:
        """A little more work for the exact optimum, and otherwise none beyond the same order."""
        estimate, sharp = self._incumbent.estimate, self._incumbent.rational_infimum()
        assert estimate is not None
        assert self._bound is not None
        direct, used = self._run.prover.direct, self._bound[1].relaxation
        order = used.order if used else math.inf
        direct.highest_order = order + _SHARP_ORDERS
        if sharp is not None and self._prove(sharp, max(_SHARP_BUDGET, 3 * budget)):
            return
        direct.highest_order = order
        relative = self._tolerance * (abs(estimate if sharp is None else sharp) or 1)
        for distance in (relative / _FREE_GAIN, relative):
            if self._prove(_below(estimate, distance), max(budget, _FREE_BUDGET)):
                return

    def _relax(self, budget: float) -> None:
        """Solve the next orders of the hierarchy, and certify the bound that they promise."""
        run, denial = self._run, self._denial(self._offset)
        if self._hierarchies is None:
            varieties = run.prover.varieties(self._scope.assuming(denial), denial)
            self._hierarchies = [
                Hierarchy(v, denial, run.prover.direct.sizes, run.options.order) for v in varieties
            ]
        run.announce("solving relaxations")
        for number, hierarchy in enumerate(self._hierarchies):
            for estimate in hierarchy.estimates(budget, run.options.solver, _NEW_ORDERS):
                self._incumbent.suggest(estimate.likely_points())
                self._estimates[number] = estimate
                if estimate.is_flat:
                    break
        if self._estimates and not self._aim(budget):
            promised = self._offset - max(estimate.value for estimate in self._estimates.values())
            known = self._incumbent.estimate
            promised = promised if known is None else min(promised, known)
            for share in (self._tolerance, *(r for r in _RETREATS if r > self._tolerance)):
                distance = share * magnitude(promised)
                if (self._bound and self._bound[0] >= promised - distance) or self._prove(
                    _below(promised, distance), budget
                ):
                    break

    def _publish(self) -> None:
        incumbent, run = self._incumbent, self._run
        if self._bound is None:
            return
        bound, proof = self._bound
        if self._earlier is not None and bound < self._earlier:
            return
        if self._published != (state := (bound, proof.is_conditional, incumbent.value)):
            self._published = state
            near, far = ("lower", "upper")[:: self._sign]
            claim, evidence = {"status": "bounded", near: str(bound * self._sign)}, {}
            if incumbent.point is not None and incumbent.value is not None:
                claim[far], evidence = (
                    str(incumbent.value * self._sign),
                    {"point": incumbent.point.node},
                )
            run.publish(claim, evidence, proof)
        run.report(optimizers=tuple(incumbent.optimizers()) if self._is_close() else ())

    def _list_optimizers(self, budget: float) -> None:
        """Raise the order until the moments are flat, or the minimizers' ideal stops changing."""
        run, incumbent, previous = self._run, self._incumbent, None
        if not incumbent.optimizers():
            return
        run.announce("listing the optimizers")
        for estimate in self._tight_estimates(max(budget, _LISTING_BUDGET)):
            if estimate.is_flat:
                incumbent.suggest(estimate.points)
                self._publish()
                if len(estimate.points) == len(incumbent.optimizers()):
                    run.report(optimizer_ideal=estimate.ideal, flat_extension=estimate.relaxation)
                    return
            elif estimate.ideal and estimate.ideal == previous:
                run.report(optimizer_ideal=estimate.ideal)
                return
            previous = estimate.ideal
        incumbent.widen()
        self._publish()

    def _tight_estimates(self, budget: float) -> Iterator[Estimate]:
        """On the feasible set, then on its Fritz John variety, where every minimizer lies."""
        denial, known = self._denial(self._offset), self._incumbent.estimate
        scope, run = self._scope.assuming(denial), self._run
        if (
            any(not isinstance(hypothesis, Relation) for hypothesis in scope.hypotheses)
            or known is None
        ):
            return
        scopes = [scope] if self._scope.hypotheses else []
        if not scopes or is_small(scope):
            plan = next(fritz_john(setting_of(scope, denial), 0))
            scopes += [variety for _, variety in open_goals(plan.node, scope)]
        for variety in scopes:
            hierarchy = Hierarchy(variety, denial, run.prover.direct.sizes, None)
            for estimate in hierarchy.estimates(budget, run.options.solver, _LISTING_ORDERS):
                if abs(self._offset - estimate.value - known) <= _AGREEMENT * magnitude(known):
                    yield estimate


def _below(value: fmpq, distance: fmpq) -> fmpq:
    """A short number, between a fifth and nine tenths of the distance below the value."""
    return shortest_decimal_between(value - distance * 9 / 10, value - distance / 5)
