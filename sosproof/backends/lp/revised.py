"""The simplex method of Dutertre and de Moura, for many forms whose bounds come and go.

Only the unknowns have rows. A form's value and row are made from theirs when they are needed, so a
form without a bound costs nothing.
"""

from collections.abc import Hashable, Mapping
from typing import NamedTuple

from gmpy2 import mpq

from sosproof.backends.lp.simplex import Constraint, Number, bounding

_ZERO, _ONE = mpq(0), mpq(1)
Weights = dict[int, mpq]  # for the sources of constraints, which then add up to a false one


class Tuning:
    free_pivots = 200  # chosen for sparsity; then Bland's rule makes the check end


class End(NamedTuple):
    value: Number
    source: int
    scale: mpq


class RevisedSimplex:
    def __init__(self) -> None:
        self.work = 0  # in operations on entries
        self.unknowns: dict[Hashable, int] = {}
        self.lower: dict[int, End] = {}
        self.upper: dict[int, End] = {}
        self._numbers: dict[tuple[tuple[int, mpq], ...], int] = {}
        self._forms: dict[int, tuple[tuple[int, mpq], ...]] = {}
        self._users: dict[int, set[int]] = {}  # of each unknown: itself, and the forms that have it
        self._values: dict[int, Number] = {}  # of the unknowns, and of the forms that are nonbasic
        self._rows: dict[int, dict[int, mpq]] = {}  # of the basic unknowns
        self._columns: dict[int, set[int]] = {}  # of the nonbasic variables
        self._trail: list[tuple[int, dict[int, End], int, End | None]] = []
        self._bounded: set[int] = set()
        self._unchecked: set[int] = set()

    def _unknown(self, key: Hashable) -> int:
        if (x := self.unknowns.get(key)) is None:
            x = self.unknowns[key] = len(self.unknowns) + len(self._forms)
            self._values[x], self._users[x], self._columns[x] = (_ZERO, _ZERO), {x}, set()
        return x

    def constraint(self, terms: Mapping[Hashable, mpq], constant: mpq, symbol: str) -> Constraint:
        pairs = sorted([(self._unknown(key), c) for key, c in terms.items()])
        if len(pairs) == 1:
            return bounding(*pairs[0], constant, symbol)
        scale = pairs[0][1] if pairs else _ONE
        form = tuple([(x, c / scale) for x, c in pairs])
        if (slack := self._numbers.get(form)) is None:
            slack = self._numbers[form] = len(self.unknowns) + len(self._forms)
            self._forms[slack] = form
            for x, _ in form:
                self._users[x].add(slack)
        return bounding(slack, scale, constant, symbol)

    def impose(self, constraint: Constraint, source: int, time: int) -> Weights | None:
        """Times only rise, until `retract`. A conflict of two bounds is seen at once."""
        x, scale, _, low, high = constraint
        below, above = self.lower.get(x), self.upper.get(x)
        if low and above and low > above.value:
            return {source: 1 / scale, above.source: -1 / above.scale}
        if high and below and high < below.value:
            return {source: -1 / scale, below.source: 1 / below.scale}
        if low and (below is None or low > below.value):
            self._trail.append((time, self.lower, x, below))
            self.lower[x] = End(low, source, scale)
        if high and (above is None or high < above.value):
            self._trail.append((time, self.upper, x, above))
            self.upper[x] = End(high, source, scale)
        self._bounded.add(x)
        self._unchecked.add(x)
        return None

    def retract(self, time: int) -> None:
        """All that was imposed then or later."""
        trail = self._trail
        while trail and trail[-1][0] >= time:
            _, side, x, before = trail.pop()
            if before:
                side[x] = before
                continue
            del side[x]
            if x not in self.lower and x not in self.upper:
                self._bounded.discard(x)
                self._unchecked.discard(x)

    def value(self, x: int) -> Number:
        if (known := self._values.get(x)) is not None:
            return known
        a = b = _ZERO
        for y, c in self._forms[x]:
            u, v = self._values[y]
            a, b = a + c * u if u else a, b + c * v if v else b
        self.work += 2 + len(self._forms[x])
        return a, b

    def conflict(self) -> Weights | None:
        """None if the constraints have a model."""
        unchecked, pivots = self._unchecked, 0
        for x in unchecked & self._columns.keys():
            if fault := self._fault(x):
                self._move(x, fault[2], fault[1].value)
        while unchecked:
            is_free = pivots < Tuning.free_pivots
            unchecked.remove(x := next(iter(unchecked)) if is_free else min(unchecked))
            if not (fault := self._fault(x)):
                continue
            direction, bound, value = fault
            row = self.row(x)
            ahead, behind = (self.upper, self.lower)[::direction]
            stops = {y: (ahead if c > 0 else behind).get(y) for y, c in row.items()}
            movable = [y for y, stop in stops.items() if not stop or stop.value != self._values[y]]
            if not movable:
                unchecked.add(x)
                weights = {s.source: -row[y] * direction / s.scale for y, s in stops.items() if s}
                return weights | {bound.source: direction / bound.scale}
            self._pivot(x, row, min(movable, key=self._fill if is_free else int))
            self._values[x] = value
            self._move(x, value, bound.value)
            pivots += 1
        return None

    def _fill(self, x: int) -> tuple[bool, int]:
        return x in self._bounded, len(self._columns[x])

    def _fault(self, x: int) -> tuple[int, End, Number] | None:
        """The direction in which the variable has to move, to where, and from where."""
        value = self.value(x)
        if (below := self.lower.get(x)) and value < below.value:
            return 1, below, value
        if (above := self.upper.get(x)) and value > above.value:
            return -1, above, value
        return None

    def row(self, x: int) -> dict[int, mpq]:
        """A basic variable in terms of the nonbasic ones."""
        if x in self._rows:
            return self._rows[x]
        row: dict[int, mpq] = {}
        for y, c in self._forms[x]:
            other = self._rows.get(y) or {y: _ONE}
            self.work += len(other)
            for z, d in other.items():
                row[z] = row[z] + c * d if z in row else c * d
        return {z: c for z, c in row.items() if c}

    def _move(self, x: int, start: Number, target: Number) -> None:
        values, u, v = self._values, target[0] - start[0], target[1] - start[1]
        values[x], moved = target, set(self._users.get(x, ()))
        for y in self._columns[x]:
            (a, b), c = values[y], self._rows[y][x]
            values[y] = a + c * u if u else a, b + c * v if v else b
            moved |= self._users[y]
        self.work += 3 * len(self._columns[x])
        self._unchecked |= moved & self._bounded

    def _pivot(self, leaving: int, old: dict[int, mpq], entering: int) -> None:
        rows, columns, inverse = self._rows, self._columns, 1 / old[entering]
        new = {y: -c * inverse for y, c in old.items() if y != entering} | {leaving: inverse}
        if rows.pop(leaving, None):
            for y in old:
                columns[y].remove(leaving)
        columns[leaving] = set()
        self.work += 20 + len(new) * (2 + len(columns[entering]))
        for x in columns.pop(entering):
            row = rows[x]
            factor = row.pop(entering)
            for y, c in new.items():
                if y not in row:
                    row[y] = c * factor
                    columns[y].add(x)
                elif total := row[y] + c * factor:
                    row[y] = total
                else:
                    del row[y]
                    columns[y].remove(x)
        if entering in self._forms:
            del self._values[entering]
            return
        rows[entering] = new
        for y in new:
            columns[y].add(entering)

    def model(self) -> dict[Hashable, mpq]:
        """After a check without a conflict."""
        small = _ONE
        gaps = [(bound.value, self.value(x)) for x, bound in self.lower.items()]
        gaps += [(self.value(x), bound.value) for x, bound in self.upper.items()]
        for low, high in gaps:
            while low[1] > high[1] and low[0] + low[1] * small > high[0] + high[1] * small:
                small /= 2
        values = self._values
        return {key: values[x][0] + values[x][1] * small for key, x in self.unknowns.items()}
