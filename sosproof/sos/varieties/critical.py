"""Reductions to critical points: gradient, KKT, Fritz John, tangency and tentacle."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, islice

from sosproof.options import InapplicableError
from sosproof.proof.values import Json
from sosproof.sos.varieties.sublevel import Setting

_MOST_MINORS = 120  # any of them is a sound equation, and more only slow the Groebner basis
_MOST_INEQUALITIES = 12  # each subset of them has minors of its own
_CENTRES = ((0,), (1, -2, 3, 2, -1))  # the origin keeps every symmetry; the other breaks them


@dataclass(frozen=True)
class Plan:
    """A rule with open sub-proofs. Adding one of the `witnesses` makes it unconditional."""

    node: Json
    witnesses: list[Json]


def _bounded(radius: float) -> Iterator[Json]:
    """Any radius is right if the bound is; which is easiest to prove differs."""
    base = 4 * math.ceil(radius**2 + 1)
    for factor in (1, 256):
        yield {"bounded": {"squared_radius": str(base * factor), "proof": {}}}


def _unconstrained(setting: Setting, rule: str) -> Json:
    if setting.constraints:
        other = "kkt or fritz-john" if rule == "gradient" else "tangency or polar"
        raise InapplicableError(f"it is for problems without constraints; try --method {other}")
    return {"rule": rule, "objective": setting.objective, "proof": {}}


def _minors(setting: Setting, leading: int) -> list[Json]:
    """Those of every subset of the inequalities, or as many as is reasonable."""
    sublevel = setting.sublevel
    fixed, inequalities = leading + len(sublevel.equations), list(sublevel.inequalities)
    if len(inequalities) > _MOST_INEQUALITIES:
        raise InapplicableError(
            f"with more than {_MOST_INEQUALITIES} inequalities its equations are too large"
        )
    every = (
        {"inequalities": list(chosen), "columns": list(columns)}
        for number in range(min(len(inequalities), len(sublevel.variables) - fixed), -1, -1)
        for chosen in combinations(inequalities, number)
        for columns in combinations(sublevel.variables, fixed + number)
    )
    return list(islice(every, _MOST_MINORS))


def gradient(setting: Setting, radius: float) -> Iterator[Plan]:
    yield Plan(_unconstrained(setting, "gradient"), list(_bounded(radius)))


def fritz_john(setting: Setting, radius: float) -> Iterator[Plan]:
    node = setting.node("fritz-john", minors=_minors(setting, 1), proof={})
    yield Plan(node, list(_bounded(radius)))


def kkt(setting: Setting, radius: float) -> Iterator[Plan]:
    names = setting.fresh_names("lambda", len(setting.constraints))
    singular = {"singular": {"minors": _minors(setting, 0), "proof": {}}} if names else {}
    witnesses = [bounded | singular for bounded in _bounded(radius)]
    yield Plan(setting.node("kkt", multipliers=names, proof={}), witnesses)


def tangency(setting: Setting, radius: float) -> Iterator[Plan]:
    for pattern in _CENTRES:
        centre = [str(pattern[i % len(pattern)]) for i in range(len(setting.sublevel.variables))]
        yield Plan(
            setting.node("tangency", centre=centre, minors=_minors(setting, 2), proof={}), [{}]
        )


def tentacle(setting: Setting, radius: float) -> Iterator[Plan]:
    size = max(map(abs, setting.sublevel.objective.terms.values()), default=1)
    floors: list[Json] = [{"floor": {"value": str(-size * k), "proof": {}}} for k in (1, 10**6)]
    yield Plan(_unconstrained(setting, "tentacle"), floors)
