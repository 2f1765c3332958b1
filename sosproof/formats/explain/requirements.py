"""Found values and their requirements, with the unknowns' names; and a claim as a matrix."""

import re
from collections.abc import Iterator
from itertools import groupby

from gmpy2 import mpq

from sosproof.formats.explain.abridged import Abridged
from sosproof.formats.explain.outline import Block, Line
from sosproof.proof.certificate import FoundCertificate
from sosverify.definitions import exclusion, quantification
from sosverify.formula import Formula, Relation
from sosverify.polynomial import Monomial, Polynomial
from sosverify.problem import Objective, Problem
from sosverify.report import with_decimals
from sosverify.synthesis import Synthesis

_VECTOR = re.compile(r"_v[0-9]+")  # as the reader names the coordinates for `is psd`


class _Collected(Abridged):
    """Collects the terms of each `diff` and `at`, as people write a derivative along a flow."""

    def polynomial(self, polynomial: Polynomial) -> str:
        groups: dict[Monomial, list[tuple[Monomial, mpq]]] = {}
        for monomial, coefficient in polynomial.sorted_terms():
            calls = tuple(power for power in monomial if "(" in power[0])
            rest = tuple(power for power in monomial if power not in calls)
            groups.setdefault(calls, []).append((rest, coefficient))
        terms: list[tuple[Monomial, mpq]] = []
        for calls, group in sorted(groups.items(), key=lambda pair: (not pair[0], pair[0])):
            is_sum = calls and len(group) > 1
            factors = [(((f"({self.terms(group)})", 1),), mpq(1))] if is_sum else group
            terms += [((*calls, *rest), coefficient) for rest, coefficient in factors]
        return with_decimals(self.terms(terms))


_EXACT = _Collected(is_full=True)


def quantified(problem: Problem) -> str:
    """The variables in words, to follow 'for all'."""
    integers = problem.stated_integers
    reals = [name for name in problem.stated_variables if name not in integers]
    kinds = (("real", reals), ("integer", integers))
    return " and ".join(f"{k} `{', '.join(names)}`" for k, names in kinds if names) or "points"


def caveats(problem: Problem) -> Iterator[list[Block]]:
    """What comes before a statement with defined terms, and what comes after it."""
    for text in exclusion(problem.definitions), quantification(problem.definitions):
        yield [f"{text[0].upper()}{text[1:]}."] if text else []


def _vector(problem: Problem) -> list[str]:
    return list(filter(_VECTOR.fullmatch, problem.stated_variables))


def matrix_of(problem: Problem) -> list[list[Polynomial]]:
    """The M of a claim v'Mv >= 0 in the vector that `is psd` adds. Empty for any other claim."""
    goal, vector = problem.goal, _vector(problem)
    if not vector or not isinstance(goal, Relation) or goal.normal().symbol != ">=":
        return []
    form = goal.normal().left
    degrees = {sum(k for name, k in monomial if name in vector) for monomial in form.terms}
    # The vector must be free: in no constraint, and in no text of a `diff` or an `at`.
    others = (form.names() - set(vector)).union(*(c.names() for c in problem.constraints))
    if degrees != {2} or any(map(_VECTOR.search, [*others, *problem.stated_integers])):
        return []
    return [row.scaled(mpq(1, 2)).gradient(vector) for row in form.gradient(vector)]


def _row(entries: list[Polynomial], notation: Abridged) -> str:
    return f"[{', '.join(map(notation.polynomial, entries))}]"


def as_matrix(problem: Problem, notation: Abridged) -> list[Block]:
    rows = [Line("", _row(row, notation)) for row in matrix_of(problem)]
    words = "Over all vectors, the inequality says that this matrix is positive semidefinite:"
    return [words, rows] if rows else []


def condition(problem: Problem) -> str:
    """The `where` part, with the terms that its names stand for."""
    parts, middle = list[str](), None
    for formula in problem.stated_constraints:
        rising = formula if isinstance(formula, Relation) and "<" in formula.symbol else None
        if rising and rising.left == middle:  # as in 0 <= x <= 1
            parts[-1] += f" {rising.symbol} {_EXACT.polynomial(rising.right)}"
        else:
            parts.append(_EXACT.formula(formula))
        middle = rising.right if rising and rising.right.degree() else None
    return " and ".join([*parts, *map(str, problem.definitions)])


def _claim(synthesis: Synthesis, number: int) -> tuple[Problem, str]:
    """A requirement to print, and its claim. A matrix takes the place of its vector."""
    shown = synthesis.requirements[number - 1].shown()
    assert isinstance(shown.goal, Formula)
    matrix = matrix_of(shown)
    if not matrix or any(map(_VECTOR.match, synthesis.variables)):  # unknowns may depend on those
        return shown, _EXACT.formula(shown.goal, bracketed=False)
    others = tuple(name for name in shown.variables if name not in _vector(shown))
    text = ", ".join(_row(row, _EXACT) for row in matrix)
    return shown._replace(variables=others), f"[{text}] is psd"


def as_written(synthesis: Synthesis, number: int) -> list[Line]:
    shown, claim = _claim(synthesis, number)
    where = condition(shown)
    return [Line(f"({number})", claim), *[Line("", f"where {where}")] * bool(where)]


def found_statement(found: FoundCertificate) -> Iterator[Block]:
    """Never abridged: it is what the reader has to agree with."""

    def setting(number: int) -> tuple[str, list[Block]]:
        shown = _claim(found.synthesis, number)[0]
        return quantified(shown), [block for blocks in caveats(shown) for block in blocks]

    yield "With these values"
    yield [Line("", f"{name} = {text}") for name, text in (found.report.values or {}).items()]
    opening = "each requirement holds"
    for (points, remarks), numbers in groupby(range(1, len(found.parts) + 1), setting):
        yield f"{opening} for all {points}:"
        yield [row for number in numbers for row in as_written(found.synthesis, number)]
        yield from remarks
        opening = "Likewise"
    if found.synthesis.objective is not None:
        goal = found.synthesis.objective.shown().goal
        assert isinstance(goal, Objective)
        value = _EXACT.polynomial(found.synthesis.objective_at(found.values))
        yield f"The objective to {goal.sense} is `{_EXACT.polynomial(goal.polynomial)}`."
        yield f"These values make it `{value}`. That no others do better is not claimed."
