"""Adds instances, the earliest generation first, until none is left or a limit is reached.

The script's own terms have generation 0. An instance has the latest generation of those that it
matched, plus its cost, and passes that on to the terms that it brings.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from sosproof.instantiation.ground import Arguments, GroundTerms
from sosproof.instantiation.matching import Patterns
from sosverify import limits, work
from sosverify.errors import InputError
from sosverify.problem import Instance
from sosverify.readers.smtlib_query import Query

_Choice = tuple[str, Arguments]  # a quantifier, and values for its variables


class Tuning:
    # Each stage's last generation, and whether it combines terms, which gives many more instances.
    stages = ((0, False), (1, False), (3, True))
    most_instances = 300  # enough to evaluate 2^64
    most_candidates = 40  # of one quantifier at a time, so that it leaves work for the others
    most_applications = 40  # new ones that have a cost: each pair brings a congruence constraint


def saturations(query: Query) -> Iterator[None]:
    """Yields after each stage."""
    saturation = _Saturation(query)
    for last, combines in Tuning.stages:
        with suppress(InputError, RecursionError), work.metered(0):
            # The verifier has one allowance of work for the instances of all stages.
            work.spend(limits.STEPS - limits.STEPS // len(Tuning.stages))
            while saturation.advance(last, combines):
                pass
        yield


class _Saturation:
    def __init__(self, query: Query) -> None:
        self._query, self._table = query, query.terms.theory.unknowns.table
        self._patterns: dict[str, Patterns] = {}
        self._generations: dict[str, int] = {}
        self._done: set[_Choice] = set()
        self._room, self._is_spoiled = Tuning.most_applications, False

    def advance(self, last: int, combines: bool) -> bool:
        """Adds the earliest instances, if there are any."""
        ground, size = GroundTerms(self._query), len(self._done)
        found = sorted(self._candidates(ground, combines), key=lambda entry: entry[:2])
        found = [entry for entry in found if entry[0] <= last and entry[1] <= self._room]
        for generation, brought, choice in found:
            if generation > found[0][0] or len(self._done) == Tuning.most_instances:
                break
            if choice not in self._done and brought <= self._room:
                self._add(choice, generation, ground)
                self._room -= brought
        return len(self._done) > size

    def _candidates(
        self, ground: GroundTerms, combines: bool
    ) -> Iterator[tuple[int, int, _Choice]]:
        """Each with its generation, and the number of applications that it brings."""
        for name in () if self._is_spoiled else self._query.quantifiers():
            if name not in self._patterns:
                self._patterns[name] = Patterns(name, ground)
            patterns = self._patterns[name]
            matches = patterns.matches(ground, combines)
            fresh = (match for match in matches if (name, patterns.chosen(match)) not in self._done)
            for match in islice(fresh, Tuning.most_candidates):
                values, brought = patterns.chosen(match), patterns.brought(match, ground)
                parents = {name, *(term for _, term in match.pairs)}
                parents = parents.union(*(value.names() for value in values))
                generation = max(self._generations.get(parent, 0) for parent in parents)
                yield generation + (brought and match.cost), brought, (name, values)

    def _add(self, choice: _Choice, generation: int, ground: GroundTerms) -> None:
        (name, values), size = choice, len(self._table)
        self._done.add(choice)
        if not ground.has_text(values):
            return
        texts = tuple(map(ground.text, values, self._query.terms.quantifiers[name].sorts.values()))
        # A refused instance leaves variables that shift later names, so none may follow it.
        self._is_spoiled = True
        self._query.add(Instance(name, texts))
        self._is_spoiled = False
        self._generations |= dict.fromkeys(list(self._table)[size:], generation)
