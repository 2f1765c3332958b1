"""A lone unknown number, as far as counterexamples let it go.

A relaxation with a fixed denominator may stop short of the best constant. The search for claims has
more means, so the last value that has no counterexample is handed to it.
"""

from collections.abc import Iterator
from itertools import islice

from flint import fmpq

from sosproof.algebra.numbers import magnitude, nearest_float, shortest_decimal_between
from sosproof.options import Options
from sosproof.synthesis.convex import ENDLESS, Proposal
from sosproof.synthesis.judge import Judge
from sosproof.synthesis.line import NumberLine, Test
from sosproof.synthesis.method import Templated
from sosproof.synthesis.templates import values_of

NAME = "counterexamples"


class Tuning:
    plain_gap = 10  # tolerances past the answer, at which a counterexample is easy to find
    back_offs = (3, 100)  # tolerances: a search for points misses the faintest counterexamples
    most_starts = 2  # that have no counterexample, and cannot be proved


def improve(problem: Templated, number: str, judge: Judge, options: Options) -> None:
    line, forms = NumberLine(problem, number, options), problem.forms

    def works(value: fmpq) -> bool:
        judge.announce(f"looking for a counterexample to {nearest_float(value):.7g}")
        return not judge.is_refuted(values_of(forms, {number: value}))

    reached = None if judge.numbers is None else judge.numbers.get(number, fmpq(0))
    if reached is None:
        starts = line.starts()
    elif not line.direction:
        return
    else:
        starts = [reached + line.direction * Tuning.plain_gap * line.allowance(magnitude(reached))]
    for start in islice(filter(works, starts), Tuning.most_starts):
        proposals = list(_proposals(line, number, start, works))
        if judge.take(proposals, forms, 0.0):
            return
        last = proposals[-1].numbers[number]
        if reached is not None and line.direction * (last - reached) > 0 and works(last):
            judge.explain(f"{nearest_float(last):.7g} may work too, but that could not be proved")


def _proposals(line: NumberLine, number: str, start: fmpq, works: Test) -> Iterator[Proposal]:
    if not line.direction:
        yield Proposal({number: start})
        return
    good, simplest = line.narrowed(start, works)
    if simplest is None:
        yield Proposal({number: good}, caveat=ENDLESS)
        return
    rooms = (line.direction * line.allowance(good) * multiple for multiple in Tuning.back_offs)
    safer = (shortest_decimal_between(*sorted([good - room, good - room / 2])) for room in rooms)
    yield from (Proposal({number: value}) for value in dict.fromkeys([simplest, good, *safer]))
