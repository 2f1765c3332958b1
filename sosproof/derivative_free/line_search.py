"""The method of Lucidi, Sciandrone and Tseng: line searches with sufficient decrease.

A sweep tries each generator of the cone in turn. A step s, cut short at the boundary, is accepted
if it lowers the value by gamma s^2, and is then doubled for as long as that pays. A step that
reaches the boundary ends the sweep, since the cone has changed; a complete sweep halves the radius
of the nearly active constraints. Each direction keeps its own step size: a shared one, halved at
every failure, would fall below the tolerance within one sweep in high dimension.
"""

from fractions import Fraction

from sosproof.derivative_free.objective import Sample
from sosproof.derivative_free.search import Search
from sosproof.derivative_free.vectors import Vector

# In units of the first step, gamma is this times the first decrease seen, if that is below 1: a
# fixed gamma would confine a function with tiny values to tiny steps.
SUFFICIENT_DECREASE = Fraction(1, 2**20)


def line_search(search: Search) -> None:
    """Run until a whole sweep fails with the radius and every step at the last step size."""
    lines = _LineSearches(search)
    radius = search.first_step
    steps: dict[Vector, Fraction] = {}
    while True:
        search.land(radius)
        fresh = max([radius, *steps.values()])
        steps = {direction: steps.get(direction, fresh) for direction in search.directions(radius)}
        settled = max([radius, *steps.values()]) <= search.last_step
        for direction, step in steps.items():
            room = search.room(direction)
            taken = lines.descend(direction, step, room) if room else None
            if taken is None:
                steps[direction] = max(step / 2, search.last_step)
                continue
            settled = False
            if taken == room < search.max_step:
                break
            steps[direction] = taken
        else:
            if settled:
                return
            radius = max(radius / 2, search.last_step)


class _LineSearches:
    def __init__(self, search: Search) -> None:
        self._search = search
        self._gamma: Fraction | None = None

    def descend(self, direction: Vector, step: Fraction, room: Fraction) -> Fraction | None:
        """Move along a direction by at most `room`, and return the step taken, if any."""
        search = self._search
        origin = search.current
        taken = None
        while taken != room:
            step = min(step, room)
            trial = search.probe(direction, step, origin.point)
            if not (trial.improves_on(search.current) and self._suffices(origin, trial, step)):
                break
            search.current, taken = trial, step
            step *= 2
        return taken

    def _suffices(self, origin: Sample, trial: Sample, step: Fraction) -> bool:
        if origin.level is None or trial.level is None:
            return trial.improves_on(origin)
        decrease = origin.level - trial.level
        if self._gamma is None:
            scale = min(decrease, Fraction(1)) / self._search.first_step**2
            self._gamma = SUFFICIENT_DECREASE * scale
        return decrease >= self._gamma * step**2
