"""Linear arithmetic behind CaDiCaL's propagator interface. Each monomial is an unknown."""

from sosproof.backends.lp.revised import RevisedSimplex, Weights
from sosproof.backends.lp.simplex import Constraint
from sosproof.learning.clauses import ClauseStore


class Theory:
    """A literal without a constraint is one that no clause needs, and so is passed over."""

    is_lazy = False

    def __init__(self, store: ClauseStore) -> None:
        self.simplex, self._store = RevisedSimplex(), store
        self.literals: dict[int, int] = {}  # the store's, for CaDiCaL's
        self.constraints: dict[int, Constraint] = {}
        self.limit = 0.0  # of work, past which it accepts anything, since that ends the SAT solver
        self.trail: list[int] = []
        self._levels: list[int] = []  # where each starts on the trail
        self._fixed: list[int] = []
        self._imposed = 0  # so much of the trail
        self._clause: list[int] = []

    def restart(self, literals: list[int] | None = None) -> None:
        """From these literals, or from those that hold for good."""
        self.trail = list(dict.fromkeys(self._fixed) if literals is None else literals)
        self._levels, self._imposed, self._clause = [], 0, []
        self.simplex.retract(0)

    def conflict(self) -> Weights | None:
        simplex, trail = self.simplex, self.trail
        simplex.work += 6 * (1 + len(trail) - self._imposed)
        for time in range(self._imposed, len(trail)):
            constraint = self.constraints.get(trail[time])
            if constraint and (weights := simplex.impose(constraint, trail[time], time)):
                self._imposed = time
                return weights
        self._imposed = len(trail)
        return simplex.conflict()

    def explain(self, weights: Weights) -> list[int]:
        """Store the conflict, and give its clause."""
        self.simplex.work += 100 + 10 * len(weights)
        self._store.linear({self.literals[number]: weight for number, weight in weights.items()})
        return [-number for number in weights]

    def on_assignment(self, literal: int, fixed: bool = False) -> None:
        self.trail.append(literal)
        if fixed:
            self._fixed.append(literal)

    def on_new_level(self) -> None:
        self._levels.append(len(self.trail))

    def on_backtrack(self, to: int) -> None:
        if to < len(self._levels):
            time = self._levels[to]
            del self.trail[time:], self._levels[to:]
            self._imposed = min(self._imposed, time)
            self.simplex.retract(time)

    def propagate(self) -> list[int]:
        if not self._clause and self.simplex.work < self.limit and (weights := self.conflict()):
            self._clause = self.explain(weights)
        return []

    def check_model(self, _: list[int]) -> bool:
        self.propagate()
        return not self._clause

    def add_clause(self) -> list[int]:
        clause, self._clause = self._clause, []
        return clause

    def decide(self) -> int:
        return 0

    def provide_reason(self, literal: int) -> list[int]:
        raise AssertionError(f"the theory propagates nothing, so not {literal}")
