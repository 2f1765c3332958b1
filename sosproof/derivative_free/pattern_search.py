"""The method of Lewis and Torczon: pattern search with simple decrease.

One step size serves all directions, and is also the radius of the nearly active constraints. The
first trial point that improves becomes the iterate and doubles the step; if none does, the step is
halved. Every trial point is feasible: its direction does not approach the constraints within the
radius, and its step does not reach the others.
"""

from fractions import Fraction

from sosproof.derivative_free.search import Search
from sosproof.derivative_free.vectors import Vector


def pattern_search(search: Search) -> None:
    """Run until no direction improves at the last step size."""
    step = search.first_step
    successful = None
    while step >= search.last_step:
        search.land(step)
        directions = search.directions(step)
        if successful is not None and successful in directions:
            # Resuming after the last success gives every direction its turn.
            resume = directions.index(successful) + 1
            directions = directions[resume:] + directions[:resume]
        found = _poll(search, directions, step)
        if found is None:
            step /= 2
        else:
            successful, step = found, min(2 * step, search.max_step)


def _poll(search: Search, directions: list[Vector], step: Fraction) -> Vector | None:
    """Move along the first direction that improves, and return it."""
    for direction in directions:
        trial = search.probe(direction, step, search.current.point)
        if trial.improves_on(search.current):
            search.current = trial
            return direction
    return None
