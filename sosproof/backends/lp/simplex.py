"""Linear programs over the rationals, by the simplex method of Dutertre and de Moura.

Each linear form is a variable with bounds, and a strict bound is moved by an infinitesimal. The
tableau stays from one question to the next, so that similar questions take few pivots.
"""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

from gmpy2 import mpq

Number = tuple[mpq, mpq]  # a + b * infinitesimal
_ZERO = mpq(0)


class Constraint(NamedTuple):
    """scale * variable + constant is >=, > or = 0, which puts the variable between two ends."""

    variable: int
    scale: mpq
    constant: mpq
    low: Number | None
    high: Number | None


class _Bound(NamedTuple):
    value: Number
    source: int
    scale: mpq


class Simplex:
    def __init__(self) -> None:
        self._variables: dict[Hashable, int] = {}
        self._rows: dict[int, dict[int, mpq]] = {}
        self._values: list[Number] = []
        self._lower: dict[int, _Bound] = {}
        self._upper: dict[int, _Bound] = {}

    def _variable(self, key: Hashable) -> int:
        if key not in self._variables:
            self._variables[key] = len(self._values)
            self._values.append((_ZERO, _ZERO))
        return self._variables[key]

    def constraint(self, terms: Mapping[Hashable, mpq], constant: mpq, symbol: str) -> Constraint:
        pairs = sorted((self._variable(key), c) for key, c in terms.items())
        if len(pairs) == 1:
            return bounding(*pairs[0], constant, symbol)
        scale = pairs[0][1] if pairs else mpq(1)
        form = frozenset((x, c / scale) for x, c in pairs)
        if form not in self._variables:
            row: dict[int, mpq] = {}
            for x, c in pairs:
                _add(row, self._rows.get(x, {x: mpq(1)}), c / scale)
            slack = self._variable(form)
            self._rows[slack] = row
            for x, c in row.items():
                self._shift(slack, self._values[x], c)
        return bounding(self._variables[form], scale, constant, symbol)

    def conflict(self, constraints: Mapping[int, Constraint]) -> dict[int, mpq] | None:
        """Weights under which the constraints add up to a false one; None if there is a model."""
        self._lower, self._upper = {}, {}
        lower, upper = self._lower, self._upper
        for source, (x, scale, _, low, high) in constraints.items():
            if low is not None and (x not in lower or low > lower[x].value):
                lower[x] = _Bound(low, source, scale)
            if high is not None and (x not in upper or high < upper[x].value):
                upper[x] = _Bound(high, source, scale)
            if x in lower and x in upper and lower[x].value > upper[x].value:
                return {lower[x].source: 1 / lower[x].scale, upper[x].source: -1 / upper[x].scale}
        for x in {*lower, *upper} - self._rows.keys():
            if violated := self._violated(x):
                self._move(x, violated[1].value)
        return self._repair()

    def excludes(self, constraint: Constraint) -> bool:
        """Whether a bound of the last question contradicts it outright."""
        low, high = constraint.low, constraint.high
        below, above = self._lower.get(constraint.variable), self._upper.get(constraint.variable)
        return bool(
            (low and above and low > above.value) or (high and below and high < below.value)
        )

    def model(self) -> dict[Hashable, mpq]:
        """For the last question, which had no conflict."""
        small = mpq(1)
        gaps = [(bound.value, self._values[x]) for x, bound in self._lower.items()]
        gaps += [(self._values[x], bound.value) for x, bound in self._upper.items()]
        for low, high in gaps:
            while low[0] + low[1] * small > high[0] + high[1] * small:
                small /= 2
        values = [a + b * small for a, b in self._values]
        return {key: values[x] for key, x in self._variables.items()}

    def minimum(self, variable: int, sign: int) -> mpq | None:
        """The infimum of sign * variable for the last question, which had no conflict.

        The model moves there. Bland's rule again makes this end.
        """
        while True:
            row = sorted(self._rows.get(variable, {variable: mpq(1)}).items())
            moves = ((x, -1 if c * sign > 0 else 1) for x, c in row)
            free = (move for move in moves if self._room(*move) != (_ZERO, _ZERO))
            if (first := next(free, None)) is None:
                return self._values[variable][0] * sign
            x, direction = first
            rates = {x: mpq(1)} | {b: row[x] for b, row in self._rows.items() if x in row}
            rooms = {y: self._room(y, rate * direction) for y, rate in rates.items()}
            if not (stops := [(room, y) for y, room in rooms.items() if room]):
                return None
            y = min(stops)[1]
            target = (self._upper if rates[y] * direction > 0 else self._lower)[y].value
            self._move(x, target) if y == x else self._pivot(y, x, target)

    def _room(self, x: int, rate: mpq | int) -> Number | None:
        """For how long the variable can change at this rate."""
        stop, (a, b) = (self._upper if rate > 0 else self._lower).get(x), self._values[x]
        return stop and ((stop.value[0] - a) / rate, (stop.value[1] - b) / rate)

    def _violated(self, x: int) -> tuple[int, _Bound] | None:
        """The direction in which the variable has to move, and how far."""
        if x in self._lower and self._values[x] < self._lower[x].value:
            return 1, self._lower[x]
        if x in self._upper and self._values[x] > self._upper[x].value:
            return -1, self._upper[x]
        return None

    def _repair(self) -> dict[int, mpq] | None:
        """Always taking the first variables, Bland's rule, makes this end."""
        while True:
            faults = ((x, fault) for x in sorted(self._rows) if (fault := self._violated(x)))
            if (first := next(faults, None)) is None:
                return None
            basic, (direction, bound) = first
            weights = {bound.source: direction / bound.scale}
            for x, c in sorted(self._rows[basic].items()):
                stop = (self._upper if c * direction > 0 else self._lower).get(x)
                if stop is None or stop.value != self._values[x]:
                    self._pivot(basic, x, bound.value)
                    break
                weights[stop.source] = -c * direction / stop.scale
            else:
                return weights

    def _shift(self, x: int, step: Number, factor: mpq) -> None:
        a, b = self._values[x]
        self._values[x] = a + step[0] * factor, b + step[1] * factor

    def _move(self, x: int, target: Number) -> None:
        step = target[0] - self._values[x][0], target[1] - self._values[x][1]
        self._values[x] = target
        for basic, row in self._rows.items():
            if x in row:
                self._shift(basic, step, row[x])

    def _pivot(self, leaving: int, entering: int, target: Number) -> None:
        old = self._rows.pop(leaving)
        pivot = old.pop(entering)
        new = {x: -c / pivot for x, c in old.items()} | {leaving: 1 / pivot}
        for row in self._rows.values():
            if entering in row:
                _add(row, new, row.pop(entering))
        self._rows[entering] = new
        self._move(leaving, target)


def nonnegative_weights(
    target: Mapping[Any, mpq], columns: Sequence[Mapping[Any, mpq]]
) -> list[mpq] | None:
    """Under which the columns add up to the target."""
    simplex = Simplex()
    constraints = [simplex.constraint({j: mpq(1)}, _ZERO, ">=") for j in range(len(columns))]
    for key in dict.fromkeys(key for column in (target, *columns) for key in column):
        terms: dict[Hashable, mpq] = {j: c[key] for j, c in enumerate(columns) if key in c}
        constraints.append(simplex.constraint(terms, -target.get(key, _ZERO), "="))
    if simplex.conflict(dict(enumerate(constraints))) is not None:
        return None
    return list(map(simplex.model().__getitem__, range(len(columns))))


def bounding(variable: int, scale: mpq, constant: mpq, symbol: str) -> Constraint:
    end = -constant / scale, mpq((1 if scale > 0 else -1) if symbol == ">" else 0)
    low, high = (end, end) if symbol == "=" else (end, None) if scale > 0 else (None, end)
    return Constraint(variable, scale, constant, low, high)


def _add(row: dict[int, mpq], other: Mapping[int, mpq], factor: mpq) -> None:
    for x, c in other.items():
        if total := row.get(x, _ZERO) + c * factor:
            row[x] = total
        else:
            del row[x]
